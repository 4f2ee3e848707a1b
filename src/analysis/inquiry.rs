//! Deciding the checks of soundness, on ever better graphs until none is open.

use std::rc::Rc;

use super::verifier::Session;
use super::{Check, Findings, diagnosis, unbounded};
use crate::base::limits::{Expressible, Limited, Stop};
use crate::checker::{
    Algorithm, Bounds, Checker, Extent, FlowGraph, Obstacle, Reachability, Tracking, everything_at,
};
use crate::explore::{Adjacency, Coverage, Effort, Vertex};
use crate::model::{Finals, TransitionId};
use crate::sets::{Engine, Set};

/// Once the verdict is settled, the other checks get a graph of at most this size.
const AFTERTHOUGHT_MARKINGS: usize = 200_000;

pub(super) struct Inquiry<'s, 'n> {
    pub(super) session: &'s mut Session<'n>,
    pub(super) findings: Findings,
    /// The checks that the verdict depends on.
    needed: &'s [Check],
    /// How many places to get stuck are described.
    pub(super) most_stuck: usize,
    pub(super) obstacle: Option<Obstacle>,
}

impl<'s, 'n> Inquiry<'s, 'n> {
    pub(super) fn new(session: &'s mut Session<'n>, findings: Findings, needed: &'s [Check]) -> Self {
        Self { session, findings, needed, most_stuck: 100, obstacle: None }
    }

    pub(super) fn run(mut self) -> Findings {
        let stop = self.search().err();
        if let Some(Stop::Internal(_)) = stop {
            // Two parts of the engine disagree, so nothing that they found can be trusted.
            self.findings = Findings::new(
                self.session.engine.net,
                self.findings.list.iter().map(|finding| finding.check),
            );
        }
        if !self.findings.is_complete() {
            self.findings.reason = Some(self.session.reason(stop.as_ref(), self.obstacle.as_ref(), None));
        }
        self.findings
    }

    fn is_settled(&self) -> bool {
        self.findings.verdict(self.needed).is_some()
    }

    fn search(&mut self) -> Limited<()> {
        let mut reduced = self.reduced_graph()?;
        if reduced.is_none()
            && self.session.options.algorithm == Algorithm::Fixpoint
            && let Some(graph) = self.session.graphs.preview(&mut self.session.engine)?
        {
            let reachability =
                Reachability::new(&mut self.session.engine, graph, Effort::LEAST, Tracking::All)?;
            self.examine(&reachability)?;
        }
        for effort in Effort::rising() {
            self.obstacle =
                self.obstacle.take().filter(|obstacle| matches!(obstacle, Obstacle::Diverges { .. }));
            let mut may_improve = false;
            if let Some(graph) = reduced.clone() {
                may_improve = self.examine_reduced(graph, effort)?;
                reduced = reduced.filter(|_| may_improve);
            }
            if reduced.is_none() && !self.findings.is_complete() {
                let size = if self.is_settled() { AFTERTHOUGHT_MARKINGS } else { usize::MAX };
                let graph = self.session.graphs.best(&mut self.session.engine, size, effort)?;
                let reachability =
                    Reachability::new(&mut self.session.engine, graph, effort, Tracking::Live(&[]))?;
                self.examine(&reachability)?;
                if !reachability.is_closed {
                    unbounded::examine(self, &reachability)?;
                }
                may_improve = self.diverges(&reachability)
                    || (!reachability.is_closed && !self.session.graphs.is_exhausted(effort));
            }
            if self.findings.is_complete() || !may_improve || (self.is_settled() && effort >= Effort::MODEST)
            {
                break;
            }
        }
        Ok(())
    }

    /// Keeps what stood in the reachability's way, and says whether more effort could help.
    pub(super) fn diverges(&mut self, reachability: &Reachability) -> bool {
        self.obstacle = reachability.obstacle().or(self.obstacle.take());
        matches!(reachability.obstacle(), Some(Obstacle::Diverges { .. }))
    }

    /// Decides what a graph with all firings of its reachable configurations can tell.
    pub(super) fn examine(&mut self, reachability: &Reachability) -> Limited<()> {
        self.firing(reachability)?;
        self.overshooting(reachability)?;
        self.marking_the_end(reachability)?;
        self.finishing(reachability)
    }

    /// Settles a check that fails exactly if a run gets to one of these markings.
    fn avoiding(
        &mut self,
        check: Check,
        reachability: &Reachability,
        is_bad: impl Fn(Vertex) -> bool,
    ) -> Limited<()> {
        let (engine, Some(finding)) = (&mut self.session.engine, self.findings.open(check)) else {
            return Ok(());
        };
        let goals = everything_at(reachability.graph.vertices().filter(|&vertex| is_bad(vertex)));
        finding.parts[0] = reachability
            .reaches(engine, &goals)?
            .map(|is_reached| !is_reached)
            .filter(|&holds| holds || reachability.graph.coverage != Coverage::Cover);
        if finding.parts[0] == Some(false) {
            finding.witness = reachability.run_to(engine, &goals).expressible()?.flatten();
        }
        Ok(())
    }

    pub(super) fn overshooting(&mut self, reachability: &Reachability) -> Limited<()> {
        let bad = reachability.graph.overshooting(self.session.engine.net, &self.session.engine.budget)?;
        self.avoiding(Check::ProperCompletion, reachability, |vertex| bad.binary_search(&vertex).is_ok())
    }

    pub(super) fn firing(&mut self, reachability: &Reachability) -> Limited<()> {
        if let Some(finding) = self.findings.open(Check::NoDeadTransitions) {
            let mut fires = finding.parts.clone();
            let decided = reachability.fires_into(&mut self.session.engine, None, &|_| true, &mut fires);
            adopt(&mut finding.parts, fires, reachability);
            decided?;
        }
        self.causes_of_death(reachability)
    }

    /// One graph may show that a transition is dead, and only another why.
    pub(super) fn causes_of_death(&mut self, reachability: &Reachability) -> Limited<()> {
        for dead in self.findings.failing(Check::NoDeadTransitions) {
            if self.findings.has_tokens[dead.index()].is_none() {
                self.findings.has_tokens[dead.index()] =
                    has_tokens(&mut self.session.engine, reachability, dead)?;
            }
        }
        Ok(())
    }

    pub(super) fn marking_the_end(&mut self, reachability: &Reachability) -> Limited<()> {
        let net = self.session.engine.net;
        let graph = &reachability.graph;
        self.avoiding(Check::EndMarkedOnce, reachability, |vertex| {
            let most = |place| {
                if let Finals::OnSinks(_) = net.finals {
                    net.finals.most_tokens(place).min(1)
                } else {
                    net.finals.most_tokens(place)
                }
            };
            net.visible(&graph.marking(vertex))
                .entries()
                .iter()
                .any(|&(place, tokens)| (1..tokens).contains(&most(place)))
        })?;
        let Some(finding) = self.findings.open(Check::TransitionsCanMarkEnd) else { return Ok(()) };
        let marks_end = |&vertex: &Vertex| match &net.finals {
            Finals::Listed(finals) => {
                graph.is_final(vertex) || finals.iter().any(|marking| graph.covers(net, vertex, marking))
            }
            Finals::OnSinks(sinks) => graph.entries(vertex).any(|(place, _)| sinks.contains(&place)),
        };
        let engine = &mut self.session.engine;
        let targets = reachability.leading_to(
            engine,
            &reachability.flow,
            &everything_at(graph.vertices().filter(marks_end)),
            &graph.frontier,
        )?;
        let mut answers = finding.parts.clone();
        reachability.fires_into(engine, Some(&targets), &|_| true, &mut answers)?;
        adopt(&mut finding.parts, answers, reachability);
        Ok(())
    }

    /// The checks that depend on where a case can still finish.
    pub(super) fn finishing(&mut self, reachability: &Reachability) -> Limited<()> {
        let finals = everything_at(reachability.graph.finals());
        if let Some(finding) = self.findings.open(Check::FinalReachable) {
            finding.parts[0] = reachability.reaches(&mut self.session.engine, &finals)?;
            if finding.parts[0] == Some(true) {
                finding.witness =
                    reachability.run_to(&mut self.session.engine, &finals).expressible()?.flatten();
            }
        }
        let is_asked = [Check::NoDeadlock, Check::TransitionsCanFinish]
            .into_iter()
            .any(|check| self.findings.open(check).is_some());
        if !is_asked && !self.findings.precedes_stuck.contains(&None) {
            return Ok(());
        }
        let mut good = can_finish(self.session, reachability)?;
        if let Some(finding) = self.findings.open(Check::TransitionsCanFinish) {
            reachability.fires_into(&mut self.session.engine, Some(&good), &|_| true, &mut finding.parts)?;
        }
        if let Some(finding) = self.findings.open(Check::NoDeadlock) {
            finding.parts[0] = never_stuck(&mut self.session.engine, reachability, &mut good)?;
            if finding.parts[0] == Some(false) {
                diagnosis::diagnose(self, reachability, &good).expressible()?;
            }
        }
        self.preceding_stuck(reachability, &good, None)
    }

    /// In a reduced graph, only the transition in focus can be cleared.
    pub(super) fn preceding_stuck(
        &mut self,
        reachability: &Reachability,
        good: &Bounds,
        focus: Option<TransitionId>,
    ) -> Limited<()> {
        if self.findings.truth(Check::NoDeadlock) == Some(true) {
            self.findings.precedes_stuck.fill(Some(false));
        }
        if !self.findings.precedes_stuck.contains(&None) {
            return Ok(());
        }
        let engine = &mut self.session.engine;
        let graph = &reachability.graph;
        let mut edges = Adjacency::default();
        for vertex in graph.vertices() {
            for (step, target) in reachability.flow.leaving(vertex).filter(|_| !graph.is_final(vertex)) {
                edges.push(step.into(), target);
            }
            edges.end_vertex();
        }
        let flow = FlowGraph::of_moves(edges);
        let mut doomed = outside(engine, &good.over)
            .and_then(|stuck| reachability.leading_to(engine, &flow, &stuck, &[]))?;
        if !good.is_exact() {
            doomed.over = outside(engine, &good.under)
                .and_then(|stuck| reachability.leading_to(engine, &flow, &stuck, &graph.frontier))?
                .over;
        }
        let mut answers = self.findings.precedes_stuck.clone();
        reachability.fires_into(engine, Some(&doomed), &|vertex| !graph.is_final(vertex), &mut answers)?;
        for (index, (known, answer)) in self.findings.precedes_stuck.iter_mut().zip(answers).enumerate() {
            *known = known.or(answer.filter(|&precedes| {
                precedes || graph.coverage != Coverage::Reduced || focus == Some(TransitionId::new(index))
            }));
        }
        Ok(())
    }
}

/// Takes over the answers that hold in the net if they hold in the reachability's graph.
fn adopt(known: &mut [Option<bool>], answers: Vec<Option<bool>>, reachability: &Reachability) {
    for (known, answer) in known.iter_mut().zip(answers) {
        *known = known.or(answer.filter(|&fires| !fires || reachability.graph.coverage != Coverage::Cover));
    }
}

pub(super) fn has_tokens(
    engine: &mut Engine<'_>,
    reachability: &Reachability,
    transition: TransitionId,
) -> Limited<Option<bool>> {
    let net = engine.net;
    let graph = &reachability.graph;
    engine.budget.spend(graph.len())?;
    let enables = |&vertex: &Vertex| match graph.coverage {
        Coverage::Guarded => {
            net.successors(&graph.marking(vertex), transition).is_ok_and(|next| !next.is_empty())
        }
        _ => graph.firings(vertex).any(|(own, _)| own == transition),
    };
    let answer = reachability.reaches(engine, &everything_at(graph.vertices().filter(enables)))?;
    Ok(answer.filter(|&has_tokens| !has_tokens || graph.coverage != Coverage::Cover))
}

/// The complement of each set, where there is one.
pub(super) fn outside(engine: &mut Engine<'_>, sets: &[Set]) -> Limited<Vec<(Vertex, Set)>> {
    let partial = sets.iter().enumerate().filter(|&(_, &set)| set != Set::FULL);
    partial.map(|(index, &set)| Ok((Vertex::new(index), engine.sets.not(set)?))).collect()
}

/// Where `E F final` holds.
pub(super) fn can_finish(session: &mut Session<'_>, reachability: &Reachability) -> Limited<Bounds> {
    let engine = &mut session.engine;
    let graph = &reachability.graph;
    if session.options.algorithm == Algorithm::Product {
        let mut checker = Checker::new(Rc::clone(graph), Algorithm::Product);
        let formula = checker.can_finish();
        return Ok(checker.map(engine, formula, Extent::Reachable)?.bounds);
    }
    reachability.leading_to(
        engine,
        &reachability.flow,
        &everything_at(graph.finals()),
        &unbounded::hopeful(engine.net, graph),
    )
}

/// May narrow `good` to prove that some configuration is stuck.
fn never_stuck(
    engine: &mut Engine<'_>,
    reachability: &Reachability,
    good: &mut Bounds,
) -> Limited<Option<bool>> {
    let stuck = outside(engine, &good.over)?;
    match reachability.reaches(engine, &stuck)? {
        Some(true) => return Ok(Some(false)),
        answer if good.is_exact() => return Ok(answer.map(|is_reached| !is_reached)),
        _ => {}
    }
    let doubtful = outside(engine, &good.under)?;
    if reachability.reaches(engine, &doubtful)? == Some(false) {
        return Ok(Some(true));
    }
    // The backward search may go on for ever where a forward one from a single configuration ends at once.
    let variables = engine.net.variable_ids();
    let mut tries = reachability.effort.visits() / 8;
    let slots: Vec<_> = variables.clone().map(|id| id.at(crate::model::Time::Old)).collect();
    for &(vertex, set) in doubtful.iter().rev() {
        let candidates = engine.sets.and(set, reachability.reach.at(vertex))?;
        let Some(values) = engine.sets.pick(candidates, &slots)? else { continue };
        let point = engine.point(&values, variables.clone())?;
        let after = reachability.after(engine, (vertex, point), reachability.effort)?;
        let mut exits = reachability.graph.finals().chain(reachability.graph.frontier.iter().copied());
        if after.obstacle.is_none() && exits.all(|exit| after.at(exit) == Set::EMPTY) {
            good.over = good
                .over
                .iter()
                .zip(&after.sets)
                .map(|(&over, &stuck)| engine.sets.minus(over, stuck))
                .collect::<Limited<_>>()?;
            return Ok(Some(false));
        }
        tries -= 1;
        if tries == 0 {
            break;
        }
    }
    Ok(None)
}
