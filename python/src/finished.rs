//! A result, whose other forms are made when Python asks for them.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError, TryLockError};

use dpn_verify::{Answer, ConformSummary, Conformance, Layout, Net, Repair, Report, Soundness};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde_json::{Value as Json, json};

use crate::request::Job;
use crate::tables::{self, Column};
use crate::worker::{failure, wait};

pub enum Content {
    /// With the job, until a fix has been looked for.
    Soundness(Box<Soundness<'static>>, Option<Box<Job>>),
    Answer(Box<Answer<'static>>),
    Repair(Box<Repair>),
    Conformance(Box<Conformance<'static>>),
    /// The sum of conformance results, and their net.
    Sum(Box<ConformSummary>, Box<Net>),
}

#[pyclass(frozen, module = "dpn_verify._native")]
pub struct Finished {
    content: Arc<Mutex<Content>>,
    /// The process that last used the content.
    process: AtomicU32,
    #[pyo3(get)]
    json: String,
    #[pyo3(get)]
    pub certificate: Option<String>,
}

impl Content {
    fn with_fix(&mut self) -> &Self {
        if let Self::Soundness(result, job) = self
            && let Some(job) = job.take()
        {
            result.find_fix(&job.reading, &job.options);
        }
        self
    }

    fn net(&self) -> &Net {
        match self {
            Self::Soundness(result, _) => result.net(),
            Self::Answer(answer) => answer.net(),
            Self::Repair(repair) => repair.original(),
            Self::Conformance(result) => result.net(),
            Self::Sum(_, net) => net,
        }
    }

    fn report(&self) -> &dyn Report {
        match self {
            Self::Soundness(result, _) => &**result,
            Self::Answer(answer) => &**answer,
            Self::Repair(repair) => &**repair,
            Self::Conformance(result) => &**result,
            Self::Sum(sum, _) => &**sum,
        }
    }
}

impl Finished {
    pub fn new(content: Content) -> Self {
        Self {
            json: content.report().to_json(),
            content: Arc::new(Mutex::new(content)),
            process: std::process::id().into(),
            certificate: None,
        }
    }

    /// A fork copies a lock but not the thread that holds it, so waiting for that lock would never end.
    fn adopt_after_fork(&self) -> PyResult<()> {
        let process = std::process::id();
        if self.process.load(Ordering::SeqCst) != process {
            if matches!(self.content.try_lock(), Err(TryLockError::WouldBlock)) {
                return Err(PyRuntimeError::new_err(
                    "another thread was using this result when the process forked; pass it as an argument instead",
                ));
            }
            self.process.store(process, Ordering::SeqCst);
        }
        Ok(())
    }

    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        make: impl FnOnce(&mut Content) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.adopt_after_fork()?;
        let content = self.content.clone();
        wait(py, move || make(&mut content.lock().unwrap_or_else(PoisonError::into_inner)), || Ok(()))
    }
}

#[pymethods]
impl Finished {
    /// Nothing that Python can see of it ever changes, so copies share it.
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn text(&self, py: Python<'_>, all: bool) -> PyResult<String> {
        let mut layout = Layout::default();
        layout.all = all;
        self.with(py, move |content| content.with_fix().report().to_text_with(&layout))
    }

    fn json_with(&self, py: Python<'_>, cases: bool, fix: bool) -> PyResult<String> {
        let mut layout = Layout::default();
        layout.cases = cases;
        self.with(py, move |content| {
            if fix { content.with_fix() } else { content }.report().to_json_with(&layout)
        })
    }

    fn html(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, move |content| match content.with_fix() {
            Content::Soundness(result, _) => Some(result.to_html()),
            Content::Answer(answer) => Answer::to_html(std::slice::from_ref(answer)),
            Content::Conformance(result) => Some(result.to_html()),
            Content::Repair(_) | Content::Sum(..) => None,
        })
    }

    fn svg(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let picture = self.with(py, move |content| {
            if let Content::Soundness(result, _) = content { Some(result.to_svg()) } else { None }
        });
        picture?.transpose().map_err(|error| failure(&error))
    }

    fn repaired(&self, py: Python<'_>) -> PyResult<Option<Vec<u8>>> {
        self.with(py, move |content| {
            if let Content::Repair(repair) = content { repair.bytes().ok().map(<[u8]>::to_vec) } else { None }
        })
    }

    /// What `add` takes of a conformance result.
    fn summary(&self, py: Python<'_>) -> PyResult<Option<Vec<u8>>> {
        self.with(py, move |content| match content {
            Content::Conformance(result) => Some(result.summary().to_bytes()),
            Content::Sum(sum, _) => Some(sum.to_bytes()),
            _ => None,
        })
    }

    /// The `cases` or the `moves` of a conformance result.
    fn columns(&self, py: Python<'_>, table: &str) -> PyResult<Vec<Column>> {
        let columns = if table == "moves" { tables::moves } else { tables::cases };
        self.with(
            py,
            move |content| {
                if let Content::Conformance(result) = content { columns(result) } else { Vec::new() }
            },
        )
    }

    fn case_ids(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, move |content| match content {
            Content::Conformance(result) => result.cases().map(|case| case.id().to_owned()).collect(),
            _ => Vec::new(),
        })
    }

    /// As JSON: the label of each transition, and the name and type of each variable, by their keys in results.
    fn names(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, move |content| {
            let net = content.net();
            let labels: Json = net
                .transitions()
                .iter()
                .map(|transition| {
                    (transition.id(), json!((!transition.is_silent()).then(|| transition.name())))
                })
                .collect();
            let variables: Json = net
                .variables()
                .iter()
                .map(|variable| (variable.spelling(), json!([variable.name(), variable.sort().as_str()])))
                .collect();
            json!({"labels": labels, "variables": variables}).to_string()
        })
    }
}
