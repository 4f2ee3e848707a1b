//! Finds the class of one case after another.

use std::rc::Rc;
use std::sync::Arc;

use super::matching::MatchingRuns;
use super::recorded::RecordedRuns;
use super::{CaseClass, ReplayedCase, StuckCase};
use crate::analysis::alignment::{Aligner, Alignment, Configurations, Ending, Found, Limits, Variant};
use crate::base::error::Error;
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::outcome::Outcome;
use crate::logs::Case;
use crate::methods::side_scheduler;
use crate::model::{Configuration, Formula, Net, Run};
use crate::scheduler::{Options, Scheduler};
use crate::sets::Set;

/// The work that one case may take, and each of its events.
const WORK_PER_CASE: u64 = 2_000_000;
const WORK_PER_EVENT: u64 = 50_000;
/// The search for a finishing run may try one move for this much work.
const WORK_PER_MOVE: u64 = 40;

/// The class of a variant.
#[derive(Clone)]
struct Classified {
    class: CaseClass,
    event: usize,
    is_event_exact: bool,
    /// For a stuck variant: one matching run, and the values that are stuck where it ends.
    stuck: Option<(Arc<Alignment>, Option<Arc<Formula>>)>,
}

impl Classified {
    fn at(event: usize, class: CaseClass) -> Self {
        Self { class, event, is_event_exact: true, stuck: None }
    }
}

/// What is known of a case beyond the runs that match each prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Knowledge {
    /// The case does not finish, and was followed until it ended or no run matched.
    Complete,
    /// A limit has left open whether it finishes, or how far it matches.
    Partial,
}

pub(super) struct Classifier<'n> {
    scheduler: Scheduler<'n>,
    aligner: Aligner<'n, Classified>,
    recorded: RecordedRuns<'n>,
}

/// `None` if `task` needs more than `work`, or cannot be done exactly.
fn attempt<T>(budget: &Budget, work: u64, task: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
    match budget.within(work, task) {
        Err(Stop::Inexpressible(_) | Stop::Tokens) => Ok(None),
        other => other,
    }
}

impl<'n> Classifier<'n> {
    /// `always_finishes` says whether every case of `net` is already known to be able to finish.
    pub(super) fn new(
        net: &'n Net,
        options: &Options,
        budget: Rc<Budget>,
        always_finishes: Outcome,
    ) -> Result<Self, Error> {
        Ok(Self {
            aligner: Aligner::new(net, always_finishes, &budget)?,
            scheduler: side_scheduler(net, options, &budget)?,
            recorded: RecordedRuns::new(net),
        })
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.scheduler.context.budget
    }

    pub(super) fn classify(&mut self, mut case: Case) -> Limited<ReplayedCase> {
        if let Some(run) = self.recorded.run_of(&case, self.budget())? {
            return self.of_recorded_run(case, run);
        }
        // A witness that is no run of this net is replayed like any case, without its silent steps and up to any loop.
        let loop_start = case.recorded.iter().flatten().position(|step| step.rounds.is_some());
        case.events.truncate(loop_start.unwrap_or(usize::MAX));
        let numbers = case.drop_silent_events();
        let variant = self.aligner.begin_case(&case);
        let mut found = match self.aligner.results.get(&variant) {
            Some(known) => known.clone(),
            None => {
                let found = self.of_variant(&case, &variant)?;
                self.aligner.results.entry(variant).or_insert(found).clone()
            }
        };
        if loop_start.is_some() && matches!(found.class, CaseClass::Finished | CaseClass::Open) {
            found.class = CaseClass::Undecided;
        }
        let net = self.scheduler.context.net;
        let stuck = found
            .stuck
            .map(|(alignment, condition)| Box::new(StuckCase { run: alignment.run(net, &case), condition }));
        let index = found.event.checked_sub(1);
        Ok(ReplayedCase {
            class: found.class,
            event: index.map_or(0, |index| numbers.as_ref().map_or(index + 1, |numbers| numbers[index])),
            is_event_exact: found.is_event_exact,
            activity: index.map(|index| case.events[index].activity.clone()),
            id: case.id,
            stuck,
        })
    }

    fn of_variant(&mut self, case: &Case, variant: &Variant) -> Limited<Classified> {
        let Self { scheduler, aligner, .. } = self;
        let budget = scheduler.context.budget.clone();
        let work = WORK_PER_CASE + WORK_PER_EVENT * case.events.len() as u64;
        let mut search = aligner.search(
            variant,
            Ending::Final,
            Limits { moves: (work / WORK_PER_MOVE) as usize, cost: 0 },
        );
        let finishing_run = attempt(&budget, work, || search.run(scheduler))?;
        if let Some(Found::Cheapest(_)) = finishing_run {
            return Ok(Classified::at(case.events.len(), CaseClass::Finished));
        }
        let Aligner { product, finishing, alignments, .. } = aligner;
        let mut runs = MatchingRuns::default();
        let is_followed =
            attempt(&budget, work, || runs.follow(&mut scheduler.context.engine, product, variant))?
                .is_some();
        let may_finish =
            !matches!(finishing_run, Some(Found::Nothing)) && runs.history.len() > case.events.len();
        let knowledge = if is_followed && !may_finish { Knowledge::Complete } else { Knowledge::Partial };
        let can_finish = |event: usize| {
            let ends: Vec<Configurations> =
                runs.history[event].keys().map(|&ends| product.configurations(ends)).collect();
            finishing.can_finish(scheduler, &ends)
        };
        let mut found = unfinished((runs.history.len(), case.events.len()), knowledge, can_finish)?;
        if found.class == CaseClass::Stuck
            && let Some((ends, &last)) = runs.history[found.event].first()
        {
            let condition = finishing.stuck_values(scheduler, product.flow.marking(ends.marking))?;
            let (engine, path) = (&mut scheduler.context.engine, runs.path_to(last));
            let alignment =
                attempt(&budget, work, || alignments.along(engine, product, (case, variant), &path))?;
            found.stuck = alignment.map(|alignment| (alignment, condition));
        }
        Ok(found)
    }

    /// `run` has one step for each event.
    fn of_recorded_run(&mut self, case: Case, run: Run) -> Limited<ReplayedCase> {
        let mut history: Vec<Configuration> = vec![run.initial.clone()];
        for segment in &run.segments {
            // The last event of a folded loop leads to the end of its last round.
            history.extend(segment.steps().iter().map(|step| step.after.clone()));
            history.pop();
            history.extend(segment.end());
        }
        let (scheduler, finishing) = (&mut self.scheduler, &mut self.aligner.finishing);
        let found = if scheduler.context.net.is_final(&run.end().marking) {
            Classified::at(case.events.len(), CaseClass::Finished)
        } else {
            let can_finish = |event: usize| {
                let Configuration { marking, values } = history[event].clone();
                let values = values.into_iter().map(Some).collect();
                finishing.can_finish(scheduler, &[Configurations { marking, values, others: Set::FULL }])
            };
            unfinished((history.len(), case.events.len()), Knowledge::Complete, can_finish)?
        };
        let stuck = if found.class == CaseClass::Stuck {
            Some(Box::new(StuckCase {
                condition: finishing.stuck_values(scheduler, &run.end().marking)?,
                run,
            }))
        } else {
            None
        };
        let activity = found.event.checked_sub(1).map(|index| case.events[index].activity.clone());
        Ok(ReplayedCase {
            id: case.id,
            class: found.class,
            event: found.event,
            is_event_exact: found.is_event_exact,
            activity,
            stuck,
        })
    }
}

/// The class of a case with so many `events` that was not found to finish. Runs match its first `prefixes`
/// prefixes, the empty one included, and `can_finish` says whether any of those after an event can finish.
fn unfinished(
    (prefixes, events): (usize, usize),
    knowledge: Knowledge,
    mut can_finish: impl FnMut(usize) -> Limited<Outcome>,
) -> Limited<Classified> {
    // A stuck case stays stuck, so search backward for the first event after which it is. `doubtful` is the
    // last event before `first_stuck` after which the case may already have been stuck.
    let (mut first_stuck, mut doubtful) = (None, None);
    for event in (0..prefixes).rev() {
        match can_finish(event)? {
            Outcome::Holds => break,
            Outcome::Fails => (first_stuck, doubtful) = (Some(event), None),
            Outcome::Unknown => doubtful = doubtful.or(Some(event)),
        }
    }
    Ok(match (first_stuck, doubtful, knowledge) {
        (Some(event), ..) => {
            Classified { is_event_exact: doubtful.is_none(), ..Classified::at(event, CaseClass::Stuck) }
        }
        (None, Some(event), _) => Classified::at(event, CaseClass::Undecided),
        (None, None, Knowledge::Partial) => Classified::at(prefixes.min(events), CaseClass::Undecided),
        (None, None, Knowledge::Complete) if prefixes > events => Classified::at(events, CaseClass::Open),
        (None, None, Knowledge::Complete) => Classified::at(prefixes, CaseClass::Deviating),
    })
}
