trim::trim! {
    obj M is
      protecting INT .
      sort Text [rust(String)] .
      op spell : Int -> Text [rust(spell)] .
    endo
}

fn spell(n: i64) -> i64 {
    n
}

fn main() {}
