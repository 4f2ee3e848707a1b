//! What Python asks for, as the library's options.

use std::path::PathBuf;
use std::time::Duration;

use dpn_verify::{
    Algorithm, Error, ErrorCode, EventLog, Lifecycle, LogColumns, Net, Options, ReadOptions, Reduction, Runs,
    Strings, UnprimedWrites, read_file,
};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// As for the command, so that a result can say what is unknown.
const LEAST_READING_TIME: Duration = Duration::from_millis(500);

/// The path of a file, or a name for the content.
#[derive(FromPyObject)]
pub struct Source {
    name: PathBuf,
    content: Option<PyBackedBytes>,
}

impl Source {
    pub fn name(&self) -> String {
        self.name.display().to_string()
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        self.content.as_ref().map_or_else(|| read_file(&self.name), |content| Ok(content.to_vec()))
    }
}

/// The attributes of `dpn_verify._request.Request`.
#[derive(FromPyObject)]
pub struct Request {
    model: Source,
    init: Vec<String>,
    strings: String,
    initial: Option<String>,
    r#final: Vec<String>,
    net: Option<String>,
    unprimed_writes: Option<String>,
    assume: Vec<String>,
    log: Option<Source>,
    values: String,
    writers: String,
    bind: Vec<String>,
    case_column: Option<String>,
    activity_column: Option<String>,
    time_column: Option<String>,
    lifecycle: String,
    timeout: f64,
    max_markings: Option<usize>,
    max_memory: usize,
    no_reduction: bool,
    methods: Option<Vec<String>>,
    algorithm: String,
    runs: String,
    map: bool,
}

pub struct Job {
    pub model: Source,
    pub reading: ReadOptions,
    pub options: Options,
}

impl Job {
    pub fn net(&self) -> Result<Net, Error> {
        Net::from_bytes(&self.model.name(), self.model.bytes()?, &self.reading)
    }
}

pub fn choice<T: Copy>(flag: &str, word: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    choices.iter().find(|entry| entry.0 == word).map(|entry| entry.1).ok_or_else(|| {
        let words: Vec<&str> = choices.iter().map(|entry| entry.0).collect();
        Error::new(
            ErrorCode::Usage,
            format!("`{word}` is no value for `{flag}`"),
            format!("give one of {}", words.join(", ")),
        )
    })
}

impl Request {
    fn log(&self) -> Result<Option<EventLog>, Error> {
        let mut columns = LogColumns::default();
        columns.case.clone_from(&self.case_column);
        columns.activity.clone_from(&self.activity_column);
        columns.time.clone_from(&self.time_column);
        columns.lifecycle = choice(
            "lifecycle",
            &self.lifecycle,
            &[("all", Lifecycle::All), ("complete", Lifecycle::Complete)],
        )?;
        let open = |log: &Source| match &log.content {
            Some(content) => Ok(EventLog::from_bytes(&log.name(), content.to_vec(), columns)),
            None => EventLog::open(&log.name, columns),
        };
        self.log.as_ref().map(open).transpose()
    }

    /// `options` has the means to watch and to stop the work.
    pub fn job(self, mut options: Options) -> Result<Job, Error> {
        if self.timeout.is_nan() || self.timeout < 0.0 {
            return Err(Error::new(
                ErrorCode::Usage,
                "`timeout` is no length of time",
                "give a number of seconds",
            ));
        }
        let timeout = Duration::try_from_secs_f64(self.timeout).unwrap_or(Duration::MAX);
        options.timeout = Some(timeout);
        options.log =
            self.log()?.zip(options.progress.clone()).map(|(log, progress)| log.reporting_to(progress));
        options.max_markings = self.max_markings;
        options.max_megabytes = self.max_memory;
        options.reduction = if self.no_reduction { Reduction::Never } else { Reduction::WhenLarge };
        options.methods =
            self.methods.map(|names| names.iter().map(|name| name.parse()).collect()).transpose()?;
        options.algorithm = choice(
            "algorithm",
            &self.algorithm,
            &[("fixpoint", Algorithm::Fixpoint), ("product", Algorithm::Product)],
        )?;
        options.runs = choice("runs", &self.runs, &[("complete", Runs::Complete), ("final", Runs::Final)])?;
        options.map = self.map;

        let mut reading = ReadOptions::default();
        reading.timeout = Some(timeout.max(LEAST_READING_TIME));
        reading.init = self.init.iter().map(|rule| rule.parse()).collect::<Result<_, _>>()?;
        reading.strings =
            choice("strings", &self.strings, &[("any", Strings::Any), ("mentioned", Strings::Mentioned)])?;
        let meanings = [("old", UnprimedWrites::Old), ("new", UnprimedWrites::New)];
        reading.unprimed_writes =
            self.unprimed_writes.map(|word| choice("unprimed_writes", &word, &meanings)).transpose()?;
        reading.initial_marking = self.initial;
        reading.final_markings = self.r#final;
        reading.net = self.net;
        reading.assumptions = self.assume;
        let log_for = |what: &str| {
            let missing =
                || Error::new(ErrorCode::Usage, format!("{what} need an event log"), "give one as `log`");
            options.log.clone().ok_or_else(missing)
        };
        if choice("values", &self.values, &[("any", false), ("observed", true)])? {
            reading.observed = Some(log_for("observed values")?);
        }
        if choice("writers", &self.writers, &[("declared", false), ("observed", true)])? {
            reading.observed_writers = Some(log_for("observed writers")?);
        }
        reading.bindings = self.bind.iter().map(|binding| binding.parse()).collect::<Result<_, _>>()?;
        if !reading.bindings.is_empty() {
            log_for("bindings")?;
        }
        Ok(Job { model: self.model, reading, options })
    }
}
