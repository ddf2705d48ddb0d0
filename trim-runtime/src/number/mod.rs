//! Integers and fractions of any size, in buffers that are used again. This layer knows no terms.
//!
//! Each number has one representation: it is in lowest terms, its limbs have no leading zeros, and
//! zero is not negative. The schoolbook methods are written here, because num-bigint cannot compute
//! into a given buffer; it does the long products and quotients, and reads and prints.

mod calculator;
mod division;
mod gcd;
mod limbs;
mod natural;
mod pool;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::Neg;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;

pub(crate) use calculator::Calculator;
use natural::ONE;
pub(crate) use pool::Pool;

/// An integer or a fraction.
#[derive(Default)]
pub(crate) struct Number {
    negative: bool,
    numerator: Vec<u64>,
    /// Empty in an integer, which so needs one buffer.
    denominator: Vec<u64>,
}

/// A borrowed [`Number`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NumberRef<'a> {
    negative: bool,
    numerator: &'a [u64],
    denominator: &'a [u64],
}

impl Number {
    #[inline]
    pub(crate) fn as_ref(&self) -> NumberRef<'_> {
        NumberRef {
            negative: self.negative,
            numerator: &self.numerator,
            denominator: if self.denominator.is_empty() {
                ONE
            } else {
                &self.denominator
            },
        }
    }

    #[inline]
    pub(crate) fn assign(&mut self, other: NumberRef<'_>) {
        self.negative = other.negative;
        natural::assign(&mut self.numerator, other.numerator);
        self.denominator.clear();
        if !other.is_integer() {
            natural::assign(&mut self.denominator, other.denominator);
        }
    }

    pub(crate) fn assign_integer(&mut self, integer: &BigInt) {
        natural::assign_big(&mut self.numerator, integer.magnitude());
        self.finish_integer(integer.sign() == Sign::Minus);
    }

    #[inline]
    fn assign_i128(&mut self, integer: i128) {
        natural::assign_double(&mut self.numerator, integer.unsigned_abs());
        self.finish_integer(integer < 0);
    }

    /// Takes the value of a fraction in lowest terms.
    pub(crate) fn assign_fraction(&mut self, fraction: &BigRational) {
        natural::assign_big(&mut self.numerator, fraction.numer().magnitude());
        natural::assign_big(&mut self.denominator, fraction.denom().magnitude());
        self.finish_fraction(fraction.numer().sign() == Sign::Minus);
    }

    /// Drops the sign.
    pub(crate) fn make_absolute(&mut self) {
        self.negative = false;
    }

    /// Adds an integer to this integer.
    pub(crate) fn add_integer(&mut self, other: NumberRef<'_>) {
        let mut negative = self.negative;
        if negative == other.negative {
            natural::add(&mut self.numerator, other.numerator);
        } else {
            negative ^= natural::subtract(&mut self.numerator, other.numerator);
        }
        self.finish_integer(negative);
    }

    /// Multiplies this integer by a machine integer.
    pub(crate) fn scale(&mut self, factor: i64) {
        match factor.unsigned_abs() {
            0 => self.numerator.clear(),
            magnitude => natural::scale(&mut self.numerator, magnitude),
        }
        self.finish_integer(self.negative != (factor < 0));
    }

    pub(crate) fn negate(&mut self) {
        self.negative = self.as_ref().neg().negative;
    }

    /// Restores the invariant once the numerator of an integer is in place.
    #[inline]
    fn finish_integer(&mut self, negative: bool) {
        self.negative = negative && !self.numerator.is_empty();
        self.denominator.clear();
    }

    /// Restores the invariant once a numerator and a denominator without a common factor are.
    fn finish_fraction(&mut self, negative: bool) {
        if self.numerator.is_empty() || natural::is_one(&self.denominator) {
            self.finish_integer(negative);
        } else {
            self.negative = negative;
        }
    }

    /// The limbs that its buffers have room for.
    fn capacity(&self) -> usize {
        self.numerator.capacity() + self.denominator.capacity()
    }
}

impl<'a> NumberRef<'a> {
    pub(crate) const ONE: Self = Self {
        negative: false,
        numerator: ONE,
        denominator: ONE,
    };

    /// A machine integer, whose magnitude is kept in `limb`.
    #[inline]
    pub(crate) fn small(value: i64, limb: &'a mut u64) -> Self {
        *limb = value.unsigned_abs();
        Self {
            negative: value < 0,
            numerator: &std::slice::from_ref(limb)[..usize::from(value != 0)],
            denominator: ONE,
        }
    }

    /// The value, if it is an integer whose magnitude fits in 127 bits.
    #[inline]
    pub(crate) fn to_i128(self) -> Option<i128> {
        let magnitude = i128::try_from(natural::as_double(self.numerator)?).ok()?;
        self.is_integer()
            .then_some(if self.negative { -magnitude } else { magnitude })
    }

    #[inline]
    pub(crate) fn is_integer(self) -> bool {
        natural::is_one(self.denominator)
    }

    pub(crate) fn is_natural(self) -> bool {
        self.is_integer() && !self.negative
    }

    /// The low 64 bits of an integer, in two's complement.
    #[inline]
    pub(crate) fn low_word(self) -> Option<i64> {
        let low = self.numerator.first().map_or(0, |&limb| limb as i64);
        let word = if self.negative {
            low.wrapping_neg()
        } else {
            low
        };
        self.is_integer().then_some(word)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.numerator.is_empty()
    }

    pub(crate) fn is_negative(self) -> bool {
        self.negative
    }

    /// The limbs of numerator and denominator together.
    pub(crate) fn limbs(self) -> usize {
        self.numerator.len() + self.denominator.len()
    }

    /// One over a number that is not zero.
    pub(crate) fn reciprocal(self) -> Self {
        Self {
            negative: self.negative,
            numerator: self.denominator,
            denominator: self.numerator,
        }
    }

    /// The numerator, with the sign, and the denominator.
    pub(crate) fn parts(self) -> [Self; 2] {
        let above = Self {
            denominator: ONE,
            ..self
        };
        let below = Self {
            numerator: self.denominator,
            ..Self::ONE
        };
        [above, below]
    }

    pub(crate) fn big_numerator(self) -> BigInt {
        let sign = if self.negative {
            Sign::Minus
        } else {
            Sign::Plus
        };
        BigInt::from_biguint(sign, natural::to_big(self.numerator))
    }

    pub(crate) fn to_fraction(self) -> BigRational {
        BigRational::new_raw(
            self.big_numerator(),
            natural::to_big(self.denominator).into(),
        )
    }

    pub(crate) fn equals_integer(self, integer: &BigInt) -> bool {
        self.is_integer() && self.has_numerator(integer)
    }

    /// Whether this is `fraction`, which is in lowest terms.
    pub(crate) fn equals_fraction(self, fraction: &BigRational) -> bool {
        self.has_numerator(fraction.numer())
            && natural::equals_big(self.denominator, fraction.denom().magnitude())
    }

    fn has_numerator(self, integer: &BigInt) -> bool {
        self.negative == (integer.sign() == Sign::Minus)
            && natural::equals_big(self.numerator, integer.magnitude())
    }

    fn compare_magnitude(self, other: Self) -> Ordering {
        if natural::compare(self.denominator, other.denominator).is_eq() {
            return natural::compare(self.numerator, other.numerator);
        }
        if let (&[a], &[b], &[c], &[d]) = (
            self.numerator,
            self.denominator,
            other.numerator,
            other.denominator,
        ) {
            return (u128::from(a) * u128::from(d)).cmp(&(u128::from(c) * u128::from(b)));
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        natural::multiply(&mut left, self.numerator, other.denominator);
        natural::multiply(&mut right, other.numerator, self.denominator);
        natural::compare(&left, &right)
    }
}

impl Neg for NumberRef<'_> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            negative: !self.negative && !self.is_zero(),
            ..self
        }
    }
}

impl Ord for NumberRef<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.compare_magnitude(*other),
            (true, true) => other.compare_magnitude(*self),
            (false, true) => Ordering::Greater,
            (true, false) => Ordering::Less,
        }
    }
}

impl PartialOrd for NumberRef<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
