//! Mistakes are compile errors with the right message on the right token. `TRYBUILD=overwrite`
//! renews the messages.

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
