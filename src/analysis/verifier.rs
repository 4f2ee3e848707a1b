//! One net, and all that has been computed about it.

use std::rc::Rc;

use super::Options;
use super::classes::Class;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, Expressible, Limited, Stop, with_deep_stack};
use crate::base::note::{Note, NoteCode};
use crate::checker::{Checker, Obstacle};
use crate::explore::{Effort, Graph, MarkingGraphs};
use crate::model::property::Property;
use crate::model::{Finals, Formula, Marking, Net};
use crate::sets::{Backend, Engine, Scope, Universe};

/// Answers questions about one net, and shares work between them.
pub struct Verifier<'n> {
    pub(crate) net: &'n Net,
    pub(crate) options: Options,
    pub(crate) budget: Rc<Budget>,
    session: Option<Session<'n>>,
}

pub(super) struct Session<'n> {
    pub(super) engine: Engine<'n>,
    pub(super) graphs: MarkingGraphs<'n>,
    pub(super) checker: Option<Checker>,
    pub(super) options: Options,
}

pub(super) fn engine<'n>(
    net: &'n Net,
    scope: Scope,
    options: &Options,
    budget: &Rc<Budget>,
) -> Result<Engine<'n>, Error> {
    // Only the diagrams can treat a real as discrete.
    let scope = if options.backend == Backend::Diagrams { scope } else { Scope::AllValuations };
    let universe = Rc::new(Universe::new(net, scope));
    let sets = options.backend.sets(universe.clone(), budget.clone()).ok_or_else(without_z3)?;
    Ok(Engine::new(net, sets, universe, budget.clone()))
}

pub(super) fn without_z3() -> Error {
    Error::new(
        ErrorCode::Usage,
        "this build has no Z3",
        "install Z3 4.13.3 or later, and build with `cargo install --path . --features z3`",
    )
}

impl<'n> Session<'n> {
    pub(super) fn new(
        net: &'n Net,
        scope: Scope,
        options: &Options,
        budget: &Rc<Budget>,
    ) -> Result<Self, Error> {
        let mut engine = engine(net, scope, options, budget)?;
        engine.bundle_alternatives();
        let graphs = MarkingGraphs::new(net, net.initial_marking()?, options.marking_limit(), budget.clone());
        Ok(Self { engine, graphs, checker: None, options: options.clone() })
    }

    /// Why a question stayed open: the limit that ended it, what stood in the way, and whether that was to be expected.
    pub(super) fn reason(
        &self,
        stop: Option<&Stop>,
        obstacle: Option<&Obstacle>,
        property: Option<&Property>,
    ) -> String {
        let net = self.engine.net;
        let of_graph = self
            .graphs
            .obstacle()
            .filter(|&stop| !matches!(stop, Stop::Markings(tried) if *tried < self.graphs.limit));
        let mut parts: Vec<String> = stop
            .into_iter()
            .chain(of_graph)
            .map(Stop::to_string)
            .chain(obstacle.map(|obstacle| obstacle.describe(net)))
            .collect();
        parts.dedup();
        if parts.is_empty() {
            parts.push("the verdict is settled, and this check was too costly to finish".to_owned());
        }
        parts.push(Class::of(net, self.graphs.shape(), property).sentence());
        parts.join("; ")
    }
}

/// The net's own notes, and one for each guard that no values satisfy.
pub(super) fn notes(engine: &mut Engine<'_>) -> Vec<Note> {
    let (net, mut notes) = (engine.net, engine.net.notes.clone());
    for (id, transition) in
        net.transition_ids().zip(&net.transitions).filter(|(_, own)| own.guard != Formula::TRUE)
    {
        let can_fire = engine
            .conceivable(transition.reads.iter().copied())
            .and_then(|values| engine.can_fire(id, values));
        match can_fire.expressible() {
            Ok(Some(false)) => notes.push(Note::new(
                NoteCode::GuardNeverTrue,
                format!("the guard of `{}` is never true", transition.name),
            )),
            Ok(_) => {}
            // The question that follows meets the same limit, and reports it.
            Err(_) => break,
        }
    }
    notes
}

impl<'n> Verifier<'n> {
    /// A verifier with the default options.
    pub fn new(net: &'n Net) -> Self {
        Self::with_options(net, Options::default())
    }

    /// A verifier with these options.
    pub fn with_options(net: &'n Net, options: Options) -> Self {
        let budget = Rc::new(Budget::new(options.timeout, options.max_megabytes, options.progress.clone()));
        Self { net, options, budget, session: None }
    }

    /// Runs one question with a fresh time limit.
    pub(super) fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Session<'n>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.budget.restart();
        self.continue_with(question)
    }

    /// Runs a question in the time that the last one left over.
    pub(super) fn continue_with<T>(
        &mut self,
        question: impl FnOnce(&mut Session<'n>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        with_deep_stack(|| {
            let session = match &mut self.session {
                Some(session) => session,
                unset => unset.insert(Session::new(self.net, Scope::Reachable, &self.options, &self.budget)?),
            };
            question(session)
        })
    }

    /// The graph that is the net's DDSA.
    pub(crate) fn ddsa(&mut self) -> Result<Rc<Graph>, Error> {
        let complete = |session: &mut Session<'n>| -> Limited<Rc<Graph>> {
            session.graphs.complete(&mut session.engine, Effort::GENEROUS)
        };
        let file = self.net.file();
        self.ask(|session| {
            complete(session).map_err(|stop| Error::from(stop).context("there is no DDSA").in_file(file))
        })
    }

    /// The final markings as a list. Under `--final sinks`, those of a graph that is small enough to list.
    pub(crate) fn listed_finals(&mut self) -> Result<Vec<Marking>, Error> {
        const MOST_MARKINGS: usize = 20_000;
        if let Finals::Listed(finals) = &self.net.finals {
            return Ok(finals.clone());
        }
        self.ask(|session| {
            let Ok(graph) = session.graphs.whole(MOST_MARKINGS) else { return Ok(Vec::new()) };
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
        if let Some(session) = self.session.take().filter(|session| session.checker.is_some()) {
            with_deep_stack(|| drop(session));
        }
    }
}
