trim::trim! {
    obj M is
      sort Nat .
}

fn main() {}
