//! Powers, shifts and bit operations on numbers of any size. A result can be far larger than its
//! operands, so its size is worked out first.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use trim_core::error::ErrorKind;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, OpId};

use super::MAX_PRODUCT_BYTES;
use crate::heap::Val;
use crate::machine::Machine;

/// The most products of two limbs in one modular power, which cannot be interrupted.
const MAX_LIMB_PRODUCTS: u64 = 1 << 34;
/// The most that one shift adds, whatever the memory limit.
const MAX_SHIFT_BYTES: usize = 1 << 29;

/// Whether [`Machine::calculate_by_bits`] knows an operation.
pub(super) fn works_by_bits(builtin: Builtin) -> bool {
    use Builtin::{BitAnd, BitNot, BitOr, BitXor, ModularPower, Power, ShiftLeft, ShiftRight};
    matches!(
        builtin,
        Power | ModularPower | ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor | BitNot
    )
}

fn natural(number: &Literal) -> Option<BigUint> {
    number.as_integer()?.to_biguint()
}

/// A count, or the greatest if it is larger still.
fn saturated(count: &BigUint) -> u64 {
    u64::try_from(count).unwrap_or(u64::MAX)
}

/// `base ^ exponent rem modulus` for a modulus that is not zero.
fn small_modular_power(base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let multiply = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64;
    let (mut power, mut square) = (1 % modulus, base);
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = multiply(power, square);
        }
        square = multiply(square, square);
        exponent >>= 1;
    }
    power
}

impl<'h> Machine<'h> {
    /// The value on numbers, if it has one; no term if a limit forbids it.
    pub(super) fn calculate_by_bits(
        &mut self,
        op: OpId,
        builtin: Builtin,
        args: &[Val<'h>],
    ) -> Option<Val<'h>> {
        if let [base, exponent, modulus] = args
            && let [Some(base @ 0..), Some(exponent @ 0..), Some(modulus @ 1..)] =
                [base, exponent, modulus].map(|arg| arg.r().as_int())
        {
            let power = small_modular_power(base as u64, exponent as u64, modulus as u64);
            return Some(Val::int(power as i64));
        }
        let numbers = args.iter().map(|arg| self.literal_of(arg.r()));
        let numbers: Vec<Literal> = numbers.collect::<Option<_>>()?;
        let integer = |place: usize| numbers[place].as_integer();
        let value = match builtin {
            Builtin::Power => self.power(op, &*numbers[0].as_rational()?, &natural(&numbers[1])?),
            Builtin::ModularPower => {
                let modulus = natural(&numbers[2]).filter(|modulus| modulus.bits() > 0)?;
                self.modular_power(op, &natural(&numbers[0])?, &natural(&numbers[1])?, &modulus)
            }
            Builtin::ShiftLeft => {
                self.shift_left(op, &*integer(0)?, saturated(&natural(&numbers[1])?))
            }
            Builtin::ShiftRight => {
                let shifted = integer(0)?;
                let count = saturated(&natural(&numbers[1])?).min(shifted.bits());
                Some(Literal::integer(&*shifted >> count))
            }
            Builtin::BitAnd => Some(Literal::integer(&*integer(0)? & &*integer(1)?)),
            Builtin::BitOr => Some(Literal::integer(&*integer(0)? | &*integer(1)?)),
            Builtin::BitXor => Some(Literal::integer(&*integer(0)? ^ &*integer(1)?)),
            _ => Some(Literal::integer(!&*integer(0)?)),
        };
        Some(value.map_or(Val::NONE, |value| self.literal(&value)))
    }

    /// `None` if the reduction has halted, as for the next two.
    fn power(&mut self, op: OpId, base: &BigRational, exponent: &BigUint) -> Option<Literal> {
        let (above, below) = (base.numer(), base.denom());
        let doublings = above.bits().saturating_sub(1) + below.bits() - 1;
        let exponent = match doublings {
            // The powers of 0, 1 and -1 repeat.
            0 if exponent.bits() > 0 => 2 - u64::from(exponent.is_odd()),
            _ => saturated(exponent),
        };
        let bytes = doublings.saturating_mul(exponent) / 8;
        if bytes > MAX_PRODUCT_BYTES as u64 {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a power would have more than 2^26 bits",
            );
        }
        if self.is_halted() || self.refuses(op, Builtin::Power, bytes as usize) {
            return None;
        }
        let exponent = exponent as u32;
        Some(Literal::rational(BigRational::new_raw(
            above.pow(exponent),
            below.pow(exponent),
        )))
    }

    fn modular_power(
        &mut self,
        op: OpId,
        base: &BigUint,
        exponent: &BigUint,
        modulus: &BigUint,
    ) -> Option<Literal> {
        let limbs = modulus.bits().div_ceil(64);
        if (limbs * limbs).saturating_mul(exponent.bits()) > MAX_LIMB_PRODUCTS {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "the exponent and the modulus are too large",
            );
        }
        (!self.poll(op, 0)).then(|| Literal::integer(base.modpow(exponent, modulus).into()))
    }

    fn shift_left(&mut self, op: OpId, integer: &BigInt, count: u64) -> Option<Literal> {
        if integer.sign() == Sign::NoSign {
            return Some(Literal::Int(0));
        }
        let bytes = usize::try_from(count / 8).unwrap_or(usize::MAX);
        if bytes > MAX_SHIFT_BYTES {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a shift would add more than 2^32 bits",
            );
        }
        (!self.refuses(op, Builtin::ShiftLeft, bytes)).then(|| Literal::integer(integer << count))
    }
}
