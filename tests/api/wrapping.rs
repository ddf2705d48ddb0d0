//! WORD64 against Rust's own arithmetic.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use trim::BigInt;

trim::trim! {
    obj WORDS is
      protecting WORD64 .
      op apply : Int Int Int -> Int .
      op step : Int -> Nat .
      vars A B : Int .
      eq apply(0, A, B) = A +% B .
      eq apply(1, A, B) = A -% B .
      eq apply(2, A, B) = A *% B .
      eq apply(3, A, B) = -% A .
      eq apply(4, A, B) = A &% B .
      eq apply(5, A, B) = A |% B .
      eq apply(6, A, B) = A ^% B .
      eq apply(7, A, B) = A <<% B .
      eq apply(8, A, B) = A >>% B .
      eq apply(9, A, B) = A >>>% B .
      eq apply(10, A, B) = signed(A) .
      eq apply(11, A, B) = A /% B .
      eq apply(12, A, B) = A %% B .
      eq step(A) = unsigned(A *% 6364136223846793005 +% 1442695040888963407) .
    endo
}

fn expected(a: i64, b: i64) -> Vec<i64> {
    let mut values = vec![
        a.wrapping_add(b),
        a.wrapping_sub(b),
        a.wrapping_mul(b),
        a.wrapping_neg(),
        a & b,
        a | b,
        a ^ b,
        a.wrapping_shl(b as u32),
        a.wrapping_shr(b as u32),
        (a as u64).wrapping_shr(b as u32) as i64,
        a,
    ];
    if b != 0 {
        values.extend([a.wrapping_div(b), a.wrapping_rem(b)]);
    }
    values
}

fn words() -> impl Strategy<Value = i64> {
    let edges = prop::sample::select(vec![0, 1 << 61, -1 << 61, i64::MIN]);
    let near_edges = (edges, -2..=2_i64).prop_map(|(edge, offset)| edge.wrapping_add(offset));
    prop_oneof![near_edges, -70..70_i64, any::<i64>()]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(64), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_operation_wraps_as_in_rust(a in words(), b in words(), excess in -1..=1_i32) {
        let wide = BigInt::from(a) + (BigInt::from(excess) << 130);
        for (which, value) in expected(a, b).into_iter().enumerate() {
            let term = WORDS::apply(which as i64, WORDS::Int::from(BigInt::clone(&wide)), b);
            for reducer in [WORDS::reducer(), WORDS::reducer().stack_machine()] {
                prop_assert_eq!(i64::try_from(reducer.reduce(&term)?.term)?, value, "{}", &term);
            }
        }
        let next = (a as u64).wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        prop_assert_eq!(u64::try_from(WORDS::step(a).reduce()?)?, next);
    }
}

#[test]
fn a_division_by_zero_stays() {
    assert_eq!(
        WORDS::reduce("apply(11, 7, 0)").unwrap().to_string(),
        "7 /% 0"
    );
}
