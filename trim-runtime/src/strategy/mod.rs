//! Rewriting one step at a time, in an order that a strategy or a tactic chooses.
//!
//! There is one step, "rewrite here if a rule matches", and one walker that moves over the term with an explicit
//! stack of tasks. A strategy only says which tasks follow which.

mod cursor;
mod demand;
mod step;
mod stuck;
mod tactic;
mod walk;

use std::fmt;

pub(crate) use step::Walker;
pub use step::matches;
pub(crate) use step::{Stepwise, all_matches};
pub use stuck::{Mismatch, Stuck};
pub use tactic::{Rules, Tactic};

use trim_code::rule::Equation;
use trim_core::error::Error;
use trim_core::term::Term;

/// The order in which redexes are rewritten. Every strategy leaves alone the arguments that a `strat` never evaluates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Arguments first, from left to right, as each operator's `strat` says. This is what native code does.
    #[default]
    Innermost,
    /// Arguments first, from right to left.
    RightmostInnermost,
    /// The leftmost of the outermost redexes.
    Outermost,
    /// All outermost redexes, round after round.
    ParallelOutermost,
    /// An argument only when matching has to look at it: lazy evaluation.
    Adaptive,
    /// Only redexes of which one must be rewritten, round after round.
    Needed,
    /// The half-lazy order that OBJ3 derives for operators without `strat`.
    Obj3,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Self] = &[
        Self::Innermost,
        Self::RightmostInnermost,
        Self::Outermost,
        Self::ParallelOutermost,
        Self::Adaptive,
        Self::Needed,
        Self::Obj3,
    ];

    /// The name that `trim run --strategy` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Innermost => "innermost",
            Self::RightmostInnermost => "rightmost-innermost",
            Self::Outermost => "outermost",
            Self::ParallelOutermost => "parallel-outermost",
            Self::Adaptive => "adaptive",
            Self::Needed => "needed",
            Self::Obj3 => "obj3",
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl std::str::FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .iter()
            .copied()
            .find(|strategy| strategy.name() == name)
            .ok_or_else(|| {
                let names: Vec<_> = Self::ALL.iter().map(|strategy| strategy.name()).collect();
                Error::invalid(format!(
                    "unknown strategy `{name}`; the strategies are {}",
                    names.join(", ")
                ))
            })
    }
}

/// One rewrite, as a trace reports it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The equation; none for a built-in operation or a Rust function.
    pub equation: Option<Equation>,
    /// Where the redex is, as argument numbers from 1. Within a condition, this is a position in the condition.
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

fn position_name(position: &[usize]) -> String {
    let numbers: Vec<String> = position.iter().map(usize::to_string).collect();
    if numbers.is_empty() {
        "the top".into()
    } else {
        numbers.join(".")
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = "  ".repeat(self.depth.min(32));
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
