enum Expr {
    Num(i64),
}

trim::trim! {
    use Expr;
    fmod NO-DERIVE is protecting Expr . endfm
}

fn main() {}
