//! Direct code gives what the heap's engines give, for equations that overlap and so show any other
//! order of rewriting.

use std::fmt::Debug;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Expr, add, neg, var};

#[derive(Clone, Debug, PartialEq)]
struct Symbol(u8);

#[derive(Clone, Copy, Debug, PartialEq, trim::Sort)]
enum Sign {
    Plus,
    Minus,
    Times,
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Term {
    Int(i8),
    Real(f64),
    Text(String),
    Letter(char),
    Name(Symbol),
    Binary {
        sign: Sign,
        left: Box<Term>,
        right: Box<Term>,
    },
    Let(Symbol, Box<Term>, Box<Term>),
    Shared(Rc<Term>),
    Guard(bool, Option<Box<Term>>),
    Seq(Vec<Term>),
    Table(Vec<(String, Term)>),
    Grid(Vec<Vec<u8>>),
    Eval(Box<Term>),
}

/// No field can be moved out of a type with a destructor.
impl Drop for Term {
    fn drop(&mut self) {}
}

fn weight(term: &Term) -> Option<i64> {
    matches!(term, Term::Seq(_)).then_some(7)
}

fn shout(text: &str) -> Result<String, &'static str> {
    if text == "bb" {
        Err("too loud")
    } else {
        Ok(text.to_uppercase())
    }
}

fn wrap(term: Term) -> Term {
    Term::Guard(true, Some(Box::new(term)))
}

trim::trim! {
    use {Sign, Term};

    #[trim(direct)]
    fmod LOCAL is
      protecting Term .
      protecting EXT-BOOL + LIST{Int} .
      op weight : Term -> Int [rust(weight)] .
      op shout : String -> String [rust(shout)] .
      vars A B C : Term . vars I J : Int . var N : Nat . var Z : NzInt . vars X Y : Float .
      vars S T : String . var K : Char . var V : Symbol . var P : Bool .
      vars L M : List{Term} . var R : NeList{Term} . var Is : List{Int} .
      eq weight(A) = 1 .
      eq Binary(Plus, Int(I), Int(J)) = Int(I + J) .
      eq Binary(Minus, Int(s N), Int(- Z)) = Int(N quo Z) .
      ceq Binary(Times, Int(I), Int(J)) = Int(I * J) if I =/= 0 and-then J rem I < 2 .
      eq Binary(Plus, Real(X), Real(Y)) = if X < Y then Real(X / Y) else Real(X + 0.5) fi .
      eq Binary(Plus, Text(S), Letter(K)) = Text(S + K) .
      ceq Binary(Plus, Text(S), Text(T)) = Text(shout(T + S)) if length(S) = length(T) .
      eq Binary(Minus, A, A) = Int(weight(A)) .
      eq Binary(Times, Binary(Plus, A, B), C) = Binary(Plus, Binary(Times, A, C), Binary(Times, B, C)) .
      ceq Binary(Minus, A, B) = Binary(Plus, C, A) if Shared(C) := B .
      eq Let(V, A, Name(V)) = A .
      eq Shared(Shared(A)) = Shared(A) .
      eq Guard(P, Some(Guard(true, Some(A)))) = Guard(not P, Some(A)) .
      eq Guard(false, None) = Seq(nil) .
      eq Seq(A) = A .
      eq Seq(L Seq(R) M) = Seq(L R M) .
      eq Seq(Int(I) L Text(S)) = Seq(L Int(length(S))) .
      eq Table(< S ; A > < S ; B >) = Table(< S ; B >) .
      eq Grid([I] [Is]) = Grid([Is (I - 1)]) .
    endfm

    #[trim(direct)]
    fmod HELPED is
      including LOCAL .
      sort Env .
      op empty : -> Env [ctor] .
      op bind : Nat Term Env -> Env [ctor] .
      op find : Int Env -> Term .
      op run : Term Env -> Term .
      op runs : List{Term} Env -> List{Term} .
      op put : Term Symbol Term -> Term .
      op wrap : Term -> Term [rust(wrap)] .
      vars A B C : Term . vars I J : Int . vars V W : Symbol . var E : Env . var G : Sign .
      var L : List{Term} .
      eq Let(V, A, B) = put(B, V, A) .
      eq put(Name(V), V, C) = C .
      eq put(Binary(G, A, B), V, C) = Binary(G, put(A, V, C), put(B, V, C)) .
      eq put(A, V, C) = A [owise] .
      eq Eval(A) = run(A, empty) .
      eq run(Int(I), E) = find(I, E) .
      eq run(Binary(Minus, Int(I), A), E) = run(A, bind(I, A, E)) .
      eq run(Seq(L), E) = Seq(Int(size(L)) reverse(runs(L, E))) .
      eq run(A, E) = wrap(A) [owise] .
      eq runs(A L, E) = run(A, E) runs(L, E) .
      eq runs(nil, E) = nil .
      eq find(I, bind(J, A, E)) = if I == J then A else find(I, E) fi .
      eq find(I, empty) = Int(I) .
    endfm
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Instruction {
    Push(u64),
    Pop,
    Dup,
    Swap,
    Plus,
    Loop(Vec<Instruction>),
}

trim::trim! {
    use Instruction;

    #[trim(direct)]
    obj WINDOWS is
      protecting Instruction + WORD64 .
      vars I J : Int . var P : NzNat . vars Body More : List-Instruction .
      eq Push(I) Push(J) Plus = Push(unsigned(I +% J)) .
      eq Dup Swap = Dup .
      eq Swap Swap = nil .
      eq Swap Plus = Plus Dup .
      eq Push(I) Pop = nil .
      cq Push(P) Dup = Push(P) Push(P - 1) if P < 3 .
      eq Dup Pop = Swap .
      eq Loop(Body) Loop(More) = Loop(Body More) .
      eq Loop(Pop Body) = Loop(Body Swap) .
    endo
}

fn term() -> impl Strategy<Value = Term> {
    let symbol = || (0..2u8).prop_map(Symbol);
    let text = || prop::sample::select(vec!["", "a", "b", "é"]).prop_map(String::from);
    let leaf = prop_oneof![
        6 => prop_oneof![9 => -3..4i8, 1 => any::<i8>()].prop_map(Term::Int),
        2 => prop::sample::select(vec![0.0, -0.0, -1.5, 2.0, f64::INFINITY]).prop_map(Term::Real),
        3 => text().prop_map(Term::Text),
        1 => prop::sample::select(vec!['a', 'é']).prop_map(Term::Letter),
        3 => symbol().prop_map(Term::Name),
        1 => vec(vec(0..3u8, 0..3), 0..3).prop_map(Term::Grid),
    ];
    leaf.prop_recursive(4, 24, 3, move |term| {
        let boxed = || term.clone().prop_map(Box::new);
        let sign = prop::sample::select(vec![Sign::Plus, Sign::Minus, Sign::Times]);
        prop_oneof![
            8 => (sign, boxed(), boxed()).prop_map(|(sign, left, right)| Term::Binary { sign, left, right }),
            2 => (symbol(), boxed(), boxed()).prop_map(|(name, value, body)| Term::Let(name, value, body)),
            2 => term.clone().prop_map(|inner| Term::Shared(Rc::new(inner))),
            2 => (any::<bool>(), prop::option::of(boxed())).prop_map(|(test, inner)| Term::Guard(test, inner)),
            3 => vec(term.clone(), 0..4).prop_map(Term::Seq),
            1 => vec((text(), term.clone()), 0..3).prop_map(Term::Table),
            2 => boxed().prop_map(Term::Eval),
        ]
    })
}

fn instruction() -> impl Strategy<Value = Instruction> {
    use Instruction::{Dup, Loop, Plus, Pop, Push, Swap};
    let choices = vec![Push(0), Push(2), Push(u64::MAX), Pop, Dup, Swap, Swap, Plus];
    prop::sample::select(choices).prop_recursive(2, 16, 8, |inner| vec(inner, 0..8).prop_map(Loop))
}

pub(super) fn assert_agreement<T>(reducer: &trim::Reducer, value: T)
where
    T: trim::Normalize<Value = T> + Clone + Debug,
{
    // The debug form tells the two zeros apart, and shows an error's message.
    let expected = format!("{:?}", reducer.clone().stack_machine().normalize(&value));
    assert_eq!(format!("{:?}", reducer.normalize(&value)), expected);
    assert_eq!(format!("{:?}", reducer.normalize(value)), expected);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn equations_of_constructors_agree(value in term()) {
        assert_agreement(&LOCAL::reducer(), value);
    }

    #[test]
    fn helpers_agree(value in term()) {
        assert_agreement(&HELPED::reducer(), value);
    }

    #[test]
    fn equations_of_lists_agree(body in vec(instruction(), 0..24)) {
        assert_agreement(&WINDOWS::reducer(), Instruction::Loop(body));
    }
}

trim::trim! {
    use Expr;
    obj SIGNS is protecting Expr . var A : Expr . eq Neg(Neg(A)) = A . endo
}

#[test]
fn an_owned_value_keeps_its_boxes() {
    let operand = |value: &Expr| match value {
        Expr::Neg(operand) => &raw const **operand,
        other => panic!("{other:?} is no negation"),
    };
    let value = neg(add(neg(neg(var("x"))), var("y")));
    let before = operand(&value);
    let normal = SIGNS::normalize(value).unwrap();
    assert_eq!(normal, neg(add(var("x"), var("y"))));
    assert_eq!(operand(&normal), before);
}

#[test]
fn a_long_list_is_rewritten_in_one_sweep() {
    use Instruction::{Loop, Pop, Push};
    let mut body = vec![Push(7); 50_000];
    body.resize(100_000, Pop);
    assert_eq!(WINDOWS::normalize(Loop(body)).unwrap(), Loop(Vec::new()));
}

#[test]
fn a_hook_that_fails_is_reported() {
    let text = || Box::new(Term::Text("b".into()));
    let sum = Term::Binary {
        sign: Sign::Plus,
        left: text(),
        right: text(),
    };
    let error = LOCAL::normalize(sum).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the Rust function of `shout` failed: too loud"
    );
}
