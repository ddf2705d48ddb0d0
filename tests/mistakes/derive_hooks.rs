#[derive(trim::Sort)]
enum Expr {
    Num(i64),
}

struct Socket;

fn two(a: i64, b: i64) -> i64 {
    a + b
}

fn open(_: Socket) -> i64 {
    0
}

fn socket(_: i64) -> Socket {
    Socket
}

trim::trim! {
    use Expr;
    fmod WRONG-FUNCTIONS is
      protecting Expr .
      op two : Int -> Int [rust(two)] .
      op open : Int -> Int [rust(open)] .
      op socket : Int -> Int [rust(socket)] .
      eq Num(0) = Num(two(open(socket(1)))) .
    endfm
}

fn main() {}
