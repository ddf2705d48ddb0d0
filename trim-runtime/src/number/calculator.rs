//! The arithmetic of integers and fractions.
//!
//! Fractions follow Henrici: the operands are cancelled first, which takes the divisors of smaller
//! numbers than cancelling the result would.

use std::mem::swap;

use super::division::Divider;
use super::gcd::Euclid;
use super::natural::{is_one, multiply};
use super::{Number, NumberRef};

/// Computes into [`result`](Self::result). It keeps its buffers, so it seldom allocates.
#[derive(Default)]
pub(crate) struct Calculator {
    pub(crate) result: Number,
    divider: Divider,
    euclid: Euclid,
    /// Common factors, and what is left of other numbers without them.
    factors: [Vec<u64>; 2],
    parts: [Vec<u64>; 3],
}

/// `natural / factor`, in `buffer` unless there is nothing to divide.
fn cancel<'a>(
    divider: &mut Divider,
    buffer: &'a mut Vec<u64>,
    natural: &'a [u64],
    factor: &[u64],
) -> &'a [u64] {
    if is_one(factor) {
        return natural;
    }
    divider.quotient(buffer, natural, factor);
    buffer
}

impl Calculator {
    pub(crate) fn add(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        if !(a.is_integer() && b.is_integer()) {
            return self.add_fractions(a, b);
        }
        let (long, short) = if a.limbs() < b.limbs() {
            (b, a)
        } else {
            (a, b)
        };
        self.result.assign(long);
        self.result.add_integer(short);
    }

    fn add_fractions(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        let (result, divider) = (&mut self.result, &mut self.divider);
        let [shared, cancelled] = &mut self.factors;
        let [a_buffer, b_buffer, part] = &mut self.parts;
        self.euclid
            .gcd(divider, shared, a.denominator, b.denominator);
        let only_in_a = cancel(divider, a_buffer, a.denominator, shared);
        let only_in_b = cancel(divider, b_buffer, b.denominator, shared);

        multiply(&mut result.numerator, a.numerator, only_in_b);
        result.finish_integer(a.negative);
        multiply(part, b.numerator, only_in_a);
        result.add_integer(NumberRef {
            numerator: part,
            ..b
        });

        self.euclid
            .gcd(divider, cancelled, &result.numerator, shared);
        if !is_one(cancelled) {
            divider.quotient(part, &result.numerator, cancelled);
            swap(part, &mut result.numerator);
        }
        let rest_of_b = cancel(divider, part, b.denominator, cancelled);
        multiply(&mut result.denominator, only_in_a, rest_of_b);
        result.finish_fraction(result.negative);
    }

    pub(crate) fn multiply(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        let (result, divider) = (&mut self.result, &mut self.divider);
        let negative = a.negative != b.negative;
        if a.is_integer() && b.is_integer() {
            multiply(&mut result.numerator, a.numerator, b.numerator);
            return result.finish_integer(negative);
        }
        let [first, second] = &mut self.factors;
        let [left, right, _] = &mut self.parts;
        self.euclid.gcd(divider, first, a.numerator, b.denominator);
        self.euclid.gcd(divider, second, b.numerator, a.denominator);
        multiply(
            &mut result.numerator,
            cancel(divider, left, a.numerator, first),
            cancel(divider, right, b.numerator, second),
        );
        multiply(
            &mut result.denominator,
            cancel(divider, left, a.denominator, second),
            cancel(divider, right, b.denominator, first),
        );
        result.finish_fraction(negative);
    }

    /// The quotient, rounded towards zero to an integer. The divisor is not zero.
    pub(crate) fn quotient(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        let (mut dividend, mut divisor) = (a.numerator, b.numerator);
        if !(a.is_integer() && b.is_integer()) {
            let [left, right, _] = &mut self.parts;
            multiply(left, a.numerator, b.denominator);
            multiply(right, b.numerator, a.denominator);
            (dividend, divisor) = (left, right);
        }
        self.divider
            .quotient(&mut self.result.numerator, dividend, divisor);
        self.result.finish_integer(a.negative != b.negative);
    }

    /// The greatest number of which both are whole multiples; zero for two zeros.
    pub(crate) fn gcd(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        let (result, divider) = (&mut self.result, &mut self.divider);
        let ([shared, _], [buffer, ..]) = (&mut self.factors, &mut self.parts);
        self.euclid
            .gcd(divider, &mut result.numerator, a.numerator, b.numerator);
        self.euclid
            .gcd(divider, shared, a.denominator, b.denominator);
        let only_in_a = cancel(divider, buffer, a.denominator, shared);
        multiply(&mut result.denominator, only_in_a, b.denominator);
        result.finish_fraction(false);
    }

    /// The least positive number that is a whole multiple of both; zero if either is.
    pub(crate) fn lcm(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        if a.is_zero() || b.is_zero() {
            return self.result.assign_i128(0);
        }
        self.gcd(a.reciprocal(), b.reciprocal());
        let result = &mut self.result;
        if result.denominator.is_empty() {
            result.denominator.push(1);
        }
        swap(&mut result.numerator, &mut result.denominator);
        result.finish_fraction(false);
    }

    /// What is left after such a quotient, of fractions too. It has the sign of `a`.
    pub(crate) fn remainder(&mut self, a: NumberRef<'_>, b: NumberRef<'_>) {
        let (result, divider) = (&mut self.result, &mut self.divider);
        if a.is_integer() && b.is_integer() {
            divider.remainder(&mut result.numerator, a.numerator, b.numerator);
            return result.finish_integer(a.negative);
        }
        let [shared, _] = &mut self.factors;
        let [left, right, rest] = &mut self.parts;
        multiply(left, a.numerator, b.denominator);
        multiply(right, b.numerator, a.denominator);
        divider.remainder(rest, left, right);
        multiply(left, a.denominator, b.denominator);
        self.euclid.gcd(divider, shared, rest, left);
        divider.quotient(&mut result.numerator, rest, shared);
        divider.quotient(&mut result.denominator, left, shared);
        result.finish_fraction(a.negative);
    }
}
