//! The strategies on random systems that terminate and have one normal form for each term.

use proptest::prelude::*;
use proptest::sample::select;
use trim_code::rule::Rule;
use trim_runtime::reduction::job::Options;
use trim_runtime::{ErrorKind, Priority, Strategy as Order};

use crate::{compile, reduce, seeded};

const FUNCTIONS: usize = 3;
const VALUES: &[&str] = &["z", "s(z)", "pair(z, s(z))"];

/// A term over `leaves`, the constructors, and the first `functions` functions.
fn terms(leaves: &'static [&'static str], functions: usize) -> BoxedStrategy<String> {
    let grow = move |inner: BoxedStrategy<String>| {
        (0..functions + 2, inner.clone(), inner).prop_map(|(top, a, b)| match top {
            0 => format!("s({a})"),
            1 => format!("pair({a}, {b})"),
            _ => format!("f{}({a}, {b})", top - 2),
        })
    };
    select(leaves)
        .prop_map(String::from)
        .prop_recursive(2, 5, 2, grow)
        .boxed()
}

/// Each function looks at one argument, recurses on a part of it, and otherwise calls only earlier
/// functions. So the system terminates, and no two left sides overlap.
fn function(index: usize) -> impl Strategy<Value = String> {
    let sides = [
        terms(&["z", "Y"], index),
        terms(&["X", "Y", "SELF"], index),
        terms(&["X", "W", "Y", "SELF"], index),
    ];
    (any::<bool>(), sides).prop_map(move |(looks_at_first, sides)| {
        let call = |on: &str| {
            if looks_at_first {
                format!("f{index}({on}, Y)")
            } else {
                format!("f{index}(Y, {on})")
            }
        };
        let equation = |(on, side): (&str, String)| {
            format!("eq {} = {} .\n", call(on), side.replace("SELF", &call("X")))
        };
        ["z", "s(X)", "pair(X, W)"]
            .into_iter()
            .zip(sides)
            .map(equation)
            .collect()
    })
}

fn equations() -> impl Strategy<Value = String> {
    std::array::from_fn::<_, FUNCTIONS, _>(function).prop_map(|functions| functions.concat())
}

fn eager_system() -> impl Strategy<Value = String> {
    equations().prop_map(|equations| {
        format!(
            "obj M is sort T . ops z spin : -> T . op s : T -> T . ops pair f0 f1 f2 : T T -> T .
               op pick : T T T -> T . vars X Y W : T .
               eq spin = s(spin) . eq pick(X, pair(z, W), Y) = Y .
               {equations} endo"
        )
    })
}

/// Total functions that look into on-demand arguments: at depth, in conditions and under axioms.
/// Their results have only eager constructors.
const OBSERVERS: &str = "
  sorts Value Bag . op o : -> Value . op one : Value -> Value . op two : Value Value -> Value .
  op value : T -> Value [strat (-1 0)] .
  eq value(z) = o .
  eq value(s(X)) = one(value(X)) .
  eq value(pair(X, Y)) = two(value(X), value(Y)) .

  op high : T -> Bool [strat (-1 0)] .
  eq high(z) = false . eq high(pair(X, Y)) = false .
  eq high(s(z)) = false . eq high(s(s(X))) = true . eq high(s(pair(X, Y))) = true .
  op choose : T T -> Value [strat (0)] .
  cq choose(X, Y) = value(X) if high(Y) .
  cq choose(X, Y) = value(Y) if not high(Y) .

  op none : -> Bag . op box : T -> Bag [strat (-1)] .
  op _;_ : Bag Bag -> Bag [assoc comm id: none] . var B : Bag .
  op count : Bag -> Value .
  eq count(none) = o . eq count(box(z) ; B) = count(B) . eq count(box(pair(X, Y)) ; B) = count(B) .
  cq count(box(s(X)) ; B) = one(count(B)) if high(X) .
  cq count(box(s(X)) ; B) = count(B) if not high(X) .

  op meet : T T -> Value [comm strat (-1 -2 0)] .
  eq meet(z, z) = o . eq meet(s(X), z) = value(X) . eq meet(s(X), s(Y)) = one(o) .
  eq meet(pair(X, W), Y) = two(o, o) .
";

fn on_demand_system() -> impl Strategy<Value = String> {
    let of_s = select(&["1", "-1"][..]);
    let of_pair = select(&["1 2", "1 -2", "-1 2", "-1 -2"][..]);
    let of_functions = [(); FUNCTIONS].map(|()| {
        select(
            &[
                "1 2 0", "-1 -2 0", "2 -1 0", "1 -2 0", "0 -1 2 0", "0 2 1 0",
            ][..],
        )
    });
    (of_s, of_pair, of_functions, equations()).prop_map(|(s, pair, [f0, f1, f2], equations)| {
        format!(
            "obj M is sort T . op z : -> T . op s : T -> T [strat ({s})] .
               op pair : T T -> T [strat ({pair})] . op f0 : T T -> T [strat ({f0})] .
               op f1 : T T -> T [strat ({f1})] . op f2 : T T -> T [strat ({f2})] . vars X Y W : T .
               {equations} {OBSERVERS} endo"
        )
    })
}

fn under(strategy: Order, max_rewrites: u64) -> Options {
    let mut options = Options {
        strategy,
        ..Options::default()
    };
    options.limits.rewrites = max_rewrites;
    options
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn strategies_agree_and_the_lazy_ones_avoid_loops(
        system in eager_system(),
        term in terms(VALUES, FUNCTIONS),
    ) {
        let unit = compile(&system);
        let Ok((normal, _)) = reduce(&unit, &under(Order::Innermost, 60), &term) else {
            return Err(TestCaseError::reject("large"));
        };
        for &strategy in Order::ALL {
            let (result, _) = reduce(&unit, &under(strategy, 1 << 20), &term).unwrap();
            prop_assert_eq!(&result, &normal, "{}", strategy);
        }

        let guarded = format!("pick(spin, pick(spin, pair(z, spin), pair(z, spin)), {term})");
        let error = reduce(&unit, &under(Order::Innermost, 500), &guarded).unwrap_err();
        prop_assert_eq!(error.kind(), ErrorKind::RewriteLimit);
        for strategy in [Order::ParallelOutermost, Order::Needed] {
            let (result, _) = reduce(&unit, &under(strategy, 1 << 20), &guarded).unwrap();
            prop_assert_eq!(&result, &normal, "{}", strategy);
        }
    }

    #[test]
    fn a_special_case_goes_just_before_the_first_wider_rule(
        sides in proptest::collection::vec(terms(&["z", "X", "X", "Y"], 0), 1..12),
    ) {
        let equations: Vec<_> = sides.iter().map(|side| format!("eq f({side}) = z . ")).collect();
        let unit = compile(&format!(
            "set include BOOL off . obj M is sort T . op z : -> T . ops s f : T -> T .
               op pair : T T -> T . vars X Y : T . {} endo",
            equations.concat()
        ));
        let rules: Vec<&Rule> = unit.rules.iter().collect();
        let subsumes = |a: usize, b: usize| rules[a].subsumes(unit.signature(), rules[b]);
        let mut expected = Vec::new();
        for rule in 0..rules.len() {
            let is_wider = |&other: &usize| subsumes(other, rule) && !subsumes(rule, other);
            let place = expected.iter().position(is_wider).unwrap_or(expected.len());
            expected.insert(place, rule);
        }
        prop_assert_eq!(Priority::MostSpecific.order(unit.signature(), &rules), expected);
    }

    #[test]
    fn strategies_agree_on_demands(
        system in on_demand_system(),
        a in terms(VALUES, FUNCTIONS),
        b in terms(VALUES, FUNCTIONS),
    ) {
        let unit = compile(&system);
        let bag = format!("box({a}) ; box(s({b})) ; box(s({b}))");
        let term = format!("two(choose({a}, {b}), two(count({bag}), meet({a}, {b})))");
        let Ok((normal, _)) = reduce(&unit, &under(Order::Innermost, 300), &term) else {
            return Err(TestCaseError::reject("large"));
        };
        prop_assert!(!normal.contains(['f', 'z']), "{} is stuck", normal);
        for &strategy in Order::ALL {
            let (result, _) = reduce(&unit, &under(strategy, 1 << 20), &term).unwrap();
            prop_assert_eq!(&result, &normal, "{}", strategy);
        }
    }
}
