//! Every stated limit ends in a clear refusal, or in an honest unknown.

use crate::draft::Draft;
use crate::families::{Family, Health};
use crate::support::{pipe, run, sample};

#[test]
fn sizes_beyond_the_limits_are_refused() {
    let guarded = |guard: String| Draft::new().variable("x", "Long", "").step("start", "end", &guard).pnml();
    let texts = [
        guarded(format!("{}x > 0{}", "(".repeat(200_000), ")".repeat(200_000))),
        guarded(format!("{}(x > 0)", "!".repeat(200_000))),
        guarded(format!("x > {}", "9".repeat(20_000))),
        guarded("x > 1E999999999".to_owned()),
        format!("<pnml><net id='n'>{}</net></pnml>", "<page>".repeat(20_000) + &"</page>".repeat(20_000)),
    ];
    for (index, text) in texts.iter().enumerate() {
        assert_eq!(
            pipe(text, &["soundness", "-", "--format", "json"]).json()["error"]["code"],
            "too-large",
            "text {index}"
        );
    }
    let long = pipe(
        vec!["X final"; 30_000].join(" || "),
        &["check", "pnml-samples/order.pnml", "--properties", "-", "--format", "json"],
    );
    assert_eq!(long.json()["error"]["code"], "too-large");
    let huge = tempfile::NamedTempFile::new().unwrap();
    huge.as_file().set_len(200 << 20).unwrap();
    assert!(run(&["info", huge.path().to_str().unwrap()]).err.contains("larger than 128 MB"));
}

#[test]
fn a_limit_exits_3_with_its_flag() {
    let net = Family::Shared.pnml(16, Health::Sound);
    for [flag, value] in [["--max-markings", "300"], ["--max-memory", "1"], ["--timeout", "0"]] {
        for command in [&["soundness", "-"][..], &["check", "-", "A G (end -> x < 16)"]] {
            let output =
                pipe(&net, &[command, &["--format", "json", "--methods", "listing", flag, value]].concat());
            assert!(
                output.code == 3 && output.json()["reason"].as_str().unwrap().contains(flag),
                "{flag}: {}",
                output.out
            );
        }
    }
}

#[test]
fn a_limit_keeps_what_was_decided() {
    let mut draft = Draft::new();
    draft.step("start", "trap", "").step("start", "p0", "").step("p50", "end", "");
    (0..50).for_each(|index| _ = draft.step(&format!("p{index}"), &format!("p{}", index + 1), ""));
    let limits = ["--max-markings", "10", "--methods", "listing,guarded-listing"];
    let output = pipe(draft.pnml(), &[&["soundness", "-", "--format", "json"][..], &limits].concat());
    let dead = &output.json()["checks"]["no_dead_transitions"];
    assert!(
        output.code == 1
            && dead["result"] == "unknown"
            && dead["reason"].as_str().unwrap().contains("--max-markings")
    );
}

#[test]
fn an_answer_near_the_start_needs_no_whole_graph() {
    let net = Family::Parallel.pnml(40, Health::Sound);
    assert_eq!(
        ["E X todo0", "A X end"].map(|property| pipe(
            &net,
            &["check", "-", property, "--timeout", "5", "--max-markings", "900000000"]
        )
        .code),
        [0, 1]
    );
}

#[test]
fn the_picture_of_a_net_with_long_arcs_grows_as_the_net_does() {
    let [small, large] = [100, 1000].map(|size| {
        let picture = pipe(Family::Shortcuts.pnml(size, Health::Sound), &["convert", "-", "--to", "svg"]).out;
        assert_eq!(picture.matches("data-transition").count(), 3 * size + 3);
        picture.len()
    });
    assert!(large < 12 * small);
}

#[test]
fn what_is_too_large_to_count_or_draw_says_so() {
    let wide = Family::Parallel.pnml(40, Health::Sound);
    assert!(pipe(&wide, &["info", "-", "--methods", "listing"]).out.contains("not counted"));
    let picture =
        pipe(Family::Parallel.pnml(8, Health::Sound), &["convert", "-", "--to", "svg", "--graph", "ddsa"]);
    assert!(picture.code == 2 && picture.err.contains("too large to draw"));
    assert_eq!(
        pipe(sample("unbounded.pnml"), &["convert", "-", "--to", "ddsa", "--max-markings", "500"]).code,
        3
    );
}

#[test]
fn every_command_and_export_draws_on_the_time_limit() {
    let net = Family::Sequence.pnml(200, Health::Broken);
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    for command in [
        &["soundness", "-", "--html", page.to_str().unwrap()][..],
        &["check", "-", "E F final", "--map"],
        &["repair", "-", "--dry-run"],
        &["convert", "-", "--to", "ddsa"],
    ] {
        let output = pipe(&net, &[command, &["--timeout", "0"]].concat());
        assert!(output.code == 3 && (output.out + &output.err).contains("--timeout"), "{command:?}");
    }
    assert!(std::fs::read_to_string(page).unwrap().contains("map is too large"));
}
