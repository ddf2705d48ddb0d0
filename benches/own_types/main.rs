//! `normalize` on a program's own types, beside the same rules written by hand.
//!
//! Each time includes dropping the result. An owned input is cloned before the clock starts.

mod bytecode;
mod formulas;
mod peephole;

use std::fmt::Debug;
use std::hint::black_box;

use criterion::{BatchSize, Criterion, SamplingMode};

/// The number of values, and the size of each.
const SIZES: [(usize, usize); 2] = [(100_000, 15), (1, 1_000_000)];

/// A linear congruential generator, so that every run has the same inputs.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

struct Domain<T> {
    name: &'static str,
    sample: fn(&mut Random, usize) -> T,
    by_hand: fn(&T) -> T,
    borrowed: fn(&T) -> Result<T, trim::Error>,
    owned: fn(T) -> Result<T, trim::Error>,
}

fn compare<T: Clone + Debug + PartialEq>(criterion: &mut Criterion, domain: &Domain<T>) {
    let Domain {
        name,
        sample,
        by_hand,
        borrowed,
        owned,
    } = *domain;
    let mut random = Random(1);
    for (count, size) in SIZES {
        let values: Vec<T> = (0..count).map(|_| sample(&mut random, size)).collect();
        for value in &values {
            let expected = by_hand(value);
            assert!(borrowed(value).is_ok_and(|normal| normal == expected));
            assert!(owned(value.clone()).is_ok_and(|normal| normal == expected));
        }
        let mut group = criterion.benchmark_group(format!("{name}, {count} of size {size}"));
        group.sampling_mode(SamplingMode::Flat).sample_size(20);
        group.bench_function("by hand", |bencher| {
            bencher.iter(|| {
                for value in &values {
                    drop(black_box(by_hand(value)));
                }
            });
        });
        group.bench_function("by reference", |bencher| {
            bencher.iter(|| {
                for value in &values {
                    drop(black_box(borrowed(value)));
                }
            });
        });
        group.bench_function("owned", |bencher| {
            let consume = |all: Vec<T>| {
                for value in all {
                    drop(black_box(owned(value)));
                }
            };
            bencher.iter_batched(|| values.clone(), consume, BatchSize::PerIteration);
        });
        group.finish();
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let peephole = Domain {
        name: "peephole",
        sample: peephole::sample,
        by_hand: peephole::by_hand,
        borrowed: |value| peephole::PEEP::normalize(value),
        owned: peephole::PEEP::normalize,
    };
    let formulas = Domain {
        name: "formulas",
        sample: formulas::sample,
        by_hand: formulas::by_hand,
        borrowed: |value| formulas::NNF::normalize(value),
        owned: formulas::NNF::normalize,
    };
    let bytecode = Domain {
        name: "bytecode",
        sample: bytecode::sample,
        by_hand: bytecode::by_hand,
        borrowed: |value| bytecode::STACK_CODE::normalize(value),
        owned: bytecode::STACK_CODE::normalize,
    };
    compare(&mut criterion, &peephole);
    compare(&mut criterion, &formulas);
    compare(&mut criterion, &bytecode);
    criterion.final_summary();
}
