//! A module's static tables, against the declarations that the compiler made them from.

use trim_compiler::session::Session;

/// Defines the module, and its text as `TEXT`.
macro_rules! specification {
    ($text:literal) => {
        const TEXT: &str = $text;
        trim::trim!($text);
    };
}

specification!(
    "obj BOX[X :: TRIV] is sort Box . op box : Elt -> Box . endo
     obj EVERY is
       protecting RAT + FLOAT + QID + BOX[NAT] .
       sorts Text T . subsort Rat < T .
       sort Word [rust(String)] .
       op size : Word -> Int [rust(size)] .
       op pair : T T -> T .
       op _;_ : T T -> T [assoc comm id: (pair(0, 1/2)) prec 50 gather (e E)] .
       op _&_ : T T -> T [idr: 99999999999999999999] .
       op lazy : T T -> T [strat (1 -2 0) memo] .
       op first : T T -> T .
       op name : Float -> Id .
       vars A B : T .
       eq first(A, B) = A .
       eq name(-2.5) = 'minus .
     endo"
);

fn size(word: &str) -> usize {
    word.len()
}

#[test]
fn the_tables_hold_every_declaration() {
    let mut session = Session::default();
    session.read_text("every", TEXT, 1);
    while session.next_event().is_some() {}
    let module = session.current_module().unwrap();
    let loaded = &EVERY::__MODULE.module().home;
    assert_eq!(loaded.declared, session.unit(&module).signature().declared);
}
