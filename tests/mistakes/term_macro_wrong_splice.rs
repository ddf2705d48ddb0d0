trim::trim! {
    obj M is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
    endo
}

fn main() {
    let text = "0";
    trim::term!(M, s(#text));
}
