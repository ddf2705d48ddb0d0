//! What the random tests share: the choice of seeds and engines, and the list of failures.
//!
//! - `TRIM_SEEDS=FROM..TO` runs other seeds than the usual few.
//! - `TRIM_ENGINES=NAME,..` runs only these engines beside the reference. Maude runs only if it is
//!   named, or in the ignored tests.

use std::env;

const ENGINES: [&str; 7] = [
    "stack-machine",
    "interpreter",
    "stepwise",
    "strategies",
    "reread",
    "native",
    "maude",
];

/// How many failures are explained in full.
const MAX_EXPLAINED: usize = 4;

pub(crate) fn seeds(usual: impl Iterator<Item = u64>) -> Vec<u64> {
    let Ok(range) = env::var("TRIM_SEEDS") else {
        return usual.collect();
    };
    let (from, to) = range.split_once("..").expect("TRIM_SEEDS is FROM..TO");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}

/// Whether the engine of this name is to run.
pub(crate) fn is_chosen(engine: &str) -> bool {
    let Ok(names) = env::var("TRIM_ENGINES") else {
        return engine != "maude";
    };
    for name in names.split(',') {
        assert!(ENGINES.contains(&name), "`{name}` is not in {ENGINES:?}");
    }
    names.split(',').any(|name| name == engine)
}

/// The seeds that have failed. A run goes on past them.
#[derive(Default)]
pub(crate) struct Failures {
    places: Vec<String>,
}

impl Failures {
    pub(crate) fn add(&mut self, seed: u64, engine: &str, explain: impl FnOnce() -> String) {
        let place = format!("{seed} ({engine})");
        eprintln!("FAILED: seed {place}");
        if self.places.len() < MAX_EXPLAINED {
            eprintln!("{}", explain());
        }
        self.places.push(place);
    }

    pub(crate) fn count(&self) -> usize {
        self.places.len()
    }

    #[track_caller]
    pub(crate) fn assert_none(self) {
        let places = self.places.join(", ");
        assert!(places.is_empty(), "these seeds fail: {places}");
    }
}
