//! TRIM beside Maude, where that is installed, and beside Rust written by hand. All must give the same answer.

mod by_hand;

use std::process::{Command, Stdio};
use std::time::Instant;

trim::include_obj!("benches/peers/specs/tree.obj");
trim::include_obj!("benches/peers/specs/derive.obj");
trim::include_obj!("benches/peers/specs/combinators.obj");
trim::include_obj!("benches/peers/specs/ledger.obj");

/// The answer, and the seconds that it took.
type Timed = (i64, f64);

fn best_of_five(work: impl Fn() -> i64) -> Timed {
    let once = |_| {
        let start = Instant::now();
        (work(), start.elapsed().as_secs_f64())
    };
    (0..5).map(once).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn in_trim(reducer: &trim::Reducer, size: i64) -> Timed {
    best_of_five(|| {
        reducer
            .reduce(format!("run({size})"))
            .unwrap()
            .term
            .to_string()
            .parse()
            .unwrap()
    })
}

/// The processor time that Maude reports, which leaves out its start.
fn in_maude(name: &str, size: i64) -> Option<Timed> {
    let spec = std::fs::read_to_string(format!(
        "{}/benches/peers/specs/{name}.obj",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap();
    let file = tempfile::NamedTempFile::with_suffix(".maude").unwrap();
    std::fs::write(&file, format!("{spec}\nred run({size}) .\n")).unwrap();
    let output = Command::new("maude")
        .arg("-no-banner")
        .arg(file.path())
        .stdin(Stdio::null())
        .output()
        .ok()?;
    let output = String::from_utf8(output.stdout).unwrap();
    let milliseconds = output
        .split_once("ms cpu")
        .expect("Maude reports a time")
        .0
        .rsplit(' ')
        .next()
        .unwrap();
    let result = output
        .lines()
        .find(|line| line.starts_with("result"))
        .expect("Maude reports a result");
    Some((
        result.rsplit(' ').next().unwrap().parse().unwrap(),
        milliseconds.parse::<f64>().unwrap() / 1000.0,
    ))
}

fn compare(name: &str, size: i64, reducer: &trim::Reducer, by_hand: Option<fn(i64) -> i64>) {
    let (answer, seconds) = in_trim(reducer, size);
    let peers = [
        in_maude(name, size),
        by_hand.map(|run| best_of_five(|| run(std::hint::black_box(size)))),
    ];
    let [maude, by_hand] = peers.map(|peer| {
        peer.map_or("-".into(), |(theirs, their_seconds)| {
            assert_eq!(theirs, answer, "{name}");
            format!("{:.1}x", their_seconds / seconds)
        })
    });
    println!("{name:12} {size:>8} {seconds:>8.4} {maude:>8} {by_hand:>8}");
}

fn main() {
    println!(
        "{:12} {:>8} {:>8} {:>8} {:>8}",
        "", "size", "seconds", "Maude", "by hand"
    );
    compare("tree", 100_000, &TREE::reducer(), Some(by_hand::tree::run));
    compare("derive", 11, &DERIVE::reducer(), Some(by_hand::derive::run));
    compare(
        "combinators",
        21,
        &COMBINATORS::reducer(),
        Some(by_hand::combinators::run),
    );
    compare("ledger", 100_000, &LEDGER::reducer(), None);
    for (name, reducer) in [("tree", TREE::reducer()), ("ledger", LEDGER::reducer())] {
        let [small, large] = [100_000, 1_000_000].map(|size| in_trim(&reducer, size).1);
        println!(
            "{name} at ten times the size takes {:.1} times as long",
            large / small
        );
    }
}
