//! Saying why tokens have no parse, or more than one.

mod maude;
mod tokens;

use std::ops::Range;

pub use tokens::closest;

use super::chart::{Chart, Failure, Item, Mode};
use super::forest::{ANY_SORT, Label, Tree, TreeId};
use super::sentence::Sentence;
use crate::node::Node;
use crate::signature::notation::grammar::{Element, Word};
use crate::signature::{Dialect, OpId, Rank, Signature, SortId};
use crate::writer::{self, PrintStyle};

/// How many alternatives or candidates are listed.
const MAX_LISTED: usize = 6;
/// How many characters of a parse are shown.
const MAX_SHOWN: usize = 200;

/// Why some tokens are not one term.
#[derive(Clone, Debug)]
pub struct ParseError {
    /// The guilty tokens, by index. Past the last token means that more was expected.
    pub tokens: Range<usize>,
    /// The cause.
    pub message: String,
    /// Further facts, such as the candidate operators.
    pub notes: Vec<String>,
    /// What to write instead.
    pub help: Option<String>,
}

impl ParseError {
    pub(super) fn at(token: usize, message: impl Into<String>) -> Self {
        Self {
            tokens: token..token + 1,
            message: message.into(),
            notes: Vec::new(),
            help: None,
        }
    }

    fn with_help(mut self, help: &str) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a note for each declaration with the form of `op`.
    fn with_candidates(mut self, signature: &Signature, op: OpId) -> Self {
        let form = &signature.op(op).form;
        let namesakes = signature
            .operators()
            .filter(|(_, other)| other.form == *form);
        let ranks =
            namesakes.flat_map(|(op, other)| other.ranks.iter().map(move |rank| (op, rank)));
        for (op, rank) in ranks.take(MAX_LISTED) {
            self.notes
                .push(format!("candidate: {}", describe_rank(signature, op, rank)));
        }
        self
    }
}

/// A rank as it is declared: `op _+_ : Nat Nat -> Nat`.
pub fn describe_rank(signature: &Signature, op: OpId, rank: &Rank) -> String {
    let mut sorts: Vec<&str> = rank
        .args
        .iter()
        .map(|&sort| signature.sort_name(sort))
        .collect();
    sorts.extend(["->", signature.sort_name(rank.result)]);
    format!("op {} : {}", signature.op(op).form, sorts.join(" "))
}

fn sort_name(signature: &Signature, sort: SortId) -> &str {
    if sort == ANY_SORT {
        "any"
    } else {
        signature.sort_name(sort)
    }
}

fn one_of(alternatives: impl Iterator<Item = String>) -> String {
    let mut alternatives: Vec<String> = alternatives.collect();
    alternatives.sort();
    alternatives.dedup();
    alternatives.truncate(MAX_LISTED);
    alternatives.join(" or ")
}

/// The error for `tokens` that have two parses, each given as a term and its tree.
pub(super) fn ambiguous(
    signature: &Signature,
    tokens: Range<usize>,
    parses: &[(Node, &Tree); 2],
) -> ParseError {
    let style = PrintStyle {
        all_parentheses: true,
        ..PrintStyle::default()
    };
    let mut texts = parses
        .each_ref()
        .map(|(term, _)| format!("`{}`", writer::beginning(signature, term, style, MAX_SHOWN)));
    let mut help = "add parentheses, or give the operators `prec` and `gather` attributes";
    if signature.dialect() == Dialect::Maude && texts.iter().all(|text| text.contains(").")) {
        help = "add parentheses, or choose a kind with a qualifier, as in `(term).Sort`";
    }
    if texts[0] == texts[1] {
        help = "choose one with a qualifier, as in `(term).Sort`";
        for (text, (_, tree)) in texts.iter_mut().zip(parses) {
            *text = format!("{text} with {}", describe_top(signature, tree));
        }
    }
    let [first, second] = texts;
    ParseError {
        tokens,
        message: "ambiguous term: it has more than one parse".into(),
        notes: vec![
            format!("one parse is {first}"),
            format!("another is {second}"),
        ],
        help: Some(help.into()),
    }
}

fn describe_top(signature: &Signature, tree: &Tree) -> String {
    match tree.label {
        Label::Apply { op, rank } => {
            describe_rank(signature, op, &signature.op(op).ranks[usize::from(rank)])
        }
        _ => format!("sort {}", sort_name(signature, tree.sort())),
    }
}

/// The likeliest cause for which `chart` found no parse.
pub(super) fn no_parse(sentence: &Sentence<'_>, chart: &Chart<'_>, failure: Failure) -> ParseError {
    if sentence.tokens.is_empty() {
        return ParseError::at(0, "expected a term");
    }
    if let Some(error) = tokens::unbalanced(sentence).or_else(|| tokens::unknown(sentence)) {
        return error;
    }
    match failure {
        Failure::NoParse => Impasse {
            sentence,
            signature: sentence.signature,
            chart,
        }
        .explain(),
        Failure::TooLarge => ParseError::at(chart.position - 1, "the term is too large to parse"),
        Failure::TooAmbiguous => ParseError::at(
            chart.position - 1,
            "the term has too many possible parses to try",
        )
        .with_help("add parentheses, or give the operators `assoc`, `prec` or `gather` attributes"),
    }
}

/// A chart in which no item can read the next token.
struct Impasse<'a> {
    sentence: &'a Sentence<'a>,
    signature: &'a Signature,
    chart: &'a Chart<'a>,
}

/// A term that an operator refused for its sort.
struct Refusal<'a> {
    item: Item,
    op: OpId,
    place: usize,
    tree: &'a Tree,
}

impl Impasse<'_> {
    fn explain(&self) -> ParseError {
        if let Some(error) = self.wrong_kind() {
            return error;
        }
        // Many Maude modules have an operator `_,_`, which is seldom what a stray comma means.
        if self.signature.dialect() == Dialect::Maude
            && self.next_token() == Some(",")
            && let Some(error) = self.wrong_count()
        {
            let mut operators = self.signature.operators();
            if operators.any(|(_, operator)| operator.form.0 == ["_", ",", "_"]) {
                return error.with_help("if the comma is an operator, put its term in parentheses");
            }
            return error;
        }
        if self.sorts_are_to_blame()
            && let Some(error) = self.wrong_argument().or_else(|| self.wrong_result())
        {
            return error;
        }
        self.wrong_count().unwrap_or_else(|| self.unexpected())
    }

    fn next_token(&self) -> Option<&str> {
        self.sentence.token(self.chart.position)
    }

    fn op_of(&self, item: Item) -> Option<OpId> {
        self.chart.grammar[item.production].op()
    }

    /// The sorts that the ranks of `item` take in `place`.
    fn sorts_wanted(&self, item: Item, place: usize) -> impl Iterator<Item = &str> {
        let ranks = self.chart.grammar[item.production].ranks_in(self.signature, item.ranks);
        let polymorphic = self.chart.polymorphic_sort(item);
        ranks.map(move |(_, rank)| {
            self.signature
                .sort_name(polymorphic.unwrap_or(rank.args[place]))
        })
    }

    /// Whether the parser gets further when it ignores sorts.
    fn sorts_are_to_blame(&self) -> bool {
        let mut unsorted = Chart::new(self.sentence, Mode::Unsorted, self.chart.max_bytes());
        unsorted.run().is_ok() || unsorted.position > self.chart.position
    }

    fn refusal(&self, item: Item, tree: TreeId) -> Option<Refusal<'_>> {
        let tree = &self.chart.forest[tree];
        match self.chart.wanted_by(item) {
            Element::Place { index, bound } if tree.category.precedence <= bound => Some(Refusal {
                item,
                op: self.op_of(item)?,
                place: index.into(),
                tree,
            }),
            _ => None,
        }
    }

    /// The term in `(t).S` or `t :: S` has nothing to do with the sort, and so nothing was made.
    fn wrong_kind(&self) -> Option<ParseError> {
        if self.signature.dialect() == Dialect::Obj3
            || self.chart.frontier.longest.is_some()
            || !self.chart.frontier.wanting.is_empty()
        {
            return None;
        }
        let name = self.sentence.sort_after_mark(self.chart.last)?;
        let sort = self.signature.sort_name(name.sort);
        let mut error = ParseError::at(
            self.chart.last,
            format!("the term before this is of another kind than {sort}"),
        );
        error.tokens.end = name.end;
        Some(error)
    }

    fn wrong_argument(&self) -> Option<ParseError> {
        let refusing = self.chart.frontier.refusing.iter();
        let refusals = refusing.filter_map(|&(item, tree)| self.refusal(item, tree));
        let Refusal {
            item,
            op,
            place,
            tree,
        } = refusals.min_by_key(|refusal| refusal.tree.start)?;
        let message = format!(
            "argument {} of `{}` has sort {}, but {} is expected",
            place + 1,
            self.signature.op(op).form,
            sort_name(self.signature, tree.sort()),
            one_of(self.sorts_wanted(item, place).map(String::from)),
        );
        let mut error = ParseError::at(tree.start as usize, message);
        error.tokens.end = self.chart.position;
        Some(error.with_candidates(self.signature, op))
    }

    /// The next token starts no term of a sort that its context takes.
    fn wrong_result(&self) -> Option<ParseError> {
        let text = self.next_token()?;
        let mut operators = self.signature.operators();
        let (op, _) = operators.find(|(_, operator)| operator.form.has_word(text))?;
        let message =
            format!("the sorts of the terms around `{text}` fit none of its declarations here");
        Some(ParseError::at(self.chart.position, message).with_candidates(self.signature, op))
    }

    /// A call has too many arguments, or too few.
    fn wrong_count(&self) -> Option<ParseError> {
        let (item, op) = self.chart.frontier.wanting.iter().find_map(|&item| {
            let op = self.op_of(item)?;
            (!self.signature.op(op).form.is_mixfix()).then_some((item, op))
        })?;
        let operator = self.signature.op(op);
        let name_length = match self.signature.dialect() {
            Dialect::Obj3 => operator.form.0.len(),
            Dialect::Maude => 1,
        };
        let given = match (self.next_token(), self.chart.wanted_by(item)) {
            _ if item.dot as usize == name_length => "none",
            (Some(")"), _) => "fewer",
            (Some(","), Element::Word(_)) => "more",
            _ => return None,
        };
        let (form, arity) = (&operator.form, operator.arity());
        let plural = if arity == 1 { "" } else { "s" };
        let message = format!("`{form}` takes {arity} argument{plural}, but is given {given}");
        Some(ParseError::at(item.start as usize, message).with_candidates(self.signature, op))
    }

    fn describe_wanted(&self, item: Item) -> Option<String> {
        match self.chart.wanted_by(item) {
            Element::Word(Word::END) => Some("the end of the term".into()),
            Element::Word(Word::SORT) => Some("the name of a sort".into()),
            Element::Word(word) => {
                // A qualifier is a class of words, and is never required.
                let (text, _) = self
                    .chart
                    .grammar
                    .words()
                    .find(|&(_, known)| known == word)?;
                Some(format!("`{text}`"))
            }
            Element::Place { index, .. } => match self.sorts_wanted(item, index.into()).next() {
                Some(sort) => Some(format!("a term of sort {sort}")),
                None => Some("a term".into()),
            },
        }
    }

    fn unexpected(&self) -> ParseError {
        let Chart {
            position,
            frontier,
            forest,
            ..
        } = self.chart;
        let mut error = match self.next_token() {
            Some(text) => ParseError::at(*position, format!("no parse: unexpected `{text}`")),
            None => ParseError::at(position - 1, "no parse: the term cannot end here"),
        };
        let wanted = one_of(
            frontier
                .wanting
                .iter()
                .filter_map(|&item| self.describe_wanted(item)),
        );
        if !wanted.is_empty() {
            error.notes.push(format!("expected {wanted}"));
        }
        if let Some(tree) = frontier.longest {
            let sort = sort_name(self.signature, forest[tree].sort());
            let precedence = forest[tree].category.precedence;
            error.notes.push(format!(
                "the term before has sort {sort} and precedence {precedence}"
            ));
        }
        let Some(text) = self.next_token() else {
            return error;
        };
        let mut operators = self.signature.operators();
        match operators.find(|(_, operator)| operator.arity() > 0 && operator.form.has_word(text)) {
            Some((op, _)) => error
                .with_candidates(self.signature, op)
                .with_help("if the sorts are right, the precedences are not: add parentheses"),
            None => error,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;
    use crate::parser::parse_text;
    use crate::signature::SortId;

    #[test]
    fn each_mistake_is_named_where_it_is() {
        let fixture = Fixture::new(
            "op zero : -> Nat
             op nil : -> List
             op cons : Nat List -> List
             op _-_ : Nat Nat -> Nat",
        );
        for (text, message) in [
            ("", "1:1: expected a term"),
            ("cons(zero, nil", "1:5: this `(` is never closed"),
            (
                "cons(zero,\n nill)",
                "2:2: unknown token `nill`\n  help: did you mean `nil`?",
            ),
            (
                "zero-zero",
                "1:1: unknown token `zero-zero`\n  help: tokens need spaces",
            ),
            (
                "cons(nil, nil)",
                "1:6: argument 1 of `cons` has sort List, but Nat is expected",
            ),
            (
                "cons(zero)",
                "1:1: `cons` takes 2 arguments, but is given fewer",
            ),
            ("zero -", "1:6: no parse: the term cannot end here"),
            ("zero - zero - zero", "1:1: ambiguous term"),
        ] {
            let error = parse_text(&fixture, text, SortId::UNIVERSAL).unwrap_err();
            assert!(error.to_string().starts_with(message), "{text}: {error}");
        }
    }
}
