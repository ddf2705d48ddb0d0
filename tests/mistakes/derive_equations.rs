#[derive(trim::Sort)]
enum Expr {
    Num(i64),
    Neg(Box<Expr>),
}

trim::trim! {
    fmod NO-USE is protecting Expr . endfm
}

trim::trim! {
    use Expr;
    obj WRONG-FIELD is
      protecting Expr .
      eq Neg(true) = Num(0) .
    endo
}

trim::trim! {
    use Expr;
    #[trim(direct)]
    fmod NOT-DIRECT is
      protecting Expr .
      op fold : Expr -> Expr [memo] .
      var A : Expr .
      eq Neg(A) = fold(A) .
    endfm
}

fn main() {}
