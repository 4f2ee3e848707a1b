//! Standard output, standard error, the progress display and the exit code.

use std::ffi::OsString;
use std::io::{BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Cancellation, Error, ErrorCode, Layout, Note, Outcome, Palette, Progress, Record, Report};
use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::arguments::{Format, Shared};

const SPINNER_DELAY: Duration = Duration::from_millis(500);
const BUFFER_BYTES: usize = 1 << 16;

/// How a result ends the program. With several results, the greatest status becomes the exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    Unknown,
    Failure,
    BadInput,
}

impl From<Outcome> for Status {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Holds => Self::Success,
            Outcome::Fails => Self::Failure,
            Outcome::Unknown => Self::Unknown,
        }
    }
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Self {
        if error.code() == ErrorCode::Limit { Self::Unknown } else { Self::BadInput }
    }
}

pub fn usage(message: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::Usage, message, remedy)
}

/// The counters, and the spinner that shows them once it exists.
#[derive(Default)]
struct ProgressDisplay {
    counters: Arc<Progress>,
    spinner: Mutex<Option<ProgressBar>>,
    is_finished: AtomicBool,
}

impl ProgressDisplay {
    fn animate(&self) {
        let started = Instant::now();
        std::thread::sleep(SPINNER_DELAY);
        while let Ok(mut spinner) = self.spinner.lock() {
            if self.is_finished.load(Ordering::Relaxed) {
                return;
            }
            let (markings, work) = (HumanCount(self.counters.markings()), HumanCount(self.counters.work()));
            let shown = spinner.get_or_insert_with(ProgressBar::new_spinner);
            shown.set_message(format!(
                "{:.1} s, {markings} markings, {work} operations",
                started.elapsed().as_secs_f64()
            ));
            let (template, (read, size)) = self
                .counters
                .log()
                .map_or(("{spinner} {msg}", (0, 0)), |bytes| ("{bar:40} {percent}% of the log", bytes));
            shown.set_style(
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()),
            );
            shown.set_length(size);
            shown.set_position(read);
            shown.tick();
            drop(spinner);
            std::thread::sleep(SPINNER_DELAY / 5);
        }
    }
}

pub struct Console {
    pub format: Format,
    layout: Layout,
    display: Option<Arc<ProgressDisplay>>,
    has_failed: AtomicBool,
    /// Cancelled once standard output is closed or a write to it fails.
    closed: Cancellation,
    /// Whether results go nowhere but to standard output.
    is_only_output: bool,
    was_cut_short: AtomicBool,
}

/// Wrapping the stream also turns on escape codes in a Windows console that can show them.
fn palette(stream: impl RawStream) -> Palette {
    let shows_colour = AutoStream::auto(stream).current_choice() == ColorChoice::AlwaysAnsi;
    if shows_colour { Palette::Ansi } else { Palette::Plain }
}

/// Cancels `closed` as soon as the reader of standard output closes the pipe. Otherwise only the next write
/// would notice, which may come after a whole verification.
#[cfg(unix)]
fn watch_standard_output(closed: Cancellation) {
    use rustix::event::{PollFd, PollFlags, poll};

    // Without a thread, the next write still notices.
    _ = std::thread::Builder::new().spawn(move || {
        let stdout = std::io::stdout();
        // `poll` reports errors and hang-ups even if no events are requested.
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        if rustix::io::retry_on_intr(|| poll(&mut watched, None)).is_ok()
            && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
        {
            closed.cancel();
        }
    });
}

impl Console {
    pub fn new(shared: &Shared, words: &[OsString], writes_files: bool) -> Self {
        let display = std::io::stderr().is_terminal().then(Arc::<ProgressDisplay>::default);
        if let Some(display) = display.clone() {
            // If no thread can be started, there is simply no spinner.
            _ = std::thread::Builder::new().spawn(move || display.animate());
        }
        let mut layout = Layout::default();
        layout.palette = palette(std::io::stdout());
        layout.width = terminal_size::terminal_size_of(std::io::stdout())
            .map_or(layout.width, |size| usize::from(size.0.0).max(40));
        layout.all = shared.all;
        layout.cases = shared.cases;
        layout.flags = Shared::reading_flags(words);
        Self {
            format: shared.format,
            layout,
            display,
            has_failed: AtomicBool::new(false),
            closed: Cancellation::default(),
            is_only_output: !writes_files,
            was_cut_short: AtomicBool::new(false),
        }
    }

    /// Cancels work when standard output is closed, unless the results also go to files.
    pub fn cancellation_on_close(&self) -> Option<Cancellation> {
        if !self.is_only_output {
            return None;
        }
        #[cfg(unix)]
        watch_standard_output(self.closed.clone());
        Some(self.closed.clone())
    }

    /// Whether to skip the remaining work, because nobody would get its results.
    ///
    /// Call this only while work remains: once it has returned `true`, the exit code cannot be 0.
    pub fn should_stop(&self) -> bool {
        let should_stop = self.is_only_output && self.closed.is_cancelled();
        self.was_cut_short.fetch_or(should_stop, Ordering::Relaxed);
        should_stop
    }

    pub fn progress(&self) -> Option<Arc<Progress>> {
        self.display.as_ref().map(|display| display.counters.clone())
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn palette(&self) -> Palette {
        self.layout.palette
    }

    fn without_spinner(&self, write: impl FnOnce()) {
        let mut spinner = self.display.as_ref().and_then(|display| display.spinner.lock().ok());
        for spinner in spinner.iter_mut().filter_map(|spinner| spinner.take()) {
            spinner.finish_and_clear();
        }
        write();
    }

    pub fn out(&self, bytes: &[u8]) {
        self.stream(|out| out.write_all(bytes));
    }

    /// Lets `write` write to standard output piece by piece.
    pub fn stream(&self, write: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> std::io::Result<()>) {
        let mut result = Ok(());
        self.without_spinner(|| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, std::io::stdout().lock());
            result = write(&mut out).and_then(|()| out.flush());
        });
        if result.is_err() {
            self.closed.cancel();
        }
        // A closed pipe, as with `| head`, is not an error.
        if let Some(error) = result.err().filter(|error| error.kind() != ErrorKind::BrokenPipe)
            && !self.has_failed.swap(true, Ordering::Relaxed)
        {
            self.err(&self.error_text(&Error::new(
                ErrorCode::Io,
                format!("cannot write to standard output: {error}"),
                "check where it leads",
            )));
        }
    }

    pub fn err(&self, text: &str) {
        self.without_spinner(|| _ = std::io::stderr().write_all(text.as_bytes()));
    }

    pub fn error_text(&self, error: &Error) -> String {
        error.to_text(palette(std::io::stderr()))
    }

    pub fn warnings(&self, file: &str, notes: &[Note]) -> String {
        Note::warnings(file, notes, palette(std::io::stderr()))
    }

    /// The report in the chosen format. It is empty in the formats that gather all results into one document.
    pub fn rendered(&self, report: &impl Report) -> String {
        match self.format {
            Format::Text => report.to_text_with(&self.layout),
            Format::Json => report.to_json_with(&self.layout) + "\n",
            Format::Junit | Format::Sarif | Format::Xes | Format::Csv => String::new(),
        }
    }

    pub fn document(&self, records: &[Record]) {
        match self.format {
            Format::Junit => self.out(Record::junit(records).as_bytes()),
            Format::Sarif => self.out(Record::sarif(records).as_bytes()),
            Format::Xes => self.out(Record::xes(records).as_bytes()),
            Format::Text | Format::Json | Format::Csv => {}
        }
    }

    /// Prints an error to standard error only, as is right once the results have been written.
    pub fn report_error(&self, error: &Error) -> Status {
        self.err(&self.error_text(error));
        error.into()
    }

    /// Prints an error in place of a result, also in the chosen format.
    pub fn fail(&self, error: &Error, file: Option<&Path>) -> Status {
        // Only the structured formats name the model: in text, an error in a property would seem to be in that file.
        let named =
            file.map_or_else(|| error.clone(), |file| error.clone().in_file(&file.display().to_string()));
        if self.format == Format::Json {
            self.out(self.rendered(&named).as_bytes());
        }
        self.document(&[Record::from(&named)]);
        self.report_error(error)
    }

    pub fn end_progress(&self) {
        self.without_spinner(|| {
            if let Some(display) = &self.display {
                display.is_finished.store(true, Ordering::Relaxed);
            }
        });
    }

    pub fn exit_code(&self, status: Status) -> u8 {
        self.end_progress();
        let status =
            if self.was_cut_short.load(Ordering::Relaxed) { status.max(Status::Unknown) } else { status };
        match if self.has_failed.load(Ordering::Relaxed) { Status::BadInput } else { status } {
            Status::Success => 0,
            Status::Failure => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
        }
    }
}
