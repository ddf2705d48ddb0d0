trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op f : Nat -> Nat.
      op g : Nat -> Nat .
    endo
}

fn main() {}
