//! Each mistake in `mistakes/` gives one error, on its own tokens, that says what to write.

#[test]
fn mistakes_give_the_recorded_errors() {
    trybuild::TestCases::new().compile_fail("tests/language/mistakes/*.rs");
}
