trim::trim! {
    obj M is
      protecting INT .
      op fresh : -> Int [impure memo] .
    endo
}

fn main() {}
