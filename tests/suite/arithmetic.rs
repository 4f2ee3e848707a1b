//! Loops and arithmetic that plain iteration or rounding would get wrong.

use serde_json::json;

use crate::draft::Draft;
use crate::support::{holds, pipe, soundness};

fn with(sort: &str, names: &str) -> Draft {
    let mut draft = Draft::new();
    names.split(' ').for_each(|name| _ = draft.variable(name, sort, ""));
    draft
}

#[test]
fn coefficients_and_congruences_are_exact() {
    let net = with("Long", "a b n")
        .step("start", "p", "n' >= 0")
        .step("p", "end", "a' >= 0 && b' >= 0 && n == 3 * a' + 5 * b'")
        .pnml();
    assert!(holds(
        &net,
        "A G (p -> (E F final -> n != 1 && n != 2 && n != 4 && n != 7) && (!E F final -> n == 1 || n == 2 || n == 4 || n == 7))"
    ));
    let net =
        with("Long", "x").step("start", "p", "x' < 0").step("p", "end", "x % 3 >= 0 && x % 3 <= 2").pnml();
    assert_eq!(soundness(net)["verdict"], "sound");
}

#[test]
fn decimals_do_not_round() {
    assert!(holds(&with("Double", "x").step("start", "end", "x' == 0.1 + 0.2").pnml(), "A X x == 0.3"));
    assert!(holds(
        &with("Long", "x").step("start", "end", "x' == 9223372036854775807 * 4").pnml(),
        "A X x > 9223372036854775807"
    ));
}

#[test]
fn an_integer_between_reals_is_exact_or_unknown() {
    let net = |guard| {
        with("Double", "x y")
            .variable("n", "Long", "")
            .step("start", "p", "x' >= 0 && y' > x' + 0.25")
            .step("p", "end", guard)
            .pnml()
    };
    assert_eq!(soundness(net("n' >= x && n' < x + 1"))["verdict"], "sound");
    let open = soundness(net("n' > x && n' < y"));
    assert!(
        open["verdict"] == "unsound" || open["reason"].as_str().unwrap().contains("between two real bounds"),
        "{open}"
    );
}

#[test]
fn loops_over_several_steps_and_variables_are_accelerated() {
    for sort in ["Long", "Double"] {
        let net = |exit| {
            with(sort, "i j")
                .step("start", "p", "")
                .step("p", "q", "i < 3000000 && i' == i + 3")
                .step("q", "p", "j' == j - 2")
                .step("p", "end", exit)
                .pnml()
        };
        assert_eq!(soundness(net("j == -2000000"))["verdict"], "sound", "{sort}");
        let broken = soundness(net("j == -1999998"));
        assert_eq!(
            broken["checks"]["no_deadlock"]["witness"]["steps"][1]["increments"],
            json!({"i": "3", "j": "-2"}),
            "{sort}"
        );
    }
}

#[test]
fn a_loop_that_flips_a_flag_is_accelerated() {
    let net = with("Long", "i")
        .variable("odd", "Boolean", "")
        .step("start", "start", "i' == i + 1 && odd' != odd")
        .step("start", "end", "")
        .pnml();
    assert!(holds(&net, "E F (i == 1000001 && odd) && !E F (i == 1000000 && odd)"));
}

#[test]
fn either_direction_may_diverge() {
    let doubling = with("Long", "x")
        .step("start", "p", "x' == 1")
        .step("p", "p", "x' == 2 * x")
        .step("p", "end", "x > 0")
        .pnml();
    assert_eq!(soundness(doubling)["verdict"], "sound");
    for sort in ["Long", "Double"] {
        let sums = with(sort, "a b")
            .step("start", "p", "b' == 1")
            .step("p", "p", "b < 50 && a' == b && b' == a + b")
            .step("p", "end", "b >= 50")
            .pnml();
        assert_eq!(soundness(sums.clone())["verdict"], "sound");
        assert!(holds(&sums, "A F b == 55"));
    }
}

#[test]
fn a_loop_beyond_both_directions_is_named() {
    let net = with("Long", "x")
        .step("start", "p", "x' > 0")
        .step("p", "p", "x % 2 == 0 && 2 * x' == x")
        .step("p", "p", "x % 2 == 1 && x' == 3 * x + 1")
        .step("p", "end", "x == 1")
        .pnml();
    let output = pipe(net, &["soundness", "-", "--timeout", "1.5", "--format", "json"]);
    let result = output.json();
    assert_eq!((output.code, &result["checks"]["proper_completion"]["result"]), (3, &json!("holds")));
    let reason = result["reason"].as_str().unwrap();
    assert!(reason.contains("--timeout") && reason.contains("not guaranteed to end, because of"), "{reason}");
}

#[test]
fn classes_are_recognised() {
    let class = |sort, guard| {
        pipe(
            with(sort, "x y").step("start", "start", guard).step("start", "end", "").pnml(),
            &["info", "-", "--format", "json"],
        )
        .json()["termination"]
            .clone()
    };
    assert_eq!(
        class("Double", "x' > y && y' <= 2.5")["classes"],
        json!(["monotonicity constraints over the reals"])
    );
    assert_eq!(
        class("Long", "x' % 7 == (y + 1) % 7 && y' == x && x > 9")["classes"],
        json!(["integer periodicity constraints"])
    );
    assert_eq!(
        class("Long", "x' == x + y")["reason"],
        "the verifier is not guaranteed to end, because of `x' == x + y` in the guard of `t0`"
    );
    let info = |draft: &mut Draft| {
        pipe(draft.pnml(), &["info", "-", "--format", "json"]).json()["termination"]["classes"].clone()
    };
    assert_eq!(info(with("Long", "x y").step("start", "end", "x' == x + y")), json!(["no cycles"]));
    assert_eq!(
        info(Draft::new().variable("x", "Long", "minValue='0' maxValue='9'").step(
            "start",
            "start",
            "x' == 2 * x"
        )),
        json!(["finite domains"])
    );
}

#[test]
fn strings_that_are_compared_with_each_other_have_no_order() {
    let mut draft = with("String", "s t");
    draft
        .step("start", "p", "(s' == \"a\" || s' == \"b\") && t' == s'")
        .step("p", "q", "t != \"b\" && s' != t")
        .step("q", "end", "t == \"a\"")
        .step("p", "end", "s == \"b\"");
    assert_eq!(soundness(draft.pnml())["verdict"], "sound");
}

/// A net that counts to 100,000 first, so that only a proof by induction gets past `ready`.
fn after_a_long_wait(sort: &str, names: &str) -> Draft {
    let mut draft = with(sort, names);
    draft.variable("k", "Long", "").step("start", "start", "k < 100000 && k' == k + 1");
    draft.step("start", "ready", "k == 100000");
    draft
}

#[test]
fn a_product_of_old_and_new_values_means_nothing_in_the_next_step() {
    let mut draft = after_a_long_wait("Long", "n y");
    draft
        .step("ready", "a", "n * y >= 0 && y >= 0")
        .step("a", "b", "n' == n + 1 && y' > 0 && n * y' >= 0")
        .step("b", "c", "n' == n + 1 && y' > 0")
        .step("c", "end", "n * y <= y");
    assert_eq!(soundness(draft.pnml())["verdict"], "unsound");
}

#[test]
fn the_sign_of_a_product_is_known_after_a_loop() {
    let mut draft = after_a_long_wait("Long", "n y");
    draft.step("ready", "p", "n' > 0 && y' > 0").step("p", "end", "n * y > 0");
    assert_eq!(soundness(draft.pnml())["verdict"], "sound");
}

#[test]
fn a_quotient_agrees_with_the_comparison_that_is_multiplied_out() {
    let verdict = |relation: &str| {
        let mut draft = with("Double", "debt income");
        draft
            .step("start", "p", "debt' >= 0 && income' > 0")
            .step("p", "end", &format!("debt / income {relation} 0.4"))
            .step("p", "end", "debt > 0.4 * income");
        soundness(draft.pnml())["verdict"].clone()
    };
    assert_eq!([verdict("<="), verdict("<")], ["sound", "unsound"]);
}
