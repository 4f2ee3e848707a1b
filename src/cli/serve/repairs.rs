//! Repairs as cards. A card holds all that applying it changes, and says what that costs.

use serde::{Deserialize, Serialize};

use super::draft::Model;
use crate::report::json::RepairOutcome as OutcomeWord;
use crate::report::{changed_runs, repair_costs, transition_name};
use crate::{
    Direction, Error, GuardChange, Net, Notion, Repair, RepairOptions, RepairOutcome, Strategy,
    TransitionRef, Verdict, Verifier,
};

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RepairQuestion {
    strategy: StrategyWord,
    /// Which of the alternatives, from 0.
    pick: usize,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum StrategyWord {
    Best,
    Loosen,
    Tighten,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RepairReply {
    outcome: OutcomeWord,
    card: Option<Card>,
    /// Why there is no card.
    reason: Option<String>,
    /// How many repairs there are to pick from.
    alternatives: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Card {
    guards: Vec<ProposedGuard>,
    removed: Vec<Removal>,
    costs: Vec<String>,
    /// A run that is lost and one that is added, as text.
    runs: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ProposedGuard {
    id: String,
    name: String,
    before: String,
    after: String,
    effect: &'static str,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
struct Removal {
    id: String,
    name: String,
    is_activity: bool,
}

impl Card {
    /// The card that changes just these guards of `net`.
    pub fn of_guards(net: &Net, changes: &[GuardChange<'_>]) -> Self {
        let proposed = |change: &GuardChange<'_>| ProposedGuard {
            id: change.transition.id().to_owned(),
            name: transition_name(net, change.transition.index),
            before: change.before.to_owned(),
            after: change.after.to_owned(),
            effect: match change.direction {
                Direction::Loosened => "allows more, and all that it allowed",
                Direction::Tightened => "refuses some values that it allowed",
                Direction::Changed => "allows some new values, and refuses some old ones",
            },
        };
        Self {
            guards: changes.iter().map(proposed).collect(),
            removed: Vec::new(),
            costs: Vec::new(),
            runs: String::new(),
        }
    }

    fn of_repair(repair: &Repair) -> Self {
        let net = repair.original();
        let removal = |transition: &TransitionRef<'_>| Removal {
            id: transition.id().to_owned(),
            name: transition_name(net, transition.index),
            is_activity: !transition.is_silent(),
        };
        let mut costs = repair_costs(repair);
        if keeps_dead_transitions(repair) {
            costs.push("dead transitions stay, so the net becomes only weakly sound".to_owned());
        }
        let removed = repair.removed().iter().map(removal).collect();
        Self { removed, costs, runs: changed_runs(repair), ..Self::of_guards(net, &repair.changes()) }
    }

    /// Whether the draft is sound with this card's edits. The repaired file may have further changes, such as
    /// declarations, which a draft cannot hold.
    fn repairs(&self, model: &Model<'_>, repair: &Repair) -> Result<bool, Error> {
        let applied = model.with(|draft| {
            draft.guards.extend(self.guards.iter().map(|guard| (guard.id.clone(), guard.after.clone())));
            draft.removed.extend(self.removed.iter().map(|removal| removal.id.clone()));
        });
        if repair.bytes() == Ok(&applied.bytes()?) {
            return Ok(true);
        }
        let Ok((net, settings)) = applied.read() else { return Ok(false) };
        let notion = if keeps_dead_transitions(repair) { Notion::Weak } else { Notion::Classical };
        let options = crate::Options { log: None, ..settings.options };
        Ok(Verifier::with_options(&net, options)
            .soundness(notion)
            .is_ok_and(|result| result.verdict() == Verdict::Sound))
    }
}

fn keeps_dead_transitions(repair: &Repair) -> bool {
    repair.result.iter().any(|edits| !edits.kept_dead.is_empty())
}

pub fn repair(model: &Model<'_>, question: &RepairQuestion) -> Result<RepairReply, Error> {
    let strategy = match question.strategy {
        StrategyWord::Best => Strategy::Best,
        StrategyWord::Loosen => Strategy::Loosen,
        StrategyWord::Tighten => Strategy::Tighten,
    };
    let request = RepairOptions { strategy, pick: question.pick, ..RepairOptions::default() };
    let settings = model.settings()?;
    let repair = Repair::with(model.name(), &model.bytes()?, &settings.reading, &settings.options, &request)?;
    let mut reply = RepairReply {
        outcome: repair.outcome().into(),
        card: None,
        reason: repair.bytes().err().map(str::to_owned),
        alternatives: repair.alternatives().len(),
    };
    if repair.outcome() == RepairOutcome::Repaired {
        let card = Card::of_repair(&repair);
        if card.repairs(model, &repair)? {
            reply.card = Some(card);
        } else {
            let reason = "this repair also changes declarations; download the model, and run `dpn-verify repair` on it";
            reply.reason = Some(reason.to_owned());
        }
    } else if keeps_dead_transitions(&repair) {
        reply.reason =
            Some("the net is weakly sound, and its dead transitions cannot be removed this way".to_owned());
    }
    Ok(reply)
}
