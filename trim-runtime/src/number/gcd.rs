//! Greatest common divisors of natural numbers, by Lehmer's method on the top two limbs.

use std::mem::swap;

use super::division::Divider;
use super::limbs::{double, shifted};
use super::natural::{ONE, assign, assign_double, compare, is_one, trim};

/// Stein's method, without a branch that depends on the numbers. Neither is zero.
fn gcd_of_limbs(mut a: u64, mut b: u64) -> u64 {
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b {
        let zeros = a.wrapping_sub(b).trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b) >> zeros);
    }
    a << twos
}

/// The quotient and remainder of `x >= y`, mostly by one narrow division.
#[inline(always)]
fn euclid_step(x: u128, y: u128) -> (u128, u128) {
    let shift = 65u32.saturating_sub(x.leading_zeros());
    let (x_top, y_top) = ((x >> shift) as u64, (y >> shift) as u64);
    if y_top >> 32 == 0 {
        return (x / y, x % y);
    }
    let mut quotient = u128::from(x_top / (y_top + 1));
    let mut remainder = x - quotient * y;
    while remainder >= y {
        quotient += 1;
        remainder -= y;
    }
    (quotient, remainder)
}

/// The magnitudes of the multiples of `x` and `y` whose difference is a remainder of theirs.
#[derive(Clone, Copy)]
struct Cofactors {
    of_x: u64,
    of_y: u64,
}

/// Several steps of Euclid's algorithm, which lead to two remainders of `x` and `y`.
struct Steps {
    /// For the remainder in which `x` counts positively.
    even: Cofactors,
    /// For the one in which `y` does.
    odd: Cofactors,
}

impl Steps {
    /// The steps that all numbers with these top bits share, by Collins's condition, if any.
    fn shared_by(mut x: u128, mut y: u128) -> Option<Self> {
        let mut earlier = Cofactors { of_x: 1, of_y: 0 };
        let mut later = Cofactors { of_x: 0, of_y: 1 };
        let mut count = 0;
        while y >> 64 != 0 {
            let (quotient, remainder) = euclid_step(x, y);
            let of_y =
                u128::from(quotient as u64) * u128::from(later.of_y) + u128::from(earlier.of_y);
            if of_y >> 63 != 0 || remainder < of_y || y - remainder < of_y + u128::from(later.of_y)
            {
                break;
            }
            let of_x = quotient as u64 * later.of_x + earlier.of_x;
            (earlier, later) = (
                later,
                Cofactors {
                    of_x,
                    of_y: of_y as u64,
                },
            );
            (x, y) = (y, remainder);
            count += 1;
        }
        let (even, odd) = if count % 2 == 0 {
            (earlier, later)
        } else {
            (later, earlier)
        };
        (count > 0).then_some(Self { even, odd })
    }

    /// Replaces two numbers of equal length by the two remainders, in either order.
    fn apply(&self, xs: &mut [u64], ys: &mut [u64]) {
        let times = |limb: u64, cofactor: u64| (u128::from(limb) * u128::from(cofactor)) as i128;
        let (mut even, mut odd) = (0, 0);
        for (x, y) in xs.iter_mut().zip(ys) {
            even = times(*x, self.even.of_x) - times(*y, self.even.of_y) + (even >> 64);
            odd = times(*y, self.odd.of_y) - times(*x, self.odd.of_x) + (odd >> 64);
            (*x, *y) = (even as u64, odd as u64);
        }
    }
}

/// The 128 bits below bit `shift` from the top of limb `len - 1`, where `len` is at least 2.
fn top_bits(natural: &[u64], len: usize, shift: u32) -> u128 {
    let limb = |depth: usize| {
        let index = len.checked_sub(depth);
        index
            .and_then(|index| natural.get(index))
            .map_or(0, |&limb| limb)
    };
    double(
        shifted(limb(1), limb(2), shift),
        shifted(limb(2), limb(3), shift),
    )
}

/// The buffers of Euclid's algorithm.
#[derive(Default)]
pub(super) struct Euclid {
    smaller: Vec<u64>,
    remainder: Vec<u64>,
}

impl Euclid {
    /// Stores the greatest common divisor in `x`.
    pub(super) fn gcd(&mut self, divider: &mut Divider, x: &mut Vec<u64>, a: &[u64], b: &[u64]) {
        let (a, b) = if compare(a, b).is_lt() {
            (b, a)
        } else {
            (a, b)
        };
        if is_one(b) {
            return assign(x, ONE);
        }
        if b.is_empty() {
            return assign(x, a);
        }
        let y = &mut self.smaller;
        assign(x, b);
        divider.remainder(y, a, b);
        while !y.is_empty() {
            if let (&[a], &[b]) = (&x[..], &y[..]) {
                return assign_double(x, gcd_of_limbs(a, b).into());
            }
            let len = x.len();
            let shift = x[len - 1].leading_zeros();
            let steps = Steps::shared_by(top_bits(x, len, shift), top_bits(y, len, shift));
            if let Some(steps) = steps {
                y.resize(len, 0);
                steps.apply(x, y);
                trim(x);
                trim(y);
            } else {
                divider.remainder(&mut self.remainder, x, y);
                swap(x, &mut self.remainder);
            }
            if compare(x, y).is_lt() {
                swap(x, y);
            }
        }
    }
}
