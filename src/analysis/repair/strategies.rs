//! From a strategy to a repair.

use super::candidates::{Found, GuardSearch};
use super::cases::balance;
use super::edits::{DeadTransitions, Edits, Failure, Proposal, RepairOptions, Rewrite, Strategy};
use super::promises::Promises;
use super::rewrite::{Source, dead_in};
use crate::analysis::log::{self, LogReplay};
use crate::analysis::soundness::{Check, CheckResults, Notion};
use crate::base::error::{Error, ErrorCode};
use crate::base::outcome::Outcome;
use crate::base::text::did_you_mean;
use crate::explore::Effort;
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Context, Evidence, GuardStrengthening, Question, RunDifference, Scheduler};
use crate::techniques::synthesis::{Freedom, Supervisor, within_beginning};

/// The work for a search, which ends sooner on most nets.
const WORK: u64 = 48_000_000;
const MOST_ALTERNATIVES: usize = 5;
/// With a log, its cases are replayed on this many of the best proposals.
const MOST_REPLAYED: usize = 12;
/// In a net with at most this many guards, each is tried, whether or not the diagnosis points to it.
const FEW_GUARDS: usize = 16;
/// The guards of this many steps near the end of a witness are tried.
const SUSPECTED_STEPS: usize = 4;

pub(super) type Attempt = Result<Edits, Failure>;

pub(super) struct Job<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) request: &'a RepairOptions,
    /// What is known of the net as it is.
    pub(super) before: &'a CheckResults,
}

fn no_strengthening(net: &Net, is_dead: Vec<bool>) -> GuardStrengthening {
    GuardStrengthening {
        conditions: vec![Formula::TRUE; net.transitions.len()],
        is_dead,
        loss: RunDifference::None,
    }
}

impl Job<'_> {
    fn kept(&self) -> Result<Vec<TransitionId>, Error> {
        let net = self.source.net;
        let mut kept = Vec::new();
        for name in &self.request.keep {
            let known = kept.len();
            kept.extend(net.transition_with_id(name).ok());
            if kept.len() == known {
                kept.extend(net.transition_ids().filter(|&id| net.transition(id).name == *name));
            }
            if kept.len() == known {
                let remedy = did_you_mean(
                    name,
                    net.transitions.iter().map(|transition| transition.name.as_str()),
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
            self.request.strategy != Strategy::Tighten && self.request.dead == DeadTransitions::Remove;
        let cases = options
            .log
            .as_ref()
            .map(|events| log::replay(net.as_drawn(), events, options, Outcome::Unknown))
            .transpose()?;
        let attempt = if is_weakly_sound && !(revives && was_dead.contains(&true)) {
            let mut attempt =
                self.applied(scheduler, no_strengthening(net, was_dead), &[], cases.as_ref())?;
            // No guard changes, and nothing that the strategy may do revives a dead transition.
            attempt.iter_mut().for_each(|edits| edits.is_least = true);
            attempt
        } else if self.request.strategy == Strategy::Tighten {
            self.tightened(scheduler, &kept, cases.as_ref())?
        } else {
            match self.searched(scheduler, &kept, cases.as_ref())? {
                Err(failure @ Failure::Unknown(_)) if self.request.strategy == Strategy::Best => {
                    self.tightened(scheduler, &kept, cases.as_ref())?.or(Err(failure))
                }
                attempt => attempt,
            }
        };
        let attempt = attempt.and_then(|edits| self.refuse_removal_of_kept(edits, &kept));
        let choices = attempt.as_ref().map_or(usize::MAX, |edits| edits.alternatives.len().max(1));
        if self.request.pick >= choices {
            return Err(Error::new(
                ErrorCode::Usage,
                format!("there is no repair number {}", self.request.pick + 1),
                if self.request.strategy == Strategy::Tighten && choices == 1 {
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
    fn refuse_removal_of_kept(&self, edits: Edits, kept: &[TransitionId]) -> Attempt {
        let Some(&lost) = kept.iter().find(|id| edits.removed.contains(id)) else { return Ok(edits) };
        let name = &self.source.net.transition(lost).name;
        if self.request.strategy == Strategy::Tighten && dead_in(self.before)[lost.index()] {
            let reason = format!(
                "`{name}` is to be kept, and can never fire; tighter guards cannot change that, but --strategy best may"
            );
            return Err(Failure::Impossible(reason));
        }
        Err(Failure::Unknown(format!("no repair was found in which `{name}` stays and can fire")))
    }

    /// Tightens guards to refuse just the firings after which a case cannot finish. If that would touch a
    /// `kept` transition, `tighten` searches for another repair, and `best` gives up.
    fn tightened(
        &self,
        scheduler: &mut Scheduler<'_>,
        kept: &[TransitionId],
        cases: Option<&LogReplay>,
    ) -> Result<Attempt, Error> {
        let strengthening = match self.strengthening(scheduler) {
            Ok(strengthening) => strengthening,
            Err(failure) => return Ok(Err(failure)),
        };
        let was_dead = dead_in(self.before);
        let is_touched = |id: &TransitionId| {
            let is_removed =
                strengthening.is_dead[id.index()] && self.request.dead == DeadTransitions::Remove;
            (is_removed || strengthening.conditions[id.index()] != Formula::TRUE) && !was_dead[id.index()]
        };
        if self.request.strategy == Strategy::Tighten && kept.iter().any(is_touched) {
            return self.searched(scheduler, kept, cases);
        }
        if kept.iter().any(is_touched) {
            return Ok(Err(Failure::Unknown(String::new())));
        }
        let mut attempt = self.applied(scheduler, strengthening, &[], cases)?;
        if let Ok(edits) = &mut attempt {
            // A transition that fires in no finishing run is dead in every repair that tightens, so removing
            // it is unavoidable. Looser guards might keep it.
            edits.is_least = self.request.strategy == Strategy::Tighten
                && edits.changes.is_empty()
                && matches!(edits.loss, RunDifference::None);
        }
        Ok(attempt)
    }

    fn strengthening(&self, scheduler: &mut Scheduler<'_>) -> Result<GuardStrengthening, Failure> {
        let context = &mut scheduler.context;
        if let Some(reason) = impossible_on_prefix(context) {
            return Err(Failure::Impossible(reason));
        }
        if self.before.covering.is_some()
            && let Ok(Some(Some(found))) =
                context.budget.clone().within(WORK / 4, || within_beginning(context))
        {
            return found.map_err(Failure::NotFound);
        }
        scheduler.forget_limits();
        match scheduler.request(Question::Repair, Effort::GENEROUS) {
            Evidence::Repair(strengthening) => Ok(strengthening),
            Evidence::NoRepair(reason) => Err(Failure::Impossible(reason)),
            _ => Err(Failure::Unknown(scheduler.context.reason(None))),
        }
    }

    pub(super) fn search<'s>(&'s self, kept: &[TransitionId], work: u64) -> GuardSearch<'s> {
        let net = self.source.net;
        let freedom = match self.request.strategy {
            Strategy::Tighten => Freedom::Tighten,
            Strategy::Loosen => Freedom::Loosen,
            Strategy::Best => Freedom::Both,
        };
        // Even `loosen` may give a transition its first guard, to refuse firings that only become possible by
        // loosening other guards.
        let changeable: Vec<TransitionId> =
            net.transition_ids().filter(|&id| !kept.contains(&id) && net.has_plain_guard(id)).collect();
        let mut suspects = indexmap::IndexSet::new();
        for stuck in self.before.causes(net).iter().flat_map(|cause| cause.markings()) {
            suspects.extend(stuck.blocked().iter().map(|blocked| blocked.transition.index));
            suspects.extend(
                stuck
                    .witness()
                    .run
                    .segments
                    .iter()
                    .rev()
                    .flat_map(|segment| segment.steps())
                    .map(|step| step.transition)
                    .take(SUSPECTED_STEPS),
            );
        }
        suspects.extend(self.before.failing(Check::NoDeadTransitions));
        if changeable.len() <= FEW_GUARDS {
            suspects.extend(&changeable);
        }
        suspects.retain(|id| changeable.contains(id));
        let was_dead = dead_in(self.before);
        let is_needed =
            |id: &TransitionId| self.request.dead == DeadTransitions::Remove || !was_dead[id.index()];
        let needed = net.transition_ids().filter(is_needed).collect();
        GuardSearch {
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
        let Found { mut proposals, is_possible, lower_bound, hopeless, .. } =
            match search.run(&mut scheduler.context) {
                Ok(found) => found,
                Err(stop) => return Ok(Err(Failure::Unknown(stop.to_string()))),
            };
        let has_all_guards = net.transition_ids().all(|id| net.has_plain_guard(id));
        if proposals.is_empty() {
            return Ok(Err(self.failure(is_possible == Outcome::Fails && has_all_guards, kept)));
        }
        if let Some(cases) = cases {
            match self.ranked_by_cases(proposals, cases)? {
                Ok(ranked) => proposals = ranked,
                Err(failure) => return Ok(Err(failure)),
            }
        }
        proposals.truncate(MOST_ALTERNATIVES);
        let picked = &proposals[self.request.pick.min(proposals.len() - 1)];
        let unchanged = no_strengthening(net, vec![false; net.transitions.len()]);
        let mut attempt = self.applied(scheduler, unchanged, &picked.rewrites, cases)?;
        if let Ok(edits) = &mut attempt {
            edits.is_least = has_all_guards
                && edits.changes.len() <= lower_bound
                && edits.removed.iter().all(|id| hopeless.contains(id));
            edits.alternatives =
                proposals.iter().map(|proposal| self.source.changes(&proposal.rewrites)).collect();
        }
        Ok(attempt)
    }

    /// The proposals that lose no case of the log, ordered by how many stuck cases they free. The list is
    /// never empty: if no proposal qualifies, the result is a `Failure`.
    fn ranked_by_cases(
        &self,
        proposals: Vec<Proposal>,
        cases: &LogReplay,
    ) -> Result<Result<Vec<Proposal>, Failure>, Error> {
        let mut ranked = Vec::new();
        for proposal in proposals {
            let Some(net) = self.source.with_rewrites(&proposal.rewrites) else { continue };
            ranked.push((balance(cases, &net, self.source.options)?, proposal));
        }
        ranked.sort_by_key(|(balance, _)| (balance.lost, std::cmp::Reverse(balance.freed), balance.refused));
        Ok(match ranked.first() {
            None => Err(Failure::unverified("it cannot be read again in time")),
            Some((best, _)) if best.lost > 0 => Err(Failure::losing_cases(best.lost)),
            Some(_) => {
                Ok(ranked.into_iter().filter(|entry| entry.0.lost == 0).map(|entry| entry.1).collect())
            }
        })
    }

    fn failure(&self, is_proved: bool, kept: &[TransitionId]) -> Failure {
        let guards = match self.request.strategy {
            Strategy::Tighten => "tighter guards",
            Strategy::Loosen => "looser guards",
            Strategy::Best => "guards",
        };
        let limit = if kept.is_empty() { "" } else { " while those of --keep stay" };
        if is_proved {
            Failure::Impossible(format!("no {guards} make this net sound{limit}"))
        } else {
            Failure::Unknown(format!(
                "no {guards} were found that make this net sound{limit}, though there may be some"
            ))
        }
    }

    /// Writes the file, and verifies that it is sound and keeps the promises of the strategy.
    fn applied(
        &self,
        scheduler: &mut Scheduler<'_>,
        strengthening: GuardStrengthening,
        rewrites: &[Rewrite],
        cases: Option<&LogReplay>,
    ) -> Result<Attempt, Error> {
        let promises = Promises { strategy: self.request.strategy, was_dead: &dead_in(self.before), cases };
        match self.source.rewritten(&mut scheduler.context.engine, strengthening, rewrites)? {
            Ok(written) => promises.verify(&scheduler.context, written),
            Err(failure) => Ok(Err(failure)),
        }
    }
}

/// Why an unbounded net cannot be repaired, if a finite part of it shows that.
fn impossible_on_prefix(context: &mut Context<'_>) -> Option<String> {
    context.graphs.obstacle()?;
    let all: Vec<TransitionId> = context.net.transition_ids().collect();
    let decide = |context: &mut Context<'_>| {
        Supervisor::new(context, Freedom::Tighten, Effort::LEAST)?.may_suffice(&mut context.engine, &all)
    };
    let outcome = context.budget.clone().within(WORK / 32, || decide(context)).ok()??;
    (outcome == Outcome::Fails).then(|| "some case cannot finish properly whichever firings are refused, and tighter guards cannot add a run".to_owned())
}
