//! What a trace says about one rewrite.

use std::fmt;

use trim_code::rule::Equation;
use trim_core::term::Term;

/// Steps in conditions that are nested deeper than this are indented no further.
const MAX_INDENT: usize = 32;

/// One rewrite, as a trace reports it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The equation; none for a built-in operation or a Rust function.
    pub equation: Option<Equation>,
    /// Where the redex is, as argument numbers from 1. Within a condition, this is a position in
    /// the condition.
    pub position: Vec<usize>,
    /// The values of the equation's variables.
    pub substitution: Vec<(String, Term)>,
    /// The subterm that was rewritten.
    pub redex: Term,
    /// What replaced it.
    pub result: Term,
    /// How many conditions the step is nested in.
    pub depth: usize,
}

/// A position as messages show it.
pub(super) fn position_name(position: &[usize]) -> String {
    let numbers: Vec<String> = position.iter().map(usize::to_string).collect();
    if numbers.is_empty() {
        "the top".into()
    } else {
        numbers.join(".")
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = "  ".repeat(self.depth.min(MAX_INDENT));
        write!(f, "{indent}at {}: ", position_name(&self.position))?;
        match &self.equation {
            Some(equation) => writeln!(f, "{equation}")?,
            None => writeln!(f, "built-in")?,
        }
        for (name, value) in &self.substitution {
            writeln!(f, "{indent}  {name} = {value}")?;
        }
        write!(f, "{indent}  {} ---> {}", self.redex, self.result)
    }
}
