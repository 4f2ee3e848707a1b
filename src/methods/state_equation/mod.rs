//! The state equation, with traps.
//!
//! A reachable marking is the initial one plus the effects of some firings. Guards and inhibitors only take runs
//! away, so they are ignored. The goal is split into conjunctions of inequalities. Where a linear program finds no
//! firing counts for one, its dual gives a weighted sum of tokens that no transition raises and that the goal
//! would exceed. That is checked in whole numbers, so no answer rests on floating point. A trap is a set of places
//! that never loses its last token, and cuts off further solutions (Esparza and Melzer, 2000).

mod traps;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::limits::{Budget, Limited};
use crate::base::outcome::Outcome;
use crate::model::{Inequality, Marking, Net, TokenCondition};
use crate::scheduler::structure::Neighbours;
use crate::scheduler::{
    Agenda, Context, Evidence, Hint, Invariant, Method, Procedure, Profile, Prospect, Question, QuestionId,
    TUNING, Turn,
};
use crate::techniques::marking_equation::primal::Solution;
use crate::techniques::marking_equation::{dual, primal};

/// The greatest depth of branching on fractional token counts.
const MOST_SPLITS: usize = 4;

pub(super) const PROFILE: Profile =
    Profile::new(Method::StateEquation, |_| Box::new(StateEquation::default()));

#[derive(Default)]
struct StateEquation {
    /// The solution in which nothing fires, from which every search starts.
    start: Option<Solution>,
    /// The questions of this request that were tried already.
    tried: FxHashSet<QuestionId>,
}

impl<'n> Procedure<'n> for StateEquation {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let net = context.net;
        if turn.is_first {
            self.tried.clear();
        }
        let mut open = agenda
            .open(|question| if let Question::Reaches(goal) = question { Some(goal.clone()) } else { None });
        open.retain(|(id, _)| !self.tried.contains(id));
        if open.is_empty() {
            return Ok(Prospect::Exhausted);
        }
        // The solver cannot be interrupted, so it waits for an allowance that fits the net.
        let nodes = (net.places.len() + net.transitions.len()) as u64;
        if turn.allowance < TUNING.shares.state_equation_least_allowance.of(nodes * nodes) {
            return Ok(Prospect::Unfinished);
        }
        if self.start.is_none() {
            self.start = Solution::without_firings(net, context.graphs.start, &context.budget)?;
        }
        let Some(start) = &self.start else { return Ok(Prospect::Exhausted) };
        for (id, goal) in open {
            let neighbours = context.structure.neighbours();
            let mut refutation = Refutation {
                net,
                start: context.graphs.start,
                neighbours,
                budget: &context.budget,
                invariants: Vec::new(),
            };
            let condition = TokenCondition::new(&goal.formula(net));
            let case =
                Case { solution: start.clone(), assumed: Vec::new(), alternatives: Vec::new(), splits: 0 };
            match refutation.under(case, &condition)? {
                Finding::Refuted => agenda.answer_with(
                    id,
                    Outcome::Fails,
                    Evidence::Invariant(Invariant::Linear(refutation.invariants)),
                ),
                Finding::Counts(counts) => context.facts.hints.push(Hint::FiringCounts(id, counts.into())),
                Finding::Nothing => {}
            }
            self.tried.insert(id);
        }
        Ok(Prospect::Exhausted)
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.state_equation.for_net(context.net)
    }
}

enum Finding {
    Refuted,
    /// Firing counts that solve the equation, but need not be those of a run.
    Counts(Vec<u32>),
    /// The solver failed, or its answer did not pass the exact check.
    Nothing,
}

/// A part of the goal.
#[derive(Clone)]
struct Case<'c> {
    solution: Solution,
    assumed: Vec<Inequality>,
    /// Disjunctions that are split only once a solution violates them.
    alternatives: Vec<&'c [TokenCondition]>,
    splits: usize,
}

struct Refutation<'a> {
    net: &'a Net,
    start: &'a Marking,
    neighbours: Rc<Neighbours>,
    budget: &'a Budget,
    /// Each is inductive, and together they exclude the cases that were refuted.
    invariants: Vec<Inequality>,
}

impl Refutation<'_> {
    fn under<'c>(&mut self, mut case: Case<'c>, condition: &'c TokenCondition) -> Limited<Finding> {
        let mut fresh = Vec::new();
        let mut open = vec![condition];
        while let Some(part) = open.pop() {
            match part {
                TokenCondition::All(parts) => open.extend(parts),
                TokenCondition::Any(parts) if parts.len() == 1 => open.extend(parts),
                TokenCondition::Any(parts) => case.alternatives.push(parts),
                TokenCondition::Tokens(inequality) => fresh.push(inequality.clone()),
                TokenCondition::Other(_) => {}
            }
        }
        self.assuming(case, fresh)
    }

    fn assuming(&mut self, mut case: Case<'_>, mut fresh: Vec<Inequality>) -> Limited<Finding> {
        loop {
            for inequality in fresh.drain(..) {
                let solution = case.solution.with(&inequality, self.budget)?;
                case.assumed.push(inequality);
                match solution {
                    Some(solution) => case.solution = solution,
                    None => return self.certify(&case.assumed),
                }
            }
            let tokens = case.solution.tokens();
            let violated = (0..case.alternatives.len()).filter(|&index| {
                !case.alternatives[index].iter().any(|part| primal::may_hold(part, &tokens))
            });
            if let Some(index) = violated.min_by_key(|&index| case.alternatives[index].len()) {
                for part in case.alternatives.swap_remove(index) {
                    match self.under(case.clone(), part)? {
                        Finding::Refuted => {}
                        other => return Ok(other),
                    }
                }
                return Ok(Finding::Refuted);
            }
            if let Some(trap) = traps::emptied(self.net, self.start, &self.neighbours, &tokens, self.budget)?
            {
                if case.assumed.contains(&trap) {
                    return Ok(Finding::Nothing);
                }
                self.invariants.push(trap.clone());
                fresh.push(trap);
                continue;
            }
            let split = if case.splits < MOST_SPLITS { primal::split(&tokens) } else { None };
            let Some(at_least) = split else {
                return Ok(Finding::Counts(case.solution.counts()));
            };
            case.splits += 1;
            fresh.push(at_least.negated());
            match self.assuming(case.clone(), vec![at_least])? {
                Finding::Refuted => {}
                other => return Ok(other),
            }
        }
    }

    fn certify(&mut self, assumed: &[Inequality]) -> Limited<Finding> {
        let Some(invariant) = dual::invariant_against(self.net, self.start, assumed, self.budget)? else {
            return Ok(Finding::Nothing);
        };
        if !self.invariants.contains(&invariant) {
            self.invariants.push(invariant);
        }
        Ok(Finding::Refuted)
    }
}
