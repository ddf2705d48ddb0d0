#[derive(Clone, trim::Sort)]
enum Expr {
    Num(i64),
}

#[derive(trim::Sort)]
enum Statement {
    Print(Box<Expr>),
}

trim::trim! {
    use Statement;
    fmod FORGETS-EXPR is protecting Statement . endfm
}

mod other {
    #[derive(trim::Sort)]
    pub struct Expr;
}

trim::trim! {
    use Expr;
    use other::Expr;
    fmod NAMESAKES is protecting Expr . endfm
}

fn main() {}
