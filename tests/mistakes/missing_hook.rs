trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op f : Nat -> Nat [rust(nowhere)] .
    endo
}

fn main() {}
