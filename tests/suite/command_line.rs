//! Folders, exit codes, colours and output files.

use std::process::Stdio;

use crate::support::{binary, run, sample};

fn folder(files: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn a_folder_is_tried_whole_and_in_order() {
    let files = [
        ("c.pnml", sample("order.pnml")),
        ("a.pnml", "<pnml".to_owned()),
        ("b/b.xml", sample("parallel-checks.pnml")),
        ("notes.txt", String::new()),
        ("pom.xml", "<project/>".to_owned()),
        ("package.json", "{\"name\": \"x\"}".to_owned()),
    ];
    let folder = folder(&files);
    let output = run(&["soundness", folder.path().to_str().unwrap(), "--format", "json"]);
    let results: Vec<serde_json::Value> =
        output.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        results.iter().map(|result| result["verdict"].as_str()).collect::<Vec<_>>(),
        [None, Some("sound"), Some("unsound")]
    );
    assert_eq!(output.code, 2);
    assert!(
        run(&["soundness", folder.path().to_str().unwrap()])
            .out
            .ends_with("3 files: 1 error, 1 sound, 1 unsound\n")
    );
    assert_eq!(run(&["soundness", self::folder(&[]).path().to_str().unwrap()]).code, 2);
}

#[test]
fn the_exit_code_is_the_first_of_2_1_3_0() {
    let (sound, unsound, unknown) =
        ("pnml-samples/periodicity.json", "pnml-samples/livelock.pnml", "pnml-samples/credit-approval.pnml");
    let code = |files: &[&str]| {
        run(&[&["soundness", "--max-markings", "3", "--methods", "listing"], files].concat()).code
    };
    assert_eq!(
        [
            code(&[sound, sound]),
            code(&[sound, unknown]),
            code(&[unknown, unsound, sound]),
            code(&[unsound, "missing"]),
            code(&[])
        ],
        [0, 3, 1, 2, 2]
    );
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    for format in ["text", "json", "junit", "sarif", "xes"] {
        let [first, second] = [(); 2].map(|()| run(&["soundness", "pnml-samples", "--format", format]).out);
        assert!(first == second && !first.is_empty(), "{format}");
    }
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        binary()
            .args(["soundness", "pnml-samples/order.pnml"])
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert_eq!(
        [is_coloured(&[]), is_coloured(&["CLICOLOR_FORCE"]), is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"])],
        [false, true, false]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [
        &["soundness", "pnml-samples/parallel-checks.pnml"][..],
        &["completions", "bash"],
        &["man"],
        &["--help"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = binary().args(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments:?}");
    }
}

#[test]
fn help_completions_and_the_manual_know_the_commands() {
    assert!(
        run(&["--help"]).out.contains("Examples:") && run(&["repair", "--help"]).out.contains("--dry-run")
    );
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| run(&["completions", shell]).out.contains("unprimed-writes"))
    );
    assert!(
        [".TH dpn-verify", ".SH REPAIR", "keep\\-dead"].iter().all(|part| run(&["man"]).out.contains(part))
    );
}

#[test]
fn a_command_shows_only_the_flags_that_apply_to_it() {
    let shown = |arguments: &[&str]| {
        let help = run(arguments).out;
        let has = |flag: &str| help.lines().any(|line| line.split_whitespace().next() == Some(flag));
        ["--cases", "--init", "--timeout", "--methods"].map(has)
    };
    assert_eq!(shown(&["soundness", "--help"]), [true; 4]);
    assert_eq!(shown(&["soundness", "-h"]), [true, true, false, false]);
    assert_eq!(shown(&["replay", "--help"]), [false, true, true, false]);
    assert_eq!([shown(&["man", "--help"]), shown(&["--help"])], [[false; 4]; 2]);

    let script = run(&["completions", "fish"]).out;
    let completes = |command: &str| {
        script.lines().any(|line| line.contains(&format!("using_subcommand {command}\" -l methods")))
    };
    assert_eq!(["soundness", "replay"].map(completes), [true, false]);
    let manual = run(&["man"]).out;
    let section = |name: &str| manual.split("\n.SH ").find(|section| section.starts_with(name)).unwrap();
    assert_eq!(["SOUNDNESS", "REPLAY"].map(|name| section(name).contains("methods")), [true, false]);
}

#[test]
fn a_shared_flag_takes_effect_before_or_after_the_command() {
    let command = ["soundness", "pnml-samples/order.pnml"];
    let flags = ["--format", "json", "--assume", "amount < 1000", "--notion=weak"];
    let before = run(&[&flags[..4], &command, &flags[4..]].concat());
    assert_eq!(before.json()["verdict"], "sound");
    assert_eq!(before.out, run(&[&command[..], &flags].concat()).out);
}

#[test]
fn outputs_replace_whole_files_and_never_an_input() {
    let folder = folder(&[
        ("net.pnml", sample("order.pnml")),
        ("out", "precious".to_owned()),
        ("bad.pnml", "<".to_owned()),
    ]);
    let [net, out, bad, nowhere] = ["net.pnml", "out", "bad.pnml", "missing/out"]
        .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    assert_eq!(
        [
            run(&["soundness", &net, "--html", &net]).code,
            run(&["convert", &bad, "--to", "svg", "-o", &out]).code,
            run(&["soundness", &net, "--html", &nowhere]).code
        ],
        [2; 3]
    );
    assert_eq!(
        [&net, &out].map(|path| std::fs::read_to_string(path).unwrap()),
        [sample("order.pnml"), "precious".to_owned()]
    );
    assert_eq!(run(&["convert", &net, "--to", "svg", "-o", &out]).code, 0);
    assert!(
        std::fs::read_to_string(&out).unwrap().ends_with("</svg>\n")
            && folder.path().read_dir().unwrap().count() == 3
    );
}

#[test]
fn a_verdict_without_a_certificate_says_so() {
    let folder = folder(&[]);
    let file = folder.path().join("proof.smt2");
    let output = run(&[
        "soundness",
        "pnml-samples/order.pnml",
        "--notion",
        "relaxed",
        "--certificate",
        file.to_str().unwrap(),
    ]);
    assert!(output.code == 0 && output.out.contains("has no certificate") && !file.exists());
}

#[cfg(feature = "z3")]
#[test]
fn z3_accepts_a_certificate_and_rejects_a_tampered_one() {
    use dpn_verify::{Certificate, Outcome};
    for (name, from, to) in [
        ("parallel-checks", "(> v0 0)", "(> v0 1)"),
        ("order", "(< v0 1000.0)", "(<= v0 1000.0)"),
        ("dead-transition", "(> v0 20)", "(> v0 9)"),
    ] {
        let file = format!("pnml-samples/{name}.pnml");
        assert_eq!(
            run(&["soundness", &file, "--certify", "--format", "json"]).json()["certificate"]["state"],
            "accepted"
        );
        let output = run(&["soundness", &file, "--certificate", "-", "--format", "json"]).out;
        let script = output.split_once('\n').unwrap().1;
        let tampered = script.replacen(from, to, 1);
        assert_eq!(
            [script, &tampered].map(|script| Certificate::check(script, None).unwrap()),
            [Outcome::Holds, Outcome::Fails],
            "{name}"
        );
    }
}

#[test]
fn no_report_replaces_a_model() {
    let (net, ddsa) = (sample("order.pnml"), sample("monotonicity.json"));
    let utf16: Vec<u8> = format!("\u{feff}{net}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut zipper, net.as_bytes()).unwrap();
    let models: [(&str, &[u8]); 7] = [
        ("a.pnml", net.as_bytes()),
        ("renamed.html", net.as_bytes()),
        ("cut.xml", &net.as_bytes()[..300]),
        ("wide.xml", &utf16),
        ("zipped", &zipper.finish().unwrap()),
        ("ddsa.txt", ddsa.as_bytes()),
        ("garbled.apnml", b"not XML at all"),
    ];
    let commands: [&[&str]; 9] = [
        &["soundness", "--html"],
        &["soundness", "--svg"],
        &["soundness", "--xes"],
        &["soundness", "--certificate"],
        &["check", "--template", "no-deadlock", "--html"],
        &["check", "--template", "no-deadlock", "--xes"],
        &["check", "--template", "no-deadlock", "--automata"],
        &["convert", "--to", "svg", "-o"],
        &["convert", "--to", "dot", "-o"],
    ];
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in models {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        let other_format = if name == "ddsa.txt" { "pnml" } else { "ddsa" };
        for command in commands.into_iter().chain([&["convert", "--to", other_format, "-o"][..]]) {
            let output = run(&[command, &[path.to_str().unwrap(), "pnml-samples/livelock.pnml"]].concat());
            assert_eq!((output.code, output.out.as_str()), (2, ""), "{command:?} {name}");
            assert!(output.err.contains("is a model"), "{}", output.err);
            assert_eq!(std::fs::read(&path).unwrap(), bytes);
        }
    }
}

#[test]
fn a_report_replaces_an_earlier_one_but_not_one_of_the_same_run() {
    let folder = tempfile::tempdir().unwrap();
    let (page, same) = (folder.path().join("page"), folder.path().join(".").join("page"));
    let write = |flags: &[&str]| run(&[&["soundness", "pnml-samples/order.pnml"], flags].concat()).code;
    assert_eq!(write(&["--html", page.to_str().unwrap(), "--svg", same.to_str().unwrap()]), 2);
    for flag in ["--html", "--svg", "--xes", "--certificate", "--html"] {
        assert_eq!(write(&[flag, page.to_str().unwrap()]), 1, "{flag}");
    }
}

#[test]
fn an_earlier_certificate_does_not_pass_for_a_verdict_that_has_none() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.smt2");
    let arguments = ["soundness", "pnml-samples/order.pnml", "--certificate", path.to_str().unwrap()];
    run(&arguments);
    assert!(std::fs::read_to_string(&path).unwrap().contains("(assert"));
    assert_eq!(run(&[&arguments[..], &["--methods", "implications"]].concat()).code, 3);
    assert!(!std::fs::read_to_string(&path).unwrap().contains("(assert"));
}
