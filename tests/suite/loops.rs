//! Loops that compute, and products.

use serde_json::Value as Json;

use crate::draft::Draft;
use crate::everyday::models;
use crate::support::{holds, pipe, soundness};

fn model(name: &str) -> String {
    models().into_iter().find(|model| model.name == name).unwrap().pnml
}

fn stuck(name: &str) -> Json {
    soundness(model(name))["checks"]["no_deadlock"]["stuck"][0].clone()
}

#[test]
fn every_model_gets_its_verdict() {
    for model in models() {
        let result = soundness(model.pnml);
        assert_eq!(result["verdict"], if model.is_sound { "sound" } else { "unsound" }, "{}", model.name);
        let has_witness = ["no_deadlock", "proper_completion"]
            .iter()
            .any(|check| result["checks"][check]["witness"].is_object());
        assert_eq!(has_witness, !model.is_sound, "{}", model.name);
    }
}

#[test]
fn a_set_that_cannot_be_left_has_a_readable_condition() {
    for (name, condition) in [
        ("mortgage-too-large", "debt >= 120000"),
        ("instalments-rate-zero-real", "rate == 0"),
        ("interest-outgrows-payment", "debt >= 70000"),
    ] {
        let stuck = stuck(name);
        assert_eq!((&stuck["condition"], &stuck["kind"]), (&condition.into(), &"livelock".into()), "{name}");
        assert_eq!(stuck["witness"]["steps"].as_array().unwrap().len(), 1);
    }
    assert_eq!(stuck("gap-at-a-product")["condition"], "price * qty == 1000");
}

#[test]
fn properties_are_decided_too() {
    for (name, property, expected) in [
        ("instalments-rate-real", "A G (p -> paid < total + rate)", true),
        ("instalments-rate-real", "A G (p -> E F paid >= total)", true),
        ("instalments-rate-real", "A G paid <= total", false),
        ("mortgage-too-large", "A G (p && debt < 120000 -> E F final)", true),
        ("mortgage-too-large", "A G (p && debt <= 120000 -> E F final)", false),
        ("order-items", "A G tokens(w) + done == n", true),
        ("nested-retry-100x1000", "E F all > 100000", true),
        ("nested-retry-100x1000", "E F all > 100100", false),
        ("price-times-quantity", "A G (o -> total >= price)", true),
        ("price-times-quantity", "A G (o -> total == price * qty)", true),
        ("price-times-quantity", "E F total == 1000", true),
    ] {
        assert_eq!(holds(&model(name), property), expected, "{property} on {name}");
    }
}

#[test]
fn a_guard_that_would_divide_by_zero_is_false() {
    let fires = |guard: &str| {
        let mut draft = Draft::new();
        draft
            .variable("a", "Long", "")
            .variable("b", "Long", "")
            .step("start", "p", "a' == 6 && b' == 0")
            .step("p", "end", guard);
        holds(&draft.pnml(), "E F final")
    };
    assert_eq!(
        ["a / b == 0", "a / b != 0", "!(a / b > 1)", "a / b > 1 || b == 0", "b == 0 || a / b > 1"].map(fires),
        [false, false, false, false, true]
    );
}

#[test]
fn what_cannot_be_proved_names_the_product() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "minValue='1'").variable("y", "Long", "minValue='1'");
    draft.step("start", "end", "x * x != 2 * y * y");
    let output = pipe(draft.pnml(), &["soundness", "-", "--format", "json", "--timeout", "2"]);
    assert_eq!(output.code, 3);
    assert!(output.json()["reason"].as_str().unwrap().contains("x * x"), "{}", output.out);
}

#[test]
fn dates_are_shown_as_dates() {
    let text = pipe(model("daily-until-exact"), &["soundness", "-"]).out;
    assert!(text.contains("day = 2024-01-01, due = 2024-01-01T00:00:00.001Z"), "{text}");
}
