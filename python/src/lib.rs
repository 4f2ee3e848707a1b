//! The extension module behind the Python package. Results cross as JSON, and get their types in Python.

mod finished;
mod request;
mod tables;
mod worker;

use std::ffi::OsString;

use dpn_verify::{
    ConformOptions, ConformSummary, DeadTransitions, Error, ErrorCode, Format, NamedProperty, Notion, Repair,
    RepairOptions, Report, Strategy, Subject, Template, Verifier,
};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use self::finished::{Content, Finished};
use self::request::{Request, Source, choice};
use self::worker::{Failure, run};

#[pyfunction]
fn soundness(
    request: Request,
    tick: &Bound<'_, PyAny>,
    notion: String,
    certificate: bool,
) -> PyResult<Finished> {
    run(request, tick, move |job| {
        let notions = [Notion::Classical, Notion::Weak, Notion::Relaxed, Notion::RelaxedLazy, Notion::Easy];
        let notion = choice("notion", &notion, &notions.map(|notion| (notion.as_str(), notion)))?;
        let net = job.net()?;
        let mut verifier = Verifier::with_options(&net, job.options.clone());
        let result = verifier.soundness(notion)?;
        let proof = certificate.then(|| verifier.certificate(&result)).transpose()?;
        let mut finished =
            Finished::new(Content::Soundness(Box::new(result.into_owned()), Some(Box::new(job))));
        finished.certificate = proof.and_then(|proof| proof.script().ok().map(str::to_owned));
        Ok(finished)
    })
}

#[pyfunction]
fn check(
    request: Request,
    tick: &Bound<'_, PyAny>,
    formulas: Vec<String>,
    template: Option<String>,
    file: Option<Source>,
    certificate: bool,
) -> PyResult<Vec<Finished>> {
    run(request, tick, move |job| {
        let net = job.net()?;
        let mut verifier = Verifier::with_options(&net, job.options.clone());
        let mut answers =
            formulas.iter().map(|formula| verifier.check(formula)).collect::<Result<Vec<_>, _>>()?;
        if let Some(name) = template {
            let templates = [Template::NoDeadlock, Template::WeakSoundness, Template::DeadTransitions];
            answers.push(verifier.template(choice(
                "template",
                &name,
                &templates.map(|template| (template.as_str(), template)),
            )?)?);
        }
        if let Some(file) = file {
            for property in NamedProperty::read_list(&file.name(), file.bytes()?, &net)? {
                answers.push(verifier.check_named(&property)?);
            }
        }
        let mut all = Vec::new();
        for answer in answers {
            let proof = certificate.then(|| verifier.certificate_of_answer(&answer)).transpose()?;
            let mut finished = Finished::new(Content::Answer(Box::new(answer.into_owned())));
            finished.certificate = proof.and_then(|proof| proof.script().ok().map(str::to_owned));
            all.push(finished);
        }
        Ok(all)
    })
}

#[pyfunction]
fn conform(
    request: Request,
    tick: &Bound<'_, PyAny>,
    incomplete: bool,
    min_fitness: Option<f64>,
    properties: Option<Source>,
) -> PyResult<Finished> {
    run(request, tick, move |job| {
        let no_log = || Error::new(ErrorCode::Usage, "there is no event log", "give one after the model");
        let (net, log) = (job.net()?, job.options.log.as_ref().ok_or_else(no_log)?);
        let mut conform_options = ConformOptions::default();
        conform_options.incomplete = incomplete;
        conform_options.min_fitness = min_fitness;
        if let Some(file) = properties {
            conform_options.rules = NamedProperty::read_rules(&file.name(), file.bytes()?, &net)?;
        }
        let result = Verifier::with_options(&net, job.options.clone()).conform(log, &conform_options)?;
        Ok(Finished::new(Content::Conformance(Box::new(result.into_owned()))))
    })
}

/// The sum of the results of parts of a log.
#[pyfunction]
fn add(request: Request, tick: &Bound<'_, PyAny>, summaries: Vec<PyBackedBytes>) -> PyResult<Finished> {
    run(request, tick, move |job| {
        let parts = summaries.iter().map(|bytes| ConformSummary::from_bytes(bytes));
        let net = job.net()?;
        let sum = ConformSummary::sum(&net, &parts.collect::<Result<Vec<_>, _>>()?)?;
        Ok(Finished::new(Content::Sum(Box::new(sum), Box::new(net))))
    })
}

#[pyfunction]
fn repair(
    request: Request,
    tick: &Bound<'_, PyAny>,
    strategy: String,
    keep: Vec<String>,
    pick: usize,
    keep_dead: bool,
) -> PyResult<Finished> {
    run(request, tick, move |job| {
        let mut repair_options = RepairOptions::default();
        repair_options.strategy = choice(
            "strategy",
            &strategy,
            &[Strategy::Tighten, Strategy::Loosen, Strategy::Best]
                .map(|strategy| (strategy.as_str(), strategy)),
        )?;
        repair_options.dead = if keep_dead { DeadTransitions::Keep } else { DeadTransitions::Remove };
        repair_options.keep = keep;
        repair_options.pick = pick;
        let repair = Repair::with(
            &job.model.name(),
            &job.model.bytes()?,
            &job.reading,
            &job.options,
            &repair_options,
        )?;
        Ok(Finished::new(Content::Repair(Box::new(repair))))
    })
}

/// The text, and what the format loses.
#[pyfunction]
fn convert(
    request: Request,
    tick: &Bound<'_, PyAny>,
    to: String,
    graph: String,
) -> PyResult<(String, Vec<String>)> {
    run(request, tick, move |job| {
        let subject = choice("graph", &graph, &[("net", Subject::Net), ("ddsa", Subject::Ddsa)])?;
        let format = choice(
            "to",
            &to,
            &[
                ("pnml", Format::Pnml),
                ("dpn", Format::Dpn),
                ("ddsa", Format::Ddsa),
                ("dot", Format::Dot(subject)),
                ("svg", Format::Svg(subject)),
            ],
        )?;
        let net = job.net()?;
        let losses = format.losses(&net).into_iter().map(|note| note.message).collect();
        Ok((Verifier::with_options(&net, job.options.clone()).convert(format)?, losses))
    })
}

#[pyfunction]
fn info(request: Request, tick: &Bound<'_, PyAny>) -> PyResult<String> {
    run(request, tick, |job| Ok(Verifier::with_options(&job.net()?, job.options.clone()).info()?.to_json()))
}

#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| dpn_verify::cli::main(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Failure, Finished, add, check, command, conform, convert, info, repair, soundness};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
