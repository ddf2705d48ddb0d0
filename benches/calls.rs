//! What a call from Rust costs, and how calls scale over threads.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};

trim::trim! {
    obj AREA is
      protecting INT .
      sort Shape .
      op rectangle : Int Int -> Shape .
      op area : Shape -> Int .
      vars W H : Int .
      eq area(rectangle(W, H)) = W * H .
    endo
}

const CALLS_PER_THREAD: u64 = 100_000;

/// Builds a term, reduces it and converts the result.
fn call() -> i64 {
    AREA::area(AREA::rectangle(black_box(6), 7))
        .reduce()
        .unwrap()
        .try_into()
        .unwrap()
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("typed call", |bencher| bencher.iter(call));
    criterion.bench_function("text call", |bencher| {
        bencher.iter(|| AREA::reduce("area(rectangle(6, 7))").unwrap());
    });
    let mut group = criterion.benchmark_group("threads");
    for threads in [1, 2] {
        let work = || (0..CALLS_PER_THREAD).map(|_| call()).sum::<i64>();
        group
            .throughput(Throughput::Elements(threads * CALLS_PER_THREAD))
            .sample_size(20);
        group.bench_function(BenchmarkId::from_parameter(threads), |bencher| {
            bencher.iter(|| {
                std::thread::scope(|scope| {
                    for _ in 0..threads {
                        scope.spawn(work);
                    }
                });
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
