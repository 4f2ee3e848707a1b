//! Generalising the values at the head of a loop, so that an iteration ends.
//!
//! The values are split into cells by the loop's own tests. In each cell, the variables that the loop changes are
//! abstracted to their affine hull (Karr, 1976), and to those candidate bounds and remainders, taken from the guards,
//! that all values so far satisfy (Flanagan and Leino, 2001). The result always includes all values that were given.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::loops::{Loop, compared};
use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::explore::Effort;
use crate::model::{Firing, Formula, Net, Slot, Sum, Time, Value};
use crate::sets::{Engine, Set};
use crate::syntax::Relation;

const MOST_TERMS: usize = 48;
const MOST_DIMENSIONS: usize = 12;

/// With more changing variables, their differences are not tried as bounds.
const MAX_PAIRED_VARIABLES: usize = 6;

/// Sums of variables, each with the constants that it is compared with.
#[derive(Clone, Default)]
pub(super) struct Thresholds(IndexMap<Sum, BTreeSet<Number>>);

impl Thresholds {
    pub(super) fn new(net: &Net, asked: &[Formula]) -> Self {
        let mut thresholds = Self::default();
        let domains: Vec<Formula> = net
            .variable_ids()
            .flat_map(|id| {
                [net.variable(id).domain(id.at(Time::Old)), net.variable(id).initially(id.at(Time::Old))]
            })
            .collect();
        for formula in
            asked.iter().chain(&domains).chain(net.transitions.iter().map(|transition| &transition.guard))
        {
            formula.visit_atoms(&mut |atom| {
                for sum in compared(atom) {
                    thresholds.add(sum);
                }
            });
        }
        thresholds
    }

    fn add(&mut self, sum: Sum) {
        if sum.parts.is_empty() {
            return;
        }
        let (_, Sum { parts, constant }) = sum.normalised();
        self.0.entry(Sum { parts, constant: Number::ZERO }).or_default().extend([-&constant, Number::ZERO]);
    }
}

/// The thresholds and cells with which the sets at all heads of one loop are widened.
pub(super) struct Widening<'a> {
    component: &'a Loop,
    thresholds: Thresholds,
    cells: Vec<Set>,
}

/// All that is known of the values in one cell.
#[derive(Clone)]
pub(super) struct Shape {
    /// The values of the variables that the loop does not change.
    stable: Set,
    /// The affine hull of the values, as sums that are all zero.
    equations: Vec<Sum>,
    /// Lists of constraints that all values so far satisfy. Each list is ordered from weakest to strongest.
    candidates: Vec<Vec<Formula>>,
}

impl<'a> Widening<'a> {
    pub(super) fn new(
        engine: &mut Engine<'_>,
        component: &'a Loop,
        all: &Thresholds,
        most_cells: usize,
        effort: Effort,
    ) -> Limited<Self> {
        let mut thresholds = Thresholds::default();
        for (index, id) in component.changing.iter().enumerate() {
            thresholds.add(Sum::of(id.at(Time::Old)));
            if effort == Effort::LEAST || component.changing.len() > MAX_PAIRED_VARIABLES {
                continue;
            }
            for other in &component.changing[..index] {
                thresholds
                    .add(Sum::of(id.at(Time::Old)).plus(&Number::MINUS_ONE, Sum::of(other.at(Time::Old))));
            }
        }
        for (term, constants) in all.0.iter().filter(|(term, _)| component.changes(term)) {
            thresholds.0.entry(term.clone()).or_default().extend(constants.iter().cloned());
        }
        // Also bound the amount that an update adds: with `x' == x + rate`, the loop may never end if `rate` is zero.
        for sum in component
            .transitions
            .iter()
            .flat_map(|&id| engine.net.transition(id).guard.conjuncts())
            .flat_map(compared)
        {
            thresholds.add(sum);
        }
        for sum in component.tests.iter().flat_map(compared) {
            for cycle in &component.cycles {
                let limit = Loop::limit(engine.net, cycle, &sum).map(|limit| limit.0);
                for derived in Loop::growths(engine.net, cycle, &sum).into_iter().chain(limit) {
                    thresholds.add(derived);
                }
            }
        }
        thresholds.0.truncate(MOST_TERMS);
        Ok(Self { component, thresholds, cells: cells(engine, component, most_cells)? })
    }

    /// The state before any values were added: no cell has a shape yet.
    pub(super) fn nothing(&self) -> Vec<Option<Shape>> {
        vec![None; self.cells.len()]
    }

    /// Extends the shape of each cell to include `values`, and returns the union of the shapes.
    pub(super) fn widened(
        &self,
        engine: &mut Engine<'_>,
        shapes: &mut [Option<Shape>],
        values: Set,
    ) -> Limited<Set> {
        let mut all = Set::EMPTY;
        for (&cell, shape) in self.cells.iter().zip(shapes) {
            let part = engine.sets.and(values, cell)?;
            if let Some(point) = example(engine, part)? {
                let shape = shape.get_or_insert_with(|| self.initial_shape(engine, part, &point));
                self.extend(engine, shape, part, point)?;
            }
            if let Some(shape) = shape {
                let equations =
                    shape.equations.iter().map(|sum| Formula::Compare(sum.clone(), Relation::Equal));
                let bounds = shape.candidates.iter().filter_map(|list| list.last().cloned());
                let mut allowed = engine.sets.satisfying(&Formula::all(equations.chain(bounds)))?;
                for more in [cell, shape.stable] {
                    allowed = engine.sets.and(allowed, more)?;
                }
                all = engine.sets.or(all, allowed)?;
            }
        }
        engine.sets.tidy(all)
    }

    /// The initial shape for `point`, one of the `values`: the equations that fix it, and all candidates. `extend` then
    /// drops the candidates that are violated.
    fn initial_shape(&self, engine: &mut Engine<'_>, values: Set, point: &[Value]) -> Shape {
        let net = engine.net;
        let support = engine.sets.support(values);
        let minus_value_at_point = |sum: &Sum| {
            sum.clone().plus(&Number::MINUS_ONE, Sum::constant(sum.evaluate(&Firing(point, &[]))))
        };
        let is_used = |slot: &&Slot| {
            let is_read = |&id: &_| net.transition(id).reads.contains(&slot.variable);
            net.variable(slot.variable).sort.is_numeric()
                && (self.component.changing.contains(&slot.variable)
                    || self.component.transitions.iter().any(is_read))
        };
        let equations = support
            .iter()
            .filter(is_used)
            .take(MOST_DIMENSIONS)
            .map(|&slot| minus_value_at_point(&Sum::of(slot)))
            .collect();
        let mut candidates = Vec::new();
        for (term, constants) in self
            .thresholds
            .0
            .iter()
            .filter(|(term, _)| term.slots().iter().all(|slot| support.contains(slot)))
        {
            let bounds = |constant: &Number, relations: [Relation; 2]| {
                relations
                    .map(|relation| Formula::compare(term.clone(), relation, Sum::constant(constant.clone())))
            };
            candidates.push(
                constants
                    .iter()
                    .flat_map(|constant| bounds(constant, [Relation::AtLeast, Relation::Greater]))
                    .collect(),
            );
            candidates.push(
                constants
                    .iter()
                    .rev()
                    .flat_map(|constant| bounds(constant, [Relation::AtMost, Relation::Less]))
                    .collect(),
            );
            if let Some(period) = self.period(net, term) {
                candidates.push(vec![Formula::Compare(
                    Sum::remainder(minus_value_at_point(term), period),
                    Relation::Equal,
                )]);
            }
        }
        Shape { stable: Set::EMPTY, equations, candidates }
    }

    /// The greatest common divisor of the constants that cycles add to an integer term. `None` unless it
    /// exceeds 1 and the loop tests one of the term's variables for equality or disequality.
    fn period(&self, net: &Net, term: &Sum) -> Option<Number> {
        let tests_equality = |test: &Formula| matches!(test, Formula::Compare(sum, relation) if !relation.is_order() && sum.slots().iter().any(|slot| term.slots().contains(slot)));
        if !self.component.tests.iter().any(tests_equality)
            || !term.slots().iter().all(|slot| net.variable(slot.variable).sort.is_integer())
        {
            return None;
        }
        let growths = self.component.cycles.iter().flat_map(|cycle| Loop::growths(net, cycle, term));
        let period = growths
            .filter_map(|growth| growth.as_constant().cloned())
            .fold(Number::ZERO, |all, step| all.gcd(&step));
        (period.is_integer() && period > Number::ONE).then_some(period)
    }

    fn extend(
        &self,
        engine: &mut Engine<'_>,
        shape: &mut Shape,
        values: Set,
        first: Vec<Value>,
    ) -> Limited<()> {
        let stable =
            engine.exists(values, &self.component.changing, Time::Old).expressible()?.unwrap_or(Set::FULL);
        if !engine.sets.includes(shape.stable, stable)? {
            let both = engine.sets.or(shape.stable, stable)?;
            shape.stable = engine.sets.tidy(both)?;
        }
        shape.admit(&first);
        let mut index = 0;
        while let Some(equation) = shape.equations.get(index) {
            match violating_point(engine, values, &Formula::Compare(equation.clone(), Relation::Equal))? {
                Some(point) => shape.admit(&point),
                None => index += 1,
            }
        }
        for index in 0..shape.candidates.len() {
            while let Some(candidate) = shape.candidates[index].last()
                && let Some(point) = violating_point(engine, values, candidate)?
            {
                shape.candidates[index].pop();
                shape.admit(&point);
            }
        }
        Ok(())
    }
}

impl Shape {
    /// Weakens the shape so that it includes `point`. The equations before the first violated one keep their
    /// indices.
    fn admit(&mut self, point: &[Value]) {
        let point = Firing(point, &[]);
        for list in &mut self.candidates {
            while list.pop_if(|candidate| !candidate.holds(&point)).is_some() {}
        }
        let Some(index) = self.equations.iter().rposition(|sum| !sum.evaluate(&point).is_zero()) else {
            return;
        };
        let broken = self.equations.remove(index);
        let error = broken.evaluate(&point);
        for equation in &mut self.equations[..index] {
            let factor = -&equation.evaluate(&point).over(&error);
            *equation = equation.clone().plus(&factor, broken.clone());
        }
    }
}

/// One valuation in `set`. Variables outside the set's support get zero as a placeholder.
fn example(engine: &mut Engine<'_>, set: Set) -> Limited<Option<Vec<Value>>> {
    let slots = engine.sets.support(set);
    let Some(picked) = engine.sets.pick(set, &slots)? else { return Ok(None) };
    let mut point = vec![Value::Number(Number::ZERO); engine.net.variables.len()];
    for (slot, value) in slots.iter().zip(picked) {
        point[slot.variable.index()] = value;
    }
    Ok(Some(point))
}

/// One of the `values` that violates `candidate`, if there is any.
fn violating_point(engine: &mut Engine<'_>, values: Set, candidate: &Formula) -> Limited<Option<Vec<Value>>> {
    let holding = engine.sets.satisfying(candidate)?;
    let others = engine.sets.minus(values, holding)?;
    example(engine, others)
}

/// Partitions all values by the results of the loop's tests. Stops at the first test that could make more than `most`
/// cells.
fn cells(engine: &mut Engine<'_>, component: &Loop, most: usize) -> Limited<Vec<Set>> {
    let mut cells = vec![Set::FULL];
    for test in &component.tests {
        let sides = match test {
            Formula::Compare(sum, _) => [Relation::Less, Relation::Equal, Relation::Greater]
                .map(|relation| Formula::Compare(sum.clone(), relation))
                .to_vec(),
            other => vec![other.clone(), other.clone().negated()],
        };
        if cells.len() * sides.len() > most {
            break;
        }
        let mut finer = Vec::new();
        for side in &sides {
            let side = engine.sets.satisfying(side)?;
            for &cell in &cells {
                let part = engine.sets.and(cell, side)?;
                finer.extend((!engine.sets.is_empty(part)?).then_some(part));
            }
        }
        cells = finer;
    }
    Ok(cells)
}
