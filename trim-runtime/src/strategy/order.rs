//! The strategies, by name.

use std::fmt;
use std::str::FromStr;

use trim_core::error::Error;

/// The order in which redexes are rewritten. Every strategy leaves alone the arguments that a
/// `strat` never evaluates, and evaluates on demand those that it says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Arguments first, from left to right, as each operator's `strat` says. This is what native
    /// code does.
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

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        if let Some(&strategy) = Self::ALL.iter().find(|strategy| strategy.name() == name) {
            return Ok(strategy);
        }
        let names: Vec<_> = Self::ALL.iter().map(|strategy| strategy.name()).collect();
        Err(Error::invalid(format!(
            "unknown strategy `{name}`; the strategies are {}",
            names.join(", ")
        )))
    }
}
