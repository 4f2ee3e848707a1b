//! `check`: one property, a template, or a file of properties.

use std::path::Path;

use dpn_verify::{Answer, Error, NamedProperty, Note, Record, Verifier, read_file};

use crate::arguments::{Check, Format};
use crate::console::{Console, Status};
use crate::files;
use crate::settings::{Settings, trace_lines};

pub fn run(arguments: &Check, mut settings: Settings, console: &Console) -> Result<Status, Error> {
    let exports = &arguments.exports;
    let inputs: Vec<&Path> =
        [arguments.file.as_path()].into_iter().chain(arguments.properties.as_deref()).collect();
    files::protect_from_reports(&inputs, &[&exports.html, &exports.xes, &arguments.automata])?;
    settings.options.runs = arguments.runs.into();
    settings.options.map = arguments.map;
    settings.options.automata = arguments.automata.is_some();
    let net = settings.load(&arguments.file)?;
    let mut verifier = Verifier::with_options(&net, settings.options.clone());

    let mut answers = Vec::new();
    let mut warned = Vec::<Note>::new();
    let mut show = |answer| {
        let answer: Answer<'_> = answer;
        console.err(&trace_lines(&settings.options, net.file()));
        let fresh: Vec<Note> = answer.notes().iter().filter(|note| !warned.contains(note)).cloned().collect();
        console.err(&console.warnings(net.file(), &fresh));
        warned.extend(fresh);
        let gap = if console.format == Format::Text && !answers.is_empty() { "\n" } else { "" };
        console.out(format!("{gap}{}", console.rendered(&answer)).as_bytes());
        answers.push(answer);
    };
    if let Some(path) = &arguments.properties {
        for property in NamedProperty::read_list(&path.display().to_string(), read_file(path)?, &net)? {
            show(verifier.check_named(&property)?);
        }
    }
    if let Some(template) = arguments.template {
        show(verifier.template(template.into())?);
    }
    if let Some(property) = &arguments.property {
        show(verifier.check(property)?);
    }

    let records: Vec<Record> = answers
        .iter()
        .filter(|_| console.format.is_document() || exports.xes.is_some())
        .map(Record::from)
        .collect();
    console.document(&records);
    let contents = [
        exports.html.as_ref().and_then(|path| Some((path, Answer::to_html(&answers)?))),
        exports.xes.as_ref().map(|path| (path, Record::xes(&records))),
        arguments.automata.as_ref().map(|path| (path, answers.iter().map(Answer::automata_dot).collect())),
    ];
    let faults = contents
        .into_iter()
        .flatten()
        .filter_map(|(path, content)| files::write(path, content.as_bytes(), console).err());
    Ok(faults
        .map(|error| console.complain(&error))
        .chain(answers.iter().map(|answer| answer.outcome().into()))
        .max()
        .unwrap_or(Status::Success))
}
