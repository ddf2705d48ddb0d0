//! An optimizer for a program's own syntax tree. The derive makes its types sorts, so there is no
//! conversion to write.

/// Where a name stands in the source. To the equations it is an opaque value.
#[derive(Clone, Debug, PartialEq)]
struct Span(std::ops::Range<usize>);

#[derive(Debug, PartialEq, trim::Sort)]
enum Expr {
    Number(i64),
    Variable(String, Span),
    Add(Box<Expr>, Box<Expr>),
    Multiply(Box<Expr>, Box<Expr>),
    Shift(Box<Expr>, u32),
}

#[derive(Debug, PartialEq, trim::Sort)]
enum Statement {
    Assign {
        name: String,
        value: Expr,
    },
    If {
        test: Expr,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Block(Vec<Statement>),
    Return(Expr),
}

trim::trim! {
    use {Expr, Statement};

    // It is an error if this module cannot be compiled to `match` code on the types above.
    #[trim(direct)]
    fmod OPTIMIZE is
      protecting Statement .
      op log2 : Int -> Nat [rust(i64::trailing_zeros)] .
      var A : Expr . vars I J : Int . var X : String . var At : Span .
      vars S T : Statement . var Else : Option{Statement} . vars Before Inner After : List{Statement} .

      eq Add(Number(I), Number(J)) = Number(I + J) .
      eq Multiply(Number(I), Number(J)) = Number(I * J) .
      *** Constants move to the right, where they meet.
      eq Add(Number(I), A) = Add(A, Number(I)) .
      eq Multiply(Number(I), A) = Multiply(A, Number(I)) .
      eq Add(Add(A, Number(I)), Number(J)) = Add(A, Number(I + J)) .
      eq Add(A, Number(0)) = A .
      eq Multiply(A, Number(1)) = A .
      ceq Multiply(A, Number(I)) = Shift(A, log2(I)) if I > 1 and I == 2 ^ log2(I) .

      eq Assign(X, Variable(X, At)) = Block(nil) .
      eq If(Number(0), S, Some(T)) = T .
      eq If(Number(0), S, None) = Block(nil) .
      eq If(Number(I), S, Else) = S .
      *** A Vec is a list, so a pattern can find an item in it, and an equation can join neighbours.
      eq Block(Before Block(Inner) After) = Block(Before Inner After) .
      eq Return(A) S = Return(A) .
    endfm
}

fn main() -> Result<(), trim::Error> {
    use Expr::{Add, Multiply, Number, Shift, Variable};
    use Statement::{Assign, Block, If, Return};
    let number = |value| Box::new(Number(value));
    let x = |at: usize| Box::new(Variable("x".into(), Span(at..at + 1)));

    // x = x * 1; if 1 + 1 { return (3 + 5) * ((2 + x) + -2) } return 0
    let sum = Add(Box::new(Add(number(2), x(45))), number(-2));
    let product = Multiply(Box::new(Add(number(3), number(5))), Box::new(sum));
    let program = Block(vec![
        Assign {
            name: "x".into(),
            value: Multiply(x(4), number(1)),
        },
        If {
            test: Add(number(1), number(1)),
            then: Box::new(Return(product)),
            otherwise: None,
        },
        Return(Number(0)),
    ]);

    // A trace reads a copy of the program, and shows each rewrite.
    OPTIMIZE::reducer().normalize_traced(&program, |step| println!("{step}"))?;

    // An owned program is rewritten where it is.
    let optimized = OPTIMIZE::normalize(program)?;
    println!("{optimized:?}");
    assert_eq!(optimized, Block(vec![Return(Shift(x(45), 3))]));

    // Integers are exact, so an overflow is an error and never a wrong constant.
    let error = OPTIMIZE::normalize(Add(number(i64::MAX), number(1))).unwrap_err();
    println!("{error}");
    assert_eq!(error.kind(), trim::ErrorKind::Conversion);
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
