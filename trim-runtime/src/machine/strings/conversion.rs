//! Conversions between strings, identifiers, exact numbers and floats.

use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;
use trim_core::literal::{Literal, maude};
use trim_core::signature::{Builtin, OpId};

use super::identifier;
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::number::NumberRef;

/// No float has more decimal digits.
const MAX_DIGITS: usize = 1074;

fn radix(term: Ref<'_, '_>) -> Option<u32> {
    let radix = u32::try_from(term.as_int()?).ok()?;
    (2..=36).contains(&radix).then_some(radix)
}

/// The nearest float towards zero, as in Maude; from 2^1024 on, an infinite one.
fn to_float(fraction: &BigRational) -> f64 {
    const FRACTION_BITS: i64 = f64::MANTISSA_DIGITS as i64 - 1;
    const LEAST_UNIT: i64 = f64::MIN_EXP as i64 - 1 - FRACTION_BITS;
    let (above, below) = (fraction.numer().magnitude(), fraction.denom().magnitude());
    // The power of two of the last bit that counts, or else of the one after it.
    let mut unit = LEAST_UNIT.max(above.bits() as i64 - below.bits() as i64 - FRACTION_BITS - 1);
    let units = match unit {
        0.. => (above >> unit) / below,
        _ => (above << -unit) / below,
    };
    let mut units = u64::try_from(units).expect("the quotient has at most 54 bits");
    if units >> f64::MANTISSA_DIGITS != 0 {
        units >>= 1;
        unit += 1;
    }
    // The leading bit of a normal float carries into its exponent.
    let bits =
        (u128::from((unit - LEAST_UNIT).unsigned_abs()) << FRACTION_BITS) + u128::from(units);
    let magnitude = f64::from_bits(bits.min(f64::INFINITY.to_bits().into()) as u64);
    match fraction.numer().sign() {
        _ if units == 0 => 0.0,
        Sign::Minus => -magnitude,
        _ => magnitude,
    }
}

/// [`to_float`] where the numerator and the denominator are floats exactly.
#[expect(clippy::cast_precision_loss, reason = "both fit the mantissa")]
fn short_to_float(number: NumberRef<'_>) -> Option<f64> {
    let exactly = |part: NumberRef<'_>| {
        let integer = i64::try_from(part.to_i128()?).ok()?;
        (integer.unsigned_abs() < 1 << f64::MANTISSA_DIGITS).then_some(integer as f64)
    };
    let [above, below] = number.parts();
    let (above, below) = (exactly(above)?, exactly(below)?);
    let nearest = above.abs() / below;
    // The product is not rounded, so the sign of the difference is right.
    let is_too_far = nearest.mul_add(below, -above.abs()) > 0.0;
    let magnitude = if is_too_far {
        nearest.next_down()
    } else {
        nearest
    };
    Some(magnitude.copysign(above))
}

/// Reads `0`, or an integer or a fraction whose digits do not start with a zero.
fn read_exact(text: &str, radix: u32) -> Option<Literal> {
    if text == "0" {
        return Some(Literal::Int(0));
    }
    let positive = |digits: &str| {
        let is_numeral = !digits.starts_with('0') && digits.chars().all(|c| c.is_digit(radix));
        is_numeral.then(|| BigUint::parse_bytes(digits.as_bytes(), radix))?
    };
    let (sign, magnitude) = match text.strip_prefix('-') {
        Some(magnitude) => (Sign::Minus, magnitude),
        None => (Sign::Plus, text),
    };
    let signed = |digits: &str| Some(BigInt::from_biguint(sign, positive(digits)?));
    Some(match magnitude.split_once('/') {
        None => Literal::integer(signed(magnitude)?),
        Some((above, below)) => {
            Literal::rational(BigRational::new(signed(above)?, positive(below)?.into()))
        }
    })
}

fn write_exact(number: &Literal, radix: u32) -> Option<String> {
    Some(match number {
        Literal::Int(small) if radix == 10 => small.to_string(),
        Literal::Ratio(ratio) => {
            let parts = [ratio.numer(), ratio.denom()];
            parts.map(|part| part.to_str_radix(radix)).join("/")
        }
        other => other.as_integer()?.to_str_radix(radix),
    })
}

/// The first `count` digits of a float, or all for 0, and the place of the point.
fn decimal(float: f64, count: usize) -> (String, i32) {
    let count = count.min(MAX_DIGITS);
    if float.is_infinite() {
        return ("Infinity".into(), 0);
    }
    if float == 0.0 {
        return ("0".repeat(count), 0);
    }
    if count > 0 {
        let (digits, exponent) = maude::decimal_digits(float, count);
        return (digits, exponent + 1);
    }
    let (digits, exponent) = maude::decimal_digits(float, MAX_DIGITS);
    (digits.trim_end_matches('0').into(), exponent + 1)
}

impl<'h> Machine<'h> {
    /// The value of a conversion, if it has one.
    #[inline(never)]
    pub(super) fn convert(
        &mut self,
        op: OpId,
        builtin: Builtin,
        a: Ref<'_, 'h>,
        b: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        if builtin == Builtin::ExactToFloat
            && let Some(float) = self.exact(a, &mut 0).and_then(short_to_float)
        {
            return Some(self.float(float));
        }
        let operand = self.literal_of(a)?;
        let reads_digits = matches!(builtin, Builtin::StringToExact | Builtin::ExactToString);
        if reads_digits && self.refuses_digits(op, operand.weight()) {
            return Some(Val::NONE);
        }
        self.note_work(operand.weight());
        let value = match (builtin, &operand) {
            (Builtin::UpperCase, Literal::String(bytes)) => {
                Literal::string(bytes.to_ascii_uppercase())
            }
            (Builtin::LowerCase, Literal::String(bytes)) => {
                Literal::string(bytes.to_ascii_lowercase())
            }
            (Builtin::IdToString, Literal::Id(name)) => Literal::string(name.strip_prefix('\'')?),
            (Builtin::StringToId, Literal::String(bytes)) => {
                Literal::Id(identifier::spell(bytes)?.into())
            }
            (Builtin::ExactToFloat, number) => {
                Literal::Float(to_float(number.as_rational()?.as_ref()))
            }
            (Builtin::FloatToExact, &Literal::Float(float)) => {
                Literal::rational(BigRational::from_float(float)?)
            }
            (Builtin::ExactToString, number) => Literal::string(write_exact(number, radix(b)?)?),
            (Builtin::StringToExact, Literal::String(bytes)) => {
                read_exact(str::from_utf8(bytes).ok()?, radix(b)?)?
            }
            (Builtin::FloatToString, &Literal::Float(float)) => {
                Literal::string(maude::float_text(float))
            }
            (Builtin::StringToFloat, Literal::String(bytes)) => {
                Literal::Float(maude::read_float(str::from_utf8(bytes).ok()?)?)
            }
            (Builtin::FloatToDecimal, &Literal::Float(float)) => {
                return self.decimal_term(float, self.position(b)?);
            }
            _ => return None,
        };
        Some(self.literal(&value))
    }

    fn decimal_term(&mut self, float: f64, count: usize) -> Option<Val<'h>> {
        let triple = self.signature.builtin(Builtin::Decimal)?;
        let (digits, point) = decimal(float, count);
        let sign = Val::int(float.total_cmp(&0.0) as i64);
        let digits = self.string(digits.as_bytes());
        Some(self.unevaluated(triple, &mut [sign, digits, Val::int(point.into())]))
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::{short_to_float, to_float};
    use crate::number::Number;

    #[test]
    fn a_short_fraction_is_rounded_as_a_long_one() {
        let parts: [i64; 8] = [1, 3, 7, 10, 4096, 999_983, (1 << 52) + 1, (1 << 53) - 1];
        for above in parts.into_iter().flat_map(|it| [it, -it]).chain([0]) {
            for below in parts {
                let fraction = BigRational::new(above.into(), below.into());
                let mut number = Number::default();
                number.assign_fraction(&fraction);
                let found = short_to_float(number.as_ref()).map(f64::to_bits);
                assert_eq!(found, Some(to_float(&fraction).to_bits()), "{fraction}");
            }
        }
    }
}
