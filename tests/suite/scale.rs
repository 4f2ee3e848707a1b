//! Families whose verdicts are known, at sizes that only the right algorithm survives.

use crate::families::{Family, Health};
use crate::support::{pipe, soundness};

#[test]
fn each_family_is_sound_unless_it_is_broken() {
    let sizes = [
        (Family::Parallel, 60),
        (Family::Shared, 11),
        (Family::Sequence, 700),
        (Family::Table, 2000),
        (Family::Counter, 1_000_000_000),
        (Family::Order, 25),
    ];
    for (family, size) in sizes {
        assert_eq!(soundness(family.pnml(size, Health::Sound))["verdict"], "sound", "{family:?}");
        let checks = &soundness(family.pnml(size, Health::Broken))["checks"];
        assert!(
            checks["no_deadlock"]["witness"].is_object()
                && checks["proper_completion"]["result"] == "holds"
                && checks["no_dead_transitions"]["result"] == "holds",
            "{family:?}"
        );
    }
}

#[test]
fn a_witness_leaves_other_branches_alone() {
    let stuck = &soundness(Family::Parallel.pnml(60, Health::Broken))["checks"]["no_deadlock"]["stuck"][0];
    assert_eq!(
        (stuck["witness"]["steps"].as_array().unwrap().len(), stuck["condition"].as_str()),
        (2, Some("x59 == 50"))
    );
}

#[test]
fn templates_use_the_reduction_and_a_flag_turns_it_off() {
    let code = |health, more: &[&str]| {
        pipe(
            Family::Parallel.pnml(30, health),
            &[&["check", "-", "--max-markings", "3000", "--template"], more].concat(),
        )
        .code
    };
    assert_eq!(
        ["no-deadlock", "weak-soundness", "dead-transitions"]
            .map(|name| [code(Health::Sound, &[name]), code(Health::Broken, &[name])]),
        [[0, 1], [0, 1], [0, 0]]
    );
    assert_eq!(code(Health::Sound, &["no-deadlock", "--no-reduction"]), 3);
}

#[test]
fn a_case_that_vanishes_marks_no_end_with_or_without_reduction() {
    let net = Family::Parallel.pnml(7, Health::Sound).replace(
        "</page>",
        "<transition id='vanish'/><arc id='last' source='start' target='vanish'/></page>",
    );
    for flags in [&[][..], &["--no-reduction"]] {
        let output = pipe(
            &net,
            &[&["soundness", "-", "--final", "sinks", "--notion", "relaxed-lazy", "--format", "json"], flags]
                .concat(),
        );
        assert_eq!(
            output.json()["checks"]["transitions_can_mark_end"]["transitions"],
            serde_json::json!(["vanish"]),
            "{flags:?}"
        );
    }
}

#[test]
fn a_folded_witness_that_goes_too_far_is_refused() {
    let net = Family::Counter.pnml(1_000_000_000, Health::Broken);
    let result = soundness(net.clone()).to_string();
    assert!(result.contains("\"repeat\":\"999999999\""));
    assert!(
        !crate::support::load(net)
            .replay("result", result.replace("\"repeat\":\"999999999\"", "\"repeat\":\"1000000001\""))
            .unwrap()
            .is_valid()
    );
}
