//! Deep, shared and endless values.

use std::rc::Rc;
use std::time::Duration;

use trim::ErrorKind;

use super::{Expr, PEEP, add, call, var};
use crate::on_small_stack;

/// The length of a chain of sums, which it takes apart without recursion.
fn dismantle(mut value: Expr) -> usize {
    let mut length = 0;
    while let Expr::Add(left, _) = value {
        value = *left;
        length += 1;
    }
    length
}

#[test]
fn a_value_a_million_deep_needs_little_of_the_callers_stack() {
    const DEPTH: usize = 1_000_000;
    on_small_stack(|| {
        let chain = |bottom| (0..DEPTH).fold(bottom, |below, _| add(below, Expr::Num(0)));
        let value = chain(var("x"));
        assert_eq!(dismantle(PEEP::normalize(&value).unwrap()), DEPTH);
        // So low a limit leaves the work to the heap.
        let on_heap = PEEP::reducer().max_rewrites(1).normalize(value);
        assert_eq!(dismantle(on_heap.unwrap()), DEPTH);

        let half_fit = add(chain(var("x")), call("stuck", [var("y")]));
        assert_eq!(
            PEEP::normalize(half_fit).unwrap_err().kind(),
            ErrorKind::Conversion
        );
    });
}

#[test]
fn each_limit_stops_an_endless_reduction() {
    let kind = |reducer: trim::Reducer| {
        let endless = call("loop", [var("x")]);
        let kind = reducer.normalize(&endless).unwrap_err().kind();
        assert_eq!(reducer.normalize(endless).unwrap_err().kind(), kind);
        kind
    };
    let cancel = trim::Cancel::new();
    cancel.cancel();
    assert_eq!(
        kind(PEEP::reducer().max_rewrites(1_000)),
        ErrorKind::RewriteLimit
    );
    assert_eq!(
        kind(PEEP::reducer().timeout(Duration::from_millis(5))),
        ErrorKind::Deadline
    );
    assert_eq!(
        kind(PEEP::reducer().cancel_on(&cancel)),
        ErrorKind::Cancelled
    );
}

#[test]
fn the_limit_on_rewrites_is_exact() {
    let value = call("id", [call("id", [var("x")])]);
    let within = |rewrites| PEEP::reducer().max_rewrites(rewrites).normalize(&value);
    assert_eq!(within(2).unwrap(), var("x"));
    assert_eq!(within(1).unwrap_err().kind(), ErrorKind::RewriteLimit);
}

#[derive(Debug, PartialEq, trim::Sort)]
enum Dag {
    Leaf(u8),
    Fork(Rc<Dag>, Rc<Dag>),
}

#[derive(Debug, PartialEq, trim::Sort)]
enum Tree {
    Tip,
    Node(Box<Tree>, Box<Tree>),
    Grow(u8, Box<Tree>),
}

trim::trim! {
    use {Dag, Tree};
    #[trim(direct)]
    obj GROWTH is
      protecting Dag + Tree .
      var T : Tree . var N : NzNat .
      eq Leaf(0) = Leaf(1) .
      eq Grow(0, T) = T .
      eq Grow(N, T) = Grow(N - 1, Node(T, T)) .
    endo
}

#[test]
fn what_is_shared_stays_shared() {
    let fork = |below: Rc<Dag>, _| Rc::new(Dag::Fork(below.clone(), below));
    let dag = || (0..100).fold(Rc::new(Dag::Leaf(0)), fork);
    let on_heap = GROWTH::reducer().max_rewrites(1).normalize(dag());
    for normal in [GROWTH::normalize(&dag()), GROWTH::normalize(dag()), on_heap] {
        let normal = normal.unwrap();
        let mut level = &normal;
        while let Dag::Fork(left, right) = level {
            assert!(Rc::ptr_eq(left, right) || matches!(**left, Dag::Leaf(_)));
            level = left;
        }
        assert_eq!(*level, Dag::Leaf(1));
    }
}

#[test]
fn a_result_that_is_small_only_while_shared_reaches_the_memory_limit() {
    let reducer = GROWTH::reducer().max_memory(1 << 20);
    let error = reducer
        .normalize(Tree::Grow(100, Box::new(Tree::Tip)))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
}
