trim::trim! {
    obj M is
      protecting INT .
      op half : Int -> Int [rust(half)] .
    endo
}

fn half(n: i64) -> Vec<i64> {
    vec![n / 2]
}

fn main() {}
