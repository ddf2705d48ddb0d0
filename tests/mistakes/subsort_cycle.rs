trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      sort Big .
      subsort Nat < Big .
      subsort Big < Nat .
    endo
}

fn main() {}
