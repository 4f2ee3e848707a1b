//! What was read, how large it is, and whether verification is sure to end.

use std::rc::Rc;

use super::classes::Class;
use super::verifier::{Session, engine, notes};
use super::{Options, Verifier};
use crate::base::error::Error;
use crate::base::limits::{Limited, Stop, with_deep_stack};
use crate::base::note::Note;
use crate::checker::{Reachability, Tracking};
use crate::explore::{Effort, Graph};
use crate::model::Net;
use crate::sets::{Engine, Scope, Set};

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
                let notes = notes(&mut engine(net, Scope::Reachable, &options, &self.budget)?);
                let ddsa = Err("there is no initial marking (--initial)".to_owned());
                return Ok(Info { net, ddsa, reachable: None, class: Class::of(net, None, None), notes });
            }
            let mut session = Session::new(net, Scope::Reachable, &options, &self.budget)?;
            let notes = notes(&mut session.engine);
            let graph = match session.graphs.whole(usize::MAX) {
                Err(Stop::Unbounded) => session.graphs.complete(&mut session.engine, Effort::LEAST),
                graph => graph,
            };
            let ddsa = graph
                .as_ref()
                .map(|graph| Size { markings: graph.len(), edges: graph.edges.edge_count() })
                .map_err(Stop::to_string);
            let reachable = graph.and_then(|graph| reachable_size(&mut session.engine, graph)).ok().flatten();
            Ok(Info { net, ddsa, reachable, class: Class::of(net, session.graphs.shape(), None), notes })
        })
    }
}

fn reachable_size(engine: &mut Engine<'_>, graph: Rc<Graph>) -> Limited<Option<Size>> {
    let Reachability { graph, reach, .. } =
        Reachability::new(engine, graph, Effort::LEAST, Tracking::Live(&[]))?;
    if reach.obstacle.is_some() {
        return Ok(None);
    }
    let mut size = Size { markings: reach.sets.iter().filter(|&&set| set != Set::EMPTY).count(), edges: 0 };
    for (source, transition, _) in graph.all_firings() {
        engine.budget.spend(1)?;
        size.edges += usize::from(engine.can_fire(transition, reach.at(source))?);
    }
    Ok(Some(size))
}
