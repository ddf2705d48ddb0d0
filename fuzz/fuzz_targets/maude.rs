#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| trim_fuzz::maude(text));
