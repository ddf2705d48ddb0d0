//! Terms, errors, reducers, strategies and tactics.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::time::{Duration, Instant};

use trim::{
    Cancel, Equation, Error, ErrorKind, Input, Mismatch, Priority, Profile, Reducer, Rules, Run,
    Sort, Step, Strategy, Stuck, Tactic, Term,
};

trim::trim! {
    obj STEPS is
      sorts Small T . subsort Small < T .
      ops a b c : -> Small .
      ops spin grow : -> T .
      ops f deep wide same small never : T -> T .
      op pair : T T -> T .
      var X : T . var S : Small .
      [next] eq a = b .
      [last] eq b = c .
      [open] eq f(X) = pair(X, X) .
      eq spin = spin .
      eq deep(X) = small(deep(X)) .
      eq wide(X) = wide(pair(X, X)) .
      eq same(pair(X, X)) = X .
      eq small(S) = S .
      cq never(X) = X if X == grow .
    endo

    obj OTHER is sort T . op a : -> T . endo
}

fn result(reducer: &Reducer, input: impl Input) -> String {
    let Run { term, .. } = reducer.reduce(input).unwrap();
    term.to_string()
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn key<T: Clone + Debug + Eq + Hash + Send + Sync>() {}
    fn shown<T: Display>() {}
    fn plain<T: Copy + Default + Debug + PartialEq>() {}
    fn error<T: std::error::Error + Send + Sync + From<std::convert::Infallible>>() {}
    shared::<(
        Cancel,
        Reducer,
        Rules,
        Tactic,
        Run,
        Profile,
        Step,
        Stuck,
        Mismatch,
    )>();
    key::<(Term, Sort, Equation, ErrorKind, Strategy, STEPS::T)>();
    plain::<(Strategy, Priority)>();
    error::<Error>();
    shown::<Term>();
    shown::<Sort>();
    shown::<Equation>();
    shown::<Strategy>();
    shown::<Step>();
    shown::<Stuck>();
    shown::<Mismatch>();
}

#[test]
fn a_term_shows_its_parts() -> Result<(), Error> {
    let term = STEPS::reduce("f(a)")?;
    assert_eq!(term.module_name(), "STEPS");
    assert_eq!(term.operator().as_deref(), Some("pair"));
    let sort: Sort = term.arguments().next_back().unwrap().sort();
    assert!(sort.name() == "Small" && sort.is_within("T"));
    assert_eq!(term.arguments().len(), 2);
    Ok(())
}

#[test]
fn each_failure_has_its_kind() {
    let kind = |reducer: Reducer, text| reducer.reduce(text).unwrap_err().kind();
    let new = STEPS::reducer;
    assert_eq!(kind(new(), "z"), ErrorKind::Parse);
    assert_eq!(kind(new().max_rewrites(9), "spin"), ErrorKind::RewriteLimit);
    assert_eq!(
        kind(new().max_memory(1 << 20), "wide(c)"),
        ErrorKind::MemoryLimit
    );
    assert_eq!(
        kind(new().max_stack(1 << 20), "deep(c)"),
        ErrorKind::DepthLimit
    );
    assert_eq!(
        kind(new().deadline(Instant::now()), "spin"),
        ErrorKind::Deadline
    );
    assert_eq!(
        kind(new().timeout(Duration::ZERO), "spin"),
        ErrorKind::Deadline
    );
    assert_eq!(
        kind(new().tactic(Tactic::once("absent")), "a"),
        ErrorKind::Invalid
    );
    assert_eq!(
        STEPS::reduce(OTHER::a()).unwrap_err().kind(),
        ErrorKind::WrongModule
    );

    let cancel = Cancel::new();
    assert_eq!(cancel.rewrites(), Cancel::default().rewrites());
    cancel.cancel();
    assert_eq!(kind(new().cancel_on(&cancel), "spin"), ErrorKind::Cancelled);
    cancel.reset();
    assert!(!cancel.is_cancelled());
}

#[test]
fn each_strategy_has_a_name_and_reduces() {
    let strategies = [
        (Strategy::Innermost, "innermost"),
        (Strategy::RightmostInnermost, "rightmost-innermost"),
        (Strategy::Outermost, "outermost"),
        (Strategy::ParallelOutermost, "parallel-outermost"),
        (Strategy::Adaptive, "adaptive"),
        (Strategy::Needed, "needed"),
        (Strategy::Obj3, "obj3"),
    ];
    for (strategy, name) in strategies {
        assert!(Strategy::ALL.contains(&strategy) && strategy.name() == name);
        assert_eq!(name.parse::<Strategy>().unwrap(), strategy);
        for priority in [Priority::Textual, Priority::MostSpecific] {
            let reducer = STEPS::reducer().strategy(strategy).priority(priority);
            assert_eq!(result(&reducer, "f(a)"), "pair(c,c)");
        }
    }
    assert_eq!(result(&STEPS::reducer().stack_machine(), STEPS::a()), "c");
}

#[test]
fn a_reduction_can_be_watched() -> Result<(), Error> {
    let mut steps: Vec<Step> = Vec::new();
    let run = STEPS::reducer().trace("pair(c, f(c))", |step| steps.push(step.clone()))?;
    assert_eq!(run.rewrites, 1);
    let Step {
        equation,
        position,
        substitution,
        redex,
        result,
        depth,
        ..
    } = steps.remove(0);
    assert_eq!((position, depth), (vec![2], 0));
    assert_eq!(substitution, [("X".to_owned(), STEPS::parse("c")?)]);
    assert_eq!(format!("{redex} {result}"), "f(c) pair(c,c)");
    let equation = equation.unwrap();
    assert!(!equation.is_prelude() && equation.file.ends_with("reducing.rs") && equation.line > 0);
    assert!(equation.labels == ["open"] && equation.text.ends_with("eq f(X) = pair(X, X) ."));

    let Profile { run, counts, .. } = STEPS::reducer().profile("pair(a, b)")?;
    assert_eq!((run.rewrites, counts[0].1), (3, 2));
    Ok(())
}

#[test]
fn a_stuck_term_has_its_reasons() {
    let reason = |text| {
        let Stuck {
            term, mut reasons, ..
        } = STEPS::reducer().why_stuck(text).unwrap().remove(0);
        assert_eq!(term, STEPS::parse(text).unwrap());
        match reasons.remove(0).1 {
            Mismatch::Symbol {
                position,
                expected,
                found,
                ..
            }
            | Mismatch::Sort {
                position,
                expected,
                found,
                ..
            } => format!("{position:?} {expected} {found}"),
            Mismatch::Different(first, second) => format!("{first} {second}"),
            Mismatch::Condition(value) => value.to_string(),
            other => format!(
                "{}",
                [Mismatch::Axioms, Mismatch::Strategy].contains(&other)
            ),
        }
    };
    assert_eq!(reason("same(c)"), "[1] pair c");
    assert_eq!(reason("small(grow)"), "[1] Small grow");
    assert_eq!(reason("same(pair(c, grow))"), "c grow");
    assert_eq!(reason("never(c)"), "false");
}

#[test]
fn each_tactic_applies_its_rules() {
    let gives = |tactic| result(&STEPS::reducer().tactic(tactic), "pair(a, a)");
    let next = || Tactic::once("next");
    let both: Rules = ["next", "last"].into_iter().collect();
    let everywhere = |again: Tactic| Tactic::choice([next(), again.on_arguments()]);
    assert_eq!(gives(next().on_arguments()), "pair(b,b)");
    assert_eq!(gives(next().on_some_argument()), "pair(b,a)");
    assert_eq!(
        gives(next().and_then(Tactic::once("last")).on_argument(2)),
        "pair(a,c)"
    );
    assert_eq!(
        gives(Tactic::sequence([next().top_down(), next()])),
        "pair(b,b)"
    );
    assert_eq!(
        gives(Tactic::once(both.clone()).repeat().bottom_up()),
        "pair(c,c)"
    );
    assert_eq!(gives(Tactic::recursive(everywhere)), "pair(b,b)");
    assert_eq!(gives(Tactic::from_fn(|term| term.arguments().next())), "a");
    assert_eq!(gives(Tactic::at_top(Rules::all())), "pair(a,a)");
    assert_eq!(
        gives(next().on_needed_subterms(["open"]).on_argument(1)),
        "pair(a,a)"
    );
    assert_eq!(gives(Tactic::down_then_up("next", "last")), "pair(c,c)");
    for pass in [
        Tactic::pass_down,
        Tactic::pass_up,
        Tactic::normalize_down,
        Tactic::normalize_up,
        Tactic::down_and_back,
        Tactic::leftmost_outermost,
        Tactic::parallel_outermost,
        Tactic::needed,
    ] {
        assert_eq!(gives(pass(both.clone())), "pair(c,c)");
    }
    let canonical = STEPS::reducer().canonical("last").tactic(next());
    assert_eq!(result(&canonical, "a"), "c");
}
