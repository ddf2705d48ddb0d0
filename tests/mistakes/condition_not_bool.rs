trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      var X : Nat .
      cq s(X) = 0 if X .
    endo
}

fn main() {}
