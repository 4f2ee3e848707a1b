//! The shared flags as the library's options.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::base::input::read_file_within;
use crate::base::limits::Budget;
use crate::{Error, EventLog, Net, Options, ReadOptions, Reduction};

use super::arguments::{Shared, Values, Writers};
use super::console::{Console, usage};

/// Reading gets this long even with `--timeout 0`, so that the result is "unknown" and not an error.
const MIN_READING_TIME: Duration = Duration::from_millis(500);

pub struct Settings {
    pub reading: ReadOptions,
    pub options: Options,
    /// The path of the event log, which no output may overwrite.
    pub log: Option<PathBuf>,
}

fn reading_time(shared: &Shared) -> Duration {
    shared.timeout.max(MIN_READING_TIME)
}

impl Settings {
    pub fn new(shared: &Shared, console: &Console) -> Result<Self, Error> {
        let budget = Budget::new(Some(reading_time(shared)), shared.max_memory, None);
        let open = |path: &PathBuf| EventLog::open_within(path, shared.columns(), &budget);
        let log = shared.log.as_ref().map(open).transpose()?;
        let log = log
            .map(|log| console.progress().map_or_else(|| log.clone(), |progress| log.reporting_to(progress)));
        let mut settings = Self::with_log(shared, log)?;
        settings.options.progress = console.progress();
        Ok(settings)
    }

    /// The settings with `log` in place of the one that the flags name.
    pub fn with_log(shared: &Shared, log: Option<EventLog>) -> Result<Self, Error> {
        if log.is_none() && (shared.values == Values::Observed || shared.cases) {
            return Err(usage("--values observed and --cases need an event log", "name one with --log"));
        }
        if log.is_none() && (shared.writers == Writers::Observed || !shared.bind.is_empty()) {
            return Err(usage("--writers observed and --bind need an event log", "name one with --log"));
        }
        let reading = ReadOptions {
            init: shared.init.clone(),
            strings: shared.strings.into(),
            initial_marking: shared.initial.clone(),
            final_markings: shared.finals.clone(),
            net: shared.net.clone(),
            unprimed_writes: shared.unprimed_writes.map(Into::into),
            assumptions: shared.assume.clone(),
            observed: if shared.values == Values::Observed { log.clone() } else { None },
            observed_writers: if shared.writers == Writers::Observed { log.clone() } else { None },
            bindings: shared.bind.clone(),
            timeout: Some(reading_time(shared)),
            max_megabytes: Some(shared.max_memory),
            ..ReadOptions::default()
        };
        let options = Options {
            timeout: Some(shared.timeout),
            max_markings: shared.max_markings.map(usize::from),
            max_megabytes: shared.max_memory,
            owns_process: true,
            reduction: if shared.no_reduction { Reduction::Never } else { Reduction::WhenLarge },
            algorithm: shared.algorithm.into(),
            backend: shared.backend.into(),
            methods: shared.methods.clone(),
            trace: shared.verbose.then(Default::default),
            log,
            ..Options::default()
        };
        Ok(Self { reading, options, log: shared.log.clone() })
    }

    /// The options with a trace of their own, for one of several files.
    pub fn options_with_fresh_trace(&self) -> Options {
        let mut options = self.options.clone();
        options.trace = options.trace.map(|_| Default::default());
        options
    }

    /// Reads a file or a pipe within the time limit.
    pub fn read(&self, file: &Path) -> Result<Vec<u8>, Error> {
        read_file_within(file, &self.reading.budget())
    }

    pub fn load(&self, file: &Path) -> Result<Net, Error> {
        Net::load_with(file, &self.reading)
    }
}

/// With `--verbose`, a line for each method that has worked since the last call.
pub fn trace_lines(options: &Options, file: &str) -> String {
    let entries = options.trace.iter().flat_map(|trace| trace.take());
    entries.map(|entry| format!("{}: {entry}\n", file.escape_debug())).collect()
}
