//! The questions that the page asks, and their answers.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::replies::{
    EditableGuard, Failure, Outline, PropertyReply, ProposedGuard, RepairReply, SoundnessReply,
};
use super::token_game;
use super::workbench::{Channel, Draft, Edits, Model, Workbench};
use crate::base::limits::with_deep_stack;
use crate::report::{Viewer, json};
use crate::syntax::{encode_name, quoted};
use crate::{
    Error, ErrorCode, GuardChange, Layout, Net, Notion, Palette, Repair, RepairOptions, Report, Soundness,
    Strategy, Verifier,
};

/// When the edited file cannot be read, this many of the latest edits are tried one by one to find the faulty one.
const MAX_SUSPECT_EDITS: usize = 20;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Outline,
    Soundness,
    Check,
    Repair,
    Play,
    Model,
    Report,
}

pub enum Reply {
    Json(String),
    File(Vec<u8>),
}

impl Reply {
    pub fn json(reply: &impl Serialize) -> Result<Self, Error> {
        serde_json::to_string(reply).map(Self::Json).map_err(|error| {
            Error::new(ErrorCode::Io, format!("cannot write the reply: {error}"), "load the page again")
        })
    }
}

/// The parameters of a request besides its `Draft`. Each topic uses only some of them.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Details {
    notion: String,
    property: String,
    strategy: String,
    pick: usize,
}

fn parsed<T: DeserializeOwned>(body: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(body).map_err(|error| {
        Error::new(ErrorCode::Malformed, format!("the request is faulty: {error}"), "load the page again")
    })
}

fn proposed_guards(changes: &[GuardChange<'_>]) -> Vec<ProposedGuard> {
    let proposed = |change: &GuardChange<'_>| ProposedGuard {
        transition: change.transition.id().to_owned(),
        name: change.transition.name().to_owned(),
        after: change.after.to_owned(),
    };
    changes.iter().map(proposed).collect()
}

fn outline(net: &Net) -> Outline {
    let editable_guard = |id| {
        let (transition, editable) = (net.transition(id), net.has_plain_guard(id));
        let guard = if editable { net.guard_text(id) } else { net.show(&transition.guard) };
        EditableGuard { id: transition.id.to_string(), name: transition.name.to_string(), guard, editable }
    };
    let place_atom = |name: &str| {
        if encode_name(name) == name { format!("@{name}") } else { format!("@{}", quoted(name)) }
    };
    Outline {
        transitions: net.transition_ids().map(editable_guard).collect(),
        variables: net.variables().iter().map(|variable| encode_name(variable.name()).to_string()).collect(),
        places: net.places().iter().map(|place| place_atom(place.name())).collect(),
        labels: net.transitions.iter().map(|transition| quoted(&transition.name)).collect(),
    }
}

fn soundness<'n>(model: &Model, net: &'n Net, details: &Details) -> Result<Soundness<'n>, Error> {
    let notions = [Notion::Weak, Notion::Relaxed, Notion::RelaxedLazy, Notion::Easy];
    let notion =
        notions.into_iter().find(|notion| notion.as_str() == details.notion).unwrap_or(Notion::Classical);
    let mut result = Verifier::with_options(net, model.options.clone()).soundness(notion)?;
    result.find_fix(&model.reading, &model.options);
    Ok(result)
}

/// The reply for an edited net that cannot be read. It names the transition if one edit alone causes an
/// error.
fn failure(model: &Model, edits: &Edits, error: &Error) -> Result<Reply, Error> {
    let error_of_edit = |(id, guard): (&String, &String)| {
        Some((id.clone(), model.net(&Edits::from([(id.clone(), guard.clone())])).err()?))
    };
    let culprit = model
        .net(&Edits::new())
        .ok()
        .and_then(|_| edits.iter().rev().take(MAX_SUSPECT_EDITS).find_map(error_of_edit));
    let (transition, its_error) = culprit.unzip();
    let report = json::error(its_error.as_ref().unwrap_or(error), &Layout::default());
    Reply::json(&Failure { report, transition })
}

impl Workbench {
    pub fn answer(&self, topic: Topic, body: &[u8]) -> Result<Reply, Error> {
        let (draft, details): (Draft, Details) = (parsed(body)?, parsed(body)?);
        let channel = match topic {
            Topic::Soundness => Channel::Verdict,
            Topic::Check | Topic::Repair | Topic::Play => Channel::Tool,
            Topic::Outline | Topic::Model | Topic::Report => Channel::Download,
        };
        let (model, edits) = (self.model(&draft, channel)?, &draft.edits);
        with_deep_stack(|| match topic {
            Topic::Outline => Reply::json(&outline(&*model.original()?)),
            Topic::Soundness => self.verdict(&model, edits, &details),
            Topic::Check => Reply::json(&self.check(&model, &model.net(edits)?, &details.property)?),
            Topic::Repair => Reply::json(&self.repair(&model, edits, &details)?),
            Topic::Play => {
                Reply::json(&token_game::play(&model.net(edits)?, &model.options, &parsed(body)?)?)
            }
            Topic::Model => model.bytes(edits).map(Reply::File),
            Topic::Report => {
                Ok(Reply::File(soundness(&model, &model.net(edits)?, &details)?.to_html().into_bytes()))
            }
        })
    }

    fn markup(&self, model: &Model, viewer: &Viewer<'_>) -> Result<String, Error> {
        let budget = model.options.budget();
        budget.time_left()?;
        Ok(viewer.markup(&self.layouts, &budget))
    }

    fn verdict(&self, model: &Model, edits: &Edits, details: &Details) -> Result<Reply, Error> {
        let net = match model.net(edits) {
            Ok(net) => net,
            Err(error) => return failure(model, edits, &error),
        };
        let result = soundness(model, &net, details)?;
        let findings = result.findings();
        let at_fault = findings
            .iter()
            .flat_map(|finding| finding.element().into_iter().chain(finding.related()))
            .map(str::to_owned)
            .collect();
        let view = self.markup(model, &result.viewer())?;
        Reply::json(&SoundnessReply {
            verdict: result.verdict().into(),
            view,
            fix: proposed_guards(&result.fix()),
            at_fault,
        })
    }

    fn check(&self, model: &Model, net: &Net, property: &str) -> Result<PropertyReply, Error> {
        let answer = Verifier::with_options(net, model.options.clone()).check(property)?;
        Ok(PropertyReply { outcome: answer.outcome().into(), view: self.markup(model, &answer.viewer(&[]))? })
    }

    /// Repairs the edited net. If the repair changes more than guards, the repaired file is stored as a new
    /// upload.
    fn repair(&self, model: &Model, edits: &Edits, details: &Details) -> Result<RepairReply, Error> {
        let strategy = [Strategy::Tighten, Strategy::Loosen]
            .into_iter()
            .find(|strategy| strategy.as_str() == details.strategy)
            .unwrap_or(Strategy::Best);
        let options = RepairOptions { strategy, pick: details.pick, ..RepairOptions::default() };
        let repair =
            Repair::with(&model.name, &model.bytes(edits)?, &model.reading, &model.options, &options)?;
        let mut after = edits.clone();
        after.extend(
            repair
                .changes()
                .iter()
                .map(|change| (change.transition.id().to_owned(), change.after.to_owned())),
        );
        let repaired_file = repair
            .bytes()
            .ok()
            .filter(|&bytes| model.bytes(&after).ok().is_none_or(|edited| edited != bytes));
        Ok(RepairReply {
            outcome: repair.outcome().into(),
            text: repair.to_text(Palette::Plain),
            changes: proposed_guards(&repair.changes()),
            alternatives: repair.alternatives().iter().map(|changes| proposed_guards(changes)).collect(),
            upload: repaired_file.map(|bytes| self.store.add(bytes.to_vec())),
        })
    }
}
