trim::trim! {
    obj M is
      protecting INT .
      sort Text [rust(String)] .
      op size : Text -> Int [rust(size)] .
    endo
}

fn size(text: String) -> usize {
    text.len()
}

fn main() {}
