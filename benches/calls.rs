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

trim::trim! {
    obj TABLE is
      protecting INT .
      sorts Tree Entry Map .
      subsort Entry < Map .
      op leaf : -> Tree .
      op node : Tree Int Int Tree -> Tree .
      op tree : Int Int -> Tree .
      op get : Int Tree -> Int .
      op put : Int Int Tree -> Tree .
      op _|->_ : Int Int -> Entry [prec 10 name(entry)] .
      op none : -> Map .
      op _;_ : Map Map -> Map [assoc comm id: none name(map)] .
      op find : Int Map -> Int .
      vars I J K V W : Int . vars L R : Tree . var M : Map .
      eq tree(I, J) = if I >= J then leaf else
          node(tree(I, (I + J) quo 2), (I + J) quo 2, 0, tree((I + J) quo 2 + 1, J)) fi .
      eq get(K, node(L, J, V, R)) =
          if K == J then V else if K < J then get(K, L) else get(K, R) fi fi .
      eq put(K, W, node(L, J, V, R)) = if K == J then node(L, J, W, R) else
          if K < J then node(put(K, W, L), J, V, R) else node(L, J, V, put(K, W, R)) fi fi .
      eq (K |-> V) ; (K |-> V) = K |-> V .
      eq find(K, (K |-> V) ; M) = V .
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

/// Small queries of one large table, whose size should hardly matter.
fn large_inputs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("large input");
    for size in [1_000_i64, 100_000] {
        let mut keys = (0..size).map(|index| index * 7919 % size).cycle();
        let mut key = move || keys.next().unwrap();
        let mut tree = TABLE::tree(0, size).reduce().unwrap();
        group.bench_function(BenchmarkId::new("get from a tree", size), |bencher| {
            bencher.iter(|| TABLE::get(key(), &tree).reduce().unwrap());
        });
        group.bench_function(BenchmarkId::new("put into a tree", size), |bencher| {
            bencher.iter(|| tree = TABLE::put(key(), 1, &tree).reduce().unwrap());
        });
        let map = TABLE::map_all((0..size).map(|key| TABLE::entry(key, key)));
        group.bench_function(BenchmarkId::new("find in a map", size), |bencher| {
            bencher.iter(|| TABLE::find(key(), &map).reduce().unwrap());
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("typed call", |bencher| bencher.iter(call));
    criterion.bench_function("text call", |bencher| {
        bencher.iter(|| AREA::reduce("area(rectangle(6, 7))").unwrap());
    });
    let (reducer, normal) = (AREA::reducer(), AREA::Int::from(42));
    criterion.bench_function("empty call", |bencher| {
        bencher.iter(|| reducer.reduce(&normal).unwrap());
    });
    large_inputs(&mut criterion);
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
