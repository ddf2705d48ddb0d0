//! Every operation against num's, on limbs that provoke carries and corrections.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::division::Divider;
use super::gcd::Euclid;
use super::natural::to_big;
use super::{Calculator, Number, Pool};

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        self.0 ^ self.0 >> 29
    }

    fn limb(&mut self) -> u64 {
        match self.next() >> 61 {
            0 => 0,
            1 | 2 => u64::MAX,
            3 => 1 << 63,
            4 => self.next() >> (self.next() >> 58),
            _ => self.next(),
        }
    }

    fn of_length(&mut self, limbs: u64) -> BigInt {
        let limbs: Vec<u64> = (0..limbs).map(|_| self.limb()).collect();
        let magnitude = BigInt::from(to_big(&limbs));
        if self.next() >> 63 == 0 {
            magnitude
        } else {
            -magnitude
        }
    }

    fn integer(&mut self) -> BigInt {
        let longest = [2, 3, 6, 30][(self.next() >> 62) as usize];
        let limbs = (self.next() >> 32) % longest;
        self.of_length(limbs)
    }

    fn fraction(&mut self, factor: &BigInt) -> BigRational {
        let [above, below] = [(); 2].map(|()| match self.next() >> 62 {
            0 => factor.clone(),
            1 => self.of_length(1) * factor,
            2 => self.of_length(1),
            _ => self.of_length(3),
        });
        BigRational::new(
            above,
            if below == BigInt::ZERO {
                1.into()
            } else {
                below
            },
        )
    }
}

fn number(value: &BigRational) -> Number {
    let mut number = Number::default();
    number.assign_fraction(value);
    number
}

#[track_caller]
fn assert_holds(result: &Number, expected: impl Into<BigRational>) {
    let expected = expected.into();
    let found = result.as_ref();
    assert!(
        found == number(&expected).as_ref(),
        "{} is not {expected}",
        found.to_fraction()
    );
}

fn check_integers(calculator: &mut Calculator, m: &BigInt, n: &BigInt) {
    let (a, b) = (number(&m.clone().into()), number(&n.clone().into()));
    let (a, b) = (a.as_ref(), b.as_ref());
    assert_eq!(a.cmp(&b), m.cmp(n));
    calculator.add(a, b);
    assert_holds(&calculator.result, m + n);
    calculator.add(a, -b);
    assert_holds(&calculator.result, m - n);
    calculator.multiply(a, b);
    assert_holds(&calculator.result, m * n);
    calculator.result.assign(a);
    calculator.result.add_integer(b);
    assert_holds(&calculator.result, m + n);
    if let Ok(factor) = i64::try_from(n) {
        calculator.result.scale(factor);
        assert_holds(&calculator.result, (m + n) * n);
    }
    if !b.is_zero() {
        calculator.quotient(a, b);
        assert_holds(&calculator.result, m / n);
        calculator.remainder(a, b);
        assert_holds(&calculator.result, m % n);
    }
}

#[test]
fn integers_agree_with_num() {
    let (mut random, mut calculator) = (Random(1), Calculator::default());
    for _ in 0..4000 {
        let (m, n) = (random.integer(), random.integer());
        check_integers(&mut calculator, &m, &n);
        // Beside a multiple, the top limbs do not decide the quotient.
        for offset in -1..=1 {
            check_integers(&mut calculator, &(&m * &n + offset), &n);
        }
    }
}

#[test]
fn long_integers_agree_with_num() {
    let mut random = Random(2);
    for (m, n) in [(250, 200), (1700, 800), (900, 890)] {
        check_integers(
            &mut Calculator::default(),
            &random.of_length(m),
            &random.of_length(n),
        );
    }
}

#[test]
fn common_divisors_agree_with_num() {
    let mut random = Random(3);
    let (mut euclid, mut divider, mut found) = (Euclid::default(), Divider::default(), Vec::new());
    for _ in 0..1500 {
        let factor = random.integer();
        let (m, n) = (random.integer() * &factor, random.integer() * &factor);
        let limbs = |integer: &BigInt| integer.magnitude().to_u64_digits();
        euclid.gcd(&mut divider, &mut found, &limbs(&m), &limbs(&n));
        assert_eq!(found, limbs(&m.gcd(&n)), "gcd({m}, {n})");
    }
}

#[test]
fn fractions_agree_with_num_and_are_in_lowest_terms() {
    let (mut random, mut calculator) = (Random(4), Calculator::default());
    for round in 0..1500 {
        let factor = random.of_length(round % 3) + 6;
        let (p, q) = (random.fraction(&factor), random.fraction(&factor));
        let (a, b) = (number(&p), number(&q));
        let (a, b) = (a.as_ref(), b.as_ref());
        assert_eq!(a.cmp(&b), p.cmp(&q));
        calculator.add(a, b);
        assert_holds(&calculator.result, &p + &q);
        calculator.add(a, -a);
        assert_holds(&calculator.result, BigInt::ZERO);
        calculator.multiply(a, b);
        assert_holds(&calculator.result, &p * &q);
        if !b.is_zero() {
            calculator.multiply(a, b.reciprocal());
            assert_holds(&calculator.result, &p / &q);
            calculator.remainder(a, b);
            assert_holds(&calculator.result, &p % &q);
        }
    }
}

#[test]
fn a_short_number_does_not_inherit_a_long_buffer() {
    let mut pool = Pool::default();
    let mut result = Number::default();
    for _ in 0..100 {
        result.assign_integer(&(BigInt::from(1) << 640_000));
        let long = pool.insert(&mut result);
        pool.remove(long);
        result.assign_integer(&(BigInt::from(1) << 640));
        pool.insert(&mut result);
    }
    assert!(pool.bytes() < 200_000, "{} bytes", pool.bytes());
}
