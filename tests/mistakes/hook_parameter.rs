trim::trim! {
    obj M is
      protecting INT .
      op half : Int -> Int [rust(half)] .
    endo
}

fn half(n: Vec<u8>) -> usize {
    n.len() / 2
}

fn main() {}
