//! Work on which no verdict depends is bounded, and memory limits end the work without ending the process.

use std::sync::Arc;

use dpn_verify::{Method, Net, Options, Outcome, Progress, Template, Verifier};

use crate::draft::Draft;
use crate::support::{load, pipe};

/// Operations are counted, so that no test depends on time.
fn counting(change: impl FnOnce(&mut Options)) -> (Options, Arc<Progress>) {
    let (mut options, progress) = (Options::default(), Arc::new(Progress::default()));
    (options.timeout, options.progress) = (None, Some(progress.clone()));
    change(&mut options);
    (options, progress)
}

#[test]
fn a_guard_that_is_too_costly_to_examine_gets_no_note() {
    let mut draft = Draft::new();
    let names: Vec<String> = (0..8).map(|index| format!("v{index}")).collect();
    for name in &names {
        draft.variable(name, "Long", "minValue='1' maxValue='10'");
    }
    draft.step("start", "end", "v0 > 10").step("q", "end", &(names.join(" * ") + " != 64"));
    // Without an initial marking, `info` has nothing to do but to look at the guards.
    let net = load(draft.pnml().replace("<initialMarking><text>1</text></initialMarking>", ""));
    let (options, progress) = counting(|_| {});
    let info = Verifier::with_options(&net, options).info().unwrap();
    assert!(info.notes().iter().any(|note| note.message == "the guard of `t0` is never true"));
    assert!(progress.work() < 1_000_000, "{}", progress.work());
}

#[test]
fn a_map_that_cannot_be_finished_comes_soon_with_its_verdict() {
    for (file, property) in [
        ("arithmetic/order-items", "E F final"),
        ("reach/short-witness", "E F final"),
        ("faults/cut-off-map", "E F big"),
        ("arithmetic/instalments-rate-real", "E F final"),
    ] {
        let net = Net::load(format!("tests/cases/{file}.pnml")).unwrap();
        let [(plain, without_map), (mapping, with_map)] =
            [false, true].map(|map| counting(|options| options.map = map));
        Verifier::with_options(&net, plain).check(property).unwrap();
        let answer = Verifier::with_options(&net, mapping).check(property).unwrap();
        assert_eq!(answer.outcome(), Outcome::Holds, "{file}");
        assert!(answer.map().iter().any(|row| row.1.is_some()) && answer.reason().is_some(), "{file}");
        assert!(with_map.work() < 4 * without_map.work() + 10_000_000, "{file}: {}", with_map.work());
    }
}

#[test]
fn the_rows_of_a_template_get_a_bounded_effort_once_its_verdict_is_settled() {
    let net = Net::load("tests/cases/arithmetic/mortgage-too-large.pnml").unwrap();
    let (options, progress) = counting(|_| {});
    let answer = Verifier::with_options(&net, options).template(Template::WeakSoundness).unwrap();
    assert_eq!(answer.outcome(), Outcome::Fails);
    assert!(answer.rows().iter().any(|row| row.2 == Outcome::Unknown));
    assert!(progress.work() < 20_000_000, "{}", progress.work());
}

/// So many concurrent branches of one step each.
fn branches(count: usize) -> String {
    let mut draft = Draft::new();
    let ends = |side: &str| (0..count).map(|index| format!("{side}{index}")).collect::<Vec<_>>().join(" ");
    for index in 0..count {
        draft.step(&format!("a{index}"), &format!("b{index}"), "true");
    }
    draft.step("start", &ends("a"), "true").step(&ends("b"), "end", "true").pnml()
}

#[test]
fn each_rule_of_a_list_has_the_whole_memory_limit() {
    let net = load(branches(11));
    let (options, _) =
        counting(|options| (options.methods, options.max_megabytes) = (Some(vec![Method::Listing]), 1));
    let mut verifier = Verifier::with_options(&net, options);
    for (first, second) in (0..11).flat_map(|first| (0..first).map(move |second| (first, second))).take(40) {
        let answer = verifier.check(&format!("responded_existence(t{first}, t{second})")).unwrap();
        assert_eq!(answer.outcome(), Outcome::Holds, "{:?}", answer.reason());
    }
}

#[test]
fn the_memory_limit_of_the_command_counts_the_whole_process() {
    // Each table of this net is far below the limit, which the process has passed before it builds any.
    let flags = ["check", "-", "response(t0, t1)", "--methods", "listing", "--max-memory"];
    assert_eq!(pipe(branches(11), &[&flags[..], &["100"]].concat()).code, 1);
    let refused = pipe(branches(11), &[&flags[..], &["3"]].concat());
    assert!(refused.code == 3 && refused.out.contains("--max-memory"), "{}", refused.out);
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_of_the_system_ends_the_work_and_not_the_process() {
    let script = "ulimit -v 650000 && exec \"$0\" convert tests/cases/arithmetic/order-items.pnml --to ddsa --timeout inf";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_dpn-verify")])
        .output()
        .unwrap();
    let err = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(3) && err.contains("the system lets this process have only"),
        "{err}"
    );
}
