#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dpn_verify_fuzz::log(bytes));
