//! A property on its own, and as a file.
#![no_main]

use std::sync::LazyLock;

use dpn_verify::{NamedProperty, Net, ReadOptions};
use dpn_verify_fuzz::{show, verifier};

static NET: LazyLock<Net> = LazyLock::new(|| {
    Net::from_bytes("net", include_str!("../../pnml-samples/credit-approval.pnml"), &ReadOptions::default())
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    show(verifier(&NET).check(&String::from_utf8_lossy(bytes)));
    if let Err(error) = NamedProperty::read_list("properties", bytes, &NET) {
        show(Ok(error));
    }
});
