//! One net, and all that the methods have found out about it.

use std::rc::Rc;
use std::sync::Arc;

use super::structure::Structure;
use super::{Class, Method, Options, QuestionId, Reduction, TUNING};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, Stop};
use crate::base::outcome::Outcome;
use crate::checker::{Algorithm, Checker, Obstacle};
use crate::explore::MarkingGraphs;
use crate::model::property::Property;
use crate::model::{Formula, Marking, Net};

use crate::sets::{Backend, Engine, Scope, Universe};

/// Answers that outlast their request, and that one method leaves for the others.
pub(crate) struct Facts {
    /// Per transition, whether some run fires it.
    pub(crate) fires: Vec<Outcome>,
    pub(crate) always_finishes: Outcome,
    pub(crate) hints: Vec<Hint>,
}

/// What a proof could not rule out. Walks are steered towards it.
#[derive(Clone)]
pub(crate) enum Hint {
    /// How often to fire each transition, for a marking that may answer the question.
    FiringCounts(QuestionId, Arc<[u32]>),
    /// With these tokens and values, none of the transitions that need just those tokens can fire.
    GuardGap(Marking, Arc<Formula>),
}

pub(crate) struct Context<'n> {
    pub(crate) net: &'n Net,
    pub(crate) options: Options,
    pub(crate) scope: Scope,
    pub(crate) budget: Rc<Budget>,
    pub(crate) engine: Engine<'n>,
    pub(crate) graphs: MarkingGraphs<'n>,
    pub(crate) checker: Checker,
    pub(crate) structure: Structure<'n>,
    pub(crate) facts: Facts,
    /// What last kept a fixpoint from settling.
    pub(crate) obstacle: Option<Obstacle>,
    /// The limits that methods have met in this request.
    pub(crate) stops: Vec<Stop>,
}

pub(crate) fn new_engine<'n>(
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

pub(crate) fn without_z3() -> Error {
    Error::new(
        ErrorCode::Usage,
        "this build has no Z3",
        "install Z3 4.13.3 or later, and build with `cargo install --path . --features z3`",
    )
}

impl<'n> Context<'n> {
    pub(super) fn new(
        net: &'n Net,
        scope: Scope,
        options: &Options,
        budget: &Rc<Budget>,
    ) -> Result<Self, Error> {
        let mut engine = new_engine(net, scope, options, budget)?;
        if net.assumptions.at_the_start != Formula::TRUE {
            let is_empty =
                engine.initial(net.variable_ids()).and_then(|initial| engine.sets.is_empty(initial));
            match is_empty {
                Ok(false) => {}
                Ok(true) => {
                    return Err(Error::new(
                        ErrorCode::Usage,
                        "no initial values meet the assumptions",
                        "weaken one of them",
                    )
                    .in_file(net.file()));
                }
                Err(stop) => {
                    let message = format!("the assumptions about the inputs cannot be used: {stop}");
                    let remedy = "`convert --to pnml` writes them into a first step; verify that net instead";
                    return Err(Error::new(ErrorCode::Limit, message, remedy).in_file(net.file()));
                }
            }
        }
        engine.bundle_alternatives();
        Ok(Self {
            net,
            options: options.clone(),
            scope,
            budget: budget.clone(),
            engine,
            graphs: MarkingGraphs::new(net, net.initial_marking()?, options.marking_limit(), budget.clone()),
            checker: Checker::new(net, options.algorithm),
            structure: Structure::new(net, net.initial_marking()?),
            facts: Facts {
                fires: vec![Outcome::Unknown; net.transitions.len()],
                always_finishes: Outcome::Unknown,
                hints: Vec::new(),
            },
            obstacle: None,
            stops: Vec::new(),
        })
    }

    /// A context for a net that a method has derived, with only some methods and the same budget.
    pub(crate) fn for_net<'d>(&self, net: &'d Net, methods: &[Method]) -> Option<Context<'d>> {
        let options = Options { trace: None, ..self.options.with_methods(methods) };
        Context::new(net, self.scope, &options, &self.budget).ok()
    }

    pub(crate) fn has_arithmetic(&self) -> bool {
        self.structure.has_arithmetic()
    }

    /// Whether guards can make a difference, so that the methods which look at tokens alone are less likely to help.
    pub(crate) fn has_values(&self) -> bool {
        !self.net.variables.is_empty()
    }

    /// Whether the whole marking graph is known, and small enough to be the first choice.
    pub(crate) fn has_small_graph(&self) -> bool {
        self.options.reduction != Reduction::Always
            && self.graphs.known_whole().is_some_and(|graph| graph.len() <= TUNING.small_graph_markings)
    }

    /// Whether the markings that were found so far are few enough for a small graph.
    pub(crate) fn may_have_small_graph(&self) -> bool {
        self.graphs.found_so_far() <= TUNING.small_graph_markings
    }

    /// Whether only methods on the explicit graph apply: the model is a DDSA, or the user has asked for
    /// `--algorithm product` or for the automata.
    pub(crate) fn needs_graph(&self) -> bool {
        self.needs_automata() || self.net.states().is_some()
    }

    pub(super) fn needs_automata(&self) -> bool {
        self.options.algorithm == Algorithm::Product || self.options.automata
    }

    /// Records a limit that ended some work, so that `reason` can name it.
    pub(crate) fn met(&mut self, stop: Stop) {
        if !self.stops.contains(&stop) {
            self.stops.push(stop);
        }
    }

    /// Whether an internal cross-check has failed, so that the answers cannot be trusted.
    pub(crate) fn is_compromised(&self) -> bool {
        self.stops.iter().any(|stop| matches!(stop, Stop::Internal(_)))
    }

    pub(crate) fn lacked_memory(&self) -> bool {
        self.stops.iter().any(Stop::is_about_memory)
    }

    /// The limit that says best why a question stayed open.
    pub(crate) fn main_stop(&self) -> Stop {
        let stop = self.stops.last().or(self.graphs.obstacle());
        stop.cloned().unwrap_or(Stop::Markings(self.graphs.limit))
    }

    /// Why a question stayed open: the limits that were met, what stood in the way, and whether that was to be expected.
    pub(crate) fn reason(&self, property: Option<&Property>) -> String {
        let mut parts = indexmap::IndexSet::new();
        for stop in self.stops.iter().rev().chain(self.graphs.obstacle()) {
            parts.insert(match stop {
                Stop::Allowance => "the verdict is settled, and the rest was too costly to finish".to_owned(),
                other => other.to_string(),
            });
        }
        parts.extend(self.obstacle.as_ref().map(|obstacle| obstacle.describe(self.net)));
        if parts.is_empty() {
            parts.insert("no method that was tried can decide this".to_owned());
        }
        parts.insert(Class::of(self.net, self.graphs.shape(), property).sentence());
        Vec::from_iter(parts).join("; ")
    }
}
