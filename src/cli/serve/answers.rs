//! The questions that the page asks, and their answers.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::store::locked;
use super::token_game;
use super::workbench::{Draft, Edits, Line, Model, Workbench};
use crate::base::limits::with_deep_stack;
use crate::frontends::pnml::edit::Editor;
use crate::report::Viewer;
use crate::syntax::{encode_name, quoted};
use crate::{
    Error, ErrorCode, GuardChange, Net, Notion, Palette, Repair, RepairOptions, Report, Soundness, Strategy,
    Verifier,
};

/// When the edited file cannot be read, so many edits are tried alone.
const MOST_BLAMED: usize = 20;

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
    Json(Json),
    File(Vec<u8>),
}

/// What the page's fields add to a draft.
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

fn changes(changes: &[GuardChange<'_>]) -> Json {
    changes.iter().map(|own| json!({"transition": own.transition.id(), "name": own.transition.name(), "after": own.after})).collect()
}

/// The guards as the file spells them, and the names to complete.
fn outline(net: &Net) -> Json {
    let editor = Editor::new(net, &[]);
    let transition = |id| {
        let (own, is_editable) = (net.transition(id), net.has_plain_guard(id));
        let guard = if is_editable { editor.guard_text(id) } else { net.show(&own.guard) };
        json!({"id": own.id, "name": own.name, "guard": guard, "editable": is_editable})
    };
    let place = |name: &str| {
        if encode_name(name) == name { format!("@{name}") } else { format!("@{}", quoted(name)) }
    };
    json!({
    "transitions": net.transition_ids().map(transition).collect::<Json>(),
    "variables": net.variables().iter().map(|own| encode_name(own.name())).collect::<Json>(),
    "places": net.places().iter().map(|own| place(own.name())).collect::<Json>(),
    "labels": net.transitions.iter().map(|own| quoted(&own.name)).collect::<Json>(),
    })
}

fn soundness<'n>(model: &Model, net: &'n Net, details: &Details) -> Result<Soundness<'n>, Error> {
    let notions = [Notion::Weak, Notion::Relaxed, Notion::RelaxedLazy, Notion::Easy];
    let notion = notions.into_iter().find(|own| own.as_str() == details.notion).unwrap_or(Notion::Classical);
    let mut result = Verifier::with_options(net, model.options.clone()).soundness(notion)?;
    result.find_fix(&model.reading, &model.options);
    Ok(result)
}

/// The error, with the transition whose edit is at fault if one is.
fn blamed(model: &Model, edits: &Edits, error: &Error) -> Result<Json, Error> {
    let alone = |(id, guard): (&String, &String)| {
        Some((id.clone(), model.net(&Edits::from([(id.clone(), guard.clone())])).err()?))
    };
    let culprit =
        model.net(&Edits::new()).ok().and_then(|_| edits.iter().rev().take(MOST_BLAMED).find_map(alone));
    let mut reply: Json = parsed(culprit.as_ref().map_or(error, |own| &own.1).to_json().as_bytes())?;
    reply["transition"] = culprit.map(|own| own.0).into();
    Ok(reply)
}

impl Workbench {
    pub fn answer(&self, topic: Topic, body: &[u8]) -> Result<Reply, Error> {
        let (draft, details): (Draft, Details) = (parsed(body)?, parsed(body)?);
        let line = match topic {
            Topic::Soundness => Line::Verdict,
            Topic::Check | Topic::Repair | Topic::Play => Line::Tool,
            Topic::Outline | Topic::Model | Topic::Report => Line::Download,
        };
        let (model, edits) = (self.model(&draft, line)?, &draft.edits);
        with_deep_stack(|| {
            Ok(match topic {
                Topic::Outline => Reply::Json(outline(&*model.original()?)),
                Topic::Soundness => Reply::Json(self.verdict(&model, edits, &details)?),
                Topic::Check => Reply::Json(self.check(&model, &model.net(edits)?, &details.property)?),
                Topic::Repair => Reply::Json(self.repair(&model, edits, &details)?),
                Topic::Play => {
                    Reply::Json(token_game::play(&model.net(edits)?, &model.options, &parsed(body)?)?)
                }
                Topic::Model => Reply::File(model.bytes(edits)?),
                Topic::Report => {
                    Reply::File(soundness(&model, &model.net(edits)?, &details)?.to_html().into_bytes())
                }
            })
        })
    }

    /// The lock is not held meanwhile, so that a slow layout keeps no newer question waiting.
    fn markup(&self, model: &Model, viewer: &Viewer<'_>) -> Result<String, Error> {
        model.options.budget().time_left()?;
        let mut arrangement = locked(&self.arrangement).clone();
        let markup = viewer.markup(&mut arrangement);
        *locked(&self.arrangement) = arrangement;
        Ok(markup)
    }

    fn verdict(&self, model: &Model, edits: &Edits, details: &Details) -> Result<Json, Error> {
        let net = match model.net(edits) {
            Ok(net) => net,
            Err(error) => return blamed(model, edits, &error),
        };
        let result = soundness(model, &net, details)?;
        let causes = result.causes();
        let blocked = causes
            .iter()
            .flat_map(|cause| cause.markings())
            .flat_map(|own| own.blocked())
            .map(|own| own.transition);
        let at_fault: Json = blocked
            .chain(result.dead_transitions().into_iter().map(|own| own.0))
            .map(|own| own.id())
            .collect();
        let view = self.markup(model, &result.viewer())?;
        Ok(
            json!({"verdict": result.verdict().as_str(), "view": view, "fix": changes(&result.fix()), "atFault": at_fault}),
        )
    }

    fn check(&self, model: &Model, net: &Net, property: &str) -> Result<Json, Error> {
        let answer = Verifier::with_options(net, model.options.clone()).check(property)?;
        Ok(json!({"outcome": answer.outcome().as_str(), "view": self.markup(model, &answer.viewer(&[]))?}))
    }

    /// A repair that does more than change guards becomes an upload of its own.
    fn repair(&self, model: &Model, edits: &Edits, details: &Details) -> Result<Json, Error> {
        let strategy = [Strategy::Tighten, Strategy::Loosen]
            .into_iter()
            .find(|own| own.as_str() == details.strategy)
            .unwrap_or(Strategy::Best);
        let wishes = RepairOptions { strategy, pick: details.pick, ..RepairOptions::default() };
        let repair =
            Repair::with(&model.name, &model.bytes(edits)?, &model.reading, &model.options, &wishes)?;
        let mut after = edits.clone();
        after.extend(
            repair.changes().iter().map(|own| (own.transition.id().to_owned(), own.after.to_owned())),
        );
        let whole = repair
            .bytes()
            .ok()
            .filter(|&bytes| model.bytes(&after).ok().is_none_or(|edited| edited != bytes));
        Ok(json!({
        "outcome": repair.outcome().as_str(),
        "text": repair.to_text(Palette::Plain),
        "changes": changes(&repair.changes()),
        "alternatives": repair.alternatives().iter().map(|own| changes(own)).collect::<Json>(),
        "upload": whole.map(|bytes| self.store.add(bytes.to_vec())),
        }))
    }
}
