//! The questions that the page asks, and their answers.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::conformance::{LogQuestion, align, aligned, find_case};
use super::draft::{Draft, DraftSettings, Model};
use super::failure::{Failed, Failure};
use super::outline::{editable_text, outline};
use super::repairs::{Card, repair};
use super::store::FileId;
use super::token_game::play;
use super::workbench::Workbench;
use crate::base::limits::{Budget, LEAST_TIME, with_deep_stack};
use crate::frontends::recognition::is_named_like_a_log;
use crate::logs::is_zip_or_parquet;
use crate::report::json::{Outcome, Verdict};
use crate::report::{Medium, Viewer};
use crate::{Answer, Cancellation, Error, ErrorCode, Net, Options, Soundness, Verifier};

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Role,
    Outline,
    Text,
    Soundness,
    Check,
    Conformance,
    Case,
    Repair,
    Play,
    Model,
    Report,
}

#[derive(Deserialize)]
struct PropertyQuestion {
    property: String,
}

/// The result that a report is to show.
#[derive(Deserialize)]
#[serde(untagged)]
enum ReportQuestion {
    Property(PropertyQuestion),
    Conformance(LogQuestion),
    Soundness {},
}

/// What a file that the user has chosen turns out to be.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "role", rename_all = "kebab-case")]
pub enum Role {
    /// It can be read, or be mended on the page.
    Net,
    Log,
    /// It may be a log whose columns have unusual names.
    Table {
        failure: Failure,
    },
    Unreadable {
        failure: Failure,
    },
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct TextReply {
    text: String,
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
pub struct SoundnessReply {
    verdict: Option<Verdict>,
    /// Why there is no verdict.
    failure: Option<Failure>,
    /// Why the verdict was found without the log.
    log_failure: Option<Failure>,
    /// The markup of the viewer. Without a verdict it shows just the net, if that can be drawn.
    view: Option<String>,
    fix: Option<Card>,
    /// The ids of the elements that are to blame.
    at_fault: Vec<String>,
}

/// Whether a property holds, or whether the log conforms.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PropertyReply {
    outcome: Outcome,
    /// The markup of the viewer.
    view: String,
}

/// A file that is ready at `/content/ID`.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Download {
    id: FileId,
    /// Why the command would refuse it.
    failure: Option<Failure>,
}

fn parsed<T: DeserializeOwned>(body: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(body).map_err(|error| {
        Error::new(ErrorCode::Malformed, format!("the request is faulty: {error}"), "load the page again")
    })
}

/// Bad input is an answer like any other, which the page shows in its place.
pub fn to_json(reply: Result<impl Serialize, Error>) -> String {
    let json = match reply {
        Ok(reply) => serde_json::to_string(&reply),
        Err(error) => serde_json::to_string(&Failed { error: Failure::from(&error) }),
    };
    // Writing to a string cannot fail, since all keys are strings.
    json.unwrap_or_default()
}

pub fn answer(workbench: &Workbench, topic: Topic, body: &[u8], cancellation: Cancellation) -> String {
    let model = match parsed::<Draft>(body).and_then(|draft| Model::new(workbench, draft, cancellation)) {
        Ok(model) => model,
        Err(error) => return to_json(Err::<(), _>(error)),
    };
    with_deep_stack(|| match topic {
        Topic::Role => to_json(role(&model)),
        Topic::Outline => to_json(outline(&model)),
        Topic::Text => to_json(text(&model)),
        Topic::Soundness => to_json(Ok(verdict(&model))),
        Topic::Check => to_json(parsed(body).and_then(|question| check(&model, &question))),
        Topic::Conformance => to_json(parsed(body).and_then(|question| conformance(&model, &question))),
        Topic::Case => to_json(parsed(body).and_then(|question| find_case(&model, &question))),
        Topic::Repair => to_json(parsed(body).and_then(|question| repair(&model, &question))),
        Topic::Play => to_json(parsed(body).and_then(|game| {
            let (net, settings) = model.read()?;
            play(&net, &settings.options, &game)
        })),
        Topic::Model => to_json(model_file(&model)),
        Topic::Report => to_json(parsed(body).and_then(|question| report_file(&model, &question))),
    })
}

fn role(model: &Model<'_>) -> Result<Role, Error> {
    let Err(as_net) = model.unedited_net() else { return Ok(Role::Net) };
    if as_net.code() == ErrorCode::SeveralNets
        || editable_text(model.name(), model.unedited_bytes()).is_some()
    {
        return Ok(Role::Net);
    }
    let looks_like_a_log = is_named_like_a_log(Path::new(model.name()))
        || model.name().ends_with(".txt")
        || is_zip_or_parquet(model.unedited_bytes());
    if as_net.code() != ErrorCode::NotANet && !looks_like_a_log {
        return Ok(Role::Unreadable { failure: Failure::from(&as_net) });
    }
    let settings = model.with(|draft| draft.log = Some(draft.net.clone())).settings()?;
    let read = settings
        .options
        .log
        .iter()
        .try_for_each(|log| log.read(&[], &settings.reading.budget(), &mut |_| Ok(())).map(drop));
    Ok(match read {
        // A log that is too large to be read in time has been read far enough to be recognised.
        Err(error) if error.code() == ErrorCode::Limit => Role::Log,
        Ok(()) => Role::Log,
        Err(_) if !looks_like_a_log => Role::Unreadable { failure: Failure::from(&as_net) },
        Err(error) if error.code() == ErrorCode::UnknownName => {
            Role::Table { failure: Failure::from(&error) }
        }
        Err(error) => Role::Unreadable { failure: Failure::from(&error) },
    })
}

fn text(model: &Model<'_>) -> Result<TextReply, Error> {
    let text = editable_text(model.name(), &model.bytes()?).ok_or_else(|| {
        Error::new(
            ErrorCode::Unsupported,
            "the file is not in the text format",
            "convert it with `convert --to dpn`",
        )
    })?;
    Ok(TextReply { text })
}

fn markup(model: &Model<'_>, viewer: &Viewer<'_>, options: &Options) -> String {
    let budget = Budget::timed(options.timeout.map(|timeout| timeout.max(LEAST_TIME)));
    viewer.markup(&model.workbench.layouts, &budget.cancelled_by(Some(model.cancellation.clone())))
}

/// A log that cannot be read never keeps a net from its verdict. Its error comes with the result instead.
fn soundness<'n>(net: &'n Net, settings: &DraftSettings) -> Result<(Soundness<'n>, Option<Error>), Error> {
    let verify = |options: &Options| {
        let mut result = Verifier::with_options(net, options.clone()).soundness(settings.notion)?;
        result.find_fix(&settings.reading, options);
        Ok(result)
    };
    match verify(&settings.options) {
        Err(error) if settings.options.log.is_some() => {
            Ok((verify(&Options { log: None, ..settings.options.clone() })?, Some(error)))
        }
        result => Ok((result?, None)),
    }
}

fn verdict(model: &Model<'_>) -> SoundnessReply {
    let without_verdict = |failure: Failure, net: Option<&Net>| SoundnessReply {
        failure: Some(failure),
        view: net.map(|net| markup(model, &Viewer::of_net(net), &Options::default())),
        ..SoundnessReply::default()
    };
    let (net, settings) = match model.read() {
        Ok(read) => read,
        Err(error) => {
            return without_verdict(Failure::of_reading(model, &error), model.net_to_draw().ok().as_ref());
        }
    };
    let (result, log_error) = match soundness(&net, &settings) {
        Ok(found) => found,
        Err(error) => return without_verdict(Failure::from(&error), Some(&net)),
    };
    let (findings, fix) = (result.findings(), result.fix());
    let at_fault = findings.iter().flat_map(|finding| finding.element().into_iter().chain(finding.related()));
    SoundnessReply {
        verdict: Some(result.verdict().into()),
        failure: None,
        log_failure: log_error.as_ref().map(Failure::from),
        view: Some(markup(model, &result.viewer(), &settings.options)),
        fix: (!fix.is_empty()).then(|| Card::of_guards(&net, &fix)),
        at_fault: at_fault.map(str::to_owned).collect(),
    }
}

fn check(model: &Model<'_>, question: &PropertyQuestion) -> Result<PropertyReply, Error> {
    let (net, settings) = model.read()?;
    let answer = Verifier::with_options(&net, settings.options.clone()).check(&question.property)?;
    Ok(PropertyReply {
        outcome: answer.outcome().into(),
        view: markup(model, &answer.viewer(&[]), &settings.options),
    })
}

fn conformance(model: &Model<'_>, question: &LogQuestion) -> Result<PropertyReply, Error> {
    let result = align(model, question)?;
    Ok(PropertyReply {
        outcome: result.outcome().into(),
        view: markup(model, &result.viewer(Medium::Workbench), &model.settings()?.options),
    })
}

fn model_file(model: &Model<'_>) -> Result<Download, Error> {
    // A faulty option is no fault of the file.
    let plain = model.with(|draft| draft.options.retain(|flag, _| flag == "net"));
    let failure = plain.read().err().map(|error| Failure::of_reading(&plain, &error));
    Ok(Download { id: model.workbench.store.add(model.bytes()?), failure })
}

fn report_file(model: &Model<'_>, question: &ReportQuestion) -> Result<Download, Error> {
    let (net, settings) = model.read()?;
    let page = match question {
        ReportQuestion::Property(PropertyQuestion { property }) => {
            let answer = Verifier::with_options(&net, settings.options).check(property)?;
            Answer::to_html(&[answer]).unwrap_or_default()
        }
        ReportQuestion::Conformance(question) => aligned(model, question)?.to_html(),
        ReportQuestion::Soundness {} => soundness(&net, &settings)?.0.to_html(),
    };
    Ok(Download { id: model.workbench.store.add(page.into_bytes()), failure: None })
}
