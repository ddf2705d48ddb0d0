//! Tests of the macros and of what they generate, as a user's crate sees them.
#![forbid(unsafe_code)]

mod derived;
mod effects;
mod generated;
mod hooks;
mod limits;
#[cfg(feature = "load")]
mod loading;
mod maude;
mod names;
mod reduce;
mod residents;
mod rules;
mod storage;
mod strategies;
mod tables;
mod tactics;
mod tracing;
mod typed;
mod wrapping;

trim::include_obj!("examples/fib.obj");

/// `s(s(… 0))`.
fn numeral(n: usize) -> String {
    format!("{}0{}", "s(".repeat(n), ")".repeat(n))
}

/// Runs `work` on a thread whose stack is far too small for any recursion over a term.
fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}
