//! What was read, how large it is, and whether verification is sure to end.

use super::verifier::{Verifier, ddsa, notes};
use crate::base::error::Error;
use crate::base::limits::{Limited, Stop, with_deep_stack};
use crate::base::note::Note;
use crate::base::number::Number;
use crate::explore::Effort;
use crate::methods::new_scheduler;
use crate::model::Net;
use crate::scheduler::{Class, Evidence, Guards, Options, Question, Scheduler, Size, new_engine};
use crate::sets::{Scope, Set};

/// The default limit on listed markings. Beyond it, markings are counted without being listed.
const DEFAULT_MARKINGS: usize = 20_000;
/// Keeps `info` quick, unless the user has set a limit on markings.
const COUNTING_WORK: u64 = 60_000_000;

/// A description of a model.
#[derive(Debug)]
pub struct Info<'n> {
    pub(crate) net: &'n Net,
    /// The DDSA, or why it was not counted.
    pub(crate) ddsa: Result<Size, String>,
    /// The size of the part of the DDSA that is reachable when guards are taken into account.
    pub(crate) reachable: Option<Size>,
    pub(crate) class: Class,
    notes: Vec<Note>,
}

impl Info<'_> {
    /// Whether verification is sure to end, given time. `None` if that hinges on the net being bounded.
    pub fn termination_is_guaranteed(&self) -> Option<bool> {
        self.class.is_guaranteed()
    }

    /// How many markings the DDSA has, if they could be counted.
    pub fn markings(&self) -> Option<&Number> {
        self.ddsa.as_ref().ok().map(|size| &size.markings)
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl<'n> Verifier<'n> {
    /// Describes the model. It needs no initial or final marking, and gives up on counting the markings after a few seconds.
    pub fn info(&mut self) -> Result<Info<'n>, Error> {
        let net = self.net;
        let options = Options {
            max_markings: self.options.max_markings.or(Some(DEFAULT_MARKINGS)),
            ..self.options.clone()
        };
        self.budget.restart();
        with_deep_stack(|| {
            if net.initial.is_none() {
                let notes = notes(&mut new_engine(net, Scope::Reachable, &options, &self.budget)?);
                let ddsa = Err("there is no initial marking (--initial)".to_owned());
                return Ok(Info { net, ddsa, reachable: None, class: Class::of(net, None, None), notes });
            }
            let mut scheduler = new_scheduler(net, Scope::Reachable, &options, &self.budget)?;
            let notes = notes(&mut scheduler.context.engine);
            let work = if self.options.max_markings.is_some() { u64::MAX } else { COUNTING_WORK };
            let (ddsa, reachable) = sizes(&mut scheduler, work);
            Ok(Info {
                net,
                ddsa,
                reachable,
                class: Class::of(net, scheduler.context.graphs.shape(), None),
                notes,
            })
        })
    }
}

/// The sizes of the DDSA, and of its part that the data allow.
fn sizes(scheduler: &mut Scheduler<'_>, work: u64) -> (Result<Size, String>, Option<Size>) {
    let budget = scheduler.context.budget.clone();
    let listed = budget.within(work / 64, || ddsa(scheduler, Effort::LEAST));
    let listed = listed.ok().flatten().ok_or_else(|| {
        scheduler.context.graphs.obstacle().cloned().unwrap_or_else(|| scheduler.context.main_stop())
    });
    let stop = match listed {
        Ok(graph) => {
            return (
                Ok(Size::of(graph.len(), graph.edges.edge_count())),
                scheduler.optional(work / 4, reachable_size).flatten(),
            );
        }
        Err(stop) => stop,
    };
    let mut count = |guards: Guards, work: u64| match budget
        .within(work, || Ok(scheduler.request(Question::Size(guards), Effort::LEAST)))
    {
        Ok(Some(Evidence::Size(size))) => Some(size),
        _ => None,
    };
    if matches!(stop, Stop::Markings(_) | Stop::Allowance)
        && let Some(size) = count(Guards::Ignored, work)
    {
        return (Ok(size), count(Guards::Applied, work / 4));
    }
    let reason =
        if stop == Stop::Allowance { "counting them takes too long".to_owned() } else { stop.to_string() };
    (Err(reason), None)
}

fn reachable_size(scheduler: &mut Scheduler<'_>) -> Limited<Option<Size>> {
    let Evidence::Reachable(reachability) = scheduler.request(Question::ReachableSets, Effort::LEAST) else {
        return Ok(None);
    };
    let engine = &mut scheduler.context.engine;
    let markings = reachability.reach.sets.iter().filter(|&&set| set != Set::EMPTY).count();
    let mut edges = 0;
    for (source, transition, _) in reachability.graph.all_firings() {
        engine.budget.spend(1)?;
        edges += usize::from(engine.can_fire(transition, reachability.reach.at(source))?);
    }
    Ok(Some(Size::of(markings, edges)))
}
