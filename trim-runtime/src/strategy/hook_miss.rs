//! Why the Rust function of a stuck term has given no value.

use std::fmt;

use trim_core::signature::OpId;
use trim_core::term::Term;

use crate::machine::{HookCall, Linked, NoValue};

/// Why the Rust function of an operator has left a term as it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum HookMiss {
    /// It was not called, since an argument is no value of its parameter's type.
    #[non_exhaustive]
    Argument {
        /// The argument's number, from 1.
        position: usize,
        /// The name of the Rust type.
        expected: &'static str,
        /// The argument.
        found: Term,
    },
    /// It has returned `None`.
    Declined,
}

impl HookMiss {
    /// The reason for a stuck term of `op`, if that has a function. The function is not called.
    pub(super) fn of(module: &Linked, op: OpId, term: &Term) -> Option<Self> {
        let operator = module.home.op(op);
        let function = module.hooks.get(usize::from(operator.hook?))?;
        let all: Vec<Term> = term.arguments().collect();
        // An associative operator tries its last two.
        let first = all.len() - operator.arity();
        let outcome = function(HookCall {
            signature: &module.home,
            result_sort: operator.ranks[0].result.0,
            args: &all[first..],
            context: None,
            is_rehearsal: true,
        });
        Some(match outcome {
            Err(NoValue::Unfit { place, wanted }) => Self::Argument {
                position: first + place + 1,
                expected: wanted.trim_start_matches('&'),
                found: all[first + place].clone(),
            },
            _ => Self::Declined,
        })
    }
}

impl fmt::Display for HookMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argument {
                position,
                expected,
                found,
            } => write!(
                f,
                "the Rust function was skipped: argument {position}, `{}`, does not fit the type {expected}",
                found.excerpt()
            ),
            Self::Declined => write!(f, "the Rust function has declined these arguments"),
        }
    }
}
