//! How the terms of a Maude signature are read.

use crate::fixture::Fixture;
use crate::node::{Node, View};
use crate::parser::parse_text;
use crate::signature::SortId;

const SIGNATURE: &str = "
    Nat < List{Nat}
    Zero < Nat
    Pos < Nat
    Even < Parity
    Odd < Parity
    role zero : Zero
    role positive : Pos
    role string : String
    var N : Nat
    op true : -> Bool
    op _==_ : Universal Universal -> Bool [prec 51 builtin equal]
    op _=/=_ : Universal Universal -> Bool [prec 51 builtin unequal]
    op _::_ : Universal Universal -> Bool [prec 51 builtin sort-test]
    op if_then_else_fi : Bool Universal Universal -> Universal [builtin if]
    op s_ : Nat -> Pos [iter builtin natural-successor]
    op _+_ : Nat Nat -> Nat [assoc comm prec 33]
    op _-_ : Nat Nat -> Nat [prec 33]
    op p : Pos -> Nat
    op nil : -> List{Nat}
    op nil : -> Set
    op [] : -> Set
    op _:_ : Nat List{Nat} -> List{Nat}
    op _[_] : List{Nat} Nat -> Nat
    op f : Set Set -> Set [assoc]
    op _,_ : Set Set -> Set [assoc prec 121]
    op z : -> Even
    op next : Even -> Odd [iter]
    rank Odd -> Even
    op o : -> Tally
    op t : Tally -> Tally [iter]";

fn error(fixture: &Fixture, text: &str) -> String {
    let parsed = parse_text(fixture, text, SortId::UNIVERSAL);
    parsed.unwrap_err().to_string()
}

#[test]
fn spellings_of_one_term_agree() {
    let fixture = Fixture::maude(SIGNATURE);
    for (short, long) in [
        ("1 + 2 + 3", "_+_(1, 2, 3)"),
        ("f(nil, [], nil)", "f(f(nil, `[`]), (nil).Set)"),
        ("f(([], []), [], [])", "f(_`,_([], []), f([], []))"),
        ("[], [] :: Set == true", "(([], []) :: Set) == true"),
        ("1 : 2 : nil", "1 : (2 : (nil).List{Nat})"),
        ("nil[N]", "_`[_`]((nil). Nat, N:Nat)"),
        ("s s s N", "s_^3(N)"),
        ("100000000000000000002", "s_^100000000000000000000(2)"),
        ("L:List{Nat} == nil", "L:List`{Nat`} == (nil).[Nat]"),
        ("K:[Nat]", "K:[Pos,List{Nat}]"),
        ("nil :: List{Nat}", "((nil).Pos) :: List{Nat}"),
        (
            "if true then nil else [] fi",
            "if_then_else_fi(true, (nil).Set, [])",
        ),
        ("\"a (b\"", "\"a \\(b\" *** a comment"),
    ] {
        assert_eq!(fixture.node(short), fixture.node(long), "{short}");
    }
}

#[test]
fn an_argument_of_the_right_kind_needs_no_retract() {
    let fixture = Fixture::maude(SIGNATURE);
    let term = fixture.node("p(N)");
    let args = term.args_of(fixture.op("p")).unwrap();
    assert_eq!(args, [fixture.node("N")]);
}

#[test]
fn an_iteration_is_counted_and_not_unfolded() {
    let fixture = Fixture::maude(SIGNATURE);
    assert!(matches!(
        fixture.node("t^1000000000000(o)"),
        Node::Tower(_, 1_000_000_000_000)
    ));
    assert_eq!(
        fixture.node("next^1001(z)").sort(&fixture),
        fixture.sort("Odd")
    );
    assert!(error(&fixture, "t^1000000000000(T:Tally)").contains("too large"));
}

#[test]
fn long_lists_stay_within_the_work_allowance() {
    let fixture = Fixture::maude(SIGNATURE);
    let sum = fixture.node(&("N + ".repeat(20_000) + "N"));
    assert_eq!(sum.items_in(fixture.op("_+_")).len(), 20_001);
    let call = fixture.node(&format!("f({}nil)", "nil, ".repeat(20_000)));
    assert_eq!(call.items_in(fixture.op("f")).len(), 20_001);
}

#[test]
fn each_mistake_is_named_where_it_is() {
    let fixture = Fixture::maude(SIGNATURE);
    for (text, message) in [
        (
            "1 != 2",
            "1:3: unknown token `!=`\n  help: did you mean `=/=`?",
        ),
        (
            "p(X:Nta)",
            "1:3: unknown sort `Nta`\n  help: did you mean `Nat`?",
        ),
        ("X:List{Int}", "1:1: unknown sort `List{Int}`"),
        ("X:[Nat,Set]", "1:1: unknown kind `[Nat,Set]`"),
        ("(nil).Bag", "1:6: unknown sort `Bag`"),
        (
            "(1).Set",
            "1:4: the term before this is of another kind than Set",
        ),
        (
            "1 :: Set",
            "1:6: the term before this is of another kind than Set",
        ),
        ("p^2(1)", "1:1: `p` cannot be iterated"),
        ("\"abc", "1:1: this string is not closed on its line"),
        (
            "1 == true",
            "1:6: argument 2 of `_==_` has sort Bool, but Pos is expected",
        ),
        (
            "p(true)",
            "1:3: argument 1 of `p` has sort Bool, but Pos is expected",
        ),
        ("p(1, 2)", "1:1: `p` takes 1 argument, but is given more"),
        ("nil", "1:1: ambiguous term"),
        ("nil == nil", "1:1: ambiguous term"),
        ("1 - 2 - 3", "1:1: ambiguous term"),
    ] {
        let error = error(&fixture, text);
        assert!(error.starts_with(message), "{text}: {error}");
    }
}
