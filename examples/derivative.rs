//! Symbolic differentiation, with sums and products that are associative and commutative.

use trim::{term, trim};

trim! {
    obj CALCULUS is
      protecting INT .
      sort Expr .
      subsort Int < Expr .
      op x : -> Expr .
      op _+_ : Expr Expr -> Expr [assoc comm prec 33] .
      op _*_ : Expr Expr -> Expr [assoc comm prec 31] .
      op _^_ : Expr Int -> Expr [prec 29] .
      ops sin cos exp d : Expr -> Expr .
      vars U V : Expr . var N : Int .

      eq 0 + U = U .
      eq 0 * U = 0 .
      eq 1 * U = U .
      eq U ^ 0 = 1 .
      eq U ^ 1 = U .

      eq d(N) = 0 .
      eq d(x) = 1 .
      eq d(U + V) = d(U) + d(V) .
      eq d(U * V) = d(U) * V + U * d(V) .
      eq d(U ^ N) = N * U ^ (N - 1) * d(U) .
      eq d(sin(U)) = cos(U) * d(U) .
      eq d(cos(U)) = -1 * sin(U) * d(U) .
      eq d(exp(U)) = exp(U) * d(U) .
    endo

    test reduction in CALCULUS : d(d(x ^ 3)) expect: 6 * x .
}

fn main() -> Result<(), trim::Error> {
    let power = 3;
    let function = term!(CALCULUS, sin(x ^ #power) + 5 * x);
    let slope = CALCULUS::d(function.clone()).reduce()?;
    println!("d/dx ({function}) = {slope}");
    assert_eq!(slope, term!(CALCULUS, 5 + 3 * x ^ 2 * cos(x ^ 3)).reduce()?);
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
