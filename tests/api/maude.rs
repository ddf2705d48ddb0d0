//! Maude modules in the macros, and their typed API.

use trim::{ErrorKind, Term, term};
use trim_runtime::StoredTerm;

trim::include_maude!("examples/words.maude");

trim::trim! {
    fth ORDERED is
      protecting BOOL .
      sort Elt .
      op _before_ : Elt Elt -> Bool .
    endfth

    fmod RUN{X :: ORDERED} is
      sorts Run{X} Row{X} .
      subsorts X$Elt < Run{X} < Row{X} .
      op _;_ : Row{X} Row{X} -> Row{X} [ctor assoc] .
      op first : Row{X} -> X$Elt .
      vars A B : X$Elt .
      cmb A ; R:Run{X} : Run{X} if B := first(R:Run{X}) && A before B .
      eq first(A) = A .
      eq first(A ; R:Row{X}) = A .
    endfm

    view Less from ORDERED to NAT is
      sort Elt to Nat .
      op _before_ to _<_ .
    endv
}

trim::trim! {
    use RUN;

    /// Expressions, with text of both kinds.
    pub(crate) fmod CALC is
      protecting RUN{Less} + QID .
      sort Expr .
      op num : Nat -> Expr [ctor] .
      op name : Qid -> Expr [ctor] .
      op _[_] : Expr String -> Expr [ctor] .
      op half : Nat ~> Nat .
      op halve : Expr -> Expr .
      op greeting : -> String .
      op shout : String -> String [rust(shout)] .
      op label : String -> Qid [rust(shout)] .
      var N : Nat .
      ceq [even] : half(N) = N quo 2 if N rem 2 = 0 .
      eq [inside] : halve(num(N)) = num(half(N)) .
      eq greeting = "caf\u{e9} . " + r#""*** \"# .
    endfm

    obj NOTE is
      protecting STRING .
      op note : -> String .
      eq note = "a (b" + ", c" .
    endo
}

trim::trim!(
    r#"fmod PLAIN is
         protecting FLOAT .
         op _`[_`] : Float Float -> Float .
         ceq X':Float [ Y:Float ] = Infinity if X':Float > 0.0 /\ Y:Float = 0.0 .
       endfm"#
);

fn shout(text: &str) -> String {
    text.to_uppercase()
}

fn text(term: impl Into<Term>) -> String {
    String::try_from(term.into()).unwrap()
}

#[test]
fn a_file_and_a_raw_string_are_plain_maude() {
    let words = WORDS::juxtapose_all(["to", "rewrite", "it"]);
    assert_eq!(text(WORDS::longest(words).reduce().unwrap()), "rewrite");
    let infinite = PLAIN::reduce("1.0 [0.0]").unwrap();
    assert_eq!(
        infinite,
        *PLAIN::Float::try_from(f64::INFINITY).unwrap().term()
    );
    assert!(PLAIN::FiniteFloat::try_from(f64::INFINITY).is_err());
}

#[test]
fn bare_strings_are_those_of_rust() {
    assert_eq!(text(CALC::greeting().reduce().unwrap()), "café . \"*** \\");
    assert_eq!(text(term!(CALC, "\x41" + "\u{e9}").reduce().unwrap()), "Aé");
}

#[test]
fn an_obj3_module_may_import_strings() {
    assert_eq!(text(NOTE::note().reduce().unwrap()), "a (b, c");
}

#[test]
fn text_becomes_a_string_or_an_identifier_by_its_sort() {
    assert_eq!(CALC::shout("a b").reduce().unwrap().to_string(), "\"A B\"");
    assert_eq!(CALC::label("ab").reduce().unwrap().to_string(), "'AB");
    assert_eq!(
        CALC::label("a b").reduce().unwrap_err().kind(),
        ErrorKind::Hook
    );
    assert_eq!(CALC::Qid::try_from("1+").unwrap().to_string(), "'1+");
    assert!(CALC::Char::try_from("ab").is_err());
}

#[test]
fn a_view_lists_the_constructors() {
    use CALC::ExprView;

    let describe = |expr: CALC::Expr| match expr.view() {
        ExprView::Num(number) => format!("number {number}"),
        ExprView::Name(name) => format!("name {}", text(name)),
        ExprView::Brackets(_, key) => format!("key {}", text(key)),
        ExprView::Other(term) => format!("other {term}"),
    };
    assert_eq!(describe(CALC::num(3)), "number 3");
    assert_eq!(describe(term!(CALC, name('x))), "name x");
    assert_eq!(describe(CALC::brackets(CALC::num(1), "k")), "key k");
    assert_eq!(describe(CALC::halve(CALC::num(1))), "other halve(num(1))");
    let CALC::StringView::String(value) = CALC::String::from("k").view() else {
        panic!("a string is a literal");
    };
    assert_eq!(value, "k");
}

#[test]
fn an_error_term_reaches_a_typed_caller_as_an_error() {
    let four: CALC::RowLessKind = CALC::half(8).reduce().unwrap();
    assert_eq!(
        u64::try_from(CALC::Nat::try_from(four).unwrap()).unwrap(),
        4
    );
    assert!(CALC::half(7).reduce().unwrap().term().sort().is_kind());

    let error = CALC::halve(CALC::num(7)).reduce().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Conversion);
    assert_eq!(
        error.to_string(),
        "the term `num(half(7))` is an error term of kind [Expr], not a term of sort Expr"
    );
}

#[test]
fn a_conversion_heeds_memberships() {
    let run: CALC::RunLess = "1 ; 2 ; 5".parse().unwrap();
    assert!(matches!(run.view(), CALC::RunLessView::Semi(items) if items.len() == 3));
    assert_eq!(
        "1 ; 5 ; 2".parse::<CALC::RunLess>().unwrap_err().kind(),
        ErrorKind::Conversion
    );
}

#[test]
fn a_term_may_have_splices_variables_and_maudes_notations() {
    let (number, key) = (6u64, "k");
    let spliced: CALC::Expr = term!(CALC, halve(num(#number))[#key]);
    assert_eq!(spliced.reduce().unwrap().to_string(), "num(3)[\"k\"]");
    assert_eq!(term!(CALC, s_^2(M:Nat)).to_string(), "s_^2(M:Nat)");
    let test = term!(CALC, (1 ; 2) :: Run{Less}).reduce().unwrap();
    assert!(bool::try_from(test).unwrap());
}

#[test]
fn stored_terms_come_back_and_only_a_sort_test_needs_version_2() {
    for (text, version) in [
        (r#"num(half(7))["a\n\377"]"#, 1),
        ("if B:Bool then K:[Expr] else name('a`,b) fi", 1),
        ("(M:Nat ; 2) :: Run{Less}", 2),
    ] {
        let term = CALC::parse(text).unwrap();
        let json = serde_json::to_value(&term).unwrap();
        assert_eq!(json["version"], version);
        let stored: StoredTerm = serde_json::from_value(json).unwrap();
        assert_eq!(CALC::parse(stored).unwrap(), term);
    }
    let run: CALC::RunLess = "1 ; 2".parse().unwrap();
    let json = serde_json::to_string(&run).unwrap();
    assert_eq!(serde_json::from_str::<CALC::RunLess>(&json).unwrap(), run);
}

#[test]
fn steps_are_traced_and_a_stuck_term_is_explained() {
    let mut labels = Vec::new();
    let note_labels = |step: &trim::Step| {
        labels.extend(
            step.equation
                .iter()
                .flat_map(|equation| equation.labels.clone()),
        );
    };
    CALC::reducer().trace("halve(num(8))", note_labels).unwrap();
    assert_eq!(labels, ["inside", "even"]);

    let stuck = CALC::reducer().why_stuck("half(7)").unwrap();
    let (equation, reason) = &stuck[0].reasons[0];
    assert_eq!(equation.labels, ["even"]);
    assert!(matches!(reason, trim::Mismatch::Unequal(..)), "{reason:?}");
}

trim::trim! {
    use WORDS;

    mod LAMP is
      protecting WORDS .
      sorts Lamp Wish .
      ops on off : -> Lamp [ctor] .
      op seen : String -> Wish [ctor] .
      op _||_ : Wish Wish -> Wish [ctor assoc comm] .
      crl [flip] : off => on if longest("a" "bc") = "bc" && true .
    endm

    omod TILL is
      protecting NAT .
      class Till | cash : Nat .
      op till : -> Oid [ctor] .
      op cash : Object -> Nat .
      eq cash(< till : Till | cash : N:Nat >) = N:Nat .
    endom
}

#[test]
fn system_and_object_modules_have_the_same_api() {
    assert_eq!(LAMP::off().reduce().unwrap().view(), LAMP::LampView::Off);
    let wish = term!(LAMP, seen("a") || seen(longest("b" "cd")));
    assert_eq!(
        wish.reduce().unwrap().to_string(),
        r#"seen("a") || seen("cd")"#
    );
    let cash = term!(TILL, cash(< till : Till | cash : 7 >));
    assert_eq!(u64::try_from(cash.reduce().unwrap()).unwrap(), 7);
}
