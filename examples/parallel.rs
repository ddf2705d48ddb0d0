//! A batch of reductions on every core. Terms are `Send` and `Sync`, and reductions share no lock.

use rayon::prelude::*;

trim::trim! {
    obj COLLATZ is
      protecting INT .
      op steps : Int Int -> Int .
      vars N Count : Int .
      eq steps(1, Count) = Count .
      eq steps(N, Count) = steps(if N rem 2 == 0 then N quo 2 else 3 * N + 1 fi, Count + 1) .
    endo
}

fn main() -> Result<(), trim::Error> {
    let steps = |start: i64| Ok((i64::try_from(COLLATZ::steps(start, 0).reduce()?)?, start));
    let lengths: Vec<(i64, i64)> = (1..10_000_i64)
        .into_par_iter()
        .map(steps)
        .collect::<Result<_, trim::Error>>()?;
    let longest = lengths.into_iter().max();
    println!("the longest chain and its start: {longest:?}");
    assert_eq!(longest, Some((261, 6171)));
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
