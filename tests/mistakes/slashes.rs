trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op _//_ : Nat Nat -> Nat .
      op f : Nat -> Nat .
    endo
}

fn main() {}
