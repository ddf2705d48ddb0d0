//! Successors, rewriting and search in system modules.

use std::time::Duration;

use trim::{Arrow, Cancel, CheckError, ErrorKind, Move, Path, Reducer, Term};

trim::trim! {
    mod WALK is
      protecting NAT .
      sort Point .
      op p : Nat Nat Nat -> Point [ctor] .
      op both : Point Point -> Point [ctor] .
      ops within unknown : Point -> Bool .
      vars I J K : Nat .
      eq within(p(I, J, K)) = I + J + K < 40 .
      rl [x] : p(I, J, K) => p(s I, J, K) .
      crl [y] : p(I, J, K) => p(I, s J, K) if J < 30 .
      crl p(I, J, K) => p(I, J, s K) if K < 30 .
    endm

    mod COINS is
      sorts Coin Purse .
      subsort Coin < Purse .
      ops dollar quarter apple : -> Coin [ctor] .
      op __ : Purse Purse -> Purse [ctor assoc comm] .
      rl [buy] : dollar => apple quarter .
      rl [change] : quarter quarter quarter quarter => dollar .
    endm

    mod DIAL is
      protecting NAT .
      sort Dial .
      op at : Nat -> Dial [ctor] .
      var N : Nat .
      op never : -> Dial [ctor] .
      op up : Nat -> Dial [ctor] .
      rl up(N) => up(s N) .
      crl never => at(N) if up(0) => at(N) .
      rl [turn] : at(N) => at((N + 1) rem 3) .
    endm
}

trim::trim! {
    load model-checker

    mod LIGHT is
      including MODEL-CHECKER .
      protecting NAT .
      ops off red green amber broken : -> State [ctor] .
      op count : Nat -> State [ctor] .
      op shows : State -> Prop [ctor] .
      vars S T : State .
      var N : Nat .
      eq S |= shows(T) = S == T .
      rl [start] : off => red .
      rl [go] : red => green .
      rl [warn] : green => amber .
      rl [stop] : amber => red .
      rl [fail] : green => broken .
      rl [tick] : count(N) => count(s N) .
    endm
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
struct Jugs {
    small: u8,
    large: u8,
}

trim::trim! {
    use Jugs;
    mod POUR is
      protecting Jugs .
      vars S L : Nat .
      rl [fill] : Jugs(S, L) => Jugs(S, 5) .
      rl [empty] : Jugs(S, L) => Jugs(0, L) .
      rl [pour] : Jugs(S, L) => Jugs(min(3, S + L), sd(S + L, min(3, S + L))) .
    endm
}

fn labels(moves: &[Move]) -> Vec<&str> {
    moves.iter().map(|it| it.label().unwrap_or("")).collect()
}

fn coordinates(point: &Term) -> Vec<u32> {
    point.arguments().map(|it| it.try_into().unwrap()).collect()
}

#[test]
fn successors_name_their_rules_on_either_engine() {
    for reducer in [WALK::reducer(), WALK::reducer().stack_machine()] {
        let moves = reducer.successors("p(0, 29 + 1, 0)").unwrap();
        let states: Vec<_> = moves.iter().map(|it| it.state().to_string()).collect();
        assert_eq!(states, ["p(1, 30, 0)", "p(0, 30, 1)"]);
        assert_eq!(labels(&moves), ["x", ""]);
        assert_eq!(moves[1].line(), moves[0].line() + 2);
        assert!(moves[0].file().ends_with("rules.rs"));
    }
}

#[test]
fn a_rewrite_stops_at_its_bound_or_its_end() {
    let start = "both(p(0, 0, 0), p(0, 0, 0))";
    let outermost = WALK::reducer().rewrite(start, 4).unwrap();
    assert_eq!(outermost.term.to_string(), "both(p(2, 1, 1), p(0, 0, 0))");
    let fair = WALK::reducer().rewrite_fairly(start, 4).unwrap();
    assert_eq!(fair.term.to_string(), "both(p(1, 0, 1), p(1, 1, 0))");
    let spent = COINS::reducer().rewrite("dollar quarter quarter quarter", None);
    assert_eq!(
        spent.unwrap().term,
        COINS::parse("apple apple quarter").unwrap()
    );
    let endless = DIAL::reducer().max_rewrites(1000).rewrite("at(0)", None);
    assert_eq!(endless.unwrap_err().kind(), ErrorKind::RewriteLimit);
}

#[test]
fn an_endless_space_gives_the_same_shortest_paths_on_any_number_of_threads() {
    let paths = |threads| -> Vec<Path> {
        let search = WALK::reducer().search("p(0, 0, 0)").threads(threads);
        let solutions =
            search.solutions(|point: &Term| coordinates(point).iter().product::<u32>() == 3600);
        solutions.take(8).map(Result::unwrap).collect()
    };
    let alone = paths(1);
    assert_eq!(alone, paths(3));
    for path in &alone {
        assert_eq!(
            path.moves().len() as u32,
            coordinates(path.end()).iter().sum::<u32>()
        );
    }
    assert!(alone.is_sorted_by_key(|path| path.moves().len()));
}

#[test]
fn a_path_back_to_the_start_is_not_empty() {
    let search = DIAL::reducer().search("at(0)").arrow(Arrow::SomeSteps);
    let path = search.solutions("D:Dial == at(0)").next().unwrap().unwrap();
    assert_eq!(labels(path.moves()), ["turn"; 3]);
    assert_eq!(path.start(), path.end());
}

#[test]
fn an_invariant_holds_up_to_a_depth_and_fails_beyond_it() {
    let search = || WALK::reducer().search("p(0, 0, 0)");
    let extent = search().max_depth(9).check("within(P:Point)").unwrap();
    assert_eq!(extent.states, 10 * 11 * 12 / 6);
    let Err(CheckError::Violated(path)) = search().check("within(P:Point)") else {
        panic!("the walk leaves any bound");
    };
    assert_eq!(path.end().to_string(), "p(40, 0, 0)");
}

#[test]
fn a_trace_shows_each_rule_and_what_it_changed() {
    let search = COINS::reducer().search("dollar quarter quarter quarter");
    let failure = search.check("P:Purse =/= dollar apple").unwrap_err();
    let CheckError::Violated(path) = &failure else {
        panic!("{failure}");
    };
    let [buy, change] = [0, 1].map(|step| {
        let step = &path.moves()[step];
        format!("{}:{}", step.file(), step.line())
    });
    let expected = format!(
        "the invariant is false after 2 steps\n\
         start: dollar quarter quarter quarter\n\
         1. [buy] ({buy})\n   - dollar\n   + quarter\n   + apple\n\
         2. [change] ({change})\n{}   + dollar\n\
         end: dollar apple",
        "   - quarter\n".repeat(4)
    );
    assert_eq!(format!("{failure:?}"), expected);
}

#[test]
fn a_search_that_is_cut_short_ends_with_an_error_after_its_solutions() {
    for threads in [1, 3] {
        let search = WALK::reducer().search("p(0, 0, 0)").threads(threads);
        let on_axis = |point: &Term| coordinates(point)[1..] == [0, 0];
        let mut results: Vec<_> = search.max_states(5000).solutions(on_axis).collect();
        let error = results.pop().unwrap().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StateLimit);
        assert!(
            error.to_string().contains("after 5000 states, at depth 29"),
            "{error}"
        );
        assert_eq!(results.iter().flatten().count(), 31);
    }
}

#[test]
fn a_search_obeys_the_limits_of_its_reducer() {
    let cancel = Cancel::new();
    let reducer = WALK::reducer;
    for (limited, kind) in [
        (reducer().max_memory(1 << 20), ErrorKind::MemoryLimit),
        (reducer().max_rewrites(10_000), ErrorKind::RewriteLimit),
        (
            reducer().timeout(Duration::from_millis(20)),
            ErrorKind::Deadline,
        ),
        (reducer().cancel_on(&cancel), ErrorKind::Cancelled),
    ] {
        let mut search = limited.search("p(0, 0, 0)");
        if kind == ErrorKind::Cancelled {
            search = search.on_progress(|_| cancel.cancel());
        }
        let Err(CheckError::Undecided(error)) = search.check("P:Point == P:Point") else {
            panic!("the search has no end");
        };
        assert_eq!(error.kind(), kind, "{error}");
    }
}

#[test]
fn a_predicate_that_gives_no_answer_is_an_error() {
    let search = || WALK::reducer().search("p(0, 0, 0)");
    for (outcome, complaint) in [
        (
            search().check("unknown(P:Point)"),
            "it gives `unknown(p(0, 0, 0))`",
        ),
        (search().check("N:Nat < 3"), "takes only the sort Nat"),
        (search().check("true"), "has one variable"),
        (
            search().check(|number: &u8| *number < 3),
            "not a value of type u8",
        ),
        (
            search().check(|point: &Term| coordinates(point)[3] == 0),
            "panicked on `p(0, 0, 0)`",
        ),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn states_may_be_values_of_a_derived_type() {
    let empty = Jugs { small: 0, large: 0 };
    let search = POUR::reducer().search(&empty);
    let mut paths = search.solutions(|jugs: &Jugs| jugs.large == 4);
    let path = paths.next().unwrap().unwrap();
    assert_eq!(path.moves().len(), 6);
    let end: Jugs = path.end().convert().unwrap();
    assert_eq!(end, Jugs { small: 3, large: 4 });
}

#[test]
fn a_formula_holds_or_has_a_path_that_breaks_it() {
    for reducer in [LIGHT::reducer(), LIGHT::reducer().stack_machine()] {
        let check = |formula| reducer.model_check("off", formula);
        check("[] (shows(red) -> O shows(green))").unwrap();
        check("[] <> shows(amber) -> [] <> shows(red)").unwrap();

        let Err(CheckError::Refuted(circling)) = check("<> shows(broken)") else {
            panic!("the light need not fail");
        };
        assert_eq!(labels(circling.lead_in().moves()), ["start"]);
        assert_eq!(labels(circling.cycle().moves()), ["go", "warn", "stop"]);
        assert!(circling.to_string().contains("and then, for ever:"));

        let Err(CheckError::Refuted(stuck)) = check("[] <> shows(red)") else {
            panic!("the light may fail");
        };
        assert_eq!(labels(stuck.lead_in().moves()), ["start", "go", "fail"]);
        assert!(stuck.cycle().moves().is_empty());
        assert!(stuck.to_string().ends_with("and there no rule applies"));
    }
}

#[test]
fn a_check_needs_a_formula_and_the_model_checker() {
    for (outcome, complaint) in [
        (LIGHT::reducer().model_check("off", "3"), "is no formula"),
        (
            DIAL::reducer().model_check("at(0)", "true"),
            "DIAL does not include MODEL-CHECKER",
        ),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn an_endless_model_and_an_endless_condition_meet_the_limits() {
    type Limit = fn(Reducer) -> Reducer;
    let limits: [(Limit, ErrorKind); 3] = [
        (|it| it.max_memory(1 << 20), ErrorKind::MemoryLimit),
        (|it| it.max_rewrites(10_000), ErrorKind::RewriteLimit),
        (
            |it| it.timeout(Duration::from_millis(20)),
            ErrorKind::Deadline,
        ),
    ];
    for (limit, kind) in limits {
        let model = limit(LIGHT::reducer()).model_check("count(0)", "[] ~ shows(off)");
        let Err(CheckError::Undecided(error)) = model else {
            panic!("the count has no end");
        };
        assert_eq!(error.kind(), kind, "{error}");
        let condition = limit(DIAL::reducer()).successors("never");
        assert_eq!(condition.unwrap_err().kind(), kind);
    }
}
