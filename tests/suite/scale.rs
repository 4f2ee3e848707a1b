//! Families whose verdicts are known, at sizes that only the right algorithm survives.

use crate::families::{Family, Health};
use crate::support::{holds, note_codes, pipe, soundness};

#[test]
fn each_family_is_sound_unless_it_is_broken() {
    let sizes = [
        (Family::Parallel, 60),
        (Family::Shared, 40),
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
    assert_eq!(
        code(Health::Sound, &["no-deadlock", "--no-reduction", "--methods", "listing,stubborn-sets"]),
        3
    );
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

#[test]
fn mined_nets_are_decided_with_the_same_bytes_every_time() {
    for family in [Family::Mined(1), Family::Related(2)] {
        for (health, expected) in [(Health::Sound, "holds"), (Health::Broken, "fails")] {
            let result = soundness(family.pnml(120, health));
            assert_eq!(result["checks"]["no_deadlock"]["result"], expected, "{family:?}");
            assert_eq!(result["checks"]["proper_completion"]["result"], "holds", "{family:?}");
            assert!(result["reason"].is_null(), "{family:?}: {}", result["reason"]);
            assert_eq!(result, soundness(family.pnml(120, health)));
        }
    }
}

#[test]
fn properties_need_no_list_of_markings() {
    let [sound, broken] = [Health::Sound, Health::Broken].map(|health| Family::Parallel.pnml(40, health));
    for (property, expected) in [
        ("A G (done3 -> x3 >= 0)", [true, true]),
        ("E F (final && x3 > 7)", [true, true]),
        ("E F (final && x39 == 50)", [true, false]),
        ("A G (todo0 -> A F final)", [true, false]),
        ("A G (todo3 -> E F (done3 && x3 > 200))", [true, true]),
        ("A G (open3 -> E F (final && x4 > 7))", [false, false]),
    ] {
        assert_eq!([holds(&sound, property), holds(&broken, property)], expected, "{property}");
    }
}

#[test]
fn info_counts_markings_that_cannot_be_listed() {
    let info = pipe(Family::Parallel.pnml(40, Health::Sound), &["info", "-", "--format", "json"]).json();
    assert_eq!(info["ddsa"]["markings"], (3_u128.pow(40) + 2).to_string());
    assert_eq!(info["reachable"]["edges"], (40 * 3_u128.pow(40) + 2).to_string());
}

#[test]
fn a_large_map_is_summarised_by_the_places_that_matter() {
    let arguments = ["check", "-", "E F (done3 && x3 > 7)", "--map", "--format", "json"];
    let result = pipe(Family::Parallel.pnml(30, Health::Sound), &arguments).json();
    assert!(note_codes(&result).contains(&"map-summarised"));
    let rows = result["map"].as_array().unwrap();
    let conditions: std::collections::BTreeSet<&str> =
        rows.iter().map(|row| row["condition"].as_str().unwrap()).collect();
    assert_eq!(Vec::from_iter(conditions), ["false", "true", "x3 > 7"]);
    assert!(rows.len() <= 5 && result["map_places"].as_array().unwrap().len() <= 4, "{result}");
}

#[test]
fn a_net_too_large_to_list_is_repaired() {
    let report =
        pipe(Family::Parallel.pnml(40, Health::Broken), &["repair", "-", "--dry-run", "--format", "json"])
            .json();
    assert_eq!(report["changes"].as_array().unwrap().len(), 1);
    assert_eq!(report["changes"][0]["added"], "x39' != 50");
}

#[test]
fn inhibitor_arcs_need_no_list_either() {
    let inhibited = |place: &str| {
        let arc = format!(
            "<arc id='no' source='{place}' target='t1'><arctype><text>inhibitor</text></arctype></arc></page>"
        );
        soundness(Family::Parallel.pnml(30, Health::Sound).replace("</page>", &arc))["verdict"].clone()
    };
    // The first branch may wait for the second to begin, but must not be overtaken by it.
    assert_eq!([inhibited("todo1"), inhibited("done1")], ["sound", "unsound"]);
}
