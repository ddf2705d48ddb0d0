trim::trim!(
    r"
    obj M is
      op c : -> Missing .
    endo
"
);

fn main() {}
