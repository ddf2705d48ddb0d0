trim::trim! {
    obj M is
      protecting INT .
      op fresh : -> Int [rust(fresh) context] .
    endo
}

fn fresh(count: &mut i64) -> i64 {
    *count += 1;
    *count
}

fn main() {}
