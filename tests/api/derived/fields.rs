//! Every kind of type and field comes back from a module without equations as it went in.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug, PartialEq)]
struct Span(f32);

#[derive(Clone, Debug, PartialEq, trim::Sort)]
struct Unit;

#[derive(Clone, Debug, PartialEq, trim::Sort)]
struct Numbers(i8, u16, u64, i64, i128, u128, usize);

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Peano {
    Zero,
    Next(Box<Self>),
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
struct Block {
    label: Option<String>,
    statements: Vec<Node>,
    r#in_place: bool,
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Node {
    Empty,
    Marker(Unit, Peano),
    Numbers(Numbers),
    Small(u8),
    Text {
        whole: String,
        letter: char,
        shared: Rc<str>,
    },
    Float(f64),
    Opaque(Span, Option<Span>, Rc<Cell<u8>>, HashMap<u8, u8>, [u8; 2]),
    Kept(#[trim(opaque)] Vec<Unit>),
    #[trim(name = "_&_", prec = 40, gather = "E e")]
    Pair(Rc<Node>, Arc<Node>),
    #[expect(clippy::option_option, reason = "users have such fields")]
    Maybe(Option<Box<Node>>, Option<Option<bool>>),
    Rows(Vec<Vec<Node>>, Vec<i32>, Box<[Option<u8>]>),
    Record(Vec<(String, Node)>),
    Block(Box<Block>),
}

trim::trim! {
    use {Block, Node, Numbers, Peano, Unit};
    #[trim(direct)]
    obj SAME is protecting Node . endo
}

trim::trim! {
    use {Block, Node, Numbers, Peano, Unit};
    #[trim(direct)]
    fmod SAME-IN-MAUDE is protecting Node . endfm
}

fn leaf() -> impl Strategy<Value = Node> {
    let peano = |n| (0..n).fold(Peano::Zero, |below, _| Peano::Next(Box::new(below)));
    let opaque = |n: u8| {
        let span = Span(n.into());
        let more = (n > 99).then_some(Span(0.5));
        Node::Opaque(span, more, Rc::new(n.into()), [(n, 1)].into(), [n, 2])
    };
    let numbers = |(a, b, c, d, e, f, g)| Node::Numbers(Numbers(a, b, c, d, e, f, g));
    let text = |(whole, letter): (String, char)| {
        let shared = whole.as_str().into();
        Node::Text {
            whole,
            letter,
            shared,
        }
    };
    prop_oneof![
        Just(Node::Empty),
        (0..4).prop_map(move |n| Node::Marker(Unit, peano(n))),
        any::<(i8, u16, u64, i64, i128, u128, usize)>().prop_map(numbers),
        any::<u8>().prop_map(Node::Small),
        any::<(String, char)>().prop_map(text),
        any::<f64>().prop_map(Node::Float),
        any::<u8>().prop_map(opaque),
        (0..3usize).prop_map(|len| Node::Kept(vec![Unit; len])),
    ]
}

fn node() -> impl Strategy<Value = Node> {
    use prop::collection::vec;
    leaf().prop_recursive(4, 40, 4, |node| {
        let block = |(label, statements, in_place)| {
            Node::Block(Box::new(Block {
                label,
                statements,
                in_place,
            }))
        };
        let rows = (vec(vec(node.clone(), 0..3), 0..3), vec(any::<i32>(), 0..40));
        prop_oneof![
            (node.clone(), node.clone()).prop_map(|(a, b)| Node::Pair(Rc::new(a), Arc::new(b))),
            (
                prop::option::of(node.clone()),
                any::<Option<Option<bool>>>()
            )
                .prop_map(|(inner, flags)| Node::Maybe(inner.map(Box::new), flags)),
            (rows, vec(any::<Option<u8>>(), 0..3)).prop_map(|((rows, numbers), bytes)| Node::Rows(
                rows,
                numbers,
                bytes.into()
            )),
            vec((any::<String>(), node.clone()), 0..3).prop_map(Node::Record),
            (any::<Option<String>>(), vec(node, 0..4), any::<bool>()).prop_map(block),
        ]
    })
}

/// The value after each way through a module.
fn round_trips(value: &Node) -> Vec<Node> {
    let mut results = Vec::new();
    for reducer in [SAME::reducer(), SAME_IN_MAUDE::reducer()] {
        results.push(reducer.normalize(value));
        results.push(reducer.normalize(value.clone()));
        results.push(reducer.normalize_traced(value, |_| {}));
        results.push(reducer.reduce(value).and_then(|run| run.term.try_into()));
        results.push(reducer.stack_machine().normalize(value));
    }
    results.into_iter().map(Result::unwrap).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_values_come_back_equal(value in node()) {
        for result in round_trips(&value) {
            prop_assert_eq!(&result, &value);
        }
    }
}

#[test]
fn a_negative_zero_shows_its_sign() {
    let term = SAME_IN_MAUDE::reduce(Node::Float(-0.0)).unwrap();
    assert_eq!(term.to_string(), "Float(-0.0)");
}

#[test]
fn odd_floats_keep_their_bits() {
    for float in [-0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN] {
        for result in round_trips(&Node::Float(float)) {
            assert!(matches!(result, Node::Float(back) if back.to_bits() == float.to_bits()));
        }
    }
}

#[test]
fn an_opaque_pointer_keeps_its_identity() {
    let cell = Rc::new(Cell::new(1));
    let value = Node::Opaque(Span(0.0), None, cell.clone(), HashMap::new(), [0; 2]);
    for result in round_trips(&value) {
        assert!(matches!(&result, Node::Opaque(_, _, back, ..) if Rc::ptr_eq(back, &cell)));
    }
    drop(value);
    assert_eq!(Rc::strong_count(&cell), 1);
}

#[test]
fn each_kind_of_field_has_its_notation() {
    let text = |value: Node| SAME::parse(value).unwrap().to_string();
    let rows = vec![vec![], vec![Node::Empty, Node::Small(1)]];
    assert_eq!(
        text(Node::Rows(rows, vec![], [None, Some(2)].into())),
        "Rows([nil] [Empty Small(1)],nil,(None).Option-Int Some(2))"
    );
    assert_eq!(
        text(Node::Record(vec![("a".into(), Node::Empty)])),
        r#"Record(< "a" ; Empty >)"#
    );
}

/// It has neither `PartialEq` nor `Debug`.
#[derive(Clone)]
struct Action(fn(i64) -> i64);

#[derive(trim::Sort)]
enum Task {
    Do(Action),
    At(Span, Box<Task>),
    Both(Box<Task>, Box<Task>),
    Idle,
}

trim::trim! {
    use Task;
    #[trim(direct)]
    obj TASKS is
      protecting Task .
      var S : Span . var T : Task .
      eq At(S, At(S, T)) = At(S, T) .
      eq Both(T, T) = T .
    endo
}

#[test]
fn opaque_values_are_compared_if_their_type_can_tell() {
    let at = |span, task| Task::At(Span(span), Box::new(task));
    let merged = TASKS::normalize(at(1.0, at(2.0, at(2.0, Task::Idle)))).unwrap();
    assert_eq!(
        TASKS::parse(merged).unwrap().to_string(),
        "At(Span(1.0),At(Span(2.0),Idle))"
    );

    let double = || Box::new(Task::Do(Action(|n| 2 * n)));
    let Task::Both(first, _) = TASKS::normalize(Task::Both(double(), double())).unwrap() else {
        panic!("two actions cannot be known to be equal");
    };
    assert!(matches!(*first, Task::Do(Action(action)) if action(2) == 4));
}
