//! A test for each way in which a Maude module is spared sort tests, which fails when it stops.

use trim_code::lowered::{Function, Primitive, SortTest, Step, Test};
use trim_core::signature::OpId;
use trim_runtime::reduction::job::{Job, Options, Subject};

use crate::{compile, parse};

const DATA: &str = "pr INT . sorts List Peano Bag . subsort Peano < Bag .
    op nil : -> List . op cons : Nat List -> List . op z : -> Peano . op p : Peano -> Peano .
    op none : -> Bag . op _;_ : Bag Bag -> Bag [assoc comm id: none] .
    vars M N : Nat . var L : List . vars P Q : Peano . var B : Bag .
    op len : List -> Nat . eq len(nil) = 0 . eq len(cons(N, L)) = 1 + len(L) .
    op down : Nat -> List . eq down(N) = if N == 0 then nil else cons(N, down(N - 1)) fi .";

fn lowered(name: &str, declarations: &str) -> Function {
    let unit = compile(&format!("fmod M is {DATA} {declarations} endfm"));
    let program = unit.lowered().unwrap();
    let function = program.functions.iter().find(|it| it.name == name);
    function.unwrap_or_else(|| panic!("no {name}")).clone()
}

/// What some steps ask and do about sorts.
#[derive(Debug, Default, PartialEq)]
struct Tests {
    of_sorts: usize,
    of_trust: usize,
    watches: usize,
}

impl Tests {
    const NONE: Self = Self {
        of_sorts: 0,
        of_trust: 0,
        watches: 0,
    };

    fn within(steps: &[Step]) -> Self {
        let mut tests = Self::default();
        for step in steps {
            step.walk(&mut |step| match step {
                Step::If { test, .. } | Step::Decide { test, .. } => tests.add(test),
                Step::Invoke { call, .. } if call.primitive == Primitive::DistrustRanks => {
                    tests.watches += 1;
                }
                _ => {}
            });
        }
        tests
    }

    fn add(&mut self, test: &Test) {
        match test {
            Test::HasSort(_) => self.of_sorts += 1,
            Test::Holds(call) if call.primitive == Primitive::TrustsRanks => self.of_trust += 1,
            Test::Not(test) => self.add(test),
            Test::All(tests) => tests.iter().for_each(|test| self.add(test)),
            _ => {}
        }
    }
}

fn invokes(function: &Function, primitive: Primitive) -> bool {
    let mut found = false;
    function.walk(|step| {
        found |= matches!(step, Step::Invoke { call, .. } if call.primitive == primitive);
    });
    found
}

/// The first sort test of a function that decides which way it goes.
fn first_sort_test(function: &Function) -> SortTest {
    fn find(test: &Test) -> Option<&SortTest> {
        match test {
            Test::HasSort(test) => Some(test),
            Test::Not(test) => find(test),
            Test::All(tests) => tests.iter().find_map(find),
            _ => None,
        }
    }
    let mut found = Vec::new();
    function.walk(|step| {
        if let Step::If { test, .. } = step {
            found.extend(find(test).cloned());
        }
    });
    found.remove(0)
}

const PLUS: &str = "op plus : Peano Peano -> Peano .
    eq plus(z, Q) = Q . eq plus(p(P), Q) = p(plus(P, Q)) .";

#[test]
fn only_a_term_from_the_runtime_is_tested_where_all_calls_fit() {
    assert_eq!(Tests::within(&lowered("len", "").body), Tests::NONE);
    assert_eq!(Tests::within(&lowered("reduce len", "").body).of_sorts, 1);
}

#[test]
fn towers_are_still_counted_down_at_once() {
    let plus = lowered("plus", PLUS);
    assert_eq!(Tests::within(&plus.body), Tests::NONE);
    assert!(invokes(&plus, Primitive::Height));
}

#[test]
fn a_difference_is_tested_once_and_the_loop_under_a_constructor_stays() {
    let down = lowered("down", "");
    let expected = Tests {
        of_sorts: 1,
        ..Tests::NONE
    };
    assert_eq!(Tests::within(&down.body), expected);
    assert!(down.body.iter().any(|it| matches!(it, Step::Begin(_))));
}

#[test]
fn a_result_that_only_an_error_could_spoil_is_trusted_before_the_loop() {
    let last = lowered(
        "last",
        "op last : List Nat -> Nat . eq last(nil, M) = M . eq last(cons(N, L), M) = last(L, N) .
         op f : Nat -> Nat . eq f(N) = last(down(N), 0) .",
    );
    assert_eq!(Tests::within(&last.body).of_trust, 1);
    let main_loop = last.body.iter().find(|it| matches!(it, Step::Loop { .. }));
    let main_loop = std::slice::from_ref(main_loop.unwrap());
    assert_eq!(Tests::within(main_loop), Tests::NONE);
}

#[test]
fn only_the_doubtful_argument_of_a_constructor_is_watched() {
    let f = lowered(
        "f",
        "op f : Nat -> List . eq f(N) = cons(N + 1, cons(N - 1, down(N rem 7))) .",
    );
    assert_eq!(Tests::within(&f.body).watches, 1);
}

#[test]
fn the_rest_of_a_collection_with_a_sort_has_it_too() {
    let size = lowered(
        "size",
        "op size : Bag -> Nat . eq size(none) = 0 . eq size(z ; B) = 1 + size(B) .",
    );
    assert_eq!(Tests::within(&size.body), Tests::NONE);
}

#[test]
fn twins_of_a_sort_cancel_while_two_sets_are_joined() {
    let f = lowered(
        "f",
        "sort Set . op a : Nat -> Set . op _U_ : Set Set -> Set [assoc comm] . vars S T : Set .
         eq S U S = S . op f : Set Set -> Set . eq f(S, T) = S U T .",
    );
    assert!(invokes(&f, Primitive::Unite));
}

#[test]
fn the_ranks_are_trusted_until_an_error_is_built() {
    let unit = compile(&format!("fmod M is {DATA} endfm"));
    let trusts = |text| {
        let (options, term) = (Options::default(), parse(&unit, text));
        let job = Job::new(&unit.runnable, &options);
        job.run(Subject::Node(&term), |machine, _| machine.trusts_ranks())
    };
    assert!(trusts("len(cons(3 - 1, down(5 - 2)))").unwrap());
    assert!(!trusts("len(cons(1 - 3, nil))").unwrap());
    assert!(!trusts("down(2 - 5)").unwrap());
}

#[test]
fn an_identifier_is_sorted_by_its_tag() {
    let data = "pr QID . sort Exp . subsorts Qid Int < Exp . ops f g : Exp -> Nat .
        eq f(X:Qid) = 1 . eq g(I:Int) = 1 .";
    assert!(
        first_sort_test(&lowered("f", data))
            .accepted
            .contains(&OpId::ID)
    );
    assert!(
        first_sort_test(&lowered("g", data))
            .rejected
            .contains(&OpId::ID)
    );
}

#[test]
fn a_list_is_trusted_to_have_the_widest_of_its_sorts() {
    let data = "sorts Item Some Any . subsorts Item < Some < Any . op e : -> Any .
        op __ : Any Any -> Any [assoc id: e] . op __ : Some Any -> Some [ditto] .
        op __ : Any Some -> Some [ditto] . ops any some : Any -> Nat .
        eq any(A:Any) = 1 . eq some(S:Some) = 1 .";
    assert_eq!(
        first_sort_test(&lowered("reduce any", data)).trusted.len(),
        1
    );
    assert!(first_sort_test(&lowered("some", data)).trusted.is_empty());
}

#[test]
fn the_constants_beside_literals_get_no_table() {
    let data = "sort Bound . subsort Nat < Bound . op top : -> Bound .
        op f : Bound -> Nat . eq f(top) = 0 . eq f(N) = N .";
    assert!(!matches!(lowered("f", data).body[0], Step::Lookup(_)));
}
