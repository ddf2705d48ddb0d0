trim::trim! {
    obj M is
      protecting INT .
      op half : Int -> Int [rust(half)] .
    endo
}

fn half(n: i64, by: i64) -> i64 {
    n / by
}

fn main() {}
