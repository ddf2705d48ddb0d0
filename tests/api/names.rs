//! Names from a specification stay text, and the expansion satisfies the strictest lints.
#![deny(clippy::pedantic, clippy::nursery, nonstandard_style, unused)]
#![deny(rust_2018_idioms, unused_qualifications, missing_copy_implementations)]

trim::trim!(
    r##"
    obj HOSTILE is
      sorts Self Option Vec String AnySort .
      ops " \ */ /* "# 'a ``` é ∧ : -> Self .
      ops fn match self crate reduce parse type : Self -> Self .
      op {_} : Self -> Option .
      op _\n_ : Self Self -> Self .
      ops a-b a.b aB : -> Vec .
      var X : Self .
      [*/] eq fn(X) = X \n " .
      eq match(*/) = \ .
    endo
    obj type is protecting HOSTILE . endo
"##
);

#[test]
fn hostile_names_are_plain_text() {
    assert_eq!(
        HOSTILE::reduce("{ fn(match(*/)) }").unwrap().to_string(),
        r#"{\ \n "}"#
    );
    assert_eq!(HOSTILE::reduce("self(∧)").unwrap().to_string(), "self(∧)");
}

#[test]
fn keywords_and_taken_names_get_a_suffix() {
    let term = HOSTILE::match_(HOSTILE::reduce_self("é".parse::<HOSTILE::Self_>().unwrap()));
    assert_eq!(term.to_string(), "match(reduce(é))");
}
