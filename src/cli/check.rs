//! `check`: one property, a template, or a file of properties.

use std::path::{Path, PathBuf};

use crate::report::summary;
use crate::{Answer, Error, NamedProperty, Note, NoteCode, Options, Record, Verifier};

use super::arguments::{Check, Format};
use super::console::{Console, Status, usage};
use super::files;
use super::settings::{Settings, trace_lines};

/// Shows each answer as soon as it is there, and keeps what is written at the end.
struct Session<'a, 'n> {
    arguments: &'a Check,
    options: &'a Options,
    console: &'a Console,
    verifier: Verifier<'n>,
    answers: Vec<Answer<'n>>,
    /// The notes that were already reported with earlier answers.
    reported_notes: Vec<Note>,
    exports: Vec<(PathBuf, String)>,
    status: Status,
}

pub fn run(arguments: &Check, mut settings: Settings, console: &Console) -> Result<Status, Error> {
    let exports = &arguments.exports;
    let inputs: Vec<&Path> = [arguments.file.as_path()]
        .into_iter()
        .chain(arguments.properties.as_deref())
        .chain(settings.log.as_deref())
        .collect();
    files::protect_from_reports(
        &inputs,
        &[&exports.html, &exports.xes, &arguments.automata, &arguments.proof.certificate],
    )?;
    if arguments.proof.certificate.is_some() && arguments.property.is_none() {
        return Err(usage("--certificate is about one property", "give that property on the command line"));
    }
    arguments.proof.require_solver()?;
    settings.options.runs = arguments.runs.into();
    settings.options.map = arguments.map;
    settings.options.automata = arguments.automata.is_some();
    let net = settings.load(&arguments.file)?;
    let mut session = Session {
        arguments,
        options: &settings.options,
        console,
        verifier: Verifier::with_options(&net, settings.options.clone()),
        answers: Vec::new(),
        reported_notes: Vec::new(),
        exports: Vec::new(),
        status: Status::Success,
    };
    if let Some(path) = &arguments.properties {
        for property in NamedProperty::read_list(&path.display().to_string(), settings.read(path)?, &net)? {
            if console.should_stop() {
                break;
            }
            session.ask(|verifier| verifier.check_named(&property))?;
        }
    }
    if let Some(template) = arguments.template {
        session.ask(|verifier| verifier.template(template.into()))?;
    }
    if let Some(property) = &arguments.property {
        let hint_if_file = |error: Error| {
            if !Path::new(property).is_file() {
                return error;
            }
            usage(
                "this is a file, and no property",
                "to check the properties in it, put --properties before it",
            )
            .in_file(property)
        };
        session.ask(|verifier| verifier.check(property).map_err(hint_if_file))?;
    }
    Ok(session.finish())
}

impl<'n> Session<'_, 'n> {
    fn ask(
        &mut self,
        question: impl FnOnce(&mut Verifier<'n>) -> Result<Answer<'n>, Error>,
    ) -> Result<(), Error> {
        let mut answer = question(&mut self.verifier)?;
        let file = answer.net().file().to_owned();
        let new_notes: Vec<Note> =
            answer.notes().iter().filter_map(|note| note.without(&self.reported_notes)).collect();
        let mut err = self.console.warnings(&file, &new_notes);
        let mut out = self.rendered(&mut answer);
        let mut status = Status::from(answer.outcome());
        if self.arguments.proof.is_wanted() {
            let report = self
                .arguments
                .proof
                .check_certificate(&self.verifier.certificate_of_answer(&answer)?, self.options.timeout)?;
            report.add_to(self.console.format, &mut out, &mut err);
            self.exports.extend(report.export);
            if report.is_rejected {
                status = Status::Unknown;
            }
        }
        if self.console.format == Format::Text && !self.answers.is_empty() {
            out.insert(0, '\n');
        }
        self.console.err(&(err + &trace_lines(self.options, &file)));
        self.console.out(out.as_bytes());
        self.status = self.status.max(status);
        self.reported_notes.extend(new_notes);
        self.answers.push(answer);
        Ok(())
    }

    /// Each note is given once per file, except in JSON, whose lines are read one by one.
    fn rendered(&mut self, answer: &mut Answer<'n>) -> String {
        if self.console.format.is_document() {
            answer.remove_notes(&self.reported_notes);
        }
        if !self.has_summary() {
            return self.console.rendered(answer);
        }
        let mut elsewhere = self.verifier.file_notes();
        elsewhere
            .extend(self.reported_notes.iter().filter(|note| note.code == NoteCode::EndlessLoop).cloned());
        let notes = answer.remove_notes(&elsewhere);
        let text = self.console.rendered(answer);
        answer.notes = notes;
        text
    }

    fn has_summary(&self) -> bool {
        self.console.format == Format::Text && self.arguments.properties.is_some()
    }

    fn finish(mut self) -> Status {
        if self.has_summary() {
            let summary = summary(&self.answers, &self.verifier.file_notes(), self.console.layout());
            self.console.out(format!("\n{summary}").as_bytes());
        }
        let exports = &self.arguments.exports;
        let needs_records = self.console.format.is_document() || exports.xes.is_some();
        let records =
            if needs_records { self.answers.iter().map(Record::from).collect() } else { Vec::new() };
        self.console.document(&records);
        self.exports
            .extend(exports.html.clone().and_then(|path| Some((path, Answer::to_html(&self.answers)?))));
        self.exports.extend(exports.xes.clone().map(|path| (path, Record::xes(&records))));
        self.exports.extend(
            self.arguments
                .automata
                .clone()
                .map(|path| (path, self.answers.iter().map(Answer::automata_dot).collect())),
        );
        for (path, content) in &self.exports {
            if let Err(error) = files::write(path, content.as_bytes(), self.console) {
                self.status = self.status.max(self.console.report_error(&error));
            }
        }
        self.status
    }
}
