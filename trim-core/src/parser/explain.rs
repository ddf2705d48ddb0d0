//! Saying why tokens have no parse, or more than one.

use super::chart::{Chart, Item};
use super::forest::Label;
use super::grammar::{END, Meaning, Piece, QUALIFIER};
use super::{ANY_SORT, Input, Mode, ParseError, Readings};
use crate::literal::Literal;
use crate::signature::{OpId, Rank, Signature, SortId};
use crate::term::{NodeBuilder, PrintStyle, to_text};

/// The candidate that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let near = candidates
        .into_iter()
        .filter(|other| *other != name && length <= 64 && other.len() <= 256);
    let best = near.map(|other| (distance(other), other)).min()?;
    (best.0 <= length / 3).then_some(best.1)
}

/// A rank as it is declared: `op _+_ : Nat Nat -> Nat`.
pub fn describe_rank(signature: &Signature, op: OpId, rank: &Rank) -> String {
    let args: String = rank
        .args
        .iter()
        .map(|&sort| format!("{} ", signature.sort_name(sort)))
        .collect();
    format!(
        "op {} : {args}-> {}",
        signature.op(op).form,
        signature.sort_name(rank.result)
    )
}

fn error(token: usize, message: String) -> ParseError {
    ParseError {
        tokens: token..token + 1,
        message,
        notes: Vec::new(),
        help: None,
    }
}

fn sort_name(signature: &Signature, sort: SortId) -> &str {
    if sort == ANY_SORT {
        "any"
    } else {
        signature.sort_name(sort)
    }
}

fn one_of(mut words: Vec<String>) -> String {
    words.sort();
    words.dedup();
    words.truncate(6);
    words.join(" or ")
}

pub(super) fn ambiguous(readings: &Readings<'_>, first: u32, second: u32) -> ParseError {
    let (signature, forest) = (readings.input.signature, &readings.forest);
    let mut last = 0;
    let [a, b] = [first, second].map(|tree| {
        let mut builder = NodeBuilder::new(signature);
        let _unchecked = forest.steps(signature, tree, false, |step| {
            last = last.max(step.token);
            readings.build(&mut builder, step);
        });
        let text = to_text(
            signature,
            &builder.finish(),
            PrintStyle {
                all_parentheses: true,
                hide_retracts: false,
            },
        );
        let tree = &forest.trees[tree as usize];
        let top = match tree.label {
            Label::Apply(op, rank) => {
                describe_rank(signature, op, &signature.op(op).ranks[usize::from(rank)])
            }
            _ => format!("sort {}", sort_name(signature, tree.sort)),
        };
        (text.chars().take(200).collect::<String>(), top)
    });
    let same_text = a.0 == b.0;
    let describe = |(text, top): (String, String)| {
        if same_text {
            format!("`{text}` with {top}")
        } else {
            format!("`{text}`")
        }
    };
    let help = match same_text {
        true => "choose one with a qualifier, as in `(term).Sort`",
        false => "add parentheses, or give the operators `prec` and `gather` attributes",
    };
    ParseError {
        tokens: forest.trees[first as usize].start as usize..last + 1,
        message: "ambiguous term: it has more than one parse".into(),
        notes: vec![
            format!("one parse is {}", describe(a)),
            format!("another is {}", describe(b)),
        ],
        help: Some(help.into()),
    }
}

pub(super) fn no_parse(input: &Input<'_>, chart: &Chart<'_>) -> ParseError {
    if input.tokens.is_empty() {
        return error(0, "expected a term".into());
    }
    if let Some(fault) = unbalanced(input).or_else(|| unknown_token(input)) {
        return fault;
    }
    if chart.stop.too_hard {
        let help = Some(
            "add parentheses, or give the operators `assoc`, `prec` or `gather` attributes".into(),
        );
        return ParseError {
            help,
            ..error(
                chart.stop.token - 1,
                "the term has too many possible parses to try".into(),
            )
        };
    }
    let mut unsorted = Chart::new(input, Mode::Unsorted);
    let goes_further = !unsorted.run().is_empty() || unsorted.stop.token > chart.stop.token;
    let fault = goes_further.then(|| wrong_sort(input, chart)).flatten();
    fault
        .or_else(|| wrong_count(input, chart))
        .unwrap_or_else(|| unexpected(input, chart))
}

fn unbalanced(input: &Input<'_>) -> Option<ParseError> {
    let mut open = Vec::new();
    for index in 0..input.tokens.len() {
        match input.token(index)? {
            "(" => open.push(index),
            ")" if open.pop().is_none() => {
                return Some(error(index, "this `)` closes nothing".into()));
            }
            _ => {}
        }
    }
    open.pop()
        .map(|index| error(index, "this `(` is never closed".into()))
}

fn unknown_token(input: &Input<'_>) -> Option<ParseError> {
    let words = &input.signature.grammar().words;
    let known = |text: &str| {
        words.contains_key(text)
            || text == ","
            || !input.atoms(text, false).is_empty()
            || input.retract_sorts(text).is_some()
            || input.is_qualifier(text)
    };
    let index = (0..input.tokens.len())
        .find(|&index| input.token(index).is_some_and(|text| !known(text)))?;
    let text = input.token(index)?;
    let names = words
        .keys()
        .chain(input.variables.iter().map(|(name, _)| name))
        .map(String::as_str);
    let is_call = input.token(index + 1) == Some("(");
    let kind = match text {
        _ if text.starts_with('.') && text.len() > 1 => "sort or module in the qualifier",
        _ if is_call => "operator",
        _ if text.starts_with(char::is_uppercase) => "variable or constant",
        _ => "token",
    };
    let help = if text.strip_suffix('.').is_some_and(known) {
        Some(format!(
            "a period is a token of its own: write `{} .`",
            &text[..text.len() - 1]
        ))
    } else if let Some(module) = literal_module(text) {
        Some(format!(
            "to use this literal, import its module: `protecting {module} .`"
        ))
    } else if let Some(near) = closest(text, names) {
        Some(format!("did you mean `{near}`?"))
    } else if let Some(parts) = split_into_known(text, &known) {
        Some(format!(
            "tokens need spaces between them: write `{}`",
            parts.join(" ")
        ))
    } else {
        (text == "_")
            .then(|| "`_` marks an argument in a declaration, and cannot be part of a name".into())
    };
    let shown: String = text.chars().take(80).collect();
    Some(ParseError {
        help,
        ..error(index, format!("unknown {kind} `{shown}`"))
    })
}

fn literal_module(text: &str) -> Option<&'static str> {
    Some(match Literal::read_printed(text)? {
        Literal::Id(name) => return name.starts_with('\'').then_some("QID"),
        Literal::Float(_) => "FLOAT",
        Literal::Ratio(_) => "RAT",
        _ if text.starts_with('-') => "INT",
        _ => "NAT",
    })
}

/// Cuts `N+1` into `N`, `+` and `1`, longest part first.
fn split_into_known<'t>(mut text: &'t str, known: &dyn Fn(&str) -> bool) -> Option<Vec<&'t str>> {
    let mut parts = Vec::new();
    while !text.is_empty() && text.len() <= 64 {
        let splits_word = |end: usize| {
            text[..end].ends_with(char::is_alphanumeric)
                && text[end..].starts_with(char::is_alphanumeric)
        };
        let end = (1..=text.len())
            .rev()
            .find(|&end| text.is_char_boundary(end) && !splits_word(end) && known(&text[..end]))?;
        parts.push(&text[..end]);
        text = &text[end..];
    }
    text.is_empty().then_some(parts)
}

fn operator_of(input: &Input<'_>, item: &Item) -> Option<OpId> {
    match input.signature.grammar().rules[item.rule as usize].meaning {
        Meaning::Operator(op) => Some(op),
        _ => None,
    }
}

fn candidates(signature: &Signature, op: OpId) -> Vec<String> {
    let namesakes = signature
        .operators()
        .filter(|(_, other)| other.form == signature.op(op).form);
    let ranks =
        namesakes.flat_map(|(op, operator)| operator.ranks.iter().map(move |rank| (op, rank)));
    ranks
        .take(6)
        .map(|(op, rank)| format!("candidate: {}", describe_rank(signature, op, rank)))
        .collect()
}

fn wrong_sort(input: &Input<'_>, chart: &Chart<'_>) -> Option<ParseError> {
    let (signature, rules) = (input.signature, &input.signature.grammar().rules);
    let refusals = chart.stop.refusing.iter().filter_map(|(item, tree)| {
        let (rule, tree) = (
            &rules[item.rule as usize],
            &chart.forest.trees[*tree as usize],
        );
        let Piece::Place(place, bound) = rule.pieces[item.dot as usize] else {
            return None;
        };
        (tree.precedence <= bound).then_some((
            operator_of(input, item)?,
            rule,
            item.mask,
            usize::from(place),
            tree,
        ))
    });
    let Some((op, rule, mask, place, tree)) = refusals.min_by_key(|refusal| refusal.4.start) else {
        return wrong_result(input, chart);
    };
    let expected = one_of(
        rule.ranks_in(signature, mask)
            .map(|(_, rank)| signature.sort_name(rank.args[place]).into())
            .collect(),
    );
    let (form, found) = (&signature.op(op).form, sort_name(signature, tree.sort));
    Some(ParseError {
        tokens: tree.start as usize..chart.stop.token,
        message: format!(
            "argument {} of `{form}` has sort {found}, but {expected} is expected",
            place + 1
        ),
        notes: candidates(signature, op),
        help: None,
    })
}

/// The token that stopped the parser starts no term of a sort that its context takes.
fn wrong_result(input: &Input<'_>, chart: &Chart<'_>) -> Option<ParseError> {
    let (signature, text) = (input.signature, input.token(chart.stop.token)?);
    let (op, _) = signature
        .operators()
        .find(|(_, operator)| operator.form.0.iter().any(|token| token == text))?;
    let message =
        format!("the sorts of the terms around `{text}` fit none of its declarations here");
    Some(ParseError {
        notes: candidates(signature, op),
        ..error(chart.stop.token, message)
    })
}

fn wrong_count(input: &Input<'_>, chart: &Chart<'_>) -> Option<ParseError> {
    let is_prefix = |op: &OpId| input.signature.op(*op).form.places() == 0;
    let (item, op) = chart
        .stop
        .wanting
        .iter()
        .find_map(|item| Some((item, operator_of(input, item).filter(is_prefix)?)))?;
    let operator = input.signature.op(op);
    let wants_word = matches!(
        input.signature.grammar().rules[item.rule as usize].pieces[item.dot as usize],
        Piece::Word(_)
    );
    let given = match input.token(chart.stop.token) {
        _ if item.dot as usize == operator.form.0.len() => "none",
        Some(")") => "fewer",
        Some(",") if wants_word => "more",
        _ => return None,
    };
    let plural = if operator.arity() == 1 { "" } else { "s" };
    let message = format!(
        "`{}` takes {} argument{plural}, but is given {given}",
        operator.form,
        operator.arity()
    );
    Some(ParseError {
        notes: candidates(input.signature, op),
        ..error(item.start as usize, message)
    })
}

fn unexpected(input: &Input<'_>, chart: &Chart<'_>) -> ParseError {
    let (signature, grammar) = (input.signature, input.signature.grammar());
    let wanted = chart.stop.wanting.iter().filter_map(|item| {
        let rule = &grammar.rules[item.rule as usize];
        Some(match rule.pieces[item.dot as usize] {
            Piece::Word(END) => "the end of the term".to_owned(),
            Piece::Word(QUALIFIER) => return None,
            Piece::Word(word) => {
                format!("`{}`", grammar.words.iter().find(|(_, id)| **id == word)?.0)
            }
            Piece::Place(place, _) => match rule.ranks_in(signature, item.mask).next() {
                Some((_, rank)) => format!(
                    "a term of sort {}",
                    signature.sort_name(rank.args[usize::from(place)])
                ),
                None => "a term".to_owned(),
            },
        })
    });
    let (wanted, stop) = (one_of(wanted.collect()), chart.stop.token);
    let mut fault = match input.token(stop) {
        Some(text) => error(stop, format!("no parse: unexpected `{text}`")),
        None => error(stop - 1, "no parse: the term cannot end here".into()),
    };
    if !wanted.is_empty() {
        fault.notes.push(format!("expected {wanted}"));
    }
    if let Some(&tree) = chart.stop.ending.last() {
        let tree = &chart.forest.trees[tree as usize];
        fault.notes.push(format!(
            "the term before has sort {} and precedence {}",
            sort_name(signature, tree.sort),
            tree.precedence
        ));
    }
    let mentions = |form: &[String]| {
        form.iter()
            .any(|token| Some(token.as_str()) == input.token(stop))
    };
    if let Some((op, _)) = signature
        .operators()
        .find(|(_, operator)| operator.arity() > 0 && mentions(&operator.form.0))
    {
        fault.notes.extend(candidates(signature, op));
        fault.help =
            Some("if the sorts are right, the precedences are not: add parentheses".into());
    }
    fault
}
