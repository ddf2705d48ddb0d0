#![deny(deprecated)]

trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op _+_ : Nat Nat -> Nat .
      vars X Y : Nat .
      eq X + Y = Y + X .
    endo
}

fn main() {}
