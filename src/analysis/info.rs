//! What was read, how large it is, and whether verification is sure to end.

use super::verifier::{Verifier, ddsa, notes};
use crate::base::error::Error;
use crate::base::limits::{Limited, Stop, with_deep_stack};
use crate::base::note::Note;
use crate::explore::Effort;
use crate::methods::{Class, Context, Evidence, Options, Question, Scheduler, new_engine};
use crate::model::Net;
use crate::sets::{Scope, Set};

/// Keeps `info` quick.
const DEFAULT_MARKINGS: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub(crate) markings: usize,
    pub(crate) edges: usize,
}

/// A description of a model.
#[derive(Debug)]
pub struct Info<'n> {
    pub(crate) net: &'n Net,
    /// The DDSA, or why it was not counted.
    pub(crate) ddsa: Result<Size, String>,
    /// With the data taken into account.
    pub(crate) reachable: Option<Size>,
    pub(crate) class: Class,
    notes: Vec<Note>,
}

impl Info<'_> {
    /// Whether verification is sure to end, given time. `None` if that hinges on the net being bounded.
    pub fn termination_is_guaranteed(&self) -> Option<bool> {
        self.class.is_guaranteed()
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl<'n> Verifier<'n> {
    /// Describes the model. It needs no initial or final marking, and gives up on counting a large graph.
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
            let mut scheduler = Scheduler::new(Context::new(net, Scope::Reachable, &options, &self.budget)?);
            let notes = notes(&mut scheduler.context.engine);
            let graph = ddsa(&mut scheduler, Effort::LEAST);
            let ddsa = graph
                .as_ref()
                .map(|graph| Size { markings: graph.len(), edges: graph.edges.edge_count() })
                .map_err(Stop::to_string);
            let reachable = graph.and_then(|_| reachable_size(&mut scheduler)).ok().flatten();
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
    Ok(Some(Size { markings, edges }))
}
