//! Both kinds of JSON: a DDSA, and a result to replay.
#![no_main]

use std::sync::LazyLock;

use dpn_verify::{Net, ReadOptions};

static NET: LazyLock<Net> = LazyLock::new(|| {
    Net::from_bytes("net", include_str!("../../pnml-samples/retry-counter.pnml"), &ReadOptions::default())
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dpn_verify_fuzz::model(bytes);
    dpn_verify_fuzz::show(NET.replay("result", bytes));
});
