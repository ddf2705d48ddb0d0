//! The linear loops over limbs, least significant first, on which all else is built.
//!
//! They work in blocks, within which the compiler keeps the carry in the processor's flag.

use std::array;

const SUM_BLOCK: usize = 8;
const PRODUCT_BLOCK: usize = 4;

/// `u64::carrying_add` or `u64::borrowing_sub`.
trait CarryStep: Fn(u64, u64, bool) -> (u64, bool) + Copy {}

impl<F: Fn(u64, u64, bool) -> (u64, bool) + Copy> CarryStep for F {}

#[inline(always)]
fn chain(target: &mut [u64], other: &[u64], mut carry: bool, step: impl CarryStep) -> bool {
    for (limb, &other) in target.iter_mut().zip(other) {
        (*limb, carry) = step(*limb, other, carry);
    }
    carry
}

#[inline(always)]
fn combine(target: &mut [u64], other: &[u64], step: impl CarryStep) -> bool {
    let (low, high) = target.split_at_mut(other.len());
    let (blocks, rest) = low.as_chunks_mut::<SUM_BLOCK>();
    let (other_blocks, other_rest) = other.as_chunks::<SUM_BLOCK>();
    let mut carry = false;
    for (block, other) in blocks.iter_mut().zip(other_blocks) {
        carry = chain(block, other, carry, step);
    }
    carry = chain(rest, other_rest, carry, step);
    for limb in high {
        if !carry {
            break;
        }
        (*limb, carry) = step(*limb, 0, carry);
    }
    carry
}

/// Adds `other`, which is no longer than `target`, and returns the carry.
pub(super) fn add(target: &mut [u64], other: &[u64]) -> bool {
    combine(target, other, u64::carrying_add)
}

/// Subtracts `other`, which is no longer than `target`, and returns the borrow.
pub(super) fn subtract(target: &mut [u64], other: &[u64]) -> bool {
    combine(target, other, u64::borrowing_sub)
}

/// Replaces `target` by `other - target`. They are equally long, and `other` is the greater.
pub(super) fn subtract_from(target: &mut [u64], other: &[u64]) {
    combine(target, other, |limb: u64, other: u64, borrow| {
        other.borrowing_sub(limb, borrow)
    });
}

/// A block times a limb, plus a carry, before its halves are added.
struct Products {
    low: [u64; PRODUCT_BLOCK],
    /// The carry, and then each high half in the place where it counts.
    high: [u64; PRODUCT_BLOCK],
    top: u64,
}

impl Products {
    #[inline(always)]
    fn new(block: [u64; PRODUCT_BLOCK], factor: u64, carry: u64) -> Self {
        let halves = block.map(|limb| limb.carrying_mul(factor, 0));
        Self {
            low: halves.map(|(low, _)| low),
            high: array::from_fn(|index| {
                if index == 0 {
                    carry
                } else {
                    halves[index - 1].1
                }
            }),
            top: halves[PRODUCT_BLOCK - 1].1,
        }
    }

    /// Stores the product and returns its carry.
    #[inline(always)]
    fn store(mut self, target: &mut [u64; PRODUCT_BLOCK]) -> u64 {
        let carry = chain(&mut self.low, &self.high, false, u64::carrying_add);
        *target = self.low;
        self.top + u64::from(carry)
    }
}

/// Multiplies by `factor` in place, and returns the carry.
pub(super) fn scale(target: &mut [u64], factor: u64) -> u64 {
    let (blocks, rest) = target.as_chunks_mut();
    let mut carry = 0;
    for block in blocks {
        carry = Products::new(*block, factor, carry).store(block);
    }
    for limb in rest {
        (*limb, carry) = limb.carrying_mul(factor, carry);
    }
    carry
}

/// Stores `source * factor` in `target`, which is as long, and returns the carry.
pub(super) fn store_product(target: &mut [u64], source: &[u64], factor: u64) -> u64 {
    let (blocks, rest) = target.as_chunks_mut();
    let (source_blocks, source_rest) = source.as_chunks();
    let mut carry = 0;
    for (block, source) in blocks.iter_mut().zip(source_blocks) {
        carry = Products::new(*source, factor, carry).store(block);
    }
    for (limb, source) in rest.iter_mut().zip(source_rest) {
        (*limb, carry) = source.carrying_mul(factor, carry);
    }
    carry
}

#[inline(always)]
fn combine_product(target: &mut [u64], source: &[u64], factor: u64, step: impl CarryStep) -> u64 {
    let (blocks, rest) = target.as_chunks_mut::<PRODUCT_BLOCK>();
    let (source_blocks, source_rest) = source.as_chunks();
    let mut carry = 0;
    for (block, source) in blocks.iter_mut().zip(source_blocks) {
        let products = Products::new(*source, factor, carry);
        carry = products.top + u64::from(chain(block, &products.low, false, step));
        carry += u64::from(chain(block, &products.high, false, step));
    }
    for (limb, source) in rest.iter_mut().zip(source_rest) {
        let (low, high) = source.carrying_mul(factor, carry);
        let (result, overflow) = step(*limb, low, false);
        *limb = result;
        carry = high + u64::from(overflow);
    }
    carry
}

/// Adds `source * factor` to `target`, which is as long, and returns the carry.
pub(super) fn add_product(target: &mut [u64], source: &[u64], factor: u64) -> u64 {
    combine_product(target, source, factor, u64::carrying_add)
}

/// Subtracts `source * factor` from `target`, which is as long, and returns the borrow.
pub(super) fn subtract_product(target: &mut [u64], source: &[u64], factor: u64) -> u64 {
    combine_product(target, source, factor, u64::borrowing_sub)
}

/// Two limbs as one number.
#[inline(always)]
pub(super) fn double(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The upper limb of `high, low` after a shift to the left by fewer than 64 bits.
#[inline(always)]
pub(super) fn shifted(high: u64, low: u64, shift: u32) -> u64 {
    (double(high, low) << (shift % 64) >> 64) as u64
}
