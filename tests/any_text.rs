//! The properties of the fuzz targets, on their seeds and on seeded mutations of those.

#[path = "../fuzz/src/lib.rs"]
pub mod properties;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

fn holds_around_the_seeds(folder: &str, property: fn(&str)) {
    let seeds = format!("{}/fuzz/seeds/{folder}", env!("CARGO_MANIFEST_DIR"));
    for seed in std::fs::read_dir(seeds).unwrap() {
        let seed = std::fs::read_to_string(seed.unwrap().path()).unwrap();
        property(&seed);
        let words: Vec<&str> = seed.split_inclusive([' ', ',', '(', '\n']).collect();
        let config = Config {
            cases: 24,
            rng_seed: RngSeed::Fixed(1995),
            failure_persistence: None,
            ..Config::default()
        };
        let copy_one_word_over_another = |(from, to): (Index, Index)| {
            let mut mutated = words.clone();
            mutated[to.index(words.len())] = words[from.index(words.len())];
            property(&mutated.concat());
            Ok(())
        };
        TestRunner::new(config)
            .run(&any::<(Index, Index)>(), copy_one_word_over_another)
            .unwrap();
    }
}

macro_rules! targets {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            holds_around_the_seeds(stringify!($target), properties::$target);
        }
    )*};
}

targets!(lexer spec term listing stored maude maude_term);
