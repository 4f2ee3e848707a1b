//! From a strategy to a repair.

use super::candidates::{Found, Search};
use super::edits::{DeadTransitions, Direction, Edits, Proposal, RepairOptions, RepairOutcome, Strategy};
use super::effects;
use super::rewrite::{Source, dead_in};
use crate::analysis::evidence::log::{self, CaseClass, LogReplay};
use crate::analysis::soundness::{Check, Findings, Notion};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Stop;
use crate::base::outcome::Outcome;
use crate::base::text::{counted, did_you_mean};
use crate::explore::Effort;
use crate::methods::{
    Context, Evidence, Freedom, Loss, Prescription, Question, Scheduler, Supervisor, within_beginning,
};
use crate::model::{Formula, Net, TransitionId};

/// The work for a search, which ends sooner on most nets.
const WORK: u64 = 48_000_000;
const MOST_ALTERNATIVES: usize = 5;
/// With a log, so many of the best are replayed.
const MOST_REPLAYED: usize = 12;

pub(super) type Attempt = Result<Edits, (RepairOutcome, String)>;

pub(super) struct Job<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) wishes: &'a RepairOptions,
    /// What is known of the net as it is.
    pub(super) before: &'a Findings,
}

fn unknown(stop: &Stop) -> Attempt {
    Err((RepairOutcome::Unknown, stop.to_string()))
}

fn nothing(net: &Net, is_dead: Vec<bool>) -> Prescription {
    Prescription { conditions: vec![Formula::TRUE; net.transitions.len()], is_dead, loss: Loss::None }
}

impl Job<'_> {
    fn kept(&self) -> Result<Vec<TransitionId>, Error> {
        let net = self.source.net;
        let mut kept = Vec::new();
        for name in &self.wishes.keep {
            let known = kept.len();
            kept.extend(net.transition_with_id(name).ok());
            if kept.len() == known {
                kept.extend(net.transition_ids().filter(|&id| net.transition(id).name == *name));
            }
            if kept.len() == known {
                let remedy = did_you_mean(
                    name,
                    net.transitions.iter().map(|own| own.name.as_str()),
                    "the model has no transitions",
                );
                return Err(Error::new(
                    ErrorCode::UnknownName,
                    format!("there is no transition `{name}` to keep"),
                    remedy,
                )
                .in_file(net.file()));
            }
        }
        Ok(kept)
    }

    pub(super) fn run(&self, scheduler: &mut Scheduler<'_>) -> Result<Attempt, Error> {
        let Source { net, options, .. } = self.source;
        let kept = self.kept()?;
        let was_dead = dead_in(self.before);
        let is_weakly_sound = self.before.verdict(Notion::Weak.checks()) == Outcome::Holds;
        let revives =
            self.wishes.strategy != Strategy::Tighten && self.wishes.dead == DeadTransitions::Remove;
        let cases = options
            .log
            .as_ref()
            .map(|own| log::replay(net.as_drawn(), own, options, Outcome::Unknown))
            .transpose()?;
        let attempt = if is_weakly_sound && !(revives && was_dead.contains(&true)) {
            self.source.rewritten(&mut scheduler.context.engine, nothing(net, was_dead), &[])?
        } else if self.wishes.strategy == Strategy::Tighten {
            self.tightened(scheduler, &kept, cases.as_ref())?
        } else {
            match self.searched(scheduler, &kept, cases.as_ref())? {
                Err((outcome, reason))
                    if self.wishes.strategy == Strategy::Best && outcome == RepairOutcome::Unknown =>
                {
                    self.tightened(scheduler, &kept, cases.as_ref())?.or(Err((outcome, reason)))
                }
                attempt => attempt,
            }
        };
        let attempt = attempt.and_then(|edits| self.sparing(edits, &kept));
        let choices = attempt.as_ref().map_or(usize::MAX, |edits| edits.alternatives.len().max(1));
        if self.wishes.pick >= choices {
            return Err(Error::new(
                ErrorCode::Usage,
                format!("there is no repair number {}", self.wishes.pick + 1),
                if self.wishes.strategy == Strategy::Tighten && choices == 1 {
                    "there is only one; --strategy best lists others".to_owned()
                } else {
                    format!("pick one from 1 to {choices}")
                },
            )
            .in_file(net.file()));
        }
        Ok(attempt)
    }

    /// Fails if the repair removes a transition that is to be kept.
    fn sparing(&self, edits: Edits, kept: &[TransitionId]) -> Attempt {
        let Some(&lost) = kept.iter().find(|id| edits.removed.contains(id)) else { return Ok(edits) };
        let name = &self.source.net.transition(lost).name;
        if self.wishes.strategy == Strategy::Tighten && dead_in(self.before)[lost.index()] {
            let reason = format!(
                "`{name}` is to be kept, and can never fire; tighter guards cannot change that, but --strategy best may"
            );
            return Err((RepairOutcome::Impossible, reason));
        }
        Err((RepairOutcome::Unknown, format!("no repair was found in which `{name}` stays and can fire")))
    }

    /// Refuses just the firings after which a case cannot finish, unless that takes a guard that is to be kept.
    fn tightened(
        &self,
        scheduler: &mut Scheduler<'_>,
        kept: &[TransitionId],
        cases: Option<&LogReplay>,
    ) -> Result<Attempt, Error> {
        let Source { net, reading, options, .. } = self.source;
        let prescription = match self.prescription(scheduler) {
            Ok(prescription) => prescription,
            Err(failure) => return Ok(Err(failure)),
        };
        let was_dead = dead_in(self.before);
        let is_touched = |id: &TransitionId| {
            let is_removed = prescription.is_dead[id.index()] && self.wishes.dead == DeadTransitions::Remove;
            (is_removed || prescription.conditions[id.index()] != Formula::TRUE) && !was_dead[id.index()]
        };
        if self.wishes.strategy == Strategy::Tighten && kept.iter().any(is_touched) {
            return self.searched(scheduler, kept, cases);
        }
        if kept.iter().any(is_touched) {
            return Ok(Err((RepairOutcome::Unknown, String::new())));
        }
        let mut attempt = self.source.rewritten(&mut scheduler.context.engine, prescription, &[])?;
        if let (Ok(edits), Some(cases)) = (&mut attempt, cases) {
            let balance = effects::balance(
                cases,
                &Net::from_bytes(net.file(), edits.bytes.clone(), reading)?,
                options,
            )?;
            if balance.lost > 0 {
                return Ok(Err(losing(balance.lost)));
            }
            edits.freed = Some((cases.count(CaseClass::Stuck), balance.freed));
        }
        Ok(attempt)
    }

    fn prescription(&self, scheduler: &mut Scheduler<'_>) -> Result<Prescription, (RepairOutcome, String)> {
        let context = &mut scheduler.context;
        if let Some(reason) = hopeless_beginning(context) {
            return Err((RepairOutcome::Impossible, reason));
        }
        if self.before.covering.is_some()
            && let Ok(Some(Some(found))) =
                context.budget.clone().within(WORK / 4, || within_beginning(context))
        {
            return found.map_err(|reason| (RepairOutcome::Impossible, reason));
        }
        scheduler.forget_limits();
        match scheduler.request(Question::Repair, Effort::GENEROUS) {
            Evidence::Repair(prescription) => Ok(prescription),
            Evidence::NoRepair(reason) => Err((RepairOutcome::Impossible, reason)),
            _ => Err((RepairOutcome::Unknown, scheduler.context.reason(None))),
        }
    }

    pub(super) fn search<'s>(&'s self, kept: &[TransitionId], work: u64) -> Search<'s> {
        let net = self.source.net;
        let freedom = match self.wishes.strategy {
            Strategy::Tighten => Freedom::Tighten,
            Strategy::Loosen => Freedom::Loosen,
            Strategy::Best => Freedom::Both,
        };
        // Even `loosen` may give a transition its first guard, to refuse what only other looser guards bring.
        let changeable: Vec<TransitionId> =
            net.transition_ids().filter(|&id| !kept.contains(&id) && net.has_plain_guard(id)).collect();
        let mut suspects = indexmap::IndexSet::new();
        for stuck in self.before.causes(net).iter().flat_map(|cause| cause.markings()) {
            suspects.extend(stuck.blocked().iter().map(|own| own.transition.index));
            suspects.extend(
                stuck
                    .witness()
                    .run
                    .segments
                    .iter()
                    .rev()
                    .flat_map(|own| own.steps())
                    .map(|step| step.transition)
                    .take(4),
            );
        }
        suspects.extend(self.before.failing(Check::NoDeadTransitions));
        suspects.extend(changeable.iter().copied().filter(|_| changeable.len() <= 16));
        suspects.retain(|id| changeable.contains(id));
        let was_dead = dead_in(self.before);
        let is_needed =
            |id: &TransitionId| self.wishes.dead == DeadTransitions::Remove || !was_dead[id.index()];
        let needed = net.transition_ids().filter(is_needed).collect();
        Search {
            source: self.source,
            freedom,
            changeable,
            suspects: suspects.into_iter().collect(),
            needed,
            may_give_up: freedom != Freedom::Loosen,
            kept: kept.to_vec(),
            work,
            most: if self.source.options.log.is_some() { MOST_REPLAYED } else { MOST_ALTERNATIVES },
        }
    }

    fn searched(
        &self,
        scheduler: &mut Scheduler<'_>,
        kept: &[TransitionId],
        cases: Option<&LogReplay>,
    ) -> Result<Attempt, Error> {
        let net = self.source.net;
        let mut search = self.search(kept, WORK);
        let Found { mut proposals, is_possible, lower_bound, .. } = match search.run(&mut scheduler.context) {
            Ok(found) => found,
            Err(stop) => return Ok(unknown(&stop)),
        };
        let has_all_guards = net.transition_ids().all(|id| net.has_plain_guard(id));
        if proposals.is_empty() {
            return Ok(Err(self.failure(is_possible == Outcome::Fails && has_all_guards, kept)));
        }
        let mut freed = Vec::new();
        if let Some(cases) = cases {
            let mut weighed = Vec::new();
            for proposal in proposals.drain(..) {
                weighed.push((
                    effects::balance(
                        cases,
                        &self.source.with_rewrites(&proposal.rewrites)?,
                        self.source.options,
                    )?,
                    proposal,
                ));
            }
            weighed.sort_by_key(|(own, _)| (own.lost, std::cmp::Reverse(own.freed), own.refused));
            let best = weighed[0].0;
            if best.lost > 0 {
                return Ok(Err(losing(best.lost)));
            }
            (freed, proposals) = weighed
                .into_iter()
                .filter(|entry| entry.0.lost == 0)
                .map(|(own, proposal)| (own.freed, proposal))
                .unzip();
        }
        proposals.truncate(MOST_ALTERNATIVES);
        let pick = self.wishes.pick.min(proposals.len() - 1);
        let mut attempt = self.applied(scheduler, &proposals[pick])?;
        if let Ok(edits) = &mut attempt {
            edits.is_least = has_all_guards && edits.changes.len() <= lower_bound;
            edits.freed = cases.map(|cases| (cases.count(CaseClass::Stuck), freed[pick]));
            edits.alternatives = proposals.iter().map(|own| self.source.changes(&own.rewrites)).collect();
        }
        Ok(attempt)
    }

    fn failure(&self, is_proved: bool, kept: &[TransitionId]) -> (RepairOutcome, String) {
        let guards = match self.wishes.strategy {
            Strategy::Tighten => "tighter guards",
            Strategy::Loosen => "looser guards",
            Strategy::Best => "guards",
        };
        let limit = if kept.is_empty() { "" } else { " while those of --keep stay" };
        if is_proved {
            (RepairOutcome::Impossible, format!("no {guards} make this net sound{limit}"))
        } else {
            (
                RepairOutcome::Unknown,
                format!("no {guards} were found that make this net sound{limit}, though there may be some"),
            )
        }
    }

    fn applied(&self, scheduler: &mut Scheduler<'_>, proposal: &Proposal) -> Result<Attempt, Error> {
        let net = self.source.net;
        let context = &mut scheduler.context;
        let mut attempt = self.source.rewritten(
            &mut context.engine,
            nothing(net, vec![false; net.transitions.len()]),
            &proposal.rewrites,
        )?;
        let Ok(edits) = &mut attempt else { return Ok(attempt) };
        let mut repaired = self.source.with_rewrites(&proposal.rewrites)?;
        repaired.variables.clone_from(&net.variables);
        let unless = |direction: Direction| {
            proposal
                .rewrites
                .iter()
                .filter(|own| own.direction != direction)
                .map(|own| own.transition)
                .collect::<Vec<_>>()
        };
        edits.loss =
            effects::loss(context, &repaired, &unless(Direction::Loosened)).unwrap_or(Loss::Possible);
        edits.gain = effects::gain(context, &repaired, &unless(Direction::Tightened)).unwrap_or_default();
        Ok(attempt)
    }
}

fn losing(cases: usize) -> (RepairOutcome, String) {
    (
        RepairOutcome::Impossible,
        format!(
            "each repair that was found loses at least {} of the log; another --strategy may keep them",
            counted(cases, "case")
        ),
    )
}

/// Why an unbounded net cannot be repaired, if a finite part of it shows that.
fn hopeless_beginning(context: &mut Context<'_>) -> Option<String> {
    context.graphs.obstacle()?;
    let all: Vec<TransitionId> = context.net.transition_ids().collect();
    let decide = |context: &mut Context<'_>| {
        Supervisor::new(context, Freedom::Tighten, Effort::LEAST)?.may_suffice(&mut context.engine, &all)
    };
    let outcome = context.budget.clone().within(WORK / 32, || decide(context)).ok()??;
    (outcome == Outcome::Fails).then(|| "some case cannot finish properly whichever firings are refused, and tighter guards cannot add a run".to_owned())
}
