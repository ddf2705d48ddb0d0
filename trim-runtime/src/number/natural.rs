//! Order, sums and products of natural numbers.
//!
//! A natural number is its limbs without leading zeros, so zero has none. A result goes into a
//! buffer that the caller supplies, whose old contents mean nothing.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::limbs;

/// With both factors this long, num-bigint's subquadratic methods beat the schoolbook's.
const LONG_FACTOR: usize = 192;

pub(super) const ONE: &[u64] = &[1];

pub(super) fn is_one(natural: &[u64]) -> bool {
    matches!(natural, [1])
}

pub(super) fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let by_limbs = || a.iter().rev().cmp(b.iter().rev());
    a.len().cmp(&b.len()).then_with(by_limbs)
}

/// Drops leading zeros.
pub(super) fn trim(target: &mut Vec<u64>) {
    while target.last() == Some(&0) {
        target.pop();
    }
}

#[inline]
pub(super) fn assign(target: &mut Vec<u64>, source: &[u64]) {
    target.clear();
    // A call of `memcpy` takes longer than the shortest numbers do.
    match *source {
        [] => {}
        [only] => target.push(only),
        [low, high] => {
            target.push(low);
            target.push(high);
        }
        _ => target.extend_from_slice(source),
    }
}

#[inline]
pub(super) fn assign_double(target: &mut Vec<u64>, value: u128) {
    target.clear();
    if value != 0 {
        target.push(value as u64);
    }
    if value >> 64 != 0 {
        target.push((value >> 64) as u64);
    }
}

/// The value, if it has at most two limbs.
#[inline]
pub(super) fn as_double(natural: &[u64]) -> Option<u128> {
    match *natural {
        [] => Some(0),
        [only] => Some(only.into()),
        [low, high] => Some(limbs::double(high, low)),
        _ => None,
    }
}

pub(super) fn assign_big(target: &mut Vec<u64>, big: &BigUint) {
    target.clear();
    target.extend(big.iter_u64_digits());
}

pub(super) fn equals_big(natural: &[u64], big: &BigUint) -> bool {
    natural.iter().copied().eq(big.iter_u64_digits())
}

pub(super) fn to_big(natural: &[u64]) -> BigUint {
    let halves = |&limb: &u64| [limb as u32, (limb >> 32) as u32];
    BigUint::new(natural.iter().flat_map(halves).collect())
}

pub(super) fn add(target: &mut Vec<u64>, other: &[u64]) {
    if target.len() < other.len() {
        target.resize(other.len(), 0);
    }
    if limbs::add(target, other) {
        target.push(1);
    }
}

/// Replaces `target` by its distance from `other`, and returns whether `other` was the greater.
pub(super) fn subtract(target: &mut Vec<u64>, other: &[u64]) -> bool {
    let is_less = compare(target, other).is_lt();
    if is_less {
        target.resize(other.len(), 0);
        limbs::subtract_from(target, other);
    } else {
        limbs::subtract(target, other);
    }
    trim(target);
    is_less
}

/// Multiplies by a limb that is not zero.
pub(super) fn scale(target: &mut Vec<u64>, factor: u64) {
    let carry = limbs::scale(target, factor);
    if carry != 0 {
        target.push(carry);
    }
}

pub(super) fn multiply(product: &mut Vec<u64>, a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    match (long, short) {
        (_, []) => product.clear(),
        (_, [1]) => assign(product, long),
        (&[x], &[y]) => assign_double(product, u128::from(x) * u128::from(y)),
        _ if short.len() >= LONG_FACTOR => assign_big(product, &(to_big(a) * to_big(b))),
        _ => multiply_by_rows(product, long, short),
    }
}

fn multiply_by_rows(product: &mut Vec<u64>, long: &[u64], short: &[u64]) {
    let width = long.len();
    product.resize(width + short.len(), 0);
    product[width] = limbs::store_product(&mut product[..width], long, short[0]);
    for (row, &factor) in short.iter().enumerate().skip(1) {
        product[row + width] = limbs::add_product(&mut product[row..row + width], long, factor);
    }
    trim(product);
}
