//! Guessing where the spaces were, for tokens without positions.
//!
//! The declarations show which runs of tokens are names, since there a name stands between known words. The same runs
//! are then joined everywhere else. A wrong guess costs nothing but detail: the caller falls back on stubs.

use trim_compiler::syntax::{COMMAND_KEYWORDS, ITEM_KEYWORDS};

use crate::text::Piece;

/// Names that rustc splits and that no declaration in the input shows.
const KNOWN: &[&str] = &[
    "vars-of",
    "op-as",
    "principal-sort",
    "red-loop",
    "call-that",
    "id:",
    "idr:",
    "identity:",
    "expect:",
    "TRUTH-VALUE",
    "1*",
    "2*",
    "3*",
    "4*",
];
/// The most tokens in one name.
const LONGEST: usize = 12;

fn is_word(piece: &Piece) -> bool {
    piece.text.starts_with(char::is_alphanumeric) || piece.text.ends_with(char::is_alphanumeric)
}

/// Whether `pieces[at]` continues the name before it, in a place where only names stand.
fn continues_name(pieces: &[Piece], at: usize) -> bool {
    let is_hyphen = |at: usize| {
        pieces[at].text == "-"
            && !pieces[at].is_joint
            && is_word(&pieces[at - 1])
            && pieces.get(at + 1).is_some_and(is_word)
    };
    is_hyphen(at)
        || at > 1 && is_hyphen(at - 1)
        || matches!(pieces[at].text.as_str(), "?" | "!")
            && is_word(&pieces[at - 1])
            && !pieces[at].is_joint
}

fn declared_names(pieces: &[Piece]) -> Vec<String> {
    let (mut names, mut is_declaration): (Vec<String>, bool) =
        (KNOWN.iter().map(|&name| name.into()).collect(), false);
    for (at, piece) in pieces.iter().enumerate() {
        match piece.text.as_str() {
            "eq" | "cq" | "ceq" | "red" | "reduce" | "=" | "test" => is_declaration = false,
            "obj" | "th" | "make" | "view" => is_declaration = true,
            keyword if ITEM_KEYWORDS.contains(&keyword) => is_declaration = true,
            _ => {}
        }
        match names.last_mut() {
            Some(name) if is_declaration && at > 0 && continues_name(pieces, at) => {
                *name += &piece.text
            }
            _ if is_declaration => names.push(piece.text.clone()),
            _ => {}
        }
    }
    // A form such as `_is-in_` is used without its underscores.
    names
        .iter()
        .flat_map(|name| [name.as_str(), name.trim_matches('_')])
        .filter(|name| name.len() > 1)
        .map(String::from)
        .collect()
}

/// The gap before each token.
pub(crate) fn guess(pieces: &[Piece]) -> Vec<&'static str> {
    let names: std::collections::HashSet<String> = declared_names(pieces).into_iter().collect();
    let mut gaps = vec![" "; pieces.len()];
    let mut at = 0;
    while at < pieces.len() {
        let spells_name = |end: &usize| {
            names.contains(
                &pieces[at..*end]
                    .iter()
                    .map(|piece| piece.text.as_str())
                    .collect::<String>(),
            )
        };
        let end = (at + 2..=pieces.len().min(at + LONGEST))
            .rev()
            .find(spells_name)
            .unwrap_or(at + 1);
        gaps[at + 1..end].fill("");
        at = end;
    }
    let mut in_comment = false;
    for at in 1..pieces.len() {
        let (before, piece) = (&pieces[at - 1], &pieces[at]);
        let is_keyword = |text: &str| {
            ITEM_KEYWORDS.contains(&text)
                || COMMAND_KEYWORDS.contains(&text) && text.len() > 2
                || text.starts_with("end")
        };
        let is_qualifier = |dot: usize| {
            pieces[dot].text == "."
                && pieces
                    .get(dot + 1)
                    .is_some_and(|name| name.text.starts_with(char::is_uppercase))
        };
        if before.is_joint || is_qualifier(at - 1) || is_qualifier(at) && is_word(before) {
            gaps[at] = "";
        } else if is_keyword(&piece.text)
            && (in_comment
                && !matches!(piece.text.as_str(), "as" | "let" | "set" | "show" | "test")
                || before.text == ".")
        {
            (gaps[at], in_comment) = ("\n", false);
        }
        in_comment |= at > 1
            && matches!(piece.text.as_str(), "*" | "-")
            && pieces[at - 2..at]
                .iter()
                .all(|mark| mark.is_joint && mark.text == piece.text);
    }
    gaps
}
