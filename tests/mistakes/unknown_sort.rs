trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op f : Natt -> Nat .
    endo
}

fn main() {}
