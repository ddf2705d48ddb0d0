trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op _+_ : Nat Nat -> Nat .
      var X : Nat .
      eq X+0 = X .
    endo
}

fn main() {}
