//! `conform`.

use std::path::Path;

use super::arguments::{Conform, Format};
use super::console::{Console, Status, usage};
use super::files;
use super::settings::Settings;
use crate::base::text::printable;
use crate::{ConformOptions, Error, NamedProperty, Record, Verifier};

pub fn run(arguments: &Conform, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let log = settings
        .options
        .log
        .as_ref()
        .ok_or_else(|| usage("there is no event log", "name one after the net"))?;
    let inputs: Vec<&Path> = [&arguments.file, &arguments.cases_from]
        .into_iter()
        .chain(&arguments.properties)
        .map(AsRef::as_ref)
        .collect();
    files::protect_from_reports(&inputs, &[&arguments.html])?;
    let net = settings.load(&arguments.file)?;
    let rules = match &arguments.properties {
        Some(path) => NamedProperty::read_rules(&path.display().to_string(), settings.read(path)?, &net)?,
        None => Vec::new(),
    };
    let request =
        ConformOptions { incomplete: arguments.incomplete, min_fitness: arguments.min_fitness, rules };
    let result = Verifier::with_options(&net, settings.options.clone()).conform(log, &request)?;
    console.err(&console.warnings(net.file(), result.notes()));
    match console.format {
        Format::Csv => {
            // The table has no place to say that cases are missing from it.
            if let Some(reason) = result.reason() {
                console.err(&format!("warning: {}\n", printable(reason)));
            }
            console.stream(|out| result.write_csv(out));
        }
        Format::Json => console.stream(|out| result.write_json(out, console.layout())),
        Format::Text => console.out(console.rendered(&result).as_bytes()),
        Format::Junit | Format::Sarif | Format::Xes => console.document(&[Record::from(&result)]),
    }
    let mut status = Status::from(result.outcome());
    if let Some(path) = &arguments.html
        && let Err(error) = files::write(path, result.to_html().as_bytes(), console)
    {
        status = status.max(console.report_error(&error));
    }
    // Freeing millions of cases one by one would only delay the exit.
    std::mem::forget(result);
    Ok(status)
}
