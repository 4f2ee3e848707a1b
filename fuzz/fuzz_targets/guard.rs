#![no_main]

use serde_json::json;

libfuzzer_sys::fuzz_target!(|guard: &str| {
    let variables = [
        ("i", "int"),
        ("j", "int"),
        ("x", "rat"),
        ("y", "rat"),
        ("b", "bool"),
        ("s", "string"),
        ("t", "string"),
        ("d", "date"),
    ];
    let model = json!({
        "states": [{"id": "p", "initial": true}, {"id": "q", "final": true}],
        "transitions": [{"source": "p", "target": "q", "name": "a", "guard": guard}],
        "variables": variables.map(|(name, sort)| json!({"name": name, "type": sort})),
    });
    dpn_verify_fuzz::model(model.to_string().as_bytes());
});
