//! Sums and products of fractions, by Henrici's method.
//!
//! The operators of `BigRational` cancel only the finished fraction, with a binary gcd that takes quadratic time even
//! when one of its numbers is small. These cancel the operands first.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (large, small) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    if small.is_zero() {
        return large.abs();
    }
    let rest = large % small;
    match (small.magnitude().to_u64(), rest.magnitude().to_u64()) {
        (Some(x), Some(y)) => x.gcd(&y).into(),
        _ => small.gcd(&rest),
    }
}

pub(crate) fn sum(p: &BigRational, q: &BigRational) -> BigRational {
    let shared = gcd(p.denom(), q.denom());
    let own = p.denom() / &shared;
    let above = p.numer() * (q.denom() / &shared) + q.numer() * &own;
    let cancelled = gcd(&above, &shared);
    BigRational::new_raw(above / &cancelled, own * (q.denom() / cancelled))
}

pub(crate) fn product(p: &BigRational, q: &BigRational) -> BigRational {
    let (first, second) = (gcd(p.numer(), q.denom()), gcd(q.numer(), p.denom()));
    BigRational::new_raw(
        (p.numer() / &first) * (q.numer() / &second),
        (p.denom() / second) * (q.denom() / first),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_products_are_in_lowest_terms() {
        let numbers = [0, 1, -1, 2, -6, 15, 35, 1 << 70, -(3 << 65), 105 << 100]
            .map(|n: i128| BigInt::from(n));
        let over = |above: &BigInt| {
            numbers[1..]
                .iter()
                .map(|below| BigRational::new(above.clone(), below.clone()))
                .collect::<Vec<_>>()
        };
        let fractions: Vec<BigRational> = numbers.iter().flat_map(over).collect();
        for (p, q) in fractions
            .iter()
            .flat_map(|p| fractions.iter().map(move |q| (p, q)))
        {
            assert_eq!(sum(p, q).into_raw(), (p + q).into_raw(), "{p} + {q}");
            assert_eq!(product(p, q).into_raw(), (p * q).into_raw(), "{p} * {q}");
        }
    }
}
