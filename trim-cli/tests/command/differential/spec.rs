//! A generated specification, and the pieces of text that generators make it from.

use std::fmt::Write;

/// One module and some terms to reduce in it. Any equation or term may be left out.
#[derive(Clone)]
pub(super) struct Spec {
    pub(super) name: String,
    pub(super) declarations: String,
    pub(super) equations: Vec<String>,
    pub(super) terms: Vec<String>,
    /// Whether it relies on shared thunks or on `memo`, which the stepwise engine lacks.
    pub(super) needs_sharing: bool,
}

impl Spec {
    pub(super) fn text(&self) -> String {
        let mut text = format!("obj {} is\n{}", self.name, self.declarations);
        for equation in &self.equations {
            writeln!(text, "{equation}").unwrap();
        }
        text.push_str("endo\n");
        for term in &self.terms {
            writeln!(text, "red {term} .").unwrap();
        }
        text
    }
}

/// How much of the language a specification may use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// All of it.
    Full,
    /// What Maude reads too, where each term has one normal form, which both print alike.
    Portable,
}

/// `form`, with an argument in place of each `_`.
pub(super) fn fill(form: &str, args: &[String]) -> String {
    let mut text = form.to_owned();
    for arg in args {
        text = text.replacen('_', arg, 1);
    }
    text
}
