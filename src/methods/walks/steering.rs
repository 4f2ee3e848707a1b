//! Choosing the goal of a guided run, and scoring each step towards it.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use fastrand::Rng;

use super::guide::{FAR, Guide, distances_to};
use super::itinerary::{self, Itinerary};
use super::values::PreferredValues;
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::{Formula, Marking, Net, Time, TokenCondition, TransitionId};
use crate::scheduler::{Agenda, Context, Goal, Hint, Question, QuestionId};
use crate::sets::Set;

/// The cache of distances is cleared when it has more entries than this.
const MAX_DISTANCES: usize = 1 << 24;
/// Every n-th guided run follows a hint from another method.
const HINT_PERIOD: usize = 2;
/// Every n-th guided run gets no itinerary, which is a plan of the transitions that write the values its goal needs.
const UNPLANNED_PERIOD: usize = 8;
/// How many open goals are drawn, to choose one that is likely to be near.
const SAMPLED_GOALS: usize = 8;

/// Chooses the goal of each guided run, and caches distances between runs.
#[derive(Default)]
pub(super) struct GoalChooser {
    distances: rustc_hash::FxHashMap<TransitionId, Rc<[u32]>>,
    guided_runs: usize,
}

enum Route {
    /// Steers towards markings that satisfy the inequalities of the goal.
    Guided(Guide),
    /// Prefers the transitions that have firings left in a solution of the state equation.
    Counted(Vec<u32>, Guide),
    /// Follows an itinerary stage by stage. The last stage is the target.
    Planned { itinerary: Itinerary, distances: Vec<Rc<[u32]>>, stage: usize },
}

pub(super) struct Steering {
    /// `None` for a run that follows a `Hint::GuardGap`.
    pub(super) question: Option<QuestionId>,
    firing: Option<TransitionId>,
    route: Route,
}

impl GoalChooser {
    /// The steering towards one of the open goals, or along a hint.
    pub(super) fn steering(
        &mut self,
        context: &mut Context<'_>,
        agenda: &Agenda,
        random: &mut Rng,
    ) -> Limited<Option<Steering>> {
        let net = context.net;
        self.guided_runs += 1;
        let is_open = |hint: &&Hint| match hint {
            Hint::FiringCounts(id, _) => !agenda.outcome(*id).is_known(),
            Hint::GuardGap(..) => agenda.find(&Question::AlwaysFinishes).is_some(),
        };
        let hint = random.choice(context.facts.hints.iter().filter(is_open).collect::<Vec<_>>()).cloned();
        context.budget.spend(agenda.len() / 16)?;
        let open = agenda.open(|question| match question {
            Question::Reaches(goal) => Some(goal.clone()),
            Question::FiresThen(transition, _) => Some(Goal::Fires(*transition)),
            _ => None,
        });
        let follows_hint = self.guided_runs.is_multiple_of(HINT_PERIOD) || open.is_empty();
        let hint = if follows_hint { hint } else { None };
        let ((question, goal), counts) = match hint {
            Some(Hint::GuardGap(tokens, values)) => {
                let values = context.engine.sets.satisfying(&values)?;
                let waiting = net.transition_ids().find(|&id| net.transition(id).arcs.inputs == tokens);
                let route = self.planned(context, &tokens, values, waiting, random)?;
                return Ok(route.map(|route| Steering { question: None, firing: None, route }));
            }
            Some(Hint::FiringCounts(id, counts)) => {
                (open.into_iter().find(|entry| entry.0 == id).unwrap_or((id, Goal::Final)), Some(counts))
            }
            None => {
                let Some(target) = self.nearest_of_few(context, &open, random) else { return Ok(None) };
                (target, None)
            }
        };
        let firing = if let Goal::Fires(transition) = goal { Some(transition) } else { None };
        if let Goal::Fires(transition) | Goal::Enables(transition) = goal
            && counts.is_none()
            && !net.variables.is_empty()
            && !self.guided_runs.is_multiple_of(UNPLANNED_PERIOD)
        {
            let alternative = firing
                .and_then(|id| random.choice(net.transition(id).guard.disjuncts()))
                .unwrap_or(&Formula::TRUE);
            let values = context.engine.sets.satisfying(alternative).expressible()?.unwrap_or(Set::FULL);
            let values = context
                .engine
                .exists(values, &alternative.variables(Time::New), Time::New)
                .expressible()?
                .unwrap_or(Set::FULL);
            let route = self.planned(
                context,
                &net.transition(transition).arcs.inputs,
                values,
                Some(transition),
                random,
            )?;
            return Ok(route.map(|route| Steering { question: Some(question), firing, route }));
        }
        let on_values = firing.map_or(&Formula::TRUE, |id| &net.transition(id).guard);
        let neighbours = context.structure.neighbours();
        let guide = Guide::new(
            &mut context.engine,
            &neighbours.producers,
            (&TokenCondition::new(&goal.formula(net)), on_values),
            random,
        )?;
        let route = match counts {
            Some(counts) => Route::Counted(counts.to_vec(), guide),
            None => Route::Guided(guide),
        };
        Ok(Some(Steering { question: Some(question), firing, route }))
    }

    /// Samples a few open goals, and prefers one whose input places are all known to get tokens, as it is
    /// likelier to be reached.
    fn nearest_of_few(
        &self,
        context: &Context<'_>,
        open: &[(QuestionId, Goal)],
        random: &mut Rng,
    ) -> Option<(QuestionId, Goal)> {
        let neighbours = context.structure.neighbours();
        let is_fed = |goal: &Goal| {
            let Goal::Fires(transition) = goal else { return true };
            let has_fired = |id: &TransitionId| context.facts.fires[id.index()] == Outcome::Holds;
            let inputs = &context.net.transition(*transition).arcs.inputs;
            inputs.places().all(|place| {
                context.graphs.start.tokens(place) > 0
                    || neighbours.producers[place.index()].iter().any(has_fired)
            })
        };
        let few: Vec<&(QuestionId, Goal)> = (0..SAMPLED_GOALS).filter_map(|_| random.choice(open)).collect();
        few.iter().find(|entry| is_fed(&entry.1)).or(few.first()).map(|&entry| entry.clone())
    }

    fn planned(
        &mut self,
        context: &mut Context<'_>,
        tokens: &Marking,
        values: Set,
        target: Option<TransitionId>,
        random: &mut Rng,
    ) -> Limited<Option<Route>> {
        let Some(mut itinerary) = itinerary::plan(context, tokens, values, random).expressible()?.flatten()
        else {
            return Ok(None);
        };
        let last = || itinerary.last.clone();
        let arrival = target.map(|transition| itinerary::Stage { transition, before: last(), after: last() });
        itinerary.stages.extend(arrival);
        let net = context.net;
        let neighbours = context.structure.neighbours();
        let mut distances = Vec::new();
        for stage in &itinerary.stages {
            if self.distances.len() * net.transitions.len() > MAX_DISTANCES {
                self.distances.clear();
            }
            if let Entry::Vacant(entry) = self.distances.entry(stage.transition) {
                context.budget.spend(net.transitions.len() / 4)?;
                entry.insert(distances_to(net, &neighbours.producers, [stage.transition].into()).into());
            }
            distances.push(self.distances[&stage.transition].clone());
        }
        Ok(Some(Route::Planned { itinerary, distances, stage: 0 }))
    }
}

impl Steering {
    /// The transition to fire as soon as it has its tokens.
    pub(super) fn wanted(&self) -> Option<TransitionId> {
        match &self.route {
            Route::Planned { itinerary, stage, .. } => {
                itinerary.stages.get(*stage).map(|next| next.transition)
            }
            _ => self.firing,
        }
    }

    /// Whether the route must be followed without random steps, which would probably ruin it.
    pub(super) fn is_strict(&self) -> bool {
        !matches!(self.route, Route::Guided(_))
    }

    /// The cost of one call of `score`, in eighths of a unit of work.
    pub(super) fn cost(&self) -> usize {
        if let Route::Guided(guide) = &self.route { 1 + guide.len() } else { 1 }
    }

    /// The values to write by `transition`, or to start with if it is `None`.
    pub(super) fn preferred_values(&self, transition: Option<TransitionId>) -> &PreferredValues {
        match &self.route {
            Route::Guided(guide) | Route::Counted(_, guide) => &guide.preferred_values,
            Route::Planned { itinerary, .. } if transition.is_none() => &itinerary.first,
            Route::Planned { itinerary, stage, .. } => match itinerary.stages.get(*stage) {
                Some(next) if Some(next.transition) == transition => &next.after,
                Some(next) => &next.before,
                None => &itinerary.last,
            },
        }
    }

    /// Lower is better.
    pub(super) fn score(&self, net: &Net, transition: TransitionId) -> u32 {
        match &self.route {
            Route::Guided(guide) => guide.score(transition),
            Route::Counted(left, _) if left[transition.index()] > 0 => 0,
            Route::Counted(_, guide) => FAR + guide.score(transition),
            Route::Planned { itinerary, distances, stage } => {
                let Some(next) = itinerary.stages.get(*stage) else { return 0 };
                let needed = &net.transition(next.transition).arcs.inputs;
                let is_rival =
                    net.transition(transition).arcs.inputs.places().any(|place| needed.tokens(place) > 0);
                distances[*stage][transition.index()] + if is_rival { 2 * FAR } else { 0 }
            }
        }
    }

    pub(super) fn fired(&mut self, transition: TransitionId) {
        match &mut self.route {
            Route::Guided(guide) => guide.fired(transition),
            Route::Counted(left, guide) => {
                left[transition.index()] = left[transition.index()].saturating_sub(1);
                guide.fired(transition);
            }
            Route::Planned { itinerary, stage, .. } => {
                if itinerary.stages.get(*stage).is_some_and(|next| next.transition == transition) {
                    *stage += 1;
                }
            }
        }
    }
}
