trim::trim! {
    fmod M is
      sort S .
      op a : -> S .
      op partial : S ~> S .
    endfm
}

fn main() {
    let _: M::S = M::partial(M::a());
}
