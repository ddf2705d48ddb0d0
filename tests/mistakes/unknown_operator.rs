trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op double : Nat -> Nat .
      eq double(0) = duoble(0) .
    endo
}

fn main() {}
