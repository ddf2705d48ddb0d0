//! A number as the term that Maude takes it for: `s_^3(0)`, `- 3` or `3 / 4`.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::literal::Literal;
use crate::signature::{Builtin, OpId, Signature};

/// The top of a number.
pub(super) struct Spelt {
    pub op: OpId,
    /// How many times `op` is applied.
    pub times: BigInt,
    pub args: Vec<Literal>,
}

/// The top of `literal`, if it is a number other than 0.
pub(super) fn spell(signature: &Signature, literal: &Literal) -> Option<Spelt> {
    let spelt = |builtin, times, args: Vec<BigInt>| {
        let (op, _) = signature.operators().find(|&(op, operator)| {
            operator.builtin == Some(builtin) && signature.layout(op).spells_numbers
        })?;
        let args = args.into_iter().map(Literal::integer).collect();
        Some(Spelt { op, times, args })
    };
    let integer = match literal {
        Literal::Int(0) => return None,
        Literal::Int(small) => BigInt::from(*small),
        Literal::Big(big) => BigInt::clone(big),
        Literal::Ratio(ratio) => {
            let parts = vec![ratio.numer().clone(), ratio.denom().clone()];
            return spelt(Builtin::Divide, BigInt::one(), parts);
        }
        _ => return None,
    };
    if integer.is_negative() {
        spelt(Builtin::Negate, BigInt::one(), vec![-integer])
    } else {
        spelt(Builtin::NaturalSuccessor, integer, vec![BigInt::ZERO])
    }
}
