//! Contexts, impure operators, and what `why_stuck` says about Rust functions.

use trim::{ErrorKind, HookMiss, Input, Reducer};

trim::trim! {
    obj LOG is
      protecting INT + FLOAT + QID .
      sorts Pair Bag Stream Switch .
      subsort Int < Bag .
      op tick : -> Int [rust(tick) context impure] .
      op log : Int -> Int [rust(log) context impure] .
      op noisy : Float -> Float [rust(noisy) context impure] .
      op length : -> Int [rust(length) context] .
      op relay : Int -> Int [rust(relay) context impure] .
      op forget : Int -> Int [rust(forget) context impure] .
      op byte : Id Int -> Int [rust(byte)] .

      op pair : Int Int -> Pair .
      op _;_ : Bag Bag -> Bag [assoc comm] .
      op cons : Int Stream -> Stream [strat (1 0)] .
      op from : Int -> Stream .
      ops on off : -> Switch .
      ops next lengths : -> Int .
      ops swap first : Pair -> Pair .
      ops same swapped dropped constants : -> Pair .
      ops sum bag cached choose countdown guarded twice : Int -> Bag .
      op table : Switch -> Int .
      op delay : Int -> Int [strat (0)] .
      op remembered : Int -> Int [memo] .
      op formula : Float -> Float .
      op sift : Bag -> Bag .
      op second : Stream -> Int .
      vars I J : Int . var F : Float . var B : Bag . var S : Stream .

      eq same = pair(log(1), log(1)) .
      eq swap(pair(I, J)) = pair(J, I) .
      eq swapped = swap(pair(log(1), log(2))) .
      eq first(pair(I, J)) = pair(I, I) .
      eq dropped = first(pair(log(1), log(2))) .
      eq next = tick .
      eq constants = pair(next, next) .
      eq lengths = length + length .
      eq sum(I) = log(3) + log(I) + log(3) + log(1) .
      eq bag(I) = log(3) ; log(I) ; log(3) ; tick ; tick .
      eq choose(I) = if I > 0 then log(2) + log(I) + log(2) else log(9) fi .
      eq remembered(I) = log(I) .
      eq cached(I) = remembered(I) + remembered(I) .
      eq table(on) = log(1) .
      eq table(off) = log(0) .
      eq countdown(I) = if I == 0 then 0 else log(I) ; countdown(I - 1) fi .
      cq guarded(I) = 1 if log(I) == 1 .
      cq guarded(I) = 2 if log(I) == 2 .
      eq delay(I) = I + I .
      eq twice(I) = delay(log(I) + log(I)) .
      eq formula(F) = noisy(F) * 2.0 + noisy(F) * 3.0 .
      cq sift(I ; B) = sift(B) if log(I) > 1 .
      eq from(I) = cons(log(I), from(I + 1)) .
      eq second(cons(I, S)) = I .
    endo
}

type Log = Vec<i64>;

fn tick(entries: &mut Log) -> i64 {
    log(entries, 100 + entries.len() as i64)
}

fn log(entries: &mut Log, entry: i64) -> i64 {
    entries.push(entry);
    entry
}

fn noisy(entries: &mut Log, number: f64) -> f64 {
    entries.push(number as i64);
    number
}

fn length(entries: &Log) -> usize {
    entries.len()
}

fn relay(entries: &mut Log, entry: i64) -> Result<trim::Term, trim::Error> {
    Ok(LOG::reducer().reduce_with(LOG::log(entry), entries)?.term)
}

fn forget(_: &mut Log, entry: i64) -> Result<LOG::Int, trim::Error> {
    LOG::log(entry).reduce()
}

fn byte(name: &str, value: u8) -> Option<u8> {
    (name == "yes").then_some(value)
}

/// The result and the effects, which every engine must agree on.
#[track_caller]
fn run(term: impl Input) -> (String, Log) {
    let on = |reduce: &dyn Fn(Reducer) -> Result<trim::Run, trim::Error>| {
        let mut entries = Log::new();
        let run = trim::with_context(&mut entries, || reduce(LOG::reducer()));
        (run.unwrap().term.to_string(), entries)
    };
    let native = on(&|reducer| reducer.reduce(&term));
    assert_eq!(
        on(&|reducer| reducer.stack_machine().reduce(&term)),
        native,
        "the stack machine"
    );
    assert_eq!(
        on(&|reducer| reducer.trace(&term, |_| ())),
        native,
        "step by step"
    );
    native
}

#[test]
fn each_occurrence_has_its_effect_from_left_to_right() {
    for (term, result, effects) in [
        ("same", "pair(1,1)", &[1, 1][..]),
        ("swapped", "pair(2,1)", &[1, 2]),
        ("dropped", "pair(1,1)", &[1, 2]),
        ("constants", "pair(100,101)", &[100, 101]),
        ("cached(4)", "8", &[4, 4]),
        ("pair(table(on), table(on))", "pair(1,1)", &[1, 1]),
        ("countdown(3)", "0 ; 1 ; 2 ; 3", &[3, 2, 1]),
        ("guarded(2)", "2", &[2, 2]),
        ("formula(7.0)", "35.0", &[7, 7]),
        ("second(from(5))", "5", &[5]),
        ("sift(1 ; 2 ; 3)", "sift(1)", &[1, 2, 1, 3]),
    ] {
        assert_eq!(run(term), (result.into(), effects.into()), "{term}");
    }
}

#[test]
fn the_arguments_of_a_commutative_operator_go_as_written() {
    assert_eq!(run("sum(2)").1, [3, 2, 3, 1]);
    assert_eq!(run("bag(2)").1, [3, 2, 3, 103, 104]);
    assert_eq!(run("choose(1)").1, [2, 1, 2]);
    assert_eq!(run("twice(3)"), ("12".into(), vec![3, 3]));
}

#[test]
fn an_input_has_an_effect_for_each_occurrence() {
    let shared = LOG::log(7);
    assert_eq!(run(LOG::pair(&shared, &shared)).1, [7, 7]);
    assert_eq!(run("tick + tick"), ("201".into(), vec![100, 101]));
    let many = LOG::semi_all((0..600).map(|_| shared.clone())).unwrap();
    assert_eq!(run(many).1, [7; 600]);
}

#[test]
fn a_pure_function_reads_the_context_of_its_own_reduction() {
    for len in [3, 5] {
        let run = LOG::reducer().reduce_with("lengths", &mut vec![0_i64; len]);
        assert_eq!(usize::try_from(run.unwrap().term).unwrap(), 2 * len);
    }
}

#[test]
fn a_missing_or_wrong_context_is_an_error() {
    let missing = LOG::reduce("tick").unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Hook);
    assert!(
        missing.to_string().contains(
            "`tick` takes a context of type `alloc::vec::Vec<i64>`, but the reduction has none"
        ),
        "{missing}"
    );
    let wrong = LOG::reducer().reduce_with("tick", &mut 0_u8).unwrap_err();
    assert!(
        wrong.to_string().ends_with("has one of type `u8`"),
        "{wrong}"
    );
}

#[test]
fn a_nested_reduction_has_only_the_context_that_it_is_lent() {
    assert_eq!(run("pair(relay(1), log(2))").1, [1, 2]);
    let error = LOG::reducer()
        .reduce_with("forget(1)", &mut Log::new())
        .unwrap_err();
    assert!(error.to_string().contains("has none"), "{error}");
}

#[test]
fn a_context_is_taken_back_after_a_panic() {
    let panicked = std::panic::catch_unwind(|| {
        trim::with_context(&mut Log::new(), || std::panic::resume_unwind(Box::new(())))
    });
    assert!(panicked.is_err());
    assert_eq!(LOG::reduce("tick").unwrap_err().kind(), ErrorKind::Hook);
}

#[test]
fn why_says_that_a_value_did_not_fit() {
    let stuck = LOG::reducer().why_stuck("byte('yes, 256)").unwrap();
    assert!(matches!(
        stuck[0].hook,
        Some(HookMiss::Argument {
            position: 2,
            expected: "u8",
            ..
        })
    ));
    assert_eq!(
        stuck[0].to_string(),
        "stuck: byte('yes,256)\n  the Rust function was skipped: argument 2, `256`, does not fit the type u8"
    );
    let stuck = LOG::reducer().why_stuck("byte('no, 255)").unwrap();
    assert_eq!(stuck[0].hook, Some(HookMiss::Declined));
}

#[test]
fn an_explanation_has_no_effect() {
    let mut entries = Log::new();
    let stuck = trim::with_context(&mut entries, || LOG::reducer().why_stuck("guarded(3)"));
    assert_eq!(stuck.unwrap().len(), 1);
    assert_eq!(entries, [3, 3]);
}
