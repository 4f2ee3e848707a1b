//! Logs of millions of events, beside just parsing them, and the public pairs of a net and a log.

use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use serde_json::Value as Json;

use crate::measure::{BINARY, head, measure, median};

const NET: &str = "pnml-samples/road-fines.pnml";
const EVENTS_PER_CASE: usize = 4;
/// The attributes of the events, each with its type in XES.
const ATTRIBUTES: [(&str, &str); 5] =
    [("amount", "float"), ("total", "float"), ("expenses", "float"), ("dismissal", "int"), ("points", "int")];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Xes,
    Csv,
}

/// The events of a case, each with a cell per attribute. Every tenth case deviates, in one of four ways.
fn events(case: usize, distinct_amounts: usize) -> [(&'static str, [String; 5]); EVENTS_PER_CASE] {
    let cents = 2000 + case * 7919 % distinct_amounts;
    let (amount, points) = (format!("{}.{:02}", cents / 100, cents % 100), (case % 7).to_string());
    let only = |index: usize, cell: &str| {
        std::array::from_fn(|at| if at == index { cell.to_owned() } else { String::new() })
    };
    let mut events = [
        ("Create fine", [amount, "0.0".to_owned(), String::new(), "0".to_owned(), points]),
        ("Send fine", only(2, "11.0")),
        ("Insert notification", only(0, "")),
        ("Credit collection", only(0, "")),
    ];
    match case % 40 {
        0 => events[2] = ("Payment", only(1, "5.0")),
        10 => events.swap(1, 2),
        20 => events[1].1 = only(2, "-1.0"),
        30 => events[0].1[1] = "99999.0".to_owned(),
        _ => {}
    }
    events
}

fn write(path: &Path, format: Format, cases: usize, distinct_amounts: usize) -> std::io::Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    match format {
        Format::Xes => writeln!(file, "<log>")?,
        Format::Csv => {
            writeln!(file, "case,activity,time,resource,{}", ATTRIBUTES.map(|(name, _)| name).join(","))?
        }
    }
    for case in 0..cases {
        if format == Format::Xes {
            writeln!(file, r#"<trace><string key="concept:name" value="F{case}"/>"#)?;
        }
        for (month, (activity, cells)) in (1..).zip(events(case, distinct_amounts)) {
            let time =
                format!("2024-0{month}-{:02}T{:02}:{:02}:00.000+01:00", 1 + case % 28, case % 24, case % 59);
            let resource = case % 7;
            if format == Format::Csv {
                writeln!(file, "F{case},{activity},{time},r{resource},{}", cells.join(","))?;
                continue;
            }
            write!(
                file,
                r#"<event><string key="concept:name" value="{activity}"/><date key="time:timestamp" value="{time}"/><string key="org:resource" value="r{resource}"/>"#
            )?;
            for ((name, sort), cell) in ATTRIBUTES.iter().zip(&cells).filter(|(_, cell)| !cell.is_empty()) {
                write!(file, r#"<{sort} key="{name}" value="{cell}"/>"#)?;
            }
            writeln!(file, "</event>")?;
        }
        if format == Format::Xes {
            writeln!(file, "</trace>")?;
        }
    }
    writeln!(file, "{}", if format == Format::Xes { "</log>" } else { "" })
}

/// Counts the attributes, or the rows with a time, with the libraries that the command uses.
fn parse(path: &Path, format: Format) -> usize {
    let file = BufReader::with_capacity(1 << 16, std::fs::File::open(path).unwrap());
    if format == Format::Csv {
        return csv::Reader::from_reader(file)
            .records()
            .filter(|row| row.as_ref().unwrap()[2].parse::<jiff::Timestamp>().is_ok())
            .count();
    }
    let (mut reader, mut buffer, mut count) = (quick_xml::Reader::from_reader(file), Vec::new(), 0);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).unwrap() {
            quick_xml::events::Event::Empty(tag) => {
                count += tag.attributes().with_checks(false).flatten().count()
            }
            quick_xml::events::Event::Eof => return count,
            _ => {}
        }
    }
}

pub fn generated() {
    head(
        "Logs of millions of events",
        &["Command", "Format", "Events", "Amounts", "ms", "×", "MB", "÷ only parsing it"],
    );
    for format in [Format::Xes, Format::Csv] {
        for (events, amounts) in [(1_000_000, 1000), (1_000_000, 250_000), (10_000_000, 1000)] {
            let log = tempfile::NamedTempFile::new().unwrap().into_temp_path();
            write(&log, format, events / EVENTS_PER_CASE, amounts).unwrap();
            let parsing = |_| {
                let started = Instant::now();
                assert!(parse(&log, format) >= events);
                1000.0 * started.elapsed().as_secs_f64()
            };
            let parsing = median((0..if events > 1_000_000 { 1 } else { 3 }).map(parsing).collect());
            let path = log.to_str().unwrap();
            let mut commands = vec![("conform", vec!["conform", NET, path])];
            if (events, amounts) == (1_000_000, 1000) {
                commands.push(("soundness --log", vec!["soundness", NET, "--log", path]));
            }
            for (command, arguments) in commands {
                let (ours, format) = (measure(&arguments, 1), format!("{format:?}").to_uppercase());
                println!(
                    "| `{command}` | {format} | {events} | {amounts} | {ours} | {:.1} |",
                    ours.milliseconds / parsing
                );
            }
        }
    }
}

pub fn public(corpus: &Path) {
    head("Conformance of the public logs", &["Net", "Cases", "Deviating", "Undecided", "ms", "×", "MB"]);
    let folder = corpus.join("conformance");
    let pairs: Vec<Json> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for pair in pairs {
        let [net, log] = ["net", "log"].map(|key| folder.join(pair[key].as_str().unwrap()));
        let arguments = ["conform", net.to_str().unwrap(), log.to_str().unwrap()];
        let done =
            std::process::Command::new(BINARY).args(arguments).args(["--format", "json"]).output().unwrap();
        let counts = &serde_json::from_slice::<Json>(&done.stdout).unwrap()["log"];
        let name = net.file_stem().unwrap().display();
        let ours = measure(&arguments, done.status.code().unwrap());
        println!(
            "| {name} | {} | {} | {} | {ours} |",
            counts["cases"], counts["deviating"], counts["undecided"]
        );
    }
}
