//! Tables 1 to 3 of the TRIM paper: Fibonacci numbers on both engines, with the optimizers on and off.

use criterion::{BenchmarkId, Criterion, Throughput};

mod optimized {
    trim::include_obj!("examples/fib.obj");
}

mod unoptimized {
    trim::include_obj!(
        #[trim(no_opt)]
        "examples/fib.obj"
    );
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (on, off) = (optimized::FIB::reducer(), unoptimized::FIB::reducer());
    let engines = [
        ("stack machine, no optimizers", off.clone().stack_machine()),
        ("stack machine", on.clone().stack_machine()),
        ("native, no optimizers", off),
        ("native", on),
    ];
    for (name, reducer) in engines {
        let mut group = criterion.benchmark_group(name);
        for n in [10, 15, 20, 25] {
            let text = format!("fib({}0{})", "s(".repeat(n), ")".repeat(n));
            let parse = if name.ends_with("no optimizers") {
                unoptimized::FIB::parse
            } else {
                optimized::FIB::parse
            };
            let term = parse(text).unwrap();
            group.throughput(Throughput::Elements(
                reducer.reduce(&term).unwrap().rewrites,
            ));
            group.bench_function(BenchmarkId::new("fib", n), |bencher| {
                bencher.iter(|| reducer.reduce(&term).unwrap());
            });
        }
    }
    criterion.final_summary();
}
