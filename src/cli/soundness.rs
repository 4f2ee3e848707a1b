//! `soundness`, on one file or on many in parallel.

use std::path::{Path, PathBuf};

use crate::{Error, ErrorCode, Outcome, Record, Verifier};
use rayon::prelude::*;

use super::arguments::{Format, Soundness};
use super::console::{Console, Status, usage};
use super::files::{self, Input};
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
}

pub fn run(arguments: &Soundness, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let is_batch = arguments.files.len() > 1 || arguments.files.iter().any(|path| path.is_dir());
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
    };
    let of_argument = |(path, inputs): (&PathBuf, Vec<Result<Input, Error>>)| {
        let entries: Vec<Entry> = if is_batch {
            inputs.into_par_iter().with_max_len(1).filter_map(|input| job.entry(input)).collect()
        } else {
            inputs.into_iter().filter_map(|input| job.entry(input)).collect()
        };
        let nothing = || {
            usage(
                "the folder has no nets",
                "it should have files that end in .pnml, .apnml, .pnmlx, .xml or .json",
            )
            .in_file(&path.display().to_string())
        };
        if entries.is_empty() { vec![job.failed(&nothing())] } else { entries }
    };
    let entries: Vec<Entry> = if is_batch {
        arguments.files.par_iter().zip(inputs).with_max_len(1).flat_map_iter(of_argument).collect()
    } else {
        arguments.files.iter().zip(inputs).flat_map(of_argument).collect()
    };

    let mut status = Status::Success;
    let mut records = Vec::new();
    for entry in entries {
        console.err(&entry.err);
        console.out(entry.out.as_bytes());
        if is_batch && console.format == Format::Text && !entry.out.is_empty() {
            console.out(b"\n");
        }
        status = status.max(entry.status);
        records.extend(entry.record);
        for (path, content) in entry.exports {
            if let Err(error) = content.and_then(|content| files::write(&path, content.as_bytes(), console)) {
                status = status.max(console.complain(&error));
            }
        }
    }
    if is_batch && console.format == Format::Text {
        console.out(Record::table(&records, console.palette()).as_bytes());
    }
    console.document(&records);
    let log = exports.xes.as_ref().map(|path| files::write(path, Record::xes(&records).as_bytes(), console));
    Ok(log.and_then(Result::err).map_or(status, |error| console.complain(&error)))
}

impl Job<'_> {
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
        let options = self.settings.own_options();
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
            let remark = arguments.proof.examine(&verifier.certificate(&result)?, options.timeout)?;
            remark.add_to(self.console.format, &mut entry.out, &mut entry.err);
            entry.exports.extend(remark.export.map(|(path, script)| (path, Ok(script))));
            if remark.is_rejected {
                entry.status = Status::Unknown;
            }
        }
        entry.err += &trace_lines(&options, net.file());
        Ok(entry)
    }
}
