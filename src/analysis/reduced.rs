//! The checks of soundness on reduced graphs, each of which keeps one goal reachable.

use std::collections::VecDeque;
use std::rc::Rc;

use super::inquiry::{Inquiry, can_finish, has_tokens};
use super::{Check, Reduction};
use crate::base::limits::{Limited, Stop};
use crate::checker::{Algorithm, Reachability, Tracking};
use crate::explore::{Coverage, Effort, Focus, Graph};
use crate::model::{Finals, Marking, Net, TransitionId};

/// Markings up to which a whole graph is cheap.
const SMALL: usize = 1000;

impl Inquiry<'_, '_> {
    /// The graph that keeps finishing possible, if the whole one is large and the net allows that.
    pub(super) fn reduced_graph(&mut self) -> Limited<Option<Rc<Graph>>> {
        let options = &self.session.options;
        let graphs = &mut self.session.graphs;
        let is_allowed = options.reduction != Reduction::Never
            && options.algorithm == Algorithm::Fixpoint
            && self.session.engine.net.is_monotone();
        if !is_allowed
            || (options.reduction == Reduction::WhenLarge
                && !matches!(graphs.whole(SMALL), Err(Stop::Markings(_))))
        {
            return Ok(None);
        }
        Ok(self.graph_for(Focus::Finish)?.filter(|graph| graph.coverage == Coverage::Reduced))
    }

    fn graph_for(&mut self, focus: Focus<'_>) -> Limited<Option<Rc<Graph>>> {
        match self.session.graphs.reduced(self.session.graphs.start, focus) {
            Err(Stop::Unbounded | Stop::Markings(_) | Stop::Memory(_) | Stop::Tokens) => Ok(None),
            graph => graph.map(Some),
        }
    }

    fn reachability(&mut self, graph: Rc<Graph>, effort: Effort) -> Limited<Reachability> {
        Reachability::new(&mut self.session.engine, graph, effort, Tracking::Live(&[]))
    }

    /// Returns whether more effort on reduced graphs could decide more.
    pub(super) fn examine_reduced(&mut self, graph: Rc<Graph>, effort: Effort) -> Limited<bool> {
        let net = self.session.engine.net;
        let reachability = self.reachability(graph, effort)?;
        self.finishing(&reachability)?;
        let mut diverges = self.diverges(&reachability);
        let ends_for_good = ends_for_good(net);
        if self.findings.truth(Check::NoDeadlock) == Some(true) && ends_for_good {
            // A surplus token could never go away, so the case would be stuck.
            for check in [Check::ProperCompletion, Check::EndMarkedOnce] {
                if let Some(finding) = self.findings.open(check) {
                    finding.parts[0] = Some(true);
                }
            }
        }
        if net.finals.are_sinks() && self.findings.truth(Check::NoDeadlock) == Some(true) {
            // A second token stays on its sink until the case finishes, and this graph has every final marking.
            self.overshooting(&reachability)?;
        }
        diverges |= self.find_overshoot(&net.finals.overshoot_bounds(), effort)?;
        diverges |= self.find_firings(&reachability)?;
        // Under `--final sinks` a case can finish with no token at all, and so mark no end.
        let finishing_marks_end =
            matches!(net.finals, Finals::Listed(_)) || reachability.graph.find(&Marking::default()).is_none();
        if self.findings.truth(Check::NoDeadlock) == Some(true) && finishing_marks_end {
            let fires = self.findings.get(Check::NoDeadTransitions).map(|finding| finding.parts.clone());
            if let Some((finding, fires)) = self.findings.open(Check::TransitionsCanMarkEnd).zip(fires) {
                finding.parts = fires;
            }
        }
        for transition in net.transition_ids().filter(|_| ends_for_good) {
            if self.findings.precedes_stuck.get(transition.index()) == Some(&None) {
                let Some(graph) = self.graph_for(Focus::FinishAfter(transition))? else { break };
                let reachability = self.reachability(graph, effort)?;
                let good = can_finish(self.session, &reachability)?;
                self.preceding_stuck(&reachability, &good, Some(transition))?;
                diverges |= self.diverges(&reachability);
            }
        }
        Ok(diverges)
    }

    fn find_overshoot(&mut self, finals: &[Marking], effort: Effort) -> Limited<bool> {
        if self.findings.open(Check::ProperCompletion).is_none() {
            return Ok(false);
        }
        let (net, Some(graph)) = (self.session.engine.net, self.graph_for(Focus::Cover(finals))?) else {
            return Ok(false);
        };
        if graph.overshooting(net, &self.session.engine.budget)?.is_empty() {
            if let Some(finding) = self.findings.open(Check::ProperCompletion) {
                finding.parts[0] = Some(true);
            }
            return Ok(false);
        }
        let reachability = self.reachability(graph, effort)?;
        self.overshooting(&reachability)?;
        Ok(self.diverges(&reachability))
    }

    /// Any graph shows what fires. That a transition never does takes a graph of its own.
    fn find_firings(&mut self, first: &Reachability) -> Limited<bool> {
        let net = self.session.engine.net;
        let mut diverges = false;
        self.note_firings(first, None)?;
        let mut tried = vec![false; net.transitions.len()];
        'anew: while let Some(finding) = self.findings.open(Check::NoDeadTransitions) {
            self.session.engine.budget.spend(net.transitions.len())?;
            let possible = in_possible_order(net, self.session.graphs.start, &finding.parts);
            let mut is_possible = vec![false; tried.len()];
            for transition in &possible {
                is_possible[transition.index()] = true;
            }
            let starved: Vec<usize> = (0..tried.len())
                .filter(|&index| finding.parts[index].is_none() && !is_possible[index])
                .collect();
            for &index in &starved {
                finding.parts[index] = Some(false);
            }
            for &index in &starved {
                self.findings.has_tokens[index] = Some(false);
            }
            for transition in possible {
                let is_open = self
                    .findings
                    .get(Check::NoDeadTransitions)
                    .is_some_and(|finding| finding.parts[transition.index()].is_none());
                if is_open && !std::mem::replace(&mut tried[transition.index()], true) {
                    let Some(graph) = self.graph_for(Focus::Fire(transition))? else { break 'anew };
                    let reachability = self.reachability(graph, first.effort)?;
                    let is_dead = self.note_firings(&reachability, Some(transition))?;
                    diverges |= self.diverges(&reachability);
                    if is_dead {
                        continue 'anew;
                    }
                }
            }
            break;
        }
        Ok(diverges)
    }

    /// Returns whether the transition in focus is dead.
    fn note_firings(&mut self, reachability: &Reachability, focus: Option<TransitionId>) -> Limited<bool> {
        let Some(finding) = self.findings.open(Check::NoDeadTransitions) else { return Ok(false) };
        let mut fires = finding.parts.clone();
        reachability.fires_into(&mut self.session.engine, None, &|_| true, &mut fires)?;
        for (known, fires) in finding.parts.iter_mut().zip(&fires) {
            *known = known.or(fires.filter(|&fires| fires));
        }
        let Some(dead) = focus.filter(|transition| fires[transition.index()] == Some(false)) else {
            return Ok(false);
        };
        finding.parts[dead.index()] = Some(false);
        self.findings.has_tokens[dead.index()] = has_tokens(&mut self.session.engine, reachability, dead)?;
        Ok(true)
    }
}

/// Whether there is one final marking, nothing takes its tokens, and no transition makes or destroys the last token.
fn ends_for_good(net: &Net) -> bool {
    let leaves_alone = |end: &Marking| {
        net.transitions.iter().all(|own| {
            !own.arcs.inputs.is_empty()
                && !own.arcs.outputs.is_empty()
                && own.arcs.inputs.places().all(|place| end.tokens(place) == 0)
        })
    };
    net.finals.single().is_some_and(leaves_alone)
}

/// The transitions whose input places can be marked at all without the dead ones, each after those that mark them.
fn in_possible_order(net: &Net, start: &Marking, fires: &[Option<bool>]) -> Vec<TransitionId> {
    let mut waiting = vec![Vec::new(); net.places.len()];
    let mut missing: Vec<usize> = vec![0; net.transitions.len()];
    for id in net.transition_ids() {
        for place in net.transition(id).arcs.inputs.places().filter(|&place| start.tokens(place) == 0) {
            waiting[place.index()].push(id);
            missing[id.index()] += 1;
        }
    }
    let (mut ready, mut order): (VecDeque<_>, _) =
        (net.transition_ids().filter(|id| missing[id.index()] == 0).collect(), Vec::new());
    while let Some(id) = ready.pop_front() {
        order.push(id);
        for place in net.transition(id).arcs.outputs.places().filter(|_| fires[id.index()] != Some(false)) {
            for next in std::mem::take(&mut waiting[place.index()]) {
                missing[next.index()] -= 1;
                ready.extend((missing[next.index()] == 0).then_some(next));
            }
        }
    }
    order
}
