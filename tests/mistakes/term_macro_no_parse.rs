trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
    endo
}

fn main() {
    trim::term!(M, s(zero));
}
