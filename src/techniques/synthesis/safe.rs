//! The safe configurations of a net whose firings can be refused (after Ramadge and Wonham, 1987).
//!
//! They are the largest set from which a case can finish without leaving the set, and which no unavoidable firing leaves.
//! Every strategy of repair gets its safe sets here.

use crate::base::limits::Limited;
use crate::checker::{Fixpoint, FixpointProblem, FlowGraph, outside};
use crate::explore::{Effort, Vertex};
use crate::sets::{Direction, Engine, Set};

const MOST_ROUNDS: usize = 24;

pub(super) enum Control<'a> {
    /// Any firing can be refused. If the fixpoint does not converge, it is computed within the `reachable` values.
    Full { reachable: &'a Fixpoint },
    /// The `unavoidable` firings cannot be refused. Per vertex, a case must stay within the `permitted` values.
    Partial { unavoidable: &'a FlowGraph, permitted: Vec<Set> },
}

pub(super) struct ControlProblem<'a> {
    /// The firings that may be allowed.
    pub(super) possible: &'a FlowGraph,
    pub(super) control: Control<'a>,
    pub(super) initial: Set,
    /// Where a case counts as finished.
    pub(super) ends: &'a [(Vertex, Set)],
    pub(super) effort: Effort,
}

pub(super) enum Safety {
    /// Per vertex, the safe values. They include all initial ones.
    Sets(Vec<Set>),
    /// These initial values are not safe.
    UnsafeStart(Set),
    /// A fixpoint did not converge.
    Unknown,
}

impl ControlProblem<'_> {
    pub(super) fn solve(self, engine: &mut Engine<'_>) -> Limited<Safety> {
        match &self.control {
            Control::Full { reachable } => self.refusing_any_firing(engine, reachable),
            Control::Partial { unavoidable, permitted } => {
                self.refusing_some(engine, unavoidable, permitted.clone())
            }
        }
    }

    fn backward<'f>(&self, flow: &'f FlowGraph) -> FixpointProblem<'f> {
        FixpointProblem::new(flow, Direction::Backward, self.effort)
    }

    /// No firing is forced on a case, so a configuration is safe as soon as it can finish.
    fn refusing_any_firing(&self, engine: &mut Engine<'_>, reachable: &Fixpoint) -> Limited<Safety> {
        let (finishing, _) = self
            .backward(self.possible)
            .solve_or_restrict(engine, self.ends, |_| Ok(reachable.over_approximation()))?;
        if finishing.obstacle.is_some() {
            return Ok(Safety::Unknown);
        }
        let unsafe_starts = engine.sets.minus(self.initial, finishing.at(Vertex::START))?;
        Ok(if engine.sets.is_empty(unsafe_starts)? {
            Safety::Sets(finishing.sets)
        } else {
            Safety::UnsafeStart(unsafe_starts)
        })
    }

    /// Each round removes the configurations from which unavoidable firings lead to one that cannot finish.
    fn refusing_some(
        &self,
        engine: &mut Engine<'_>,
        unavoidable: &FlowGraph,
        mut safe: Vec<Set>,
    ) -> Limited<Safety> {
        for _ in 0..MOST_ROUNDS {
            let finishing = FixpointProblem { within: Some(&safe), ..self.backward(self.possible) }
                .solve(engine, self.ends)?;
            if finishing.obstacle.is_some() {
                break;
            }
            let stuck = outside(engine, &finishing.sets)?;
            let doomed = self.backward(unavoidable).solve(engine, &stuck)?;
            if doomed.obstacle.is_some() {
                break;
            }
            if engine.sets.meets(doomed.at(Vertex::START), self.initial)? {
                return Ok(Safety::UnsafeStart(engine.sets.and(doomed.at(Vertex::START), self.initial)?));
            }
            let mut is_stable = true;
            for (index, (&finishing, &doomed)) in finishing.sets.iter().zip(&doomed.sets).enumerate() {
                is_stable = is_stable && !engine.sets.meets(finishing, doomed)?;
                safe[index] = engine.sets.not(doomed)?;
            }
            if is_stable {
                return Ok(Safety::Sets(safe));
            }
        }
        Ok(Safety::Unknown)
    }
}
