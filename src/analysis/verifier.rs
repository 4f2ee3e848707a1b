//! One net, and all that has been computed about it.

use std::rc::Rc;

use crate::base::error::Error;
use crate::base::limits::{Budget, Expressible, with_deep_stack};
use crate::base::note::{Note, NoteCode};
use crate::explore::{Effort, Exact, MarkingGraph};
use crate::frontends::unknown_strings;
use crate::methods::new_scheduler;
use crate::model::{Element, Finals, Formula, Marking, Net};
use crate::scheduler::{Evidence, Options, Question, Scheduler};
use crate::sets::{Engine, Scope};

/// Answers questions about one net, and shares work between them.
///
/// It stays on the thread that made it. Its [`Net`], its [`Options`] and its results can move.
pub struct Verifier<'n> {
    pub(crate) net: &'n Net,
    pub(crate) options: Options,
    pub(crate) budget: Rc<Budget>,
    scheduler: Option<Scheduler<'n>>,
    notes: Option<Vec<Note>>,
}

/// If the sets take more bytes than this, the scheduler is not reused for the next request.
const MOST_BYTES_KEPT: usize = 64 << 20;
/// The work for finding out whether one guard can be true. All guards together get `WORK_FOR_GUARDS`, plus
/// `WORK_PER_SIZE` times the size of the net.
const WORK_PER_GUARD: u64 = 200_000;
const WORK_FOR_GUARDS: u64 = 2_000_000;
const WORK_PER_SIZE: u64 = 200;

/// The net's own notes, and one for each guard that is quickly found to be never true.
pub(super) fn notes(engine: &mut Engine<'_>) -> Vec<Note> {
    let (net, budget) = (engine.net, engine.budget.clone());
    let mut notes = net.notes.clone();
    // Reaching a limit here only loses notes, so the error is ignored. The request reports its own limits.
    _ = budget.within(WORK_FOR_GUARDS + WORK_PER_SIZE * net.size(), || {
        for id in net.transition_ids().filter(|&id| net.transition(id).guard != Formula::TRUE) {
            let transition = net.transition(id);
            let can_fire = budget.within(WORK_PER_GUARD, || {
                let values = engine.in_domain_or_initial(transition.reads.iter().copied())?;
                engine.can_fire(id, values)
            });
            if can_fire.expressible()?.flatten() == Some(false) {
                let is_narrowed = net.as_drawn().transition(id).guard != transition.guard;
                let limit = if is_narrowed { " for the values that are assumed" } else { "" };
                let message = format!("the guard of `{}` is never true{limit}", transition.name);
                notes.push(
                    Note::new(NoteCode::GuardNeverTrue, message).about([Element::Transition(id).name(net)]),
                );
            }
        }
        Ok(())
    });
    Note::one_per_kind(notes)
}

/// The graph that is the net's DDSA, or why there is none.
pub(super) fn ddsa(
    scheduler: &mut Scheduler<'_>,
    most_effort: Effort,
) -> crate::base::limits::Limited<MarkingGraph<Exact>> {
    match scheduler.request(Question::Graph, most_effort) {
        Evidence::Graph(graph) => Ok(graph),
        _ => Err(scheduler.context.main_stop()),
    }
}

impl<'n> Verifier<'n> {
    /// A verifier with the default options.
    pub fn new(net: &'n Net) -> Self {
        Self::with_options(net, Options::default())
    }

    /// A verifier with these options.
    pub fn with_options(net: &'n Net, options: Options) -> Self {
        let budget = Rc::new(options.budget());
        Self { net, options, budget, scheduler: None, notes: None }
    }

    /// Runs one request with a fresh time limit.
    pub(super) fn ask<T>(
        &mut self,
        request: impl FnOnce(&mut Scheduler<'n>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.budget.restart();
        self.ask_in_remaining_time(request)
    }

    /// Like [`Self::ask`], with one retry. Data kept from earlier requests may have used up the memory, so a
    /// request that ran out of memory with a result that fails `is_enough` is repeated on a new scheduler.
    pub(super) fn ask_until<T>(
        &mut self,
        request: impl Fn(&mut Scheduler<'n>) -> Result<T, Error>,
        is_enough: impl FnOnce(&T) -> bool,
    ) -> Result<T, Error> {
        let is_first = self.scheduler.is_none();
        let result = self.ask(&request)?;
        let lacked_memory =
            self.scheduler.as_ref().is_some_and(|scheduler| scheduler.context.lacked_memory());
        if is_first || !lacked_memory || is_enough(&result) {
            return Ok(result);
        }
        self.ask_in_remaining_time(request)
    }

    fn ask_in_remaining_time<T>(
        &mut self,
        request: impl FnOnce(&mut Scheduler<'n>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        with_deep_stack(|| {
            self.scheduler.take_if(|Scheduler { context, .. }| {
                context.is_compromised()
                    || context.lacked_memory()
                    || context.engine.sets.bytes() > MOST_BYTES_KEPT
            });
            let scheduler = match &mut self.scheduler {
                Some(scheduler) => scheduler,
                unset => {
                    unset.insert(new_scheduler(self.net, Scope::Reachable, &self.options, &self.budget)?)
                }
            };
            scheduler.begin_request();
            request(scheduler)
        })
    }

    /// The notes about the net. To be called after a request, since it uses the time that the request left
    /// over.
    pub(super) fn notes(&mut self) -> Vec<Note> {
        let Some(scheduler) = &mut self.scheduler else { return self.net.notes.clone() };
        let (net, log) = (self.net, self.options.log.as_ref());
        let find = || {
            let mut found = notes(&mut scheduler.context.engine);
            found.extend(unknown_strings::notes(
                net.as_drawn(),
                net.assumptions.conditions.iter(),
                log,
                &self.budget,
            ));
            Note::one_per_kind(found)
        };
        let found = self.notes.take().unwrap_or_else(|| with_deep_stack(find));
        self.notes = self.budget.time_left().is_ok().then(|| found.clone());
        found
    }

    pub(crate) fn ddsa(&mut self) -> Result<MarkingGraph<Exact>, Error> {
        let file = self.net.file();
        self.ask(|scheduler| {
            ddsa(scheduler, Effort::GENEROUS)
                .map_err(|stop| Error::from(stop).context("there is no DDSA").in_file(file))
        })
    }

    /// The final markings as a list. Under `--final sinks`, those of a graph that is small enough to list.
    pub(crate) fn listed_finals(&mut self) -> Result<Vec<Marking>, Error> {
        const MOST_MARKINGS: usize = 20_000;
        if let Finals::Listed(finals) = &self.net.finals {
            return Ok(finals.clone());
        }
        self.ask(|scheduler| {
            let Ok(graph) = scheduler.context.graphs.whole(MOST_MARKINGS) else { return Ok(Vec::new()) };
            Ok(graph
                .finals()
                .map(|vertex| graph.marking(vertex))
                .filter(|marking| !marking.is_empty())
                .collect())
        })
    }
}

impl Drop for Verifier<'_> {
    fn drop(&mut self) {
        // Formulas may nest deeper than the caller's stack allows.
        if let Some(scheduler) =
            self.scheduler.take().filter(|scheduler| scheduler.context.checker.logic.is_used())
        {
            with_deep_stack(|| drop(scheduler));
        }
    }
}
