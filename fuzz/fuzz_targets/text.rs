#![no_main]

// The first statement makes every input a net in the text format.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dpn_verify_fuzz::model(&[b"net fuzzed\n", bytes].concat()));
