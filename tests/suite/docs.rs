//! The `console` blocks of the docs are run, and must print what they show. `...` stands for any lines.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

fn is_like(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| is_like(rest, &actual[skipped..])),
        Some((line, rest)) => actual.first() == Some(line) && is_like(rest, &actual[1..]),
    }
}

fn pages() -> Vec<String> {
    std::fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path().to_str().unwrap().to_owned())
        .filter(|path| path.ends_with(".md"))
        .chain(["README.md".to_owned()])
        .collect()
}

#[test]
fn commands_print_what_the_docs_show() {
    let path = format!(
        "{}:{}",
        Path::new(env!("CARGO_BIN_EXE_dpn-verify")).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let (mut count, mut faults) = (0, String::new());
    for page in pages() {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        assert!(
            Command::new("cp")
                .arg("-R")
                .args(["pnml-samples", "docs"])
                .arg(folder.path())
                .status()
                .unwrap()
                .success()
        );
        for session in text
            .split("```console")
            .skip(1)
            .flat_map(|block| block.split("```").next().unwrap().split("\n$ ").skip(1))
        {
            let lines: Vec<&str> = session.trim_end().lines().collect();
            let output = Command::new("sh")
                .args(["-c", &format!("exec 2>&1; {}", lines[0])])
                .current_dir(&folder)
                .env("PATH", &path)
                .env("NO_COLOR", "1")
                .output()
                .unwrap();
            let actual = String::from_utf8(output.stdout).unwrap();
            if !is_like(&lines[1..], &actual.trim_end().lines().collect::<Vec<_>>()) {
                faults += &format!("{page}:\n$ {}\n{actual}\n", lines[0]);
            }
            count += 1;
        }
    }
    assert!(count > 10 && faults.is_empty(), "{faults}");
}

#[test]
fn the_reference_has_every_flag() {
    let reference = std::fs::read_to_string("docs/commands.md").unwrap();
    for command in ["soundness", "check", "conform", "info", "convert", "replay", "repair", "serve"] {
        let help = crate::support::run(&[command, "--help"]).out;
        let flags = help
            .split(|c: char| !c.is_ascii_alphabetic() && c != '-')
            .filter(|word| word.starts_with("--") && *word != "--help");
        flags.for_each(|flag| assert!(reference.contains(flag), "{command} {flag}"));
    }
}

#[test]
fn the_picture_is_what_the_tool_draws() {
    let output =
        crate::support::run(&["soundness", "pnml-samples/order.pnml", "--format", "json", "--svg", "-"]).out;
    assert_eq!(output.split_once('\n').unwrap().1, std::fs::read_to_string("docs/order.svg").unwrap());
}
