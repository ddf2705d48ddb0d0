//! Guessing the gaps that tokens without positions do not show.
//!
//! Rust splits `is-empty?` into four tokens. A declaration shows that they are one name, since only
//! names stand there, and the same run is then joined everywhere else. All other tokens stay apart.

use std::collections::HashSet;

use trim_compiler::syntax::ITEM_KEYWORDS;

use super::maude::{MAUDE_END_KEYWORDS, MAUDE_KEYWORDS};
use super::pieces::{Gap, Piece};

/// Names that Rust splits, and that no declaration in the input shows.
const BUILT_IN: &[&str] = &[
    "vars-of",
    "op-as",
    "principal-sort",
    "red-loop",
    "call-that",
    "expect:",
    "TRUTH-VALUE",
    "=/=",
    "===",
    "=/==",
];
const SELECTORS: &[&str] = &["1*", "2*", "3*", "4*"];
const IDENTITY_ATTRIBUTES: &[&str] = &["id", "idr", "identity"];
const DEFINITION_KEYWORDS: &[&str] = &["obj", "object", "th", "theory", "make", "view"];
/// The keywords that terms follow.
const TERM_KEYWORDS: &[&str] = &[
    "eq", "cq", "ceq", "red", "reduce", "test", "parse", "start", "why",
];
const MAUDE_STATEMENTS: &[&str] = &["mb", "cmb", "rl", "crl"];
const END_KEYWORDS: &[&str] = &["endo", "jbo", "endth", "endm", "endv"];
/// The words after which a term starts.
const LEADING_WORDS: &[&str] = &["if", "then", "else", "reduction", "quo", "rem"];
/// The most tokens in one name.
const LONGEST_NAME: usize = 12;

/// A comment whose line end is lost. It is taken to end before the next keyword.
pub(super) struct OpenComment {
    /// The first piece of its mark.
    pub(super) mark: usize,
    /// Whether that keyword is its first word, as if a statement had been commented out.
    pub(super) is_empty: bool,
}

/// Closes each unknown gap that is likely nothing, and ends lines. Other gaps stay unknown.
pub(super) fn guess(pieces: &mut [Piece]) -> Vec<OpenComment> {
    let declared = Declared::find(pieces);
    join_names(pieces, &declared.names);
    join_identity_attributes(pieces);
    join_numerals(pieces);
    join_qualifiers(pieces, &declared.variables);
    if has_maude_module(pieces) {
        join_maude_names(pieces, &declared.variables);
    }
    end_statements(pieces);
    end_comments(pieces, &declared.names)
}

/// The text of a piece; none before the start and after the end.
fn text(pieces: &[Piece], at: usize) -> &str {
    pieces.get(at).map_or("", |piece| &piece.text)
}

fn before(pieces: &[Piece], at: usize) -> &str {
    text(pieces, at.wrapping_sub(1))
}

fn join(pieces: &mut [Piece]) {
    for piece in &mut pieces[1..] {
        if piece.gap == Gap::Unknown {
            piece.gap = Gap::Nothing;
        }
    }
}

fn spelling(pieces: &[Piece]) -> String {
    pieces.iter().map(|piece| piece.text.as_str()).collect()
}

fn is_word(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
}

fn is_symbol(text: &str) -> bool {
    text.len() == 1 && !is_word(text) && !"()[]{},_".contains(text)
}

fn is_numeral(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn is_keyword(text: &str) -> bool {
    let keywords = [
        ITEM_KEYWORDS,
        DEFINITION_KEYWORDS,
        TERM_KEYWORDS,
        END_KEYWORDS,
        MAUDE_END_KEYWORDS,
    ];
    text != "as" && keywords.iter().any(|keywords| keywords.contains(&text))
}

/// What the declarations show.
struct Declared {
    names: HashSet<String>,
    variables: HashSet<String>,
}

impl Declared {
    fn find(pieces: &[Piece]) -> Self {
        let mut names: HashSet<String> = BUILT_IN.iter().copied().map(String::from).collect();
        let mut variables = HashSet::new();
        // The keyword of the declaration at hand; none in a term.
        let mut declaration = None;
        let mut at = 0;
        while at < pieces.len() {
            let word = text(pieces, at);
            declaration = match word {
                _ if TERM_KEYWORDS.contains(&word) => None,
                _ if is_keyword(word) => Some(word),
                "=" if declaration == Some("let") => None,
                ":" if matches!(declaration, Some("var" | "vars")) => Some(word),
                "[" if before(pieces, at) == "." => Some("label"),
                _ => declaration,
            };
            let Some(keyword) = declaration else {
                at += 1;
                continue;
            };
            let end = name_end(pieces, at);
            let name = spelling(&pieces[at..end]);
            if name.ends_with("TUPLE") {
                names.extend(SELECTORS.iter().copied().map(String::from));
            }
            // A form such as `_is-in_` is used without its underscores.
            names.extend(name.split('_').map(String::from));
            names.insert(name.clone());
            if matches!(keyword, "var" | "vars") {
                variables.insert(name);
            }
            at = end;
        }
        Self { names, variables }
    }
}

/// The end of the name that starts at `start` in a declaration.
fn name_end(pieces: &[Piece], start: usize) -> usize {
    let touches = |at: usize| pieces.get(at).is_some_and(|next| next.gap == Gap::Nothing);
    let is_form = before(pieces, start) == "op" || before(pieces, start).ends_with('_');
    let mut end = start + 1;
    loop {
        let (last, next) = (text(pieces, end - 1), text(pieces, end));
        let is_rank = next == ":" && !touches(end);
        let after = text(pieces, end + 1);
        // In `strat (1 -2)`, the dash is a sign.
        let is_hyphen = next == "-" && !(is_numeral(last) && is_numeral(after));
        if is_form && is_symbol(last) && last != ":" && is_symbol(next) && !is_rank {
            end += 1;
        } else if is_hyphen && is_word(last) && is_word(after) {
            end += 2;
        } else if is_word(last) && matches!(next, "?" | "!") {
            end += 1;
        } else {
            return end;
        }
    }
}

fn join_names(pieces: &mut [Piece], names: &HashSet<String>) {
    let mut start = 0;
    while start < pieces.len() {
        let ends = start + 2..=pieces.len().min(start + LONGEST_NAME);
        let end = ends
            .rev()
            .find(|&end| names.contains(&spelling(&pieces[start..end])))
            .unwrap_or(start + 1);
        join(&mut pieces[start..end]);
        start = end;
    }
}

/// Joins `id:` among attributes. Elsewhere `id` may be an operator.
fn join_identity_attributes(pieces: &mut [Piece]) {
    let mut is_in_brackets = false;
    for at in 0..pieces.len() {
        match text(pieces, at) {
            "[" => is_in_brackets = true,
            "]" => is_in_brackets = false,
            ":" if is_in_brackets && IDENTITY_ATTRIBUTES.contains(&before(pieces, at)) => {
                join(&mut pieces[at - 1..=at]);
            }
            _ => {}
        }
    }
}

/// Joins `-3` where a term starts, and `1/2`, unless the input declares such operators itself.
fn join_numerals(pieces: &mut [Piece]) {
    let declares = |form: &str| pieces.windows(3).any(|run| spelling(run) == form);
    let (has_own_minus, has_own_slash) = (declares("op-_"), declares("_/_"));
    let mut is_in_strategy = false;
    for at in 1..pieces.len() {
        let (last, word) = (before(pieces, at), text(pieces, at));
        is_in_strategy = matches!(word, "strat" | "strategy") || is_in_strategy && word != ")";
        if !is_numeral(text(pieces, at + 1)) {
            continue;
        }
        let starts_term = is_symbol(last)
            || matches!(last, "(" | "[" | "{" | ",")
            || is_keyword(last)
            || LEADING_WORDS.contains(&last);
        if word == "-" && (is_in_strategy || starts_term && !has_own_minus) {
            join(&mut pieces[at..at + 2]);
        } else if word == "/" && is_numeral(last) && !has_own_slash {
            join(&mut pieces[at - 1..at + 2]);
        }
    }
}

/// Joins `Elt.X` and the end of `(nil).List`.
fn join_qualifiers(pieces: &mut [Piece], variables: &HashSet<String>) {
    for at in 1..pieces.len() {
        let name = text(pieces, at + 1);
        let is_qualifier = text(pieces, at) == "."
            && name.starts_with(char::is_uppercase)
            && !variables.contains(name);
        if is_qualifier {
            join(&mut pieces[at - 1..at + 2]);
        }
    }
}

fn has_maude_module(pieces: &[Piece]) -> bool {
    (0..pieces.len()).any(|at| {
        let is_first = at == 0 || before(pieces, at).starts_with("end");
        is_first && MAUDE_KEYWORDS.contains(&text(pieces, at))
    })
}

/// Joins `X$Elt`, and `X:Sort` unless `X` is declared, as it is in `X : Sort`.
fn join_maude_names(pieces: &mut [Piece], variables: &HashSet<String>) {
    let is_capitalized =
        |name: &str| name.starts_with(char::is_uppercase) && !variables.contains(name);
    let mut is_in_statement = false;
    for at in 1..pieces.len().saturating_sub(1) {
        let (left, word, right) = (before(pieces, at), text(pieces, at), text(pieces, at + 1));
        if is_keyword(word) || MAUDE_STATEMENTS.contains(&word) {
            is_in_statement = TERM_KEYWORDS.contains(&word) || MAUDE_STATEMENTS.contains(&word);
        }
        let is_variable = is_in_statement && word == ":" && is_capitalized(left);
        if word == "$" && is_word(left) && is_word(right)
            || is_variable && (right == "[" || is_capitalized(right))
        {
            join(&mut pieces[at - 1..at + 2]);
        }
    }
}

/// Gives each statement a line, so that the module's documentation can be read.
fn end_statements(pieces: &mut [Piece]) {
    for at in 1..pieces.len() {
        if matches!(before(pieces, at), "." | "is") && is_keyword(text(pieces, at)) {
            pieces[at].gap = Gap::LineEnd;
        }
    }
}

fn end_comments(pieces: &mut [Piece], names: &HashSet<String>) -> Vec<OpenComment> {
    let mut comments = Vec::new();
    let mut mark = 0;
    while let Some(run) = pieces.get(mark..mark + 3) {
        let word = spelling(run);
        let is_mark = matches!(word.as_str(), "***" | "---")
            && run[0].position.is_none()
            && run[1..].iter().all(|piece| piece.gap != Gap::Space)
            && !names.contains(&word);
        if !is_mark {
            mark += 1;
            continue;
        }
        join(&mut pieces[mark..mark + 3]);
        let words = mark + 3..pieces.len();
        // A comment in parentheses ends with them.
        if text(pieces, words.start) == "(" {
            mark = closing_parenthesis(pieces, words.start);
            continue;
        }
        let keyword = words.clone().find(|&at| is_keyword(text(pieces, at)));
        let mut end = keyword.unwrap_or(pieces.len());
        if before(pieces, end) == "]" {
            let label = (words.start..end).rfind(|&at| text(pieces, at) == "[");
            end = label.unwrap_or(end);
        }
        if let Some(next) = pieces.get_mut(end) {
            next.gap = Gap::LineEnd;
            let is_empty = !(words.start..end).any(|at| is_word(text(pieces, at)));
            comments.push(OpenComment { mark, is_empty });
        }
        mark = end;
    }
    comments
}

fn closing_parenthesis(pieces: &[Piece], open: usize) -> usize {
    let mut depth = 0;
    let is_closing = |&at: &usize| {
        match text(pieces, at) {
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
        depth == 0
    };
    let closing = (open..pieces.len()).find(is_closing);
    closing.expect("Rust's tokens are balanced")
}
