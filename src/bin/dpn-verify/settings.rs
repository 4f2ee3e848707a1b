//! The shared flags as the library's options.

use std::path::Path;
use std::time::Duration;

use dpn_verify::{Error, Net, Options, ReadOptions, Reduction};

use crate::arguments::Shared;
use crate::console::Console;

/// Even the shortest limit lets a usual file be read, so that the result can say what is unknown.
const LEAST_READING_TIME: Duration = Duration::from_millis(500);

pub struct Settings {
    pub reading: ReadOptions,
    pub options: Options,
}

impl Settings {
    pub fn new(shared: &Shared, console: &Console) -> Self {
        let mut reading = ReadOptions::default();
        reading.init.clone_from(&shared.init);
        reading.strings = shared.strings.into();
        reading.initial_marking.clone_from(&shared.initial);
        reading.final_markings.clone_from(&shared.finals);
        reading.net.clone_from(&shared.net);
        reading.unprimed_writes = shared.unprimed_writes.map(Into::into);
        reading.timeout = Some(shared.timeout.max(LEAST_READING_TIME));

        let mut options = Options::default();
        options.timeout = Some(shared.timeout);
        options.max_markings = shared.max_markings.map(usize::from);
        options.max_megabytes = shared.max_memory;
        options.reduction = if shared.no_reduction { Reduction::Never } else { Reduction::WhenLarge };
        options.algorithm = shared.algorithm.into();
        options.backend = shared.backend.into();
        options.methods.clone_from(&shared.methods);
        options.trace = shared.verbose.then(Default::default);
        options.progress = console.progress();
        Self { reading, options }
    }

    /// The options with a trace of their own, for one of several files.
    pub fn own_options(&self) -> Options {
        let mut options = self.options.clone();
        options.trace = options.trace.map(|_| Default::default());
        options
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
