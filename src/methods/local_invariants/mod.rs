//! Goals that are ruled out by which places can be marked together, and by the values while each is marked.
//!
//! Both are inductive invariants, so what they exclude is out of reach. The values are those of a slice of the
//! variables: first the ones that the goal names, and then more and more of those that it may depend on.

use fixedbitset::FixedBitSet;

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::{Formula, Marking, PlaceId, Time, TokenCondition, VariableId};
use crate::scheduler::structure::Concurrency;
use crate::scheduler::{
    Agenda, Context, Evidence, Goal, Invariant, Method, Procedure, Profile, Prospect, Question, TUNING, Turn,
};
use crate::sets::Set;
use crate::techniques::implications;
use crate::techniques::local_values::Values;

/// A goal with more ways to be met is left to the other methods.
const MOST_CASES: usize = 256;

pub(super) const PROFILE: Profile =
    Profile::new(Method::LocalInvariants, |_| Box::new(LocalInvariants::default()));

#[derive(Default)]
struct LocalInvariants {
    values: Values,
}

/// One way to meet a goal: a marking that covers `tokens`, with values that satisfy all `constraints`.
#[derive(Clone)]
struct Case {
    tokens: Marking,
    constraints: Vec<Formula>,
}

impl<'n> Procedure<'n> for LocalInvariants {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let mut open = agenda
            .open(|question| if let Question::Reaches(goal) = question { Some(goal.clone()) } else { None });
        if open.is_empty() {
            return Ok(Prospect::Exhausted);
        }
        let concurrency = context.structure.concurrency(&context.budget)?;
        let landmarks = context.structure.landmarks(&context.budget)?;
        let net = context.net;
        let earlier = |goal: &Goal| match goal {
            Goal::Fires(transition) | Goal::Enables(transition) => {
                landmarks.before(&net.transition(*transition).arcs.inputs)
            }
            _ => FixedBitSet::new(),
        };
        open.sort_by_cached_key(|(_, goal)| earlier(goal).count_ones(..));
        // The transitions that may yet be proved dead. A goal that needs one of them to fire first is
        // postponed.
        let mut doubtful = FixedBitSet::with_capacity(net.transitions.len());
        let mut prospect = Prospect::Exhausted;
        for (id, goal) in open {
            context.budget.spend(1 + net.transitions.len() / 256)?;
            if agenda.outcome(id).is_known() {
                continue;
            }
            let Some(cases) = cases(context, &concurrency, &goal)? else { continue };
            let is_waiting = !cases.is_empty() && !earlier(&goal).is_disjoint(&doubtful);
            let budget = context.budget.clone();
            let allowance =
                if is_waiting { 0 } else { TUNING.shares.local_invariants_per_goal.of(turn.allowance) };
            let result = match allowance {
                0 => None,
                _ => budget
                    .within(allowance, || self.refute(context, &cases, turn))
                    .expressible()?
                    .unwrap_or(Some(Err(Prospect::Exhausted))),
            };
            match result.unwrap_or(Err(Prospect::Speculative)) {
                Ok(slices) => {
                    let evidence = if agenda.wants_invariant {
                        Evidence::Invariant(self.invariant(context, &slices)?)
                    } else {
                        Evidence::None
                    };
                    agenda.answer_with(id, Outcome::Fails, evidence);
                    if let Goal::Fires(transition) = goal {
                        implications::record_dead(context, agenda, transition)?;
                    }
                }
                Err(of_goal) => {
                    prospect = prospect.max(of_goal);
                    if let Goal::Fires(transition) = goal
                        && of_goal != Prospect::Exhausted
                    {
                        doubtful.insert(transition.index());
                    }
                }
            }
        }
        Ok(if prospect == Prospect::Exhausted { prospect } else { Prospect::Promising })
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.local_invariants.for_net(context.net)
    }
}

impl LocalInvariants {
    /// The slices that exclude all cases, or else what more effort could bring.
    fn refute(
        &mut self,
        context: &mut Context<'_>,
        cases: &[Case],
        turn: Turn,
    ) -> Limited<Result<Vec<Vec<VariableId>>, Prospect>> {
        let mut used = Vec::new();
        for case in cases {
            let constraint = Formula::all(case.constraints.iter().cloned());
            let set = context.engine.sets.satisfying(&constraint)?;
            let set = context.engine.exists(set, &constraint.variables(Time::New), Time::New)?;
            match self.values.excluding(context, &case.tokens, set, turn.effort)? {
                Ok(slice) => used.push(slice),
                Err(prospect) => return Ok(Err(prospect)),
            }
        }
        used.sort_unstable();
        used.dedup();
        Ok(Ok(used))
    }

    fn invariant(&mut self, context: &mut Context<'_>, slices: &[Vec<VariableId>]) -> Limited<Invariant> {
        let net = context.net;
        let concurrency = context.structure.concurrency(&context.budget)?;
        let has = |places: &[PlaceId], least: i64| {
            crate::model::Inequality::at_least(places.iter().copied(), least).to_formula()
        };
        let mut constraints = Vec::new();
        for place in net.place_ids() {
            context.budget.spend(net.places.len())?;
            let apart: Vec<PlaceId> = net
                .place_ids()
                .filter(|&other| other > place && !concurrency.are_concurrent(place, other))
                .collect();
            constraints.push(Formula::all([has(&[place], 1), has(&apart, 1)]).negated());
            if let Some(too_many) =
                (1..=2).find(|&count| !concurrency.allows(&Marking::from_iter([(place, count)])))
            {
                constraints.push(has(&[place], too_many as i64).negated());
            }
        }
        for range in self.values.ranges.known() {
            constraints.extend(context.engine.sets.describe(range, Set::FULL, usize::MAX)?);
        }
        for slice in slices.iter().filter(|slice| !slice.is_empty()) {
            let solution = self.values.of_slice(context, slice)?;
            for (place, &set) in net.place_ids().zip(&solution.at_places) {
                let values =
                    context.engine.sets.describe(set, Set::FULL, usize::MAX)?.unwrap_or(Formula::TRUE);
                constraints.push(Formula::any([has(&[place], 1).negated(), values]));
            }
            constraints.extend(context.engine.sets.describe(solution.anywhere, Set::FULL, usize::MAX)?);
        }
        Ok(Invariant::Constraints(constraints))
    }
}

/// The ways to meet the goal that the tokens allow. `None` if they are too many.
fn cases(context: &Context<'_>, concurrency: &Concurrency, goal: &Goal) -> Limited<Option<Vec<Case>>> {
    let net = context.net;
    let mut parts = vec![TokenCondition::new(&goal.formula(net))];
    if let Goal::Fires(transition) = goal {
        let alternatives = net
            .transition(*transition)
            .guard
            .disjuncts()
            .iter()
            .filter(|&alternative| *alternative != Formula::FALSE);
        parts.push(TokenCondition::Any(alternatives.cloned().map(TokenCondition::Other).collect()));
    }
    let anything = Case { tokens: Marking::default(), constraints: Vec::new() };
    narrowed(context, concurrency, vec![anything], &TokenCondition::All(parts))
}

fn narrowed(
    context: &Context<'_>,
    concurrency: &Concurrency,
    mut cases: Vec<Case>,
    condition: &TokenCondition,
) -> Limited<Option<Vec<Case>>> {
    context.budget.spend(1 + cases.len())?;
    match condition {
        TokenCondition::All(parts) => {
            for part in parts {
                let Some(fewer) = narrowed(context, concurrency, cases, part)? else { return Ok(None) };
                cases = fewer;
            }
        }
        TokenCondition::Any(parts) => {
            let before = std::mem::take(&mut cases);
            for part in parts {
                let Some(of_part) = narrowed(context, concurrency, before.clone(), part)? else {
                    return Ok(None);
                };
                cases.extend(of_part);
                if cases.len() > MOST_CASES {
                    return Ok(None);
                }
            }
        }
        TokenCondition::Other(formula) if formula.counts_tokens() => {}
        TokenCondition::Other(formula) => {
            for case in &mut cases {
                case.constraints.push(formula.clone());
            }
        }
        TokenCondition::Tokens(inequality) => {
            let mut raising = inequality.weights.iter().filter(|&&(_, weight)| weight > 0);
            match (raising.next(), raising.next()) {
                _ if inequality.least <= 0 => {}
                (None, _) => cases.clear(),
                (Some(&(place, weight)), None) => {
                    let needed = inequality.least.unsigned_abs().div_ceil(weight.unsigned_abs());
                    for case in &mut cases {
                        context.budget.spend(case.tokens.entries().len().pow(2) / 16)?;
                        case.tokens.set(place, needed.max(case.tokens.tokens(place)));
                    }
                    cases.retain(|case| concurrency.allows(&case.tokens));
                }
                (Some(_), Some(_)) => {}
            }
        }
    }
    Ok(Some(cases))
}
