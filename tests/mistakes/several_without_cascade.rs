trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op f : Natt -> Nat .
      eq f(0) = 0 .
      eq s(1) = 0 .
      eq s(0) = true .
    endo
}

fn main() {}
