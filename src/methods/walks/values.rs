//! Values for a step: at and next to the constants that guards compare with, where their truth changes.

use fastrand::Rng;
use indexmap::IndexSet;
use smallvec::SmallVec;

use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::model::{Firing, Formula, Net, Part, Sort, Sum, Time, TransitionId, Value, VariableId};
use crate::sets::Engine;
use crate::techniques::simulation::walker::Writing;

/// How many values are guessed for one variable, before falling back on solving the guard with sets.
const GUESSES: usize = 10;
const MAX_CONSTANTS: usize = 256;
/// The most memory for the numbers that one step writes. Repeated squaring doubles their length each time, so
/// without a limit a single step could outlast the time limit.
const MAX_BYTES: usize = 4096;

/// Per variable, the value that is tried first.
pub(super) type PreferredValues = [Option<Value>];

pub(super) enum Pick {
    Values(SmallVec<[Value; 1]>),
    /// No values satisfy the guard.
    Impossible,
    /// The sets cannot decide whether any do.
    Undecided,
}

/// A guard's conjuncts, sorted by when they can be evaluated.
struct Plan<'n> {
    without_new_values: Vec<&'n Formula>,
    /// Per written variable, the conjuncts that can be evaluated once it and the variables before it have new values.
    ending_with: Vec<Vec<&'n Formula>>,
    /// Per written variable, the sums that it is a summand of.
    sums: Vec<Vec<&'n Sum>>,
    cost: usize,
}

pub(super) struct ValuePicker<'n> {
    net: &'n Net,
    constants: Vec<IndexSet<Value>>,
    /// Per variable, those that it is compared with.
    partners: Vec<IndexSet<VariableId>>,
    plans: Vec<Option<Plan<'n>>>,
}

impl<'n> Plan<'n> {
    fn new(net: &'n Net, transition: TransitionId) -> Self {
        let definition = net.transition(transition);
        let mut plan = Self {
            without_new_values: Vec::new(),
            ending_with: vec![Vec::new(); definition.writes.len()],
            sums: vec![Vec::new(); definition.writes.len()],
            cost: 2 * definition.guard.atom_count(),
        };
        let position = |variable: &VariableId| definition.writes.binary_search(variable).ok();
        for conjunct in definition.guard.conjuncts() {
            match conjunct.variables(Time::New).last().and_then(position) {
                Some(last) => plan.ending_with[last].push(conjunct),
                None => plan.without_new_values.push(conjunct),
            }
        }
        definition.guard.visit_atoms(&mut |atom| {
            let Formula::Compare(sum, _) = atom else { return };
            for (_, part) in &sum.parts {
                if let Part::Variable(slot) = part
                    && slot.time == Time::New
                    && let Some(index) = position(&slot.variable)
                {
                    plan.sums[index].push(sum);
                }
            }
        });
        plan
    }
}

impl<'n> ValuePicker<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let mut picker = Self {
            net,
            constants: vec![IndexSet::new(); net.variables.len()],
            partners: vec![IndexSet::new(); net.variables.len()],
            plans: net.transition_ids().map(|_| None).collect(),
        };
        for (constants, variable) in picker.constants.iter_mut().zip(&net.variables) {
            constants.insert(variable.zero());
            constants
                .extend([&variable.min, &variable.max].into_iter().flatten().cloned().map(Value::Number));
            constants.extend(variable.choices.iter().flatten().cloned().map(Value::String));
            match variable.sort {
                Sort::Boolean => constants.insert(Value::Boolean(true)),
                Sort::String => constants.insert(Value::String("other".into())),
                _ => false,
            };
        }
        for transition in &net.transitions {
            picker.learn(&transition.guard);
        }
        picker
    }

    /// Records the constants and the variables that the formula compares each variable with, as sources of guesses.
    pub(super) fn learn(&mut self, formula: &Formula) {
        formula.visit_atoms(&mut |atom| {
            let mut variables = SmallVec::<[VariableId; 2]>::new();
            atom.visit_slots(&mut |slot| variables.push(slot.variable));
            let constant = match atom {
                Formula::TextIs(_, text) => Some(Value::String(text.clone())),
                Formula::Compare(sum, _) => match &sum.parts[..] {
                    [(factor, Part::Variable(_))] => Some(Value::Number((-&sum.constant).over(factor))),
                    _ => None,
                },
                _ => None,
            };
            match (constant, &variables[..]) {
                (Some(constant), [only]) if self.constants[only.index()].len() < MAX_CONSTANTS => {
                    self.constants[only.index()].insert(constant);
                }
                (None, &[first, second]) => {
                    self.partners[first.index()].insert(second);
                    self.partners[second.index()].insert(first);
                }
                _ => {}
            }
        });
    }

    pub(super) fn initial_values(&self, preferred_values: &PreferredValues, random: &mut Rng) -> Vec<Value> {
        let mut values: Vec<Value> = self
            .net
            .variables
            .iter()
            .map(|variable| variable.start.value().cloned().unwrap_or_else(|| variable.zero()))
            .collect();
        for id in self.net.variable_ids().filter(|&id| self.net.variable(id).start.value().is_none()) {
            let variable = self.net.variable(id);
            let guesses = (0..GUESSES).map(|_| self.guess(id, &values, random));
            let preferred = preferred_values.get(id.index()).cloned().flatten();
            let of_choices = variable.choices.iter().flatten().cloned().map(Value::String);
            if let Some(value) =
                preferred.into_iter().chain(guesses).chain(of_choices).find(|value| variable.admits(value))
            {
                values[id.index()] = value;
            }
        }
        values
    }

    /// Values with which `transition` can fire from `old`. Guesses first, and solves the guard with sets if
    /// that fails, so [`Pick::Impossible`] is a proof.
    pub(super) fn written_values(
        &mut self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
        old: &[Value],
        preferred_values: &PreferredValues,
        random: &mut Rng,
    ) -> Limited<Pick> {
        let definition = self.net.transition(transition);
        if definition.writes.is_empty() && definition.guard == Formula::TRUE {
            return Ok(Pick::Values(SmallVec::new()));
        }
        let plan = self.plans[transition.index()].take().unwrap_or_else(|| Plan::new(self.net, transition));
        let is_possible = plan.without_new_values.iter().all(|conjunct| conjunct.holds(&Firing(old, old)));
        let guessed = if is_possible {
            self.guessed(&plan, &definition.writes, old, preferred_values, random)
        } else {
            None
        };
        let number_bytes: usize =
            guessed.iter().flatten().filter_map(Value::number).map(Number::heap_bytes).sum();
        let cost = plan.cost + 4 * definition.writes.len() + number_bytes / 8;
        self.plans[transition.index()] = Some(plan);
        engine.budget.spend(cost)?;
        if !is_possible {
            return Ok(Pick::Impossible);
        }
        if number_bytes > MAX_BYTES {
            return Ok(Pick::Undecided);
        }
        if let Some(values) = guessed {
            return Ok(Pick::Values(values));
        }
        engine.budget.spend(GUESSES * cost)?;
        let chosen = engine.written_values(transition, old);
        Ok(match chosen.expressible()? {
            Some(Some(values)) => Pick::Values(values.into()),
            Some(None) => Pick::Impossible,
            None => Pick::Undecided,
        })
    }

    fn guessed(
        &self,
        plan: &Plan<'_>,
        variables: &[VariableId],
        old: &[Value],
        preferred_values: &PreferredValues,
        random: &mut Rng,
    ) -> Option<SmallVec<[Value; 1]>> {
        let mut written: SmallVec<[Value; 1]> = variables.iter().map(|id| old[id.index()].clone()).collect();
        for (index, &id) in variables.iter().enumerate() {
            let fits = (0..GUESSES).any(|attempt| {
                let sums = &plan.sums[index];
                let guess = match preferred_values.get(id.index()) {
                    Some(Some(preferred)) if attempt == 0 => preferred.clone(),
                    _ if !sums.is_empty() && attempt % 2 == 1 => {
                        let root = root(
                            sums[random.usize(..sums.len())],
                            id,
                            &Writing { old, variables, written: &written },
                        );
                        self.near(id, root, attempt > 1, random)
                    }
                    _ => self.guess(id, old, random),
                };
                written[index] = guess;
                let writing = Writing { old, variables, written: &written };
                self.net.variable(id).admits(&written[index])
                    && plan.ending_with[index].iter().all(|conjunct| conjunct.holds(&writing))
            });
            if !fits {
                return None;
            }
        }
        Some(written)
    }

    fn guess(&self, variable: VariableId, values: &[Value], random: &mut Rng) -> Value {
        let (constants, partners) = (&self.constants[variable.index()], &self.partners[variable.index()]);
        let index = random.usize(..constants.len() + partners.len());
        match constants.get_index(index).unwrap_or_else(|| &values[partners[index - constants.len()].index()])
        {
            Value::Number(number) => self.near(variable, number.clone(), true, random),
            other => other.clone(),
        }
    }

    /// `number`, rounded down unless the variable is real. If `may_differ`, adds a random offset: 0, 1, -1, or for a
    /// real also 1/2.
    fn near(&self, variable: VariableId, number: Number, may_differ: bool, random: &mut Rng) -> Value {
        let is_real = self.net.variable(variable).sort == Sort::Real;
        let offset = match if may_differ { random.u8(..if is_real { 9 } else { 8 }) } else { 0 } {
            0..=2 => Number::ZERO,
            3..=5 => Number::ONE,
            6 | 7 => Number::MINUS_ONE,
            _ => Number::ONE.over(&2_i64.into()),
        };
        Value::Number(&if is_real { number } else { number.floor() } + &offset)
    }
}

/// The new value of `variable` that makes `sum` zero, provided that it occurs only linearly in `sum`.
fn root(sum: &Sum, variable: VariableId, writing: &Writing<'_>) -> Number {
    let unknown = Part::Variable(variable.at(Time::New));
    let factor =
        sum.parts.iter().find(|(_, part)| *part == unknown).map_or(Number::ONE, |(factor, _)| factor.clone());
    &Sum::part(unknown).evaluate(writing) - &sum.evaluate(writing).over(&factor)
}
