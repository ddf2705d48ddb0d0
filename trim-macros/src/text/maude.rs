//! Maude's spelling for what Rust's tokens spell otherwise: strings, `/\` and `\/`.
//!
//! A backslash is no token of Rust's, so `&&` stands for `/\` and `||` for `\/`, unless an operator
//! has that name.

use std::ops::Range;

use trim_core::lexer::{Token, maude};
use trim_core::literal::Literal;
use trim_core::signature::Form;

use super::layout::Layout;
use super::pieces::Piece;

pub(super) const MAUDE_KEYWORDS: &[&str] = &["fmod", "fth", "mod", "omod", "oth"];
pub(super) const MAUDE_END_KEYWORDS: &[&str] = &["endfm", "endfth", "endm", "endom", "endoth"];
const OBJ3_KEYWORDS: &[&str] = &["obj", "object", "th", "theory", "make"];

/// Each word that stands in for another, with the two characters of that.
const STAND_INS: [(&str, [&str; 2]); 2] = [("&&", ["/", "\\"]), ("||", ["\\", "/"])];

/// The bytes of `text` from each Maude module on, up to the next OBJ3 module.
pub(super) fn regions(text: &str) -> Vec<Range<usize>> {
    let tokens = maude::tokenize(text);
    let mut regions: Vec<Range<usize>> = Vec::new();
    for header in tokens.windows(3) {
        let start = header[0].start as usize;
        let (keyword, after_name) = (header[0].text(text), header[2].text(text));
        let open = regions.last_mut().filter(|last| last.end == text.len());
        match open {
            None if MAUDE_KEYWORDS.contains(&keyword) && matches!(after_name, "is" | "{") => {
                regions.push(start..text.len());
            }
            Some(open)
                if OBJ3_KEYWORDS.contains(&keyword)
                    && matches!(after_name, "is" | "[")
                    && is_between_modules(text, &tokens, start) =>
            {
                open.end = start;
            }
            _ => {}
        }
    }
    regions
}

/// Whether the last of Maude's module keywords before byte `at` ends a module.
fn is_between_modules(text: &str, tokens: &[Token], at: usize) -> bool {
    let before = &tokens[..tokens.partition_point(|token| (token.start as usize) < at)];
    let mut words = before.iter().rev().map(|token| token.text(text));
    let last = words.find(|word| MAUDE_END_KEYWORDS.contains(word) || *word == "is");
    last != Some("is")
}

/// Whether some token of `text` looks like the name of an operator that has `word` in it.
pub(crate) fn declares(text: &str, word: &str) -> bool {
    if !text.contains(word) {
        return false;
    }
    let tokens: Vec<&str> = maude::tokens(text).map(|token| token.text(text)).collect();
    let has_word = |name: &str| Form::read_maude(name).0.iter().any(|own| own == word);
    tokens.windows(2).any(|pair| {
        let is_name =
            pair[1].contains('_') || pair[0].ends_with('_') || matches!(pair[0], "op" | "ops");
        is_name && has_word(pair[1])
    })
}

/// Gives the pieces within `region` of their `layout` Maude's spelling.
pub(super) fn respell(
    pieces: &mut [Piece],
    layout: &Layout,
    region: &Range<usize>,
    is_declared: &dyn Fn(&str) -> bool,
) {
    let piece_at = |byte| layout.ranges.partition_point(|range| range.start < byte);
    for (word, characters) in STAND_INS {
        if is_declared(word) {
            continue;
        }
        let text = &layout.text[region.clone()];
        for token in maude::tokens(text).filter(|token| token.text(text) == word) {
            let [first, end] =
                [token.start, token.end].map(|at| piece_at(region.start + at as usize));
            if let [left, right] = &mut pieces[first..end] {
                [left.text, right.text] = characters.map(String::from);
            }
        }
    }
    for piece in &mut pieces[piece_at(region.start)..piece_at(region.end)] {
        if let Ok(string) = litrs::StringLit::parse(piece.text.as_str()) {
            piece.text = Literal::string(string.value()).to_string();
        }
    }
}
