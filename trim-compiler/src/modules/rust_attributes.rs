//! The `rust` and `name` attributes. Their text ends up in generated Rust, so only what these
//! checks let through can reach it.

use super::symbols::{ContextAccess, RustItem, SortKey, Symbols};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::{Attributes, Word};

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

/// Checks that `impure` and `context` suit the other attributes of the operator at `span`.
pub(super) fn check_effects(attributes: &Attributes, span: Span) -> Checked<()> {
    if attributes.impure && attributes.memo {
        return Diagnostic::error(span, "an `impure` operator cannot be `memo`")
            .note("a result that is remembered would skip the effect")
            .fail();
    }
    if attributes.context && attributes.rust.is_none() {
        return Diagnostic::error(span, "only a Rust function can take a `context`")
            .help("name the function with `rust(path)`")
            .fail();
    }
    Ok(())
}

impl Symbols {
    /// Checks and records the `rust` attribute of a sort, if there is one. Returns its index.
    pub(super) fn add_rust_type(&mut self, path: Option<&Word>) -> Checked<Option<usize>> {
        let Some(path) = path else { return Ok(None) };
        check_characters(path, "_:<>, ()[];&'", "expected a Rust type")?;
        Ok(Some(self.add_rust_item(path, None, None)))
    }

    /// The same for an operator whose argument sorts and result sort are `rank`.
    pub(super) fn add_rust_function(
        &mut self,
        attributes: &Attributes,
        rank: impl Iterator<Item = SortKey>,
    ) -> Checked<Option<usize>> {
        let Some(path) = &attributes.rust else {
            return Ok(None);
        };
        check_characters(path, "_:<>, ", "expected the path of a Rust function")?;
        let types = rank.map(|sort| self[sort].rust).collect();
        let access = if attributes.impure {
            ContextAccess::Exclusive
        } else {
            ContextAccess::Shared
        };
        let context = attributes.context.then_some(access);
        Ok(Some(self.add_rust_item(path, Some(types), context)))
    }

    fn add_rust_item(
        &mut self,
        path: &Word,
        signature: Option<Vec<Option<usize>>>,
        context: Option<ContextAccess>,
    ) -> usize {
        self.rust.push(RustItem {
            path: path.text.clone(),
            span: path.span,
            signature,
            context,
        });
        self.rust.len() - 1
    }
}

fn check_characters(path: &Word, punctuation: &str, message: &str) -> Checked<()> {
    let is_allowed = |c: char| c.is_alphanumeric() || punctuation.contains(c);
    if path.text.is_empty() || !path.text.chars().all(is_allowed) {
        return Diagnostic::error(path.span, message).fail();
    }
    Ok(())
}
