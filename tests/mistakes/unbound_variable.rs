trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      vars X Y : Nat .
      eq s(X) = Y .
    endo
}

fn main() {}
