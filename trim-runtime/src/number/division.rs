//! Quotients and remainders of natural numbers. No divisor is zero.

use num_integer::Integer;

use super::limbs::{self, double, shifted};
use super::natural::{as_double, assign, assign_big, assign_double, compare, to_big, trim};

/// With divisor and quotient this long, num-bigint's recursive division beats the schoolbook's.
const LONG_DIVISOR: usize = 768;
/// From this length on, a remainder is worth the table of powers that it needs.
const FOLDED: usize = 12;

/// A limb with its top bit set, by which to divide without the processor's division.
/// This is Algorithm 4 of Möller and Granlund, "Improved division by invariant integers".
#[derive(Clone, Copy)]
struct Reciprocal {
    divisor: u64,
    inverse: u64,
}

impl Reciprocal {
    fn new(divisor: u64) -> Self {
        let inverse = (double(!divisor, u64::MAX) / u128::from(divisor)) as u64;
        Self { divisor, inverse }
    }

    /// The quotient and remainder of two limbs, of which `high` is less than the divisor.
    #[inline(always)]
    fn divide(self, high: u64, low: u64) -> (u64, u64) {
        let estimate = u128::from(self.inverse) * u128::from(high) + double(high, low);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut remainder = low.wrapping_sub(quotient.wrapping_mul(self.divisor));
        let is_over = remainder > estimate as u64;
        quotient = quotient.wrapping_sub(is_over.into());
        let restored = remainder.wrapping_add(self.divisor);
        remainder = std::hint::select_unpredictable(is_over, restored, remainder);
        if remainder >= self.divisor {
            std::hint::cold_path();
            return (quotient + 1, remainder - self.divisor);
        }
        (quotient, remainder)
    }
}

/// Stores the quotient and returns the remainder. The dividend is not zero.
fn divide_by_limb(quotient: &mut Vec<u64>, dividend: &[u64], divisor: u64) -> u64 {
    let shift = divisor.leading_zeros();
    let reciprocal = Reciprocal::new(divisor << shift);
    quotient.resize(dividend.len(), 0);
    let mut remainder = shifted(0, dividend[dividend.len() - 1], shift);
    for (digit, pair) in quotient[1..].iter_mut().zip(dividend.windows(2)).rev() {
        (*digit, remainder) = reciprocal.divide(remainder, shifted(pair[1], pair[0], shift));
    }
    (quotient[0], remainder) = reciprocal.divide(remainder, dividend[0] << shift);
    trim(quotient);
    remainder >> shift
}

/// The remainder by a divisor below 2^61. It folds four limbs at a time into two, by multiplying
/// each with the residue of its place value.
fn remainder_by_folding(dividend: &[u64], divisor: u64) -> u64 {
    let reduce = |value: u128| (value % u128::from(divisor)) as u64;
    let mut residues = [1; 6];
    for place in 1..residues.len() {
        residues[place] = reduce(double(residues[place - 1], 0));
    }
    let worth = |limb: u64, place: usize| u128::from(limb) * u128::from(residues[place]);
    let (blocks, top) = dividend.as_chunks::<4>();
    let mut sum: u128 = top
        .iter()
        .enumerate()
        .map(|(place, &limb)| worth(limb, place))
        .sum();
    for &[a, b, c, d] in blocks.iter().rev() {
        let block = u128::from(a) + worth(b, 1) + worth(c, 2) + worth(d, 3);
        sum = block + worth(sum as u64, 4) + worth((sum >> 64) as u64, 5);
    }
    reduce(sum)
}

/// Stores `source` shifted left, with one more limb.
fn shift_left(target: &mut Vec<u64>, source: &[u64], shift: u32) {
    target.clear();
    target.push(source[0] << shift);
    target.extend(
        source
            .windows(2)
            .map(|pair| shifted(pair[1], pair[0], shift)),
    );
    target.push(shifted(0, source[source.len() - 1], shift));
}

/// Shifts right, and drops the top limb, which is zero.
fn shift_right(target: &mut Vec<u64>, shift: u32) {
    for index in 1..target.len() {
        target[index - 1] = (double(target[index], target[index - 1]) >> (shift % 64)) as u64;
    }
    target.pop();
}

/// A digit of the quotient, or one more, from the top three limbs of the partial remainder and
/// the top two of the divisor.
fn estimate_digit([low, middle, high]: [u64; 3], top: Reciprocal, second: u64) -> u64 {
    let (mut digit, mut remainder) = if high == top.divisor {
        (u64::MAX, middle.checked_add(top.divisor))
    } else {
        let (digit, remainder) = top.divide(high, middle);
        (digit, Some(remainder))
    };
    while let Some(rest) = remainder
        && u128::from(digit) * u128::from(second) > double(rest, low)
    {
        digit -= 1;
        remainder = rest.checked_add(top.divisor);
    }
    digit
}

/// The buffers of long division.
#[derive(Default)]
pub(super) struct Divider {
    /// The divisor, shifted so that its top bit is set.
    divisor: Vec<u64>,
    /// The one of quotient and remainder that nobody asked for.
    unwanted: Vec<u64>,
}

impl Divider {
    pub(super) fn quotient(&mut self, quotient: &mut Vec<u64>, a: &[u64], b: &[u64]) {
        if let [1] = b {
            return assign(quotient, a);
        }
        let mut remainder = std::mem::take(&mut self.unwanted);
        // A short quotient depends on the top limbs alone. The limbs left out lower the remainder
        // by less than the quotient, so one that is at least as great proves it right.
        let left_out = b
            .len()
            .saturating_sub(a.len().saturating_sub(b.len()) + 3)
            .min(a.len());
        self.divide(quotient, &mut remainder, &a[left_out..], &b[left_out..]);
        if left_out > 0 && compare(&remainder, quotient).is_lt() {
            self.divide(quotient, &mut remainder, a, b);
        }
        self.unwanted = remainder;
    }

    pub(super) fn remainder(&mut self, remainder: &mut Vec<u64>, a: &[u64], b: &[u64]) {
        if let [divisor @ ..0x2000_0000_0000_0000] = *b
            && a.len() >= FOLDED
        {
            return assign_double(remainder, remainder_by_folding(a, divisor).into());
        }
        if let (Some(a), Some(b)) = (as_double(a), as_double(b)) {
            return assign_double(remainder, a % b);
        }
        let mut quotient = std::mem::take(&mut self.unwanted);
        self.divide(&mut quotient, remainder, a, b);
        self.unwanted = quotient;
    }

    fn divide(&mut self, quotient: &mut Vec<u64>, remainder: &mut Vec<u64>, a: &[u64], b: &[u64]) {
        if a.len() < b.len() {
            quotient.clear();
            assign(remainder, a);
        } else if let (Some(a), Some(b)) = (as_double(a), as_double(b)) {
            assign_double(quotient, a / b);
            assign_double(remainder, a % b);
        } else if let [divisor] = *b {
            assign_double(remainder, divide_by_limb(quotient, a, divisor).into());
        } else if b.len().min(a.len() - b.len()) >= LONG_DIVISOR {
            let (whole, rest) = to_big(a).div_rem(&to_big(b));
            assign_big(quotient, &whole);
            assign_big(remainder, &rest);
        } else {
            self.divide_by_rows(quotient, remainder, a, b);
        }
    }

    /// Knuth's Algorithm D.
    fn divide_by_rows(
        &mut self,
        quotient: &mut Vec<u64>,
        remainder: &mut Vec<u64>,
        a: &[u64],
        b: &[u64],
    ) {
        let width = b.len();
        let shift = b[width - 1].leading_zeros();
        shift_left(remainder, a, shift);
        shift_left(&mut self.divisor, b, shift);
        let divisor = &self.divisor[..width];
        let top = Reciprocal::new(divisor[width - 1]);
        quotient.resize(a.len() - width + 1, 0);
        for (row, digit) in quotient.iter_mut().enumerate().rev() {
            let window = &mut remainder[row..=row + width];
            let head = *window.last_chunk().expect("the divisor has two limbs");
            *digit = estimate_digit(head, top, divisor[width - 2]);
            let borrow = limbs::subtract_product(&mut window[..width], divisor, *digit);
            if borrow > window[width] {
                *digit -= 1;
                limbs::add(&mut window[..width], divisor);
            }
            window[width] = 0;
        }
        remainder.truncate(width + 1);
        shift_right(remainder, shift);
        trim(remainder);
        trim(quotient);
    }
}
