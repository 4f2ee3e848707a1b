//! The runs that match the events of a case so far.
//!
//! A silent step is taken only where the next event may need it. Every other matching run continues one of these
//! with silent steps, so a case is stuck exactly if all of these are.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::analysis::alignment::{Covered, Edge, Ends, Goal, Product, Variant};
use crate::base::limits::{Limited, Stop};
use crate::sets::Engine;

const MOST_RUNS: usize = 50_000;

/// The ends of the runs that match some events, each with the index of its last move.
pub(super) type Arrivals = IndexMap<Ends, usize, FxBuildHasher>;

/// A tree of matching runs.
#[derive(Default)]
pub(super) struct MatchingRuns {
    /// Each move with the index of the one before it.
    moves: Vec<(Option<usize>, Edge)>,
    /// Entry `i` holds the runs that match the first `i` events. The list ends where no run matches.
    pub(super) history: Vec<Arrivals>,
}

impl MatchingRuns {
    /// Follows the variant as far as it matches. After an error, `history` is right as far as it goes.
    pub(super) fn follow(
        &mut self,
        engine: &mut Engine<'_>,
        product: &mut Product<'_>,
        variant: &Variant,
    ) -> Limited<()> {
        let mut arrivals = Arrivals::default();
        arrivals.extend(self.extend(engine, product, None, Edge::Start(variant.inputs))?);
        while !arrivals.is_empty() {
            let mut open: Vec<(Ends, usize)> = arrivals.iter().map(|(&ends, &last)| (ends, last)).collect();
            let mut seen: FxHashSet<Ends> = arrivals.keys().copied().collect();
            let event = variant.events.get(self.history.len());
            self.history.push(std::mem::take(&mut arrivals));
            let Some((label, values)) = event.and_then(|event| Some((event.label?, event.values))) else {
                break;
            };
            // More runs than this may have gone round a loop. Only then is the test of `covered` worth its cost.
            let runs_without_loop = open.len() + engine.net.transitions.len();
            let (mut next, mut covered) = (0, Covered::default());
            while let Some(&from) = open.get(next) {
                next += 1;
                if next > runs_without_loop && !covered.insert(engine, product, from.0)? {
                    continue;
                }
                for &firing in product.flow.firings(from.0.marking, Goal::Fire(label), &engine.budget)?.iter()
                {
                    match product.flow.label_of(firing.transition) {
                        None => {
                            let reached = self.extend(engine, product, Some(from), Edge::Step(firing))?;
                            open.extend(reached.filter(|&(ends, _)| seen.insert(ends)));
                        }
                        Some(fired) if fired == label => {
                            if let Some((ends, last)) =
                                self.extend(engine, product, Some(from), Edge::Both(firing, values))?
                            {
                                arrivals.entry(ends).or_insert(last);
                            }
                        }
                        Some(_) => {}
                    }
                }
                if open.len() > MOST_RUNS {
                    return Err(Stop::Inexpressible("too many runs match".to_owned()));
                }
            }
        }
        Ok(())
    }

    fn extend(
        &mut self,
        engine: &mut Engine<'_>,
        product: &mut Product<'_>,
        from: Option<(Ends, usize)>,
        edge: Edge,
    ) -> Limited<Option<(Ends, usize)>> {
        engine.budget.spend(1)?;
        let (ends, last) = from.unzip();
        let (reached, step) = product.follow(engine, ends, edge)?;
        if !step.is_exact {
            return Err(Stop::not_linear());
        }
        Ok(reached.map(|reached| {
            self.moves.push((last, edge));
            (reached, self.moves.len() - 1)
        }))
    }

    /// The run that ends with this move.
    pub(super) fn path_to(&self, last: usize) -> Vec<Edge> {
        let backward = std::iter::successors(Some(last), |&index| self.moves[index].0);
        let mut edges: Vec<Edge> = backward.map(|index| self.moves[index].1).collect();
        edges.reverse();
        edges
    }
}
