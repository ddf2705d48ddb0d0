//! How the terms of a Maude signature are printed. The expected texts are Maude's.

use crate::fixture::Fixture;
use crate::printer::to_text;
use crate::writer::PrintStyle;

const SIGNATURE: &str = "
    Zero < L
    Pos < L
    Neg < L
    Frac < L
    role zero : Zero
    role positive : Pos
    role negative : Neg
    role fraction : Frac
    var X : S
    op true : -> Bool
    op _==_ : Universal Universal -> Bool [prec 51 builtin equal]
    op _::_ : Universal Universal -> Bool [prec 51 builtin sort-test]
    op b : -> S
    op c : -> S
    op nil : -> L
    op nil : -> S
    op 1 : -> U
    op f : S -> S [iter]
    op ~_ : S -> S [iter]
    op t : S -> S
    op g : S S -> S [assoc]
    op h : L L -> L [assoc]
    op k : S -> S
    op k : U -> U
    op _,_ : S S -> S [assoc]
    op _;_ : L L -> L [assoc comm]
    op _|_ : S S -> S [prec 96]
    op _[_] : S S -> S
    op _! : S -> S [prec 50]
    op #_ : S -> S [prec 50]
    op _+_ : S S -> S [prec 33 gather E e]
    op _%_ : S S -> S [prec 33 gather & &]
    op _@_ : S S -> S [assoc prec 33 gather E e]
    op _:=_ : S S -> S [format n++i d t --]";

fn printed(fixture: &Fixture, text: &str, style: PrintStyle) -> String {
    to_text(fixture, &fixture.node(text), style)
}

#[test]
fn spaces_parentheses_and_qualifiers_are_those_of_maude() {
    let fixture = Fixture::maude(SIGNATURE);
    for text in [
        "h(0, nil, 2)",
        "t(t(b))",
        "f^3(b)",
        "f(~_^2(Y:S))",
        "t((b | c))",
        "f^2((b | c))",
        "b[b | c]",
        "~ X",
        "b[c][b]",
        "b + (c !)",
        "b + c !",
        "b + c + b",
        "b + (c + b)",
        "(b % c) % b",
        "b % # c",
        "(b % # c) !",
        "b @ (c @ b)",
        "nil,b,c",
        "(nil).S",
        "k((1).U)",
        "(1).Pos",
        "(nil).S == (nil).S",
        "K:[S] :: S",
        "(b | c) :: S",
        "0 ; nil ; 2 ; 10 ; -1 ; -5 ; 1/2 ; -1/2",
        "\n  b :=\t(\n    c :=\tb)",
    ] {
        assert_eq!(printed(&fixture, text, PrintStyle::default()), text);
    }
}

#[test]
fn a_text_that_maude_would_misread_gets_parentheses() {
    let fixture = Fixture::maude(SIGNATURE);
    let text = "g((b,c), b)";
    assert_eq!(printed(&fixture, text, PrintStyle::default()), text);
}

#[test]
fn each_setting_changes_the_text() {
    let fixture = Fixture::maude(SIGNATURE);
    let mut style = PrintStyle {
        ignore_format: true,
        ..PrintStyle::default()
    };
    let text = "t(b + c),b,(b := c)";
    assert_eq!(printed(&fixture, text, style), text);
    style.all_parentheses = true;
    assert_eq!(printed(&fixture, text, style), "(t((b + c)),(b,(b := c)))");
    style.prefix_forms = true;
    assert_eq!(
        printed(&fixture, text, style),
        "_`,_(t(_+_(b, c)), b, _:=_(b, c))"
    );
}
