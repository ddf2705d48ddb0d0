trim::trim! {
    fmod M is
      protecting STRING .
      op f : Nat -> Bool .
      eq f(N:Nat) = N:Nat != 0 .
      eq f(N:Natt) = true .
      eq f("é\u{e9}") = true .
    endfm
}

fn main() {}
