//! `soundness`, on one file or on many in parallel.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::{Error, ErrorCode, Outcome, Record, Verifier};

use super::arguments::{Format, Soundness};
use super::console::{Console, Status, usage};
use super::files::{self, Input};
use super::parallel::in_order;
use super::settings::{Settings, trace_lines};

/// All that one file adds to the output.
struct Entry {
    status: Status,
    out: String,
    err: String,
    record: Option<Record>,
    exports: Vec<(PathBuf, Result<String, Error>)>,
}

struct Job<'a> {
    arguments: &'a Soundness,
    settings: &'a Settings,
    console: &'a Console,
    needs_record: bool,
    is_batch: bool,
}

/// What is kept of the printed entries for the closing table and the exit code.
struct Summary {
    status: Status,
    records: Vec<Record>,
}

pub fn run(arguments: &Soundness, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let is_batch = arguments.is_batch();
    let exports = &arguments.exports;
    let inputs: Vec<_> = arguments.files.iter().map(|path| files::inputs(path)).collect();
    let paths: Vec<&Path> = inputs
        .iter()
        .flatten()
        .flatten()
        .map(|input| input.path.as_path())
        .chain(settings.log.as_deref())
        .collect();
    files::protect_from_reports(
        &paths,
        &[&exports.html, &exports.xes, &arguments.svg, &arguments.proof.certificate],
    )?;
    if is_batch
        && [&exports.html, &arguments.svg, &arguments.proof.certificate].iter().any(|path| path.is_some())
    {
        return Err(usage("--html, --svg and --certificate are about one net", "give a single file"));
    }
    arguments.proof.require_solver()?;
    let job = Job {
        arguments,
        settings,
        console,
        needs_record: is_batch || console.format.is_document() || exports.xes.is_some(),
        is_batch,
    };
    let counts: Vec<usize> = inputs.iter().map(Vec::len).collect();
    let mut summary = Summary { status: Status::Success, records: Vec::new() };
    let printed = in_order(
        inputs.into_iter().flatten().collect(),
        |input| job.entry(input),
        |entries| {
            arguments
                .files
                .iter()
                .zip(counts)
                .try_for_each(|(path, count)| job.print_argument(path, entries.take(count), &mut summary))
        },
    );
    let Summary { status, records } = summary;
    if printed.is_break() {
        return Ok(status);
    }
    if is_batch && console.format == Format::Text {
        console.out(Record::table(&records, console.palette()).as_bytes());
    }
    console.document(&records);
    let log = exports.xes.as_ref().map(|path| files::write(path, Record::xes(&records).as_bytes(), console));
    Ok(log.and_then(Result::err).map_or(status, |error| console.report_error(&error)))
}

impl Job<'_> {
    /// Prints the entries of one file or folder, until standard output is closed.
    fn print_argument(
        &self,
        path: &Path,
        entries: impl Iterator<Item = Option<Entry>>,
        summary: &mut Summary,
    ) -> ControlFlow<()> {
        let mut has_nets = false;
        for entry in entries.flatten() {
            has_nets = true;
            if self.is_batch && self.console.should_stop() {
                return ControlFlow::Break(());
            }
            self.print(entry, summary);
        }
        if !has_nets {
            let remedy = "it should have files that end in .pnml, .apnml, .pnmlx, .dpn, .xml or .json";
            let error = usage("the folder has no nets", remedy).in_file(&path.display().to_string());
            self.print(self.failed(&error), summary);
        }
        ControlFlow::Continue(())
    }

    fn print(&self, entry: Entry, summary: &mut Summary) {
        let console = self.console;
        console.err(&entry.err);
        console.out(entry.out.as_bytes());
        if self.is_batch && console.format == Format::Text && !entry.out.is_empty() {
            console.out(b"\n");
        }
        summary.status = summary.status.max(entry.status);
        summary.records.extend(entry.record);
        for (path, content) in entry.exports {
            if let Err(error) = content.and_then(|content| files::write(&path, content.as_bytes(), console)) {
                summary.status = summary.status.max(console.report_error(&error));
            }
        }
    }

    fn entry(&self, input: Result<Input, Error>) -> Option<Entry> {
        let may_be_other = input.as_ref().is_ok_and(|input| input.may_be_other);
        match input.and_then(|input| {
            self.verified(&input.path).map_err(|error| error.in_file(&input.path.display().to_string()))
        }) {
            Err(error) if may_be_other && error.code() == ErrorCode::NotANet => None,
            result => Some(result.unwrap_or_else(|error| self.failed(&error))),
        }
    }

    fn failed(&self, error: &Error) -> Entry {
        let out =
            if self.console.format == Format::Json { self.console.rendered(error) } else { String::new() };
        Entry {
            status: error.into(),
            out,
            err: self.console.error_text(error),
            record: Some(error.into()),
            exports: Vec::new(),
        }
    }

    fn verified(&self, path: &Path) -> Result<Entry, Error> {
        let net = self.settings.load(path)?;
        let arguments = self.arguments;
        let options = self.settings.options_with_fresh_trace();
        let mut verifier = Verifier::with_options(&net, options.clone());
        let mut result = verifier.soundness(arguments.notion.into())?;
        if matches!(self.console.format, Format::Text | Format::Sarif) || arguments.exports.html.is_some() {
            result.find_fix(&self.settings.reading, &options);
        }
        let page = arguments.exports.html.clone().map(|path| (path, Ok(result.to_html())));
        let mut entry = Entry {
            status: Outcome::from(result.verdict()).into(),
            out: self.console.rendered(&result),
            err: self.console.warnings(net.file(), result.notes()),
            record: self.needs_record.then(|| Record::from(&result)),
            exports: page
                .into_iter()
                .chain(arguments.svg.clone().map(|path| (path, result.to_svg())))
                .collect(),
        };
        if arguments.proof.is_wanted() {
            let report =
                arguments.proof.check_certificate(&verifier.certificate(&result)?, options.timeout)?;
            report.add_to(self.console.format, &mut entry.out, &mut entry.err);
            entry.exports.extend(report.export.map(|(path, script)| (path, Ok(script))));
            if report.is_rejected {
                entry.status = Status::Unknown;
            }
        }
        entry.err += &trace_lines(&options, net.file());
        Ok(entry)
    }
}
