//! An edit in the workbench, beside the command on the same net.

use std::path::Path;
use std::time::Instant;

use serde_json::{Value as Json, json};

use crate::literature::name;
use crate::measure::{head, measure, median};
use crate::server::Server;

pub fn edits(corpus: &Path, rows: &[Json]) {
    head("The workbench", &["Nets", "An edit ÷ `soundness`, median", "Largest", "On"]);
    let mut ratios = Vec::new();
    for row in rows.iter().filter(|row| row["file"].as_str().unwrap().starts_with("benchmarks/")) {
        let path = corpus.join(row["file"].as_str().unwrap());
        let flags = row["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
        let arguments: Vec<&str> = [path.to_str().unwrap()].into_iter().chain(flags).collect();
        let server = Server::start(&arguments);
        let net = server.file();
        let outline = server.ask("outline", &json!({"net": net}));
        let edited = &outline["transitions"][0];
        let time = |spaces: usize| {
            let guard = format!("{}{}", edited["guard"].as_str().unwrap(), " ".repeat(spaces));
            let started = Instant::now();
            assert!(
                server.ask(
                    "soundness",
                    &json!({"net": net, "guards": {edited["id"].as_str().unwrap(): guard}})
                )["verdict"]
                    .is_string()
            );
            1000.0 * started.elapsed().as_secs_f64()
        };
        let ours = median((1..=11).map(time).collect());
        ratios.push((
            ours / measure(&[&["soundness"], &arguments[..]].concat(), i32::from(row["sound"] == false))
                .milliseconds,
            name(row),
        ));
    }
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (largest, on) = ratios[ratios.len() - 1];
    println!("| {} | {:.1} | {largest:.1} | {on} |", ratios.len(), ratios[ratios.len() / 2].0);
}
