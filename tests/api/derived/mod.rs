//! `#[derive(Sort)]` and `normalize`.

mod direct;
mod fields;
mod idioms;
mod imports;
mod limits;

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Expr {
    Num(i64),
    Var(String),
    Neg(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
}

fn var(name: &str) -> Expr {
    Expr::Var(name.into())
}

fn neg(operand: Expr) -> Expr {
    Expr::Neg(Box::new(operand))
}

fn add(left: Expr, right: Expr) -> Expr {
    Expr::Add(Box::new(left), Box::new(right))
}

fn call(name: &str, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::Call(name.into(), args.into())
}

trim::trim! {
    use Expr;
    #[trim(direct)]
    fmod PEEP is
      protecting Expr .
      op unknown : Expr -> Expr .
      var A : Expr . vars I J : Int .
      eq Neg(Neg(A)) = A .
      eq Add(Num(I), Num(J)) = Num(I + J) .
      eq Call("id", A) = A .
      eq Call("stuck", A) = unknown(A) .
      eq Call("loop", A) = Call("loop", Neg(A)) .
    endfm
}

#[test]
fn a_value_is_normalized_by_reference_by_value_and_in_a_pointer() {
    let sum = call("id", [add(Expr::Num(1), neg(neg(Expr::Num(2))))]);
    let value = call("f", [sum, call("id", []), call("id", [var("x"), var("y")])]);
    let normal = call(
        "f",
        [
            Expr::Num(3),
            call("id", []),
            call("id", [var("x"), var("y")]),
        ],
    );
    assert_eq!(PEEP::normalize(&value).unwrap(), normal);
    assert_eq!(PEEP::normalize(Box::new(value.clone())).unwrap(), normal);
    assert_eq!(
        PEEP::reducer().stack_machine().normalize(&value).unwrap(),
        normal
    );
    assert_eq!(PEEP::normalize(value).unwrap(), normal);
}

#[test]
fn a_value_is_a_term_wherever_one_is_taken() {
    let term = PEEP::reduce(add(var("x"), neg(neg(Expr::Num(-1))))).unwrap();
    assert_eq!(term.to_string(), r#"Add(Var("x"), Num(-1))"#);
    assert_eq!(Expr::try_from(term).unwrap(), add(var("x"), Expr::Num(-1)));
}

#[test]
fn a_trace_shows_each_rewrite() {
    let mut steps = Vec::new();
    let value = neg(neg(call("id", [var("x")])));
    let normal = PEEP::reducer().normalize_traced(&value, |step| steps.push(step.to_string()));
    assert_eq!(normal.unwrap(), var("x"));
    assert_eq!(steps.len(), 2);
    assert!(steps[1].contains("Neg(Neg(A)) = A"), "{}", steps[1]);
}

#[test]
fn a_result_that_does_not_fit_shows_the_subterm() {
    let message = |value: Expr| {
        let error = PEEP::normalize(&value).unwrap_err();
        assert_eq!(error.kind(), trim::ErrorKind::Conversion);
        assert_eq!(
            PEEP::normalize(value).unwrap_err().to_string(),
            error.to_string()
        );
        error.to_string()
    };
    assert_eq!(
        message(neg(add(Expr::Num(i64::MAX), Expr::Num(1)))),
        "the term `9223372036854775808` in `Num(9223372036854775808)` is not a value of type i64"
    );
    assert_eq!(
        message(neg(call("stuck", [Expr::Num(1)]))),
        format!(
            "the term `unknown(Num(1))` in `Neg(unknown(Num(1)))` is not a value of type {}",
            std::any::type_name::<Expr>()
        )
    );
}

#[test]
fn a_number_may_outgrow_its_type_on_the_way() {
    let large = add(Expr::Num(i64::MAX), call("id", [Expr::Num(5)]));
    let value = call("f", [neg(neg(var("x"))), add(large, Expr::Num(-7))]);
    let normal = call("f", [var("x"), Expr::Num(i64::MAX - 2)]);
    assert_eq!(PEEP::normalize(&value).unwrap(), normal);
    assert_eq!(PEEP::normalize(value).unwrap(), normal);
}
