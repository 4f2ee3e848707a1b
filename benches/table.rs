//! Prints the tables of `docs/performance.md`. Every figure is of a whole process. `benches/run` sets it up.
//!
//! `DPN_CORPUS` names the public nets, `DPN_Z3_BINARY` a build with Z3, and `DPN_PYTHON` a Python with pm4py.
//! What is not named is left out.

#[path = "../tests/support/draft.rs"]
mod draft;
#[path = "../tests/support/families.rs"]
mod families;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use families::{Family, Health};
use serde_json::Value as Json;
use wait4::Wait4;

const BINARY: &str = env!("CARGO_BIN_EXE_dpn-verify");
/// Seconds that the other tools get.
const CAP: f64 = 20.0;

#[derive(Clone, Copy)]
struct Cost {
    milliseconds: f64,
    /// In runs of `--version` that took turns with the measured ones.
    ratio: f64,
    megabytes: f64,
}

fn once(program: &str, arguments: &[&str]) -> (f64, Option<i32>) {
    let started = Instant::now();
    let status =
        Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    (started.elapsed().as_secs_f64() * 1000.0, status.code())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn measure(arguments: &[&str], expected: i32) -> Cost {
    let (started, mut times, mut baseline) = (Instant::now(), Vec::new(), Vec::new());
    while times.len() < 3 || (times.len() < 101 && started.elapsed() < Duration::from_millis(500)) {
        let (time, code) = once(BINARY, arguments);
        assert_eq!(code, Some(expected), "{arguments:?}");
        times.push(time);
        baseline.extend((0..if time > 50.0 { 9 } else { 1 }).map(|_| once(BINARY, &["--version"]).0));
    }
    // A child's peak starts at its parent's, so a fresh, small parent takes it.
    let peak =
        Command::new(std::env::current_exe().unwrap()).arg("--peak").args(arguments).output().unwrap().stdout;
    let milliseconds = median(times);
    Cost {
        milliseconds,
        ratio: milliseconds / median(baseline),
        megabytes: String::from_utf8(peak).unwrap().trim().parse::<f64>().unwrap() / 1e6,
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} | {:.1} | {:.0}", self.milliseconds, self.ratio, self.megabytes)
    }
}

/// One run of another tool, in milliseconds; `Err` with the time spent if it gave no verdict.
fn other(program: &str, arguments: &[&str], expected: i32) -> Result<f64, f64> {
    let (time, code) = once("timeout", &[&[&CAP.to_string(), program], arguments].concat());
    assert_ne!(code, Some(1 - expected), "{program} disagrees on {arguments:?}");
    if code == Some(expected) { Ok(time) } else { Err(time) }
}

fn beside(time: Option<Result<f64, f64>>, ours: Cost) -> String {
    match time {
        Some(Ok(time)) => format!("{time:.0} | {:.0}", time / ours.milliseconds),
        Some(Err(time)) => format!("> {time:.0} | > {:.0}", time / ours.milliseconds),
        None => " | ".to_owned(),
    }
}

fn head(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn name(row: &Json) -> &str {
    Path::new(row["file"].as_str().unwrap()).file_stem().unwrap().to_str().unwrap()
}

fn paper(corpus: &Path, rows: &[Json]) {
    head(
        "The paper's table",
        &["Net", "Property", "ms", "×", "MB", "Product on Z3, ms", "÷ ours", "ada, s (other machine)"],
    );
    let (z3, mut ratios) = (std::env::var("DPN_Z3_BINARY").ok(), Vec::new());
    for row in rows.iter().filter(|row| !row["paper_row"].is_null()) {
        let (file, property, expected) = (
            corpus.join(row["file"].as_str().unwrap()),
            row["property"].as_str().unwrap(),
            i32::from(row["holds"] == false),
        );
        let arguments = ["check", file.to_str().unwrap(), property];
        let ours = measure(&arguments, expected);
        let theirs = z3.as_ref().map(|z3| {
            other(
                z3,
                &[&arguments[..], &["--algorithm", "product", "--backend", "z3", "--timeout", "inf"]]
                    .concat(),
                expected,
            )
        });
        ratios.extend(theirs.map(|(Ok(time) | Err(time))| (time / ours.milliseconds).ln()));
        println!(
            "| {} | `{}` | {ours} | {} | {} |",
            name(row),
            property.replace('|', "\\|"),
            beside(theirs, ours),
            row["paper_seconds"]
        );
    }
    if !ratios.is_empty() {
        println!(
            "\nGeometric mean of \"÷ ours\", with capped runs counted at the cap: {:.0}.",
            (ratios.iter().sum::<f64>() / ratios.len() as f64).exp()
        );
    }
}

fn soundness(corpus: &Path, rows: &[Json]) {
    head(
        "Soundness of the public nets",
        &["Net", "Markings", "ms", "×", "MB", "--no-reduction, ms", "Woflan, ms", "÷ ours"],
    );
    for row in rows {
        let (path, expected) = (corpus.join(row["file"].as_str().unwrap()), i32::from(row["sound"] == false));
        let flags = row["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
        let arguments: Vec<&str> = ["soundness", path.to_str().unwrap()].into_iter().chain(flags).collect();
        let (ours, markings) = (measure(&arguments, expected), row["markings"].as_u64());
        let whole = markings.filter(|&count| count > 1000).map(|_| {
            format!("{:.1}", measure(&[&arguments[..], &["--no-reduction"]].concat(), expected).milliseconds)
        });
        // pm4py misreads some dialects, so it gets the clean file.
        let clean = tempfile::Builder::new().suffix(".pnml").tempfile().unwrap();
        once(
            BINARY,
            &[&["convert", "--to", "pnml", "-o", clean.path().to_str().unwrap()], &arguments[1..]].concat(),
        );
        let python = std::env::var("DPN_PYTHON").ok().filter(|_| {
            markings.is_some() && !std::fs::read_to_string(&clean).unwrap().contains("<variable ")
        });
        let woflan = python
            .map(|python| other(&python, &["benches/woflan.py", clean.path().to_str().unwrap()], expected));
        println!(
            "| {} | {} | {ours} | {} | {} |",
            name(row),
            markings.map_or_else(String::new, |count| count.to_string()),
            whole.unwrap_or_default(),
            beside(woflan, ours)
        );
    }
}

fn repairs(corpus: &Path, rows: &[Json]) {
    head("Repair", &["Net", "ms", "×", "MB"]);
    for row in rows
        .iter()
        .filter(|row| row["sound"] == false && row["file"].as_str().unwrap().starts_with("benchmarks/"))
    {
        let path = corpus.join(row["file"].as_str().unwrap());
        let arguments = ["repair", path.to_str().unwrap(), "--dry-run"];
        if once(BINARY, &arguments).1 == Some(0) {
            println!("| {} | {} |", name(row), measure(&arguments, 0));
        }
    }
}

fn generated() {
    head("Generated nets", &["Family", "Size", "Sound, ms", "×", "MB", "Broken, ms", "×", "MB"]);
    let sizes = [
        (Family::Parallel, &[100, 1000][..]),
        (Family::Sequence, &[1000, 10_000]),
        (Family::Table, &[10_000, 100_000]),
        (Family::Order, &[100]),
        (Family::Shared, &[20]),
        (Family::Counter, &[1_000_000_000]),
    ];
    for (family, size) in
        sizes.into_iter().flat_map(|(family, sizes)| sizes.iter().map(move |&size| (family, size)))
    {
        let [sound, broken] = [Health::Sound, Health::Broken].map(|health| {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, family.pnml(size, health)).unwrap();
            measure(&["soundness", file.path().to_str().unwrap()], i32::from(health == Health::Broken))
        });
        println!("| {} | {size} | {sound} | {broken} |", format!("{family:?}").to_lowercase());
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some(("--peak", rest)) = arguments.split_first().map(|(first, rest)| (first.as_str(), rest)) {
        #[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
        let mut child =
            Command::new(BINARY).args(rest).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        return println!("{}", child.wait4().unwrap().rusage.maxrss);
    }
    println!(
        "`--version` took {:.2} ms.",
        median((0..201).map(|_| once(BINARY, &["--version"]).0).collect())
    );
    if let Some(corpus) = std::env::var_os("DPN_CORPUS").map(PathBuf::from) {
        let expected: Json =
            serde_json::from_slice(&std::fs::read(corpus.join("expected.json")).unwrap()).unwrap();
        paper(&corpus, expected["properties"].as_array().unwrap());
        soundness(&corpus, expected["soundness"].as_array().unwrap());
        repairs(&corpus, expected["soundness"].as_array().unwrap());
    }
    generated();
}
