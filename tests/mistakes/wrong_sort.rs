trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      eq s(true) = 0 .
    endo
}

fn main() {}
