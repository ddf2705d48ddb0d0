//! The `rust` and `name` attributes. Their text ends up in generated Rust, so only what these
//! checks let through can reach it.

use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::Word;

const RUST_KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl",
    "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
    "return", "self", "Self", "static", "struct", "super", "trait", "true", "try", "type",
    "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// Whether `name` can name a Rust item: an ASCII letter, then letters, digits and `_`, and no
/// keyword.
pub fn is_rust_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !RUST_KEYWORDS.contains(&name)
}

/// The text of a `name` attribute, if there is one.
pub(super) fn checked_name(name: Option<&Word>) -> Checked<Option<String>> {
    let Some(name) = name else { return Ok(None) };
    if !is_rust_name(&name.text) {
        let message = "expected a Rust name: ASCII letters, digits and `_`, and no keyword";
        return Diagnostic::error(name.span, message).fail();
    }
    Ok(Some(name.text.clone()))
}

/// Checks the `rust` attribute of a sort.
pub(super) fn check_type(path: &Word) -> Checked<()> {
    check_characters(path, "_:<>, ()[];&'", "expected a Rust type")
}

/// Checks the `rust` attribute of an operator.
pub(super) fn check_function(path: &Word) -> Checked<()> {
    check_characters(path, "_:<>, ", "expected the path of a Rust function")
}

fn check_characters(path: &Word, punctuation: &str, message: &str) -> Checked<()> {
    let is_allowed = |c: char| c.is_alphanumeric() || punctuation.contains(c);
    if path.text.is_empty() || !path.text.chars().all(is_allowed) {
        return Diagnostic::error(path.span, message).fail();
    }
    Ok(())
}
