//! An optimizer for a program's own syntax tree: convert to a term, reduce, and convert back.

trim::trim! {
    obj OPT is
      protecting INT .
      sort Name [rust(String)] .
      sort Expr .
      op num : Int -> Expr .
      op named : Name -> Expr .
      ops add mul : Expr Expr -> Expr .
      op shl : Expr Nat -> Expr .
      op log2 : Int -> Nat [rust(exact_log2)] .
      vars A B : Expr . vars I J : Int . var X : Name .

      eq add(num(I), num(J)) = num(I + J) .
      eq mul(num(I), num(J)) = num(I * J) .
      *** Constants move to the right, where they meet.
      eq add(num(I), A) = add(A, num(I)) .
      eq mul(num(I), A) = mul(A, num(I)) .
      eq add(add(A, num(I)), num(J)) = add(A, num(I + J)) .
      eq add(A, num(0)) = A .
      eq mul(A, num(0)) = num(0) .
      eq mul(A, num(1)) = A .
      eq add(A, A) = shl(A, 1) .
      cq mul(A, num(I)) = shl(A, log2(I)) if log2(I) > 0 .
    endo
}

/// Declines, and so leaves `log2(n)` as it is, unless `n` is a power of two.
fn exact_log2(n: i64) -> Option<u32> {
    u64::try_from(n)
        .ok()
        .filter(|n| n.is_power_of_two())
        .map(u64::trailing_zeros)
}

#[derive(Debug, PartialEq)]
enum Ast {
    Number(i64),
    Variable(String),
    Add(Box<Ast>, Box<Ast>),
    Multiply(Box<Ast>, Box<Ast>),
    Shift(Box<Ast>, u32),
}

fn to_term(ast: &Ast) -> OPT::Expr {
    match ast {
        Ast::Number(value) => OPT::num(*value),
        Ast::Variable(name) => OPT::named(OPT::Name::new(name.clone())),
        Ast::Add(a, b) => OPT::add(to_term(a), to_term(b)),
        Ast::Multiply(a, b) => OPT::mul(to_term(a), to_term(b)),
        Ast::Shift(a, bits) => OPT::shl(to_term(a), u64::from(*bits)),
    }
}

fn to_ast(term: &OPT::Expr) -> Result<Box<Ast>, trim::Error> {
    use OPT::ExprView::{Add, Mul, Named, Num, Other, Shl};
    Ok(Box::new(match term.view() {
        Num(value) => Ast::Number(value.try_into()?),
        Named(name) => Ast::Variable(name.value().expect("names are Rust values").clone()),
        Add(a, b) => Ast::Add(to_ast(&a)?, to_ast(&b)?),
        Mul(a, b) => Ast::Multiply(to_ast(&a)?, to_ast(&b)?),
        Shl(a, bits) => Ast::Shift(to_ast(&a)?, bits.try_into()?),
        Other(other) => unreachable!("`{other}` is not an expression"),
    }))
}

fn main() -> Result<(), trim::Error> {
    let number = |value| Box::new(Ast::Number(value));
    let x = || Box::new(Ast::Variable("x".into()));
    // (3 + 5) * ((2 + x) + -2)
    let sum = Ast::Add(Box::new(Ast::Add(number(2), x())), number(-2));
    let program = Ast::Multiply(Box::new(Ast::Add(number(3), number(5))), Box::new(sum));
    let optimized = to_ast(&to_term(&program).reduce()?)?;
    println!("{program:?}\n  becomes {optimized:?}");
    assert_eq!(*optimized, Ast::Shift(x(), 3));
    assert_eq!(
        *to_ast(&OPT::mul(OPT::num(6), to_term(&x())).reduce()?)?,
        Ast::Multiply(x(), number(6))
    );
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
