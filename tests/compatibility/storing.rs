//! Stored terms of version 1, with every kind of step and of literal.

use trim::Term;

trim::trim! {
    obj DATA is
      protecting RAT + FLOAT + QID .
      sorts Small Tree .
      subsorts Rat Float Id Small < Tree .
      op leaf : -> Small .
      op wrap : Tree -> Tree .
      op small : Small -> Tree .
      op node : Tree Tree -> Tree .
      op _;_ : Tree Tree -> Tree [assoc] .
      op _&_ : Tree Tree -> Tree [assoc comm] .
      op full : Int Tree -> Tree .
      var I : Int . var T : Tree .
      eq full(I, T) = if I == 0 then T else full(I - 1, node(T, T)) fi .
    endo

    obj WORDS is protecting ID . endo
}

/// The terms whose normal forms are the lines of `stored.jsonl`. The last line is a word.
const TERMS: [&str; 7] = [
    "wrap(wrap(wrap(leaf)))",
    "0 ; -7 ; 2305843009213693952 ; -123456789012345678901234567890 ; -1/3",
    "0.0 ; -2.5 ; 1.0e300 ; 5.0e-324 ; 'x ; 'é-1",
    "leaf & 3 & 'a & leaf & wrap(leaf) & 1/2 & 0.5",
    "full(40, node(leaf, 1))",
    "small(node(T, I + 1))",
    "if I < 0 then leaf else full(1, leaf) fi",
];

fn line(index: usize) -> &'static str {
    include_str!("stored.jsonl").lines().nth(index).unwrap()
}

#[test]
fn stored_terms_open_and_can_be_stored_again() {
    let open = |json: &str| Term::from(serde_json::from_str::<DATA::Tree>(json).unwrap());
    for (index, text) in TERMS.into_iter().enumerate() {
        let term = DATA::reduce(text).unwrap();
        // Not `assert_eq!`, which would print a tree of 2^40 leaves.
        let are_equal =
            [line(index), &serde_json::to_string(&term).unwrap()].map(|json| open(json) == term);
        assert_eq!(are_equal, [true; 2], "{text}");
    }
    let word: WORDS::Id = serde_json::from_str(line(TERMS.len())).unwrap();
    assert_eq!(word.to_string(), "word");
    assert_eq!(serde_json::to_string(&word).unwrap(), line(TERMS.len()));
}

#[cfg(feature = "serde")]
#[test]
fn a_term_of_unknown_sort_opens() {
    let stored: trim::StoredTerm = serde_json::from_str(line(0)).unwrap();
    assert_eq!(DATA::parse(&stored).unwrap().to_string(), TERMS[0]);
    assert_eq!(DATA::reduce(stored).unwrap().to_string(), TERMS[0]);
}
