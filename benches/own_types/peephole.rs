//! A simplifier for expressions: equations on constructors, with strings and lists in the tree.

use crate::Random;

#[derive(Clone, Debug, PartialEq, trim::Sort)]
pub(crate) enum Expr {
    Num(i64),
    Var(String),
    Neg(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Sub(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
}

trim::trim! {
    use Expr;
    #[trim(direct)]
    fmod PEEP is
      protecting Expr + WORD64 .
      vars A B : Expr . vars I J : Int .
      eq Neg(Num(I)) = Num(-% I) .
      eq Neg(Neg(B)) = B .
      eq Add(Num(I), Num(J)) = Num(I +% J) .
      eq Add(A, Num(0)) = A .
      eq Add(Num(0), A) = A .
      eq Sub(Num(I), Num(J)) = Num(I -% J) .
      eq Sub(A, Num(0)) = A .
      eq Sub(A, A) = Num(0) .
      eq Mul(Num(I), Num(J)) = Num(I *% J) .
      eq Mul(A, Num(1)) = A .
      eq Mul(Num(1), A) = A .
      eq If(Num(0), A, B) = B .
      eq If(Num(I), A, B) = A .
      eq Call("id", A) = A .
    endfm
}

pub(crate) fn by_hand(expr: &Expr) -> Expr {
    use Expr::{Add, Call, If, Mul, Neg, Num, Sub, Var};
    let boxed = Box::new;
    match expr {
        Num(_) | Var(_) => expr.clone(),
        Neg(x) => match by_hand(x) {
            Num(m) => Num(m.wrapping_neg()),
            Neg(x) => *x,
            x => Neg(boxed(x)),
        },
        Add(x, y) => match (by_hand(x), by_hand(y)) {
            (Num(m), Num(n)) => Num(m.wrapping_add(n)),
            (x, Num(0)) | (Num(0), x) => x,
            (x, y) => Add(boxed(x), boxed(y)),
        },
        Sub(x, y) => match (by_hand(x), by_hand(y)) {
            (Num(m), Num(n)) => Num(m.wrapping_sub(n)),
            (x, Num(0)) => x,
            (x, y) if x == y => Num(0),
            (x, y) => Sub(boxed(x), boxed(y)),
        },
        Mul(x, y) => match (by_hand(x), by_hand(y)) {
            (Num(m), Num(n)) => Num(m.wrapping_mul(n)),
            (x, Num(1)) | (Num(1), x) => x,
            (x, y) => Mul(boxed(x), boxed(y)),
        },
        If(test, x, y) => match (by_hand(test), by_hand(x), by_hand(y)) {
            (Num(0), _, y) => y,
            (Num(_), x, _) => x,
            (test, x, y) => If(boxed(test), boxed(x), boxed(y)),
        },
        Call(name, args) if name == "id" && args.len() == 1 => by_hand(&args[0]),
        Call(name, args) => Call(name.clone(), args.iter().map(by_hand).collect()),
    }
}

/// A random expression of this many nodes.
pub(crate) fn sample(random: &mut Random, size: usize) -> Expr {
    let boxed = |random: &mut Random, size| Box::new(sample(random, size));
    let (half, third) = ((size - 1) / 2, (size - 1) / 3);
    let (other_half, last_third) = (size - 1 - half, size - 1 - 2 * third);
    match size {
        1 if random.below(2) == 0 => Expr::Num(random.below(4) as i64),
        1 => Expr::Var(["x", "y", "count", "index"][random.below(4)].into()),
        2 if random.below(2) == 0 => Expr::Neg(boxed(random, 1)),
        2 => Expr::Call(["id", "f"][random.below(2)].into(), vec![sample(random, 1)]),
        _ => match random.below(8) {
            0 if third > 0 => Expr::If(
                boxed(random, third),
                boxed(random, third),
                boxed(random, last_third),
            ),
            1 if third > 0 => {
                let args = [third, third, last_third].map(|size| sample(random, size));
                Expr::Call("g".into(), args.into())
            }
            2 | 3 => Expr::Mul(boxed(random, half), boxed(random, other_half)),
            4 => Expr::Sub(boxed(random, half), boxed(random, other_half)),
            _ => Expr::Add(boxed(random, half), boxed(random, other_half)),
        },
    }
}
