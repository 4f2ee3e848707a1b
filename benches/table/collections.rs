//! Collections of many nets or formulas: industrial models, and those of the Model Checking Contest.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value as Json;

use crate::measure::{BINARY, head, largest, median, once, unit};

fn quickest(arguments: &[&str]) -> f64 {
    (0..3).map(|_| once(BINARY, arguments).0).fold(f64::MAX, f64::min)
}

pub fn industrial(corpus: &Path) {
    head(
        "Industrial models",
        &["Folder", "Nets", "Decided", "Median, ×", "Slowest, ×", "Whole folder, ms", "÷ only reading it"],
    );
    let unpacked = tempfile::tempdir().unwrap();
    once(
        "tar",
        &["-xf", corpus.join("industrial.tar.xz").to_str().unwrap(), "-C", unpacked.path().to_str().unwrap()],
    );
    for name in ["ibm-sound", "ibm-unsound", "sap"] {
        let folder = unpacked.path().join(name);
        let (unit, mut ratios, mut decided) = (unit(), Vec::new(), 0);
        for file in std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            let arguments = ["soundness", file.to_str().unwrap(), "--final", "sinks"];
            let (time, code) = once(BINARY, &arguments);
            decided += usize::from(matches!(code, Some(0 | 1)));
            ratios.push(if time > 20.0 * unit { quickest(&arguments) } else { time } / unit);
        }
        let arguments = ["soundness", folder.to_str().unwrap(), "--final", "sinks"];
        let whole = quickest(&arguments);
        crate::other_build::compare(&arguments);
        let reading = quickest(&[&arguments[..], &["--methods", "implications"]].concat());
        println!(
            "| {name} | {} | {decided} | {:.1} | {:.0} | {whole:.0} | {:.1} |",
            ratios.len(),
            median(ratios.clone()),
            largest(&ratios),
            whole / reading
        );
    }
}

/// The time in units, and the last method that settled something. `None` without an answer in 1000 units.
fn ask(net: &Path, question: &[&str], truth: &Json, unit: f64) -> Option<(f64, String)> {
    let started = Instant::now();
    let done = Command::new(BINARY)
        .arg("check")
        .arg(net)
        .args(question)
        .args(["--verbose", "--timeout", &unit.to_string()])
        .output()
        .unwrap();
    let ratio = 1000.0 * started.elapsed().as_secs_f64() / unit;
    let code = done.status.code().filter(|&code| code < 2)?;
    assert_ne!(*truth, code == 1, "{question:?}");
    let trace = String::from_utf8(done.stderr).unwrap();
    let settling =
        trace.lines().filter(|line| line.contains(" operations, ") && !line.ends_with("settled nothing"));
    let methods: Vec<&str> = settling.filter_map(|line| line.split(": ").nth(1)).collect();
    let method = methods.iter().find(|&&method| method == "lemmas").or(methods.last());
    Some((ratio, method.map_or_else(String::new, |&method| method.to_owned())))
}

pub fn contest(corpus: &Path) {
    let folder = corpus.join("contest");
    let expected: BTreeMap<String, Json> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let (mut formulas, mut dead, mut counted) = (Vec::new(), Vec::new(), 0);
    let mut shares = BTreeMap::<String, usize>::new();
    for (name, truths) in &expected {
        let (net, unit) = (folder.join(format!("{name}.pnml.gz")), unit());
        let text = std::fs::read_to_string(folder.join(format!("{name}.ctl"))).unwrap();
        for (line, truth) in text.lines().zip(truths["holds"].as_array().unwrap()) {
            let answer = ask(&net, &[line.split_once(':').unwrap().1], truth, unit);
            formulas.push(answer.as_ref().map_or(f64::INFINITY, |answer| answer.0));
            if let Some((_, method)) = answer {
                *shares.entry(method).or_default() += 1;
            }
        }
        let properties = folder.join(format!("{name}.ctl"));
        // With an open formula, both builds would run to the time limit.
        if formulas.iter().rev().take(text.lines().count()).all(|ratio| ratio.is_finite()) {
            let (net, properties) = (net.to_str().unwrap(), properties.to_str().unwrap());
            crate::other_build::compare(&["check", net, "--properties", properties]);
        }
        let answer = ask(&net, &["--template", "dead-transitions"], &truths["no_dead_transitions"], unit);
        dead.push(answer.map_or(f64::INFINITY, |answer| answer.0));
        let info = Command::new(BINARY)
            .arg("info")
            .arg(&net)
            .args(["--format", "json", "--timeout", &unit.to_string()])
            .output()
            .unwrap();
        let markings = serde_json::from_slice::<Json>(&info.stdout).unwrap()["ddsa"]["markings"].to_string();
        if markings != "null" {
            assert_eq!(truths["markings"], markings.trim_matches('"'), "{name}");
            counted += 1;
        }
    }
    head("The Model Checking Contest", &["Question", "Asked", "Decided within 1000×", "Median, ×"]);
    for (what, ratios) in [("A formula", formulas), ("Whether any transition is dead", dead)] {
        let decided = ratios.iter().filter(|ratio| ratio.is_finite()).count();
        println!("| {what} | {} | {decided} | {:.0} |", ratios.len(), median(ratios.clone()));
    }
    println!("| The number of markings | {} | {counted} | |", expected.len());
    println!("\nFormulas by the method that settled them: {shares:?}");
}
