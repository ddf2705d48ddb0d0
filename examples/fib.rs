//! Fibonacci numbers over Peano naturals: the smallest whole program.

use trim::trim;

trim! {
    obj FIB is
      sort Nat .
      op 0 : -> Nat .
      op s : Nat -> Nat .
      op _+_ : Nat Nat -> Nat .
      op fib : Nat -> Nat .
      vars M N : Nat .
      eq M + 0 = M .
      eq M + s(N) = s(M + N) .
      eq fib(0) = 0 .
      eq fib(s(0)) = s(0) .
      eq fib(s(s(N))) = fib(N) + fib(s(N)) .
    endo
}

fn main() -> Result<(), trim::Error> {
    let run = FIB::reducer().reduce("fib(s(s(s(s(s(s(0)))))))")?;
    println!("fib(6) = {} after {} rewrites", run.term, run.rewrites);
    assert_eq!(run.term.to_string().matches('s').count(), 8);
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
