use trim::Mismatch::{self, Condition, Different, Sort, Symbol};

use crate::{FIB, numeral};

trim::trim! {
    obj PICKY is
      protecting INT .
      op f : Int Int -> Int .
      var I : Int . var N : Nat .
      eq f(0, I) = 0 .
      eq f(N, I) = 1 .
      eq f(I, I) = 2 .
      [small] cq f(I, N) = 3 if N < 5 .
    endo
}

#[test]
fn a_step_has_its_equation_position_substitution_and_result() {
    let mut steps = Vec::new();
    FIB::reducer()
        .trace("0 + s(0)", |step| steps.push(step.clone()))
        .unwrap();
    let [_, last] = &steps[..] else {
        panic!("{steps:?}")
    };
    let equation = last.equation.as_ref().unwrap();
    assert_eq!(
        (equation.file.as_str(), equation.line),
        ("examples/fib.obj", 9)
    );
    assert_eq!(last.position, [1]);
    assert_eq!(last.substitution, [("M".into(), FIB::parse("0").unwrap())]);
    assert_eq!(
        [&last.redex, &last.result].map(ToString::to_string),
        ["0 + 0", "0"]
    );
}

#[test]
fn the_counts_of_a_profile_add_up() {
    let profile = FIB::reducer()
        .profile(format!("fib({})", numeral(10)))
        .unwrap();
    assert_eq!(
        profile.counts.iter().map(|(_, count)| count).sum::<u64>(),
        500
    );
}

#[test]
fn a_stuck_term_is_explained_equation_by_equation() {
    let stuck = PICKY::reducer().why_stuck("f(-1, 9)").unwrap();
    let reasons: Vec<&Mismatch> = stuck[0].reasons.iter().map(|reason| &reason.1).collect();
    assert!(
        matches!(
            reasons[..],
            [Symbol { .. }, Sort { .. }, Different(..), Condition(_)]
        ),
        "{reasons:?}"
    );
    let equation = &stuck[0].reasons[3].0;
    assert!(
        equation.labels == ["small"]
            && equation.file.ends_with("tracing.rs")
            && equation.line == 13,
        "{equation:?}"
    );
}
