//! A type checker. Its environment is a term, which each query shares and none copies. Its context
//! is the caller's: it knows the declared functions, and collects the errors in the order of the text.

use std::collections::HashMap;

use trim::Term;

trim::trim! {
    fmod CHECKER is
      protecting INT + STRING .
      sorts Type Expr Binding Env .
      subsorts Int String < Expr .
      subsort Binding < Env .

      ops int truth unknown : -> Type [ctor] .
      op _to_ : Type Type -> Type [ctor gather (e E) name(arrow)] .
      ops add less : Expr Expr -> Expr [ctor] .
      op when : Expr Expr Expr -> Expr [ctor] .
      op call : String Expr -> Expr [ctor] .
      op bind : String Expr Expr -> Expr [ctor] .

      op _is_ : String Type -> Binding [ctor prec 45 name(binding)] .
      op nothing : -> Env [ctor] .
      op _;_ : Env Env -> Env [ctor assoc comm id: nothing prec 47 name(env)] .

      *** The one only reads the context, and the other changes it.
      op declared : String -> Type [rust(declared) context] .
      op complain : String Expr -> Type [rust(complain) context impure] .

      op check : Env Expr -> Type .
      op assume : String Type Env -> Env .
      op expect : Type Type Expr -> Type .
      op applied : Type Type Expr -> Type .
      op _then_ : Type Type -> Type [gather (e E)] .
      vars A B C : Expr . var X : String . var I : Int . vars S T U : Type . var G : Env .

      eq check(G, I) = int .
      eq check(X is T ; G, X) = T .
      eq check(G, X) = complain("unbound", X) [owise] .
      eq check(G, add(A, B)) = expect(int, check(G, A), A) then expect(int, check(G, B), B) .
      eq check(G, less(A, B)) = check(G, add(A, B)) then truth .
      eq check(G, when(C, A, B)) = expect(truth, check(G, C), C) then expect(check(G, A), check(G, B), B) .
      eq check(G, call(X, A)) = applied(declared(X), check(G, A), call(X, A)) .
      eq check(G, bind(X, A, B)) = check(assume(X, check(G, A), G), B) .

      eq assume(X, T, X is S ; G) = X is T ; G .
      eq assume(X, T, G) = X is T ; G [owise] .

      *** An unknown type has been complained about.
      ceq expect(S, T, A) = S if S == T or S == unknown or T == unknown .
      eq expect(S, T, A) = complain("wrong type", A) then S [owise] .
      eq applied(S to T, U, call(X, A)) = expect(S, U, A) then T .
      eq applied(S, T, A) = complain("no such function", A) [owise] .
      eq S then T = T .
    endfm
}

/// The state of the program that asks.
struct Session {
    functions: HashMap<&'static str, CHECKER::Type>,
    errors: Vec<String>,
}

fn declared(session: &Session, name: &str) -> CHECKER::Type {
    let known = session.functions.get(name).cloned();
    known.unwrap_or_else(CHECKER::unknown)
}

fn complain(session: &mut Session, problem: &str, place: &Term) -> CHECKER::Type {
    session.errors.push(format!("{problem}: {place}"));
    CHECKER::unknown()
}

fn main() -> Result<(), trim::Error> {
    let global = |index| CHECKER::binding(format!("g{index}"), CHECKER::int());
    let globals = CHECKER::env_all((0..10_000).map(global));
    let mut session = Session {
        functions: [("even", CHECKER::arrow(CHECKER::int(), CHECKER::truth()))].into(),
        errors: Vec::new(),
    };
    let reducer = CHECKER::reducer().max_rewrites(100_000);
    let mut check = |text: &str| -> Result<String, trim::Error> {
        let query = CHECKER::check(&globals, text.parse::<CHECKER::Expr>()?);
        let found = reducer.reduce_with(query, &mut session)?.term;
        println!("{text} : {found}");
        Ok(found.to_string())
    };

    assert_eq!(check(r#"add("g1", "g9999")"#)?, "int");
    assert_eq!(check(r#"bind("g1", call("even", "g1"), "g1")"#)?, "truth");
    assert_eq!(
        check(r#"when("g2", add("x", "x"), call("odd", 3))"#)?,
        "int"
    );

    println!("{}", session.errors.join("\n"));
    let expected = [
        r#"wrong type: "g2""#,
        r#"unbound: "x""#,
        r#"unbound: "x""#,
        r#"no such function: call("odd", 3)"#,
    ];
    assert_eq!(session.errors, expected);
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
