//! The lowered form and the Rust of small modules. `UPDATE_EXPECT=1` rewrites the files.

use expect_test::expect_file;
use trim_code::lowered::print;
use trim_compiler::emit::native_items;

use crate::compile;

fn check(name: &str, spec: &str) {
    let unit = compile(&format!("set include BOOL off .\n{spec}"));
    let lowered = print(unit.signature(), &unit.lowered().unwrap());
    expect_file![format!("snapshots/{name}.lowered")].assert_eq(&lowered);
    let rust = prettyplease::unparse(&syn::parse2(native_items(&unit).unwrap()).unwrap());
    expect_file![format!("snapshots/{name}.rust")].assert_eq(&rust);
}

#[test]
fn lists() {
    check(
        "lists",
        "obj LIST is sorts Item List . op nil : -> List . op cons : Item List -> List .
           op append : List List -> List . var X : Item . vars Rest Back : List .
           eq append(nil, Back) = Back .
           eq append(cons(X, Rest), Back) = cons(X, append(Rest, Back)) .
         endo",
    );
}

#[test]
fn towers() {
    check(
        "towers",
        "obj PEANO is sort Nat . op zero : -> Nat . op s : Nat -> Nat .
           ops _+_ _*_ : Nat Nat -> Nat . vars K N : Nat .
           eq K + zero = K .
           eq K + s(N) = s(K + N) .
           eq K * zero = zero .
           eq K * s(N) = K + (K * N) .
         endo",
    );
}

#[test]
fn streams() {
    check(
        "streams",
        "obj STREAM is sorts Item Stream . op _&_ : Item Stream -> Stream [strat (1 0)] .
           op repeat : Item -> Stream . op tail : Stream -> Stream . var X : Item . var Rest : Stream .
           eq repeat(X) = X & repeat(X) .
           eq tail(X & Rest) = Rest .
         endo",
    );
}
