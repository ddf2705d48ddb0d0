//! A typed functional language: its syntax, a type checker and an interpreter, as three modules.

trim::trim! {
    obj SYNTAX is
      protecting INT + ID .
      sorts Type Expr .
      subsorts Int Id < Expr .
      ops int truth : -> Type .
      op _to_ : Type Type -> Type [gather (e E)] .
      ops plus times less : Expr Expr -> Expr .
      op when : Expr Expr Expr -> Expr .
      op call : Expr Expr -> Expr .
      *** A recursive function: its name, parameter, type and body.
      op function : Id Id Type Expr -> Expr .
    endo

    obj CHECKER is
      protecting SYNTAX .
      sorts Verdict Context .
      subsort Type < Verdict .
      op ill-typed : -> Verdict .
      op nothing : -> Context .
      op assume : Id Type Context -> Context .
      op type : Context Expr -> Verdict .
      op expect : Verdict Verdict Verdict -> Verdict .
      op applied : Verdict Verdict -> Verdict .
      vars A B C : Expr . vars F X : Id . var I : Int . vars S T : Type .
      vars U V W : Verdict . var G : Context .

      eq expect(T, T, V) = V .
      eq expect(U, V, W) = ill-typed .
      eq applied(S to T, S) = T .
      eq applied(U, V) = ill-typed .

      eq type(G, I) = int .
      eq type(nothing, X) = ill-typed .
      eq type(assume(F, T, G), X) = if F == X then T else type(G, X) fi .
      eq type(G, plus(A, B)) = expect(int, type(G, A), expect(int, type(G, B), int)) .
      eq type(G, times(A, B)) = type(G, plus(A, B)) .
      eq type(G, less(A, B)) = expect(int, type(G, plus(A, B)), truth) .
      eq type(G, when(C, A, B)) =
        expect(truth, type(G, C), expect(type(G, A), type(G, B), type(G, A))) .
      eq type(G, call(A, B)) = applied(type(G, A), type(G, B)) .
      eq type(G, function(F, X, S to T, A)) =
        expect(T, type(assume(X, S, assume(F, S to T, G)), A), S to T) .
      eq type(G, A) = ill-typed .
    endo

    obj INTERPRETER is
      protecting SYNTAX .
      sorts Value Env .
      subsort Int < Value .
      op boolean : Bool -> Value .
      op closure : Id Id Expr Env -> Value .
      op empty : -> Env .
      op bind : Id Value Env -> Env .
      op value : Env Expr -> Value .
      op number : Value -> Int .
      op enter : Value Value -> Value .
      vars A B C : Expr . vars F X : Id . var I : Int . var T : Type . var V : Value . var E : Env .

      eq number(I) = I .
      eq value(E, I) = I .
      eq value(bind(F, V, E), X) = if F == X then V else value(E, X) fi .
      eq value(E, plus(A, B)) = number(value(E, A)) + number(value(E, B)) .
      eq value(E, times(A, B)) = number(value(E, A)) * number(value(E, B)) .
      eq value(E, less(A, B)) = boolean(number(value(E, A)) < number(value(E, B))) .
      eq value(E, when(C, A, B)) =
        if value(E, C) == boolean(true) then value(E, A) else value(E, B) fi .
      eq value(E, function(F, X, T, A)) = closure(F, X, A, E) .
      eq value(E, call(A, B)) = enter(value(E, A), value(E, B)) .
      eq enter(closure(F, X, A, E), V) = value(bind(X, V, bind(F, closure(F, X, A, E), E)), A) .
    endo
}

const FACTORIAL: &str =
    "function(f, n, int to int, when(less(n, 1), 1, times(n, call(f, plus(n, -1)))))";

fn run(program: &str) -> Result<String, trim::Error> {
    let verdict = CHECKER::reduce(format!("type(nothing, {program})"))?;
    if !verdict.sort().is_within("Type") {
        return Ok(verdict.to_string());
    }
    let value = INTERPRETER::reduce(format!("value(empty, {program})"))?;
    Ok(format!("{value} : {verdict}"))
}

fn main() -> Result<(), trim::Error> {
    for (argument, expected) in [
        ("25", "15511210043330985984000000 : int"),
        ("less(1, 2)", "ill-typed"),
    ] {
        let answer = run(&format!("call({FACTORIAL}, {argument})"))?;
        println!("factorial of {argument}: {answer}");
        assert_eq!(answer, expected);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
