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
use self::steering::{Compass, Steering};
use self::values::{Pick, ValuePicker};
use crate::base::limits::Limited;
use crate::explore::Shape;
use crate::model::{Firing, TransitionId};
use crate::scheduler::{Agenda, Context, Method, Need, Procedure, Profile, Prospect, TUNING, Turn};
use crate::techniques::simulation::Choice;
use crate::techniques::simulation::walker::Walker;

const SEED: u64 = 2022;
/// Before the sets are asked for initial values that meet the assumptions.
const GUESSED_STARTS: usize = 16;
/// A longer witness would help nobody.
const MAX_LENGTH: usize = 10_000;
/// Of more enabled transitions, a random sample is compared.
const COMPARED: usize = 24;
/// After so many runs in a row that were seen before, the net has no others to offer.
const PATIENCE: usize = 64;
const REMEMBERED_RUNS: usize = 1 << 14;

/// How the next transition is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Habit {
    /// The one that has fired least often.
    Curious,
    Guided,
    Uniform,
    /// The one that was enabled last, so that one token runs ahead.
    Hasty,
}

const HABITS: [Habit; 8] = [
    Habit::Curious,
    Habit::Guided,
    Habit::Curious,
    Habit::Guided,
    Habit::Uniform,
    Habit::Guided,
    Habit::Hasty,
    Habit::Guided,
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
    compass: Compass,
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
        // On a large net with data, going on after the verdict spares the provers much that is reachable.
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
            if repeats > PATIENCE || !agenda.has_open(Observer::can_answer) {
                return Ok(Prospect::Exhausted);
            }
            let has_settled_verdict = observer.began_pressing && !agenda.is_pressing();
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
            compass: Compass::default(),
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
        let mut habit = HABITS[self.runs % HABITS.len()];
        // Most runs are short, and every so often one is twice, four or more times as long.
        let length = ((2 * self.firings.len() + 32)
            << (self.runs / HABITS.len() + 1).trailing_zeros().min(10))
        .min(MAX_LENGTH);
        self.runs += 1;
        let mut steering = None;
        if habit == Habit::Guided {
            steering = self.compass.steering(context, agenda, &mut self.random)?;
            if steering.is_none() {
                habit = Habit::Uniform;
            }
        }
        self.recent_firings.fill(0);
        let wishes = steering.as_ref().map_or(&[][..], |own| own.wishes(None));
        let is_assumed = |values: &Vec<_>| context.net.assumptions.at_the_start.holds(&Firing(values, &[]));
        let guessed = (0..GUESSED_STARTS)
            .map(|_| self.picker.initial_values(wishes, &mut self.random))
            .find(is_assumed);
        let values = guessed.map_or_else(|| initial_values(&mut context.engine, [Set::FULL; 2]), Ok)?;
        self.walker.restart(&values, &context.budget)?;
        observer.begin_run();
        let ending = loop {
            observer.look(context, agenda, &mut self.walker)?;
            let is_over = steering
                .as_ref()
                .and_then(|own| own.question)
                .is_some_and(|id| agenda.outcome(id).is_known());
            // What lies just behind a hard transition is best tried right away.
            if is_over {
                steering = None;
                habit = Habit::Curious;
            }
            if observer.has_findings() || agenda.is_complete() {
                break Ending::Abandoned;
            }
            if self.walker.walk.choices.len() >= length || context.budget.work() >= end {
                break Ending::CutShort;
            }
            let choice = match self.choose(context, habit, steering.as_ref())? {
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
        habit: Habit,
        steering: Option<&Steering>,
    ) -> Limited<Result<Choice, Ending>> {
        let mut ending = Ending::Halted;
        let wanted = steering.and_then(Steering::wanted);
        let is_strict = steering.is_some_and(Steering::is_strict);
        // Filled only once a transition has refused.
        let mut others: Option<Vec<TransitionId>> = None;
        loop {
            let candidates = others.as_deref().unwrap_or(self.walker.enabled());
            if candidates.is_empty() {
                return Ok(Err(ending));
            }
            let sample = if is_strict { candidates.len() } else { candidates.len().min(COMPARED) };
            context.budget.spend(
                3 + if matches!(habit, Habit::Curious | Habit::Guided) {
                    sample * steering.map_or(1, Steering::cost) / 8
                } else {
                    0
                },
            )?;
            let offset = self.random.usize(..candidates.len());
            let is_whim = self.random.u8(..16) == 0;
            let best_by = |score: &dyn Fn(TransitionId) -> u32| {
                let indices = (offset..offset + sample).map(|index| index % candidates.len());
                indices.min_by_key(|&index| score(candidates[index])).unwrap_or(offset)
            };
            let index = match (habit, wanted.filter(|&id| others.is_none() && self.walker.has_tokens(id))) {
                (_, Some(wanted)) => candidates.iter().position(|&id| id == wanted).unwrap_or(offset),
                (Habit::Curious, _) if !is_whim => best_by(&|id| self.firings[id.index()]),
                (Habit::Guided, _) if !is_whim || is_strict || self.runs.is_multiple_of(4) => {
                    best_by(&|id| {
                        steering.map_or(0, |own| own.score(context.net, id))
                            + 4 * self.recent_firings[id.index()]
                    })
                }
                (Habit::Hasty, _) if !is_whim => candidates.len().saturating_sub(self.random.usize(1..=2)),
                _ => offset,
            };
            let transition = candidates[index];
            if self.walker.has_tokens(transition) {
                // A wish that keeps a run in a loop is dropped.
                let is_stubborn = self.recent_firings[transition.index()] < 2 || self.random.bool();
                let wishes =
                    steering.filter(|_| is_stubborn).map_or(&[][..], |own| own.wishes(Some(transition)));
                match self.picker.written_values(
                    &mut context.engine,
                    transition,
                    &self.walker.values,
                    wishes,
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
