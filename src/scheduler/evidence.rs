//! The evidence that comes with an answer.

use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::checker::{Bounds, Extent, Reachability};
use crate::explore::{CutOff, Exact, MarkingGraph, Under, Vertex};
use crate::model::{Configuration, Formula, Inequality, Marking, PlaceId, Run, TransitionId, VariableId};
use crate::sets::{Engine, Set};

#[derive(Default)]
pub(crate) enum Evidence {
    #[default]
    None,
    /// The answer was proved, but no witness run was built.
    Unshown,
    /// A run that was fired. It need not be a shortest one.
    Run(Run),
    /// Reachable goals, to which a shortest run can be found.
    Goals(Reachability<Under>, Vec<(Vertex, Set)>),
    /// A graph in which this transition fires.
    Firing(Reachability<Under>, TransitionId),
    StuckSets(StuckSets),
    StuckRun(Box<StuckRun>),
    /// Two runs that end with the same values, the second with strictly more tokens.
    Pair(Box<[Run; 2]>),
    /// The context's checker has the maps of the formula and its parts.
    Maps,
    Map(ConfigurationMap),
    Size(Size),
    /// Why a goal is out of reach.
    Invariant(Invariant),
    Repair(GuardStrengthening),
    /// Why no guards can make the net sound.
    NoRepair(String),
    Graph(MarkingGraph<Exact>),
    Reachable(Reachability<Exact>),
    /// Some of the reachable values, where the fixpoint or the graph is incomplete.
    PartlyReachable(Reachability<CutOff>),
}

impl Evidence {
    /// The run that shows a goal to be reachable, if there is one to be had.
    pub(crate) fn into_run(self, engine: &mut Engine<'_>) -> Limited<Option<Run>> {
        match self {
            Self::Run(run) => Ok(Some(run)),
            Self::Goals(reachability, goals) => reachability.run_to(engine, &goals),
            Self::Firing(reachability, transition) => reachability.run_firing(engine, transition),
            _ => Ok(None),
        }
    }

    /// Whether this is at most one run, which a search of the whole marking graph could improve on by giving a
    /// shortest run and every fault.
    pub(crate) fn is_example(&self) -> bool {
        matches!(self, Self::Unshown | Self::Run(_) | Self::StuckRun(_))
    }
}

/// Evidence that a case can get stuck: some reachable configuration lies outside `can_finish`.
pub(crate) struct StuckSets {
    pub(crate) reachability: Reachability<CutOff>,
    pub(crate) can_finish: Bounds,
}

/// A run after which no final configuration can be reached.
pub(crate) struct StuckRun {
    pub(crate) run: Run,
    /// Why the case is stuck, if that is known.
    pub(crate) stuck_reason: Option<StuckReason>,
    /// A deadlock that is reachable from the end of the run.
    pub(crate) halt: Option<Configuration>,
    /// Whether it is proved that no deadlock is reachable from the end of the run.
    pub(crate) is_endless: bool,
    /// For which values a case is stuck at the last marking, if that is known exactly.
    pub(crate) condition: Option<Formula>,
}

/// Where a property holds at one marking; `None` if that is not known.
#[derive(Clone, Debug)]
pub(crate) struct MapRow {
    pub(crate) marking: Marking,
    pub(crate) condition: Option<Formula>,
}

pub(crate) struct ConfigurationMap {
    pub(crate) rows: Vec<MapRow>,
    pub(crate) extent: Extent,
    /// Whether there are further markings.
    pub(crate) is_partial: bool,
    /// If the rows give the tokens of some places only: those places.
    pub(crate) places: Option<Vec<PlaceId>>,
}

/// Per transition: a condition to add, and whether it is dead afterwards.
pub(crate) struct GuardStrengthening {
    pub(crate) conditions: Vec<Formula>,
    pub(crate) is_dead: Vec<bool>,
    /// Whether the new guards refuse runs that could finish before.
    pub(crate) loss: RunDifference,
}

/// Whether one net has runs that another refuses.
#[derive(Debug, Default)]
pub(crate) enum RunDifference {
    /// It is proved that there are none.
    None,
    #[default]
    Possible,
    /// One such run, and the number of its segments up to the one that is refused.
    Shown(Run, usize),
}

/// An inductive invariant: it holds at the start, and every step preserves it.
pub(crate) enum Invariant {
    Linear(Vec<Inequality>),
    /// Constraints on tokens and values.
    Constraints(Vec<Formula>),
}

/// The size of a marking graph.
#[derive(Clone, Debug)]
pub(crate) struct Size {
    pub(crate) markings: Number,
    pub(crate) edges: Number,
}

/// Why a configuration is stuck.
pub(crate) struct StuckReason {
    /// The transitions that may get their tokens, and whose guards stay false.
    pub(crate) refused: Vec<TransitionId>,
    /// The variables that may still change.
    pub(crate) changing: Vec<VariableId>,
}

impl Size {
    pub(crate) fn of(markings: usize, edges: usize) -> Self {
        Self { markings: (markings as u64).into(), edges: (edges as u64).into() }
    }
}
