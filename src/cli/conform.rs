//! `conform`.

use super::arguments::Conform;
use super::console::{Console, Status, usage};
use super::settings::Settings;
use crate::{ConformOptions, Error, NamedProperty, Verifier};

pub fn run(arguments: &Conform, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let log = settings
        .options
        .log
        .as_ref()
        .ok_or_else(|| usage("there is no event log", "name one after the net"))?;
    let net = settings.load(&arguments.file)?;
    let rules = match &arguments.properties {
        Some(path) => NamedProperty::read_rules(&path.display().to_string(), settings.read(path)?, &net)?,
        None => Vec::new(),
    };
    let request =
        ConformOptions { incomplete: arguments.incomplete, min_fitness: arguments.min_fitness, rules };
    let result = Verifier::with_options(&net, settings.options.clone()).conform(log, &request)?;
    console.err(&console.warnings(net.file(), result.notes()));
    console.out(console.rendered(&result).as_bytes());
    let status = result.outcome().into();
    // Freeing millions of cases one by one would only delay the exit.
    std::mem::forget(result);
    Ok(status)
}
