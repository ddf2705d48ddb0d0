use std::time::Duration;

use trim::{Cancel, ErrorKind, Reducer, Strategy};

trim::trim! {
    obj ENDLESS is
      sort T .
      ops a spin : -> T .
      op pair : T T -> T .
      ops grow dive : T -> T .
      op stop : T -> T .
      var X : T .
      eq spin = spin .
      eq grow(X) = grow(pair(X, a)) .
      eq dive(X) = stop(dive(X)) .
      eq stop(a) = a .
    endo
}

fn engines() -> [Reducer; 3] {
    [
        ENDLESS::reducer(),
        ENDLESS::reducer().stack_machine(),
        ENDLESS::reducer().strategy(Strategy::RightmostInnermost),
    ]
}

#[track_caller]
fn stops(reducer: &Reducer, term: &str, kind: ErrorKind) -> String {
    let error = reducer.reduce(term).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert_eq!(ENDLESS::reduce("stop(a)").unwrap().to_string(), "a");
    error.to_string()
}

#[test]
fn a_loop_stops_at_the_rewrite_limit() {
    for engine in engines() {
        assert!(
            stops(&engine.max_rewrites(1234), "spin", ErrorKind::RewriteLimit).contains("1234")
        );
    }
}

#[test]
fn the_rewrite_limit_is_exact() {
    for engine in engines() {
        assert_eq!(
            engine
                .clone()
                .max_rewrites(2)
                .reduce("stop(stop(a))")
                .unwrap()
                .rewrites,
            2
        );
        stops(
            &engine.max_rewrites(1),
            "stop(stop(a))",
            ErrorKind::RewriteLimit,
        );
    }
}

#[test]
fn growth_stops_at_the_memory_limit() {
    for engine in engines() {
        stops(
            &engine.max_memory(4 << 20),
            "grow(a)",
            ErrorKind::MemoryLimit,
        );
    }
}

#[test]
fn runaway_recursion_names_the_operator() {
    assert!(
        stops(
            &ENDLESS::reducer().max_stack(8 << 20),
            "dive(a)",
            ErrorKind::DepthLimit
        )
        .contains("`dive`")
    );
}

#[test]
fn a_loop_stops_at_the_deadline() {
    for engine in engines() {
        stops(
            &engine.timeout(Duration::from_millis(20)),
            "spin",
            ErrorKind::Deadline,
        );
    }
}

#[test]
fn another_thread_can_cancel() {
    for engine in engines() {
        let cancel = Cancel::new();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(20));
                cancel.cancel();
            });
            stops(
                &engine.cancel_on(&cancel),
                "pair(pair(a, a), spin)",
                ErrorKind::Cancelled,
            );
        });
    }
}

trim::trim! {
    obj GROW is
      protecting NAT .
      sort L .
      ops a b : -> L .
      op __ : L L -> L [assoc] .
      op grow : Nat L -> L .
      op inspect : L -> Nat [rust(inspect)] .
      op known : Nat -> Nat [memo] .
      op learn : Nat -> Nat .
      var P : NzNat . var N : Nat . var X : L .
      eq grow(0, X) = X .
      eq grow(P, X) = grow(p P, X X) .
      eq known(N) = N .
      eq learn(N) = learn(s known(N)) .
    endo
}

fn inspect(_: GROW::L) -> u64 {
    0
}

fn small_memory() -> [Reducer; 2] {
    [GROW::reducer(), GROW::reducer().stack_machine()].map(|engine| engine.max_memory(1 << 20))
}

#[test]
fn a_copy_of_the_result_obeys_the_memory_limit() {
    for engine in small_memory() {
        assert!(engine.reduce("grow(8, a b)").is_ok());
        let error = engine.reduce("grow(23, a b)").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}");
    }
}

#[test]
fn the_arguments_of_a_hook_obey_the_memory_limit() {
    for engine in small_memory() {
        let error = engine.reduce("inspect(grow(23, a b))").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}");
    }
}

#[test]
fn a_memo_table_obeys_the_memory_limit() {
    for engine in small_memory() {
        let error = engine.max_rewrites(1 << 20).reduce("learn(0)").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}");
    }
}

#[test]
fn the_subject_obeys_the_memory_limit() {
    let deep = (0..100_000).fold(ENDLESS::a(), |term, _| ENDLESS::pair(term, ENDLESS::a()));
    for engine in engines() {
        let error = engine.max_memory(1 << 20).reduce(&deep).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}");
    }
}
