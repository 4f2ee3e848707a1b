//! Random and guided runs with concrete values.
//!
//! Each step is taken by evaluating the guard, so whatever a walk reaches is reachable. A case counts as stuck
//! if nothing can fire, which the sets confirm, or by the test of [`crate::techniques::simulation::stuck`]. Walks never show that
//! something cannot happen. The seed is fixed, so the same input gives the same runs.

mod guide;
mod itinerary;
mod observer;
mod steering;
mod values;

use crate::checker::initial_values;
use crate::sets::Set;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::observer::{Ending, Observer};
use self::steering::{GoalChooser, Steering};
use self::values::{Pick, ValuePicker};
use crate::base::limits::Limited;
use crate::explore::Shape;
use crate::model::{Firing, TransitionId};
use crate::scheduler::{Agenda, Context, Method, Need, Procedure, Profile, Prospect, TUNING, Turn};
use crate::techniques::simulation::Choice;
use crate::techniques::simulation::walker::Walker;

const SEED: u64 = 2022;
/// How many initial values are guessed before the sets are asked for some that meet the assumptions.
const GUESSED_STARTS: usize = 16;
/// The most steps in one run. A longer witness would be too long to read.
const MAX_LENGTH: usize = 10_000;
/// If more transitions are enabled, only a random sample of this size is scored.
const MAX_COMPARED: usize = 24;
/// After so many repeated runs in a row, the walks give up.
const MAX_REPEATED_RUNS: usize = 64;
const REMEMBERED_RUNS: usize = 1 << 14;
/// The usual length of a run: this many steps, and more for each transition of the net.
const BASE_LENGTH: usize = 32;
const LENGTH_PER_TRANSITION: usize = 2;
const MAX_LENGTH_DOUBLINGS: u32 = 10;
/// One step in so many ignores the policy.
const RANDOM_STEP_PERIOD: u8 = 16;
/// One guided run in so many has no random steps.
const STRICT_RUN_PERIOD: usize = 4;
/// What each firing in this run adds to a transition's score, so that a guided run leaves its loops.
const REPETITION_PENALTY: u32 = 4;

/// How the next transition is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    /// The one that has fired least often.
    LeastFired,
    Guided,
    Uniform,
    /// The one that was enabled last, so that one token runs ahead.
    NewestFirst,
}

const POLICIES: [Policy; 8] = [
    Policy::LeastFired,
    Policy::Guided,
    Policy::LeastFired,
    Policy::Guided,
    Policy::Uniform,
    Policy::Guided,
    Policy::NewestFirst,
    Policy::Guided,
];

pub(super) const PROFILE: Profile = Profile {
    needs: &[Need::AnyWitness],
    is_incomplete: true,
    // Another seed, so that it does not repeat the first round.
    on_second_core: Some(|_| Box::new(Walks::with_seed(SEED + 1))),
    ..Profile::new(Method::Walks, |_| Box::new(Walks::with_seed(SEED)))
};

struct Walks<'n> {
    seed: u64,
    state: Option<Box<State<'n>>>,
}

impl Walks<'_> {
    fn with_seed(seed: u64) -> Self {
        Self { seed, state: None }
    }
}

struct State<'n> {
    random: Rng,
    walker: Walker<'n>,
    picker: ValuePicker<'n>,
    goal_chooser: GoalChooser,
    runs: usize,
    /// Per transition, how often it has fired in all runs, and in this one.
    firings: Vec<u32>,
    recent_firings: Vec<u32>,
}

impl<'n> Procedure<'n> for Walks<'n> {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        if !agenda.has_open(Observer::can_answer) {
            return Ok(Prospect::Exhausted);
        }
        let state = self.state.get_or_insert_with(|| Box::new(State::new(context, self.seed)));
        let mut observer = Observer::new(context, agenda, &mut state.walker, &mut state.picker);
        let end = context.budget.work().saturating_add(TUNING.shares.walking.of(turn.allowance.min(1 << 40)));
        // On a large net with data, walking on after the verdict finds many reachable goals, which then need no proof.
        let is_unbounded = context.graphs.shape() == Some(Shape::Unbounded);
        let goes_on = turn.is_first && context.has_values() && !is_unbounded && !context.has_small_graph();
        let mut seen = FxHashSet::default();
        let mut repeats = 0;
        while context.budget.work() < end {
            state.run(context, agenda, &mut observer, end)?;
            let steps = state.walker.walk.choices.iter().map(|choice| (choice.transition, &choice.written));
            let fingerprint = steps.fold(FxBuildHasher.hash_one(&state.walker.walk.initial), |hash, step| {
                FxBuildHasher.hash_one((hash, step))
            });
            let is_new = seen.len() >= REMEMBERED_RUNS || seen.insert(fingerprint);
            repeats = if is_new { 0 } else { repeats + 1 };
            observer.hand_over(context, agenda)?;
            if repeats > MAX_REPEATED_RUNS || !agenda.has_open(Observer::can_answer) {
                return Ok(Prospect::Exhausted);
            }
            let has_settled_verdict = observer.was_user_waiting && !agenda.is_user_waiting();
            if agenda.is_complete() || (has_settled_verdict && !goes_on) {
                break;
            }
        }
        Ok(Prospect::Speculative)
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        if context.has_values() && !context.has_small_graph() {
            TUNING.weights.walks_if_large_with_data
        } else {
            TUNING.weights.walks
        }
    }
}

impl<'n> State<'n> {
    fn new(context: &Context<'n>, seed: u64) -> Self {
        let net = context.net;
        Self {
            random: Rng::with_seed(seed),
            walker: Walker::new(net, context.graphs.start),
            picker: ValuePicker::new(net),
            goal_chooser: GoalChooser::default(),
            runs: 0,
            firings: vec![0; net.transitions.len()],
            recent_firings: vec![0; net.transitions.len()],
        }
    }

    fn run(
        &mut self,
        context: &mut Context<'n>,
        agenda: &mut Agenda,
        observer: &mut Observer,
        end: u64,
    ) -> Limited<()> {
        let mut policy = POLICIES[self.runs % POLICIES.len()];
        // Most runs are short, and every so often one is twice, four or more times as long.
        let length = ((LENGTH_PER_TRANSITION * self.firings.len() + BASE_LENGTH)
            << (self.runs / POLICIES.len() + 1).trailing_zeros().min(MAX_LENGTH_DOUBLINGS))
        .min(MAX_LENGTH);
        self.runs += 1;
        let mut steering = None;
        if policy == Policy::Guided {
            steering = self.goal_chooser.steering(context, agenda, &mut self.random)?;
            if steering.is_none() {
                policy = Policy::Uniform;
            }
        }
        self.recent_firings.fill(0);
        let preferred_values = steering.as_ref().map_or(&[][..], |steering| steering.preferred_values(None));
        let is_assumed = |values: &Vec<_>| context.net.assumptions.at_the_start.holds(&Firing(values, &[]));
        let guessed = (0..GUESSED_STARTS)
            .map(|_| self.picker.initial_values(preferred_values, &mut self.random))
            .find(is_assumed);
        let values = guessed.map_or_else(|| initial_values(&mut context.engine, [Set::FULL; 2]), Ok)?;
        self.walker.restart(&values, &context.budget)?;
        observer.begin_run();
        let ending = loop {
            observer.look(context, agenda, &mut self.walker)?;
            let is_over = steering
                .as_ref()
                .and_then(|steering| steering.question)
                .is_some_and(|id| agenda.outcome(id).is_known());
            // The goal was hard to reach, so explore what follows it in the same run.
            if is_over {
                steering = None;
                policy = Policy::LeastFired;
            }
            if observer.has_findings() || agenda.is_complete() {
                break Ending::Abandoned;
            }
            if self.walker.walk.choices.len() >= length || context.budget.work() >= end {
                break Ending::CutShort;
            }
            let choice = match self.choose(context, policy, steering.as_ref())? {
                Ok(choice) => choice,
                Err(ending) => break ending,
            };
            let transition = choice.transition;
            if !self.walker.fire(choice) {
                break Ending::Abandoned;
            }
            if let Some(steering) = &mut steering {
                steering.fired(transition);
            }
            self.firings[transition.index()] = self.firings[transition.index()].saturating_add(1);
            self.recent_firings[transition.index()] += 1;
        };
        observer.end_run(context, agenda, &self.walker, ending)
    }

    /// The next step, or why there is none.
    fn choose(
        &mut self,
        context: &mut Context<'n>,
        policy: Policy,
        steering: Option<&Steering>,
    ) -> Limited<Result<Choice, Ending>> {
        let mut ending = Ending::Halted;
        let wanted = steering.and_then(Steering::wanted);
        let is_strict = steering.is_some_and(Steering::is_strict);
        // The transitions that are still to be tried. It is `None` until one of them has failed to fire.
        let mut others: Option<Vec<TransitionId>> = None;
        loop {
            let candidates = others.as_deref().unwrap_or(self.walker.enabled());
            if candidates.is_empty() {
                return Ok(Err(ending));
            }
            let sample = if is_strict { candidates.len() } else { candidates.len().min(MAX_COMPARED) };
            context.budget.spend(
                3 + if matches!(policy, Policy::LeastFired | Policy::Guided) {
                    sample * steering.map_or(1, Steering::cost) / 8
                } else {
                    0
                },
            )?;
            let offset = self.random.usize(..candidates.len());
            let is_random_step = self.random.u8(..RANDOM_STEP_PERIOD) == 0;
            let best_by = |score: &dyn Fn(TransitionId) -> u32| {
                let indices = (offset..offset + sample).map(|index| index % candidates.len());
                indices.min_by_key(|&index| score(candidates[index])).unwrap_or(offset)
            };
            let index = match (policy, wanted.filter(|&id| others.is_none() && self.walker.has_tokens(id))) {
                (_, Some(wanted)) => candidates.iter().position(|&id| id == wanted).unwrap_or(offset),
                (Policy::LeastFired, _) if !is_random_step => best_by(&|id| self.firings[id.index()]),
                (Policy::Guided, _)
                    if !is_random_step || is_strict || self.runs.is_multiple_of(STRICT_RUN_PERIOD) =>
                {
                    best_by(&|id| {
                        steering.map_or(0, |steering| steering.score(context.net, id))
                            + REPETITION_PENALTY * self.recent_firings[id.index()]
                    })
                }
                (Policy::NewestFirst, _) if !is_random_step => {
                    candidates.len().saturating_sub(self.random.usize(1..=2))
                }
                _ => offset,
            };
            let transition = candidates[index];
            if self.walker.has_tokens(transition) {
                // Preferred values may keep a run in a loop, so a transition that repeats ignores them half of the time.
                let uses_preferred = self.recent_firings[transition.index()] < 2 || self.random.bool();
                let preferred_values = match steering {
                    Some(steering) if uses_preferred => steering.preferred_values(Some(transition)),
                    _ => &[],
                };
                match self.picker.written_values(
                    &mut context.engine,
                    transition,
                    &self.walker.values,
                    preferred_values,
                    &mut self.random,
                )? {
                    Pick::Values(written) => return Ok(Ok(Choice { transition, written })),
                    Pick::Undecided => ending = Ending::CutShort,
                    Pick::Impossible => {}
                }
            }
            others.get_or_insert_with(|| self.walker.enabled().to_vec()).swap_remove(index);
        }
    }
}
