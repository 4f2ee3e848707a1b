//! Nets of any size.

use std::process::Command;

use crate::families::{Family, Health};
use crate::measure::{BINARY, head, largest, measure, median, once, unit};

pub fn stored(family: Family, size: usize, health: Health) -> tempfile::TempPath {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&file, family.pnml(size, health)).unwrap();
    file
}

pub fn soundness() {
    head("Soundness of generated nets", &["Family", "Size", "Sound, ms", "×", "MB", "Broken, ms", "×", "MB"]);
    let sizes = [
        (Family::Parallel, &[100, 1000][..]),
        (Family::Shared, &[100, 1000]),
        (Family::Sequence, &[1000, 10_000]),
        (Family::Table, &[10_000, 100_000]),
        (Family::Order, &[10, 100]),
        (Family::Counter, &[1_000_000_000]),
    ];
    for (family, sizes) in sizes {
        for &size in sizes {
            let [sound, broken] = [Health::Sound, Health::Broken].map(|health| {
                measure(
                    &["soundness", stored(family, size, health).to_str().unwrap()],
                    i32::from(health == Health::Broken),
                )
            });
            println!("| {} | {size} | {sound} | {broken} |", format!("{family:?}").to_lowercase());
        }
    }
}

pub fn properties() {
    head("Other questions on `parallel`", &["Question", "100, ms", "×", "MB", "1000, ms", "×", "MB"]);
    let questions = [
        ("check", "A G (done3 -> x3 >= 0)", Health::Sound),
        ("check", "E F (final && x3 > 7)", Health::Sound),
        ("check", "A G (open3 -> A F done3)", Health::Sound),
        ("check", "A G (todo3 -> E F (done3 && x3 > 200))", Health::Sound),
        ("repair", "--dry-run", Health::Broken),
    ];
    for (command, question, health) in questions {
        let [small, large] = [100, 1000].map(|size| {
            measure(&[command, stored(Family::Parallel, size, health).to_str().unwrap(), question], 0)
        });
        println!("| `{}` | {small} | {large} |", if command == "check" { question } else { command });
    }
}

pub fn mined() {
    head(
        "Mined nets",
        &[
            "Family",
            "Activities",
            "Nets",
            "No deadlock, slowest ×",
            "All three checks decided",
            "Median, ×",
            "Slowest, ×",
        ],
    );
    for (name, family) in [("mined", Family::Mined as fn(u64) -> Family), ("related", Family::Related)] {
        for (size, seeds, limit) in [(300, 20, 1000.0), (1000, 3, 3000.0)] {
            let (unit, mut weak, mut ratios, mut decided) = (unit(), Vec::new(), Vec::new(), 0);
            for seed in 1..=seeds {
                for health in [Health::Sound, Health::Broken] {
                    let file = stored(family(seed), size, health);
                    let file = file.to_str().unwrap();
                    let (time, code) = once(BINARY, &["check", file, "--template", "no-deadlock"]);
                    assert_eq!(code, Some(i32::from(health == Health::Broken)));
                    weak.push(time / unit);
                    if seed == 1 {
                        crate::other_build::compare(&["soundness", file, "--format", "json"]);
                    }
                    let started = std::time::Instant::now();
                    let seconds = (limit * unit / 1000.0).to_string();
                    let result = Command::new(BINARY)
                        .args(["soundness", file, "--format", "json", "--timeout", &seconds])
                        .output()
                        .unwrap();
                    ratios.push(1000.0 * started.elapsed().as_secs_f64() / unit);
                    decided += usize::from(
                        serde_json::from_slice::<serde_json::Value>(&result.stdout).unwrap()["reason"]
                            .is_null(),
                    );
                }
            }
            println!(
                "| {name} | {size} | {} | {:.0} | {decided} | {:.0} | {:.0} |",
                ratios.len(),
                largest(&weak),
                median(ratios.clone()),
                largest(&ratios)
            );
        }
    }
}

pub fn arithmetic() {
    head(
        "Everyday arithmetic",
        &["Models", "Median, ×", "Within 100×", "Slowest", "Its ×", "Decided by listing alone in 1 s"],
    );
    let (mut costs, mut listed) = (Vec::new(), 0);
    for model in crate::everyday::models() {
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        std::fs::write(&file, model.pnml).unwrap();
        let arguments = ["soundness", file.to_str().unwrap()];
        costs.push((measure(&arguments, i32::from(!model.is_sound)).ratio, model.name));
        let alone = once(
            BINARY,
            &[&arguments[..], &["--methods", "listing,guarded-listing", "--timeout", "1"]].concat(),
        );
        listed += usize::from(alone.1 != Some(3));
    }
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let within = costs.iter().filter(|cost| cost.0 <= 100.0).count();
    let (ratio, name) = &costs[costs.len() - 1];
    println!(
        "| {} | {:.0} | {within} | {name} | {ratio:.0} | {listed} |",
        costs.len(),
        costs[costs.len() / 2].0
    );
}
