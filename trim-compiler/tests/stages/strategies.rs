//! The strategies on random orthogonal systems.

use proptest::prelude::*;
use trim_runtime::job::Options;
use trim_runtime::{ErrorKind, Strategy as Order};

use crate::{compile, reduce, seeded};

/// A term over `leaves`, the constructors, and the first `functions` functions.
fn terms(leaves: &'static [&'static str], functions: usize) -> BoxedStrategy<String> {
    let grow = move |inner: BoxedStrategy<String>| {
        (0..functions + 2, inner.clone(), inner).prop_map(|(top, a, b)| match top {
            0 => format!("s({a})"),
            1 => format!("pair({a}, {b})"),
            _ => format!("f{}({a}, {b})", top - 2),
        })
    };
    proptest::sample::select(leaves)
        .prop_map(String::from)
        .prop_recursive(2, 5, 2, grow)
        .boxed()
}

/// Each function looks at one argument, recurses on a part of it, and otherwise calls only earlier functions. So the
/// system terminates, and no two left sides overlap.
fn function(index: usize) -> impl Strategy<Value = String> {
    let sides = [
        terms(&["z", "Y"], index),
        terms(&["X", "Y", "SELF"], index),
        terms(&["X", "W", "Y", "SELF"], index),
    ];
    (any::<bool>(), sides).prop_map(move |(first, sides)| {
        let call = |on: &str| {
            if first {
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

fn system() -> impl Strategy<Value = String> {
    [function(0), function(1), function(2)].prop_map(|functions| {
        format!(
            "obj M is sort T . ops z spin : -> T . op s : T -> T . ops pair f0 f1 f2 : T T -> T .
               op pick : T T T -> T . vars X Y W : T .
               eq spin = s(spin) . eq pick(X, pair(z, W), Y) = Y .
               {} endo",
            functions.concat()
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
    fn strategies_agree_and_the_lazy_ones_avoid_loops(system in system(), term in terms(&["z", "s(z)", "pair(z, s(z))"], 3)) {
        let unit = compile(&system);
        let Ok((normal, _)) = reduce(&unit, &under(Order::Innermost, 60), &term) else { return Err(TestCaseError::reject("large")) };
        for &strategy in Order::ALL {
            prop_assert_eq!(&reduce(&unit, &under(strategy, 1 << 20), &term).unwrap().0, &normal, "{}", strategy);
        }

        let guarded = format!("pick(spin, pick(spin, pair(z, spin), pair(z, spin)), {term})");
        prop_assert_eq!(reduce(&unit, &under(Order::Innermost, 500), &guarded).unwrap_err().kind(), ErrorKind::RewriteLimit);
        for strategy in [Order::ParallelOutermost, Order::Needed] {
            prop_assert_eq!(&reduce(&unit, &under(strategy, 1 << 20), &guarded).unwrap().0, &normal, "{}", strategy);
        }
    }
}
