trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
    endo
}

fn main() {
    M::s(M::true_());
}
