//! The nets of the literature, beside the paper's procedure and pm4py.

use std::path::Path;

use serde_json::Value as Json;

use crate::measure::{BINARY, beside, geometric_mean, head, largest, measure, median, once, other};

pub fn name(row: &Json) -> &str {
    Path::new(row["file"].as_str().unwrap()).file_stem().unwrap().to_str().unwrap()
}

pub fn paper(corpus: &Path, rows: &[Json]) {
    head("The paper's properties", &["Net", "Properties", "Slowest, ×", "Product on Z3 ÷ ours", "ada, s"]);
    let rows: Vec<&Json> = rows.iter().filter(|row| !row["paper_row"].is_null()).collect();
    for of_net in rows.chunk_by(|a, b| a["file"] == b["file"]) {
        let (mut ratios, mut gains) = (Vec::new(), Vec::new());
        for row in of_net {
            let file = corpus.join(row["file"].as_str().unwrap());
            let expected = i32::from(row["holds"] == false);
            let arguments = ["check", file.to_str().unwrap(), row["property"].as_str().unwrap()];
            let ours = measure(&arguments, expected);
            ratios.push(ours.ratio);
            if let Ok(z3) = std::env::var("DPN_Z3_BINARY") {
                let product =
                    [&arguments[..], &["--algorithm", "product", "--backend", "z3", "--timeout", "inf"]]
                        .concat();
                let (Ok(time) | Err(time)) = other(&z3, &product, expected);
                gains.push(time / ours.milliseconds);
            }
        }
        let published: Vec<f64> = of_net.iter().filter_map(|row| row["paper_seconds"].as_f64()).collect();
        let least = published.iter().copied().fold(f64::MAX, f64::min);
        println!(
            "| {} | {} | {:.1} | {:.0} | {least} to {} |",
            name(of_net[0]),
            of_net.len(),
            largest(&ratios),
            geometric_mean(&gains),
            largest(&published)
        );
    }
}

pub fn soundness(corpus: &Path, rows: &[Json]) {
    head("Soundness of the public nets", &["Net", "Markings", "ms", "×", "MB", "Woflan, ms", "÷ ours"]);
    let mut small = Vec::new();
    for row in rows {
        let path = corpus.join(row["file"].as_str().unwrap());
        let expected = i32::from(row["sound"] == false);
        let flags = row["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
        let arguments: Vec<&str> = ["soundness", path.to_str().unwrap()].into_iter().chain(flags).collect();
        let ours = measure(&arguments, expected);
        // Only text comes with a search for a fix.
        crate::other_build::compare(&[&arguments[..], &["--format", "json"]].concat());
        let markings = row["markings"].as_u64().unwrap_or(0);
        if markings < 1000 {
            small.push(ours.ratio);
            continue;
        }
        // pm4py misreads some dialects, so it gets the clean file.
        let clean = tempfile::Builder::new().suffix(".pnml").tempfile().unwrap();
        let clean = clean.path().to_str().unwrap();
        once(BINARY, &[&["convert", "--to", "pnml", "-o", clean], &arguments[1..]].concat());
        let has_data = std::fs::read_to_string(clean).unwrap().contains("<variable ");
        let python = std::env::var("DPN_PYTHON").ok().filter(|_| !has_data);
        let woflan = python.map(|python| other(&python, &["benches/woflan.py", clean], expected));
        println!("| {} | {markings} | {ours} | {} |", name(row), beside(woflan, ours));
    }
    println!(
        "\nThe {} smaller nets: {:.1}× in the median, and at most {:.1}×.",
        small.len(),
        median(small.clone()),
        largest(&small)
    );
}

pub fn repairs(corpus: &Path, rows: &[Json]) {
    head("Repair", &["Net", "`tighten`: guards", "×", "`loosen`: guards", "×", "`best`: guards", "×"]);
    for row in rows
        .iter()
        .filter(|row| row["sound"] == false && row["file"].as_str().unwrap().starts_with("benchmarks/"))
    {
        let path = corpus.join(row["file"].as_str().unwrap());
        let cells = ["tighten", "loosen", "best"].map(|strategy| {
            let arguments =
                ["repair", path.to_str().unwrap(), "--dry-run", "--strategy", strategy, "--format", "json"];
            let done = std::process::Command::new(BINARY).args(arguments).output().unwrap();
            let report: Json = serde_json::from_slice(&done.stdout).unwrap();
            let guards = report["changes"]
                .as_array()
                .map_or_else(|| report["result"].as_str().unwrap().to_owned(), |all| all.len().to_string());
            format!("{guards} | {:.0}", measure(&arguments, done.status.code().unwrap()).ratio)
        });
        println!("| {} | {} |", name(row), cells.join(" | "));
    }
}
