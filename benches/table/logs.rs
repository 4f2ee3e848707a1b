//! A log of a million events, beside just parsing it.

use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use crate::measure::{head, measure, median};

const CASES: usize = 250_000;
const ACTIVITIES: [&str; 4] = ["Create fine", "Send fine", "Insert notification", "Credit collection"];

fn write(path: &Path, is_xes: bool) -> std::io::Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    writeln!(
        file,
        "{}",
        if is_xes { "<log>" } else { "case,activity,time,resource,amount,total,expenses,dismissal,points" }
    )?;
    for case in 0..CASES {
        let (amount, points) = (20 + case % 977, case % 7);
        if is_xes {
            writeln!(file, r#"<trace><string key="concept:name" value="F{case}"/>"#)?;
        }
        for (step, activity) in ACTIVITIES.iter().enumerate() {
            let time = format!(
                "2024-0{}-{:02}T{:02}:{:02}:00.000+01:00",
                1 + step,
                1 + case % 28,
                case % 24,
                case % 59
            );
            let (attributes, cells) = match step {
                0 => (
                    format!(
                        r#"<float key="amount" value="{amount}.5"/><float key="total" value="0.0"/><int key="dismissal" value="0"/><int key="points" value="{points}"/>"#
                    ),
                    format!("{amount}.5,0.0,,0,{points}"),
                ),
                1 => (r#"<float key="expenses" value="11.0"/>"#.to_owned(), ",,11.0,,".to_owned()),
                _ => (String::new(), ",,,,".to_owned()),
            };
            if is_xes {
                writeln!(
                    file,
                    r#"<event><string key="concept:name" value="{activity}"/><date key="time:timestamp" value="{time}"/><string key="org:resource" value="r{points}"/>{attributes}</event>"#
                )?;
            } else {
                writeln!(file, "F{case},{activity},{time},r{points},{cells}")?;
            }
        }
        if is_xes {
            writeln!(file, "</trace>")?;
        }
    }
    writeln!(file, "{}", if is_xes { "</log>" } else { "" })
}

/// Counts the attributes, or the rows with a time, with the libraries that the command uses.
fn parse(path: &Path, is_xes: bool) -> usize {
    let file = BufReader::with_capacity(1 << 16, std::fs::File::open(path).unwrap());
    if !is_xes {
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

pub fn replay() {
    head("A log of a million events", &["Format", "ms", "×", "MB", "÷ only parsing it"]);
    for (format, is_xes) in [("XES", true), ("CSV", false)] {
        let log = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        write(&log, is_xes).unwrap();
        let parsing = |_| {
            let started = Instant::now();
            assert!(parse(&log, is_xes) >= CASES * ACTIVITIES.len());
            1000.0 * started.elapsed().as_secs_f64()
        };
        let parsing = median((0..3).map(parsing).collect());
        let ours = measure(&["soundness", "pnml-samples/road-fines.pnml", "--log", log.to_str().unwrap()], 1);
        println!("| {format} | {ours} | {:.1} |", ours.milliseconds / parsing);
    }
}
