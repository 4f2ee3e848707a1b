//! Terms for the values that a step writes, so that a claim needs no quantifier.
//!
//! Solvers often give up on `exists` between `push` and `pop`. The terms are only a hint: a wrong
//! one makes the solver reject the claim.

use indexmap::IndexSet;

use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::model::{Formula, Part, Slot, Sort, Sum, Value};
use crate::sets::{Engine, Set};
use crate::syntax::Relation;

/// The most bounds on the variable that terms are derived from.
const MAX_ROOTS: usize = 24;
/// The furthest that a term is shifted from a bound, to meet a condition on remainders.
const MAX_PERIOD: i64 = 64;
/// The most constants that are tried for the cases that no other term covers.
const MAX_CONSTANTS: usize = 32;

/// A Skolem term: a value for the written variable, in terms of the other variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Constant(Value),
    Copy(Slot),
    /// Rounded down if the variable is an integer.
    Sum(Sum),
}

/// Terms, each with the set in which it is an allowed value. The sets together cover all cases.
pub(super) type Choice = Vec<(Set, Term)>;

/// How to choose `slot` so that `allowed` holds, wherever some value makes it hold.
pub(super) fn choose(engine: &mut Engine<'_>, allowed: Set, slot: Slot) -> Limited<Option<Choice>> {
    let mut search =
        TermSearch { uncovered: engine.sets.exists(allowed, &[slot])?, allowed, slot, choice: Vec::new() };
    search.try_a_constant(engine)?;
    if search.uncovered != Set::EMPTY {
        for term in terms_near_bounds(engine, allowed, slot)? {
            if search.uncovered != Set::EMPTY {
                search.try_term(engine, term)?;
            }
        }
    }
    for _ in 0..MAX_CONSTANTS {
        search.try_a_constant(engine)?;
    }
    Ok((search.uncovered == Set::EMPTY).then_some(search.choice))
}

struct TermSearch {
    allowed: Set,
    slot: Slot,
    /// The valuations for which no term found so far is an allowed value.
    uncovered: Set,
    choice: Choice,
}

impl TermSearch {
    fn try_a_constant(&mut self, engine: &mut Engine<'_>) -> Limited<()> {
        let candidates = engine.sets.and(self.allowed, self.uncovered)?;
        let slots = [&[self.slot], &engine.sets.support(candidates)[..]].concat();
        match engine.sets.pick(candidates, &slots)? {
            Some(values) => self.try_term(engine, Term::Constant(values[0].clone())),
            None => {
                self.uncovered = Set::EMPTY;
                Ok(())
            }
        }
    }

    fn try_term(&mut self, engine: &mut Engine<'_>, term: Term) -> Limited<()> {
        let variable = Sum::of(self.slot);
        let equation = match &term {
            Term::Constant(value) => Formula::has_value(self.slot, value),
            Term::Copy(other) => Formula::SameText(self.slot, *other),
            Term::Sum(sum) if engine.net.variable(self.slot.variable).sort == Sort::Real => {
                Formula::compare(variable, Relation::Equal, sum.clone())
            }
            Term::Sum(sum) => Formula::all([
                Formula::compare(variable.clone(), Relation::AtMost, sum.clone()),
                Formula::compare(
                    variable.plus(&Number::ONE, Sum::constant(Number::ONE)),
                    Relation::Greater,
                    sum.clone(),
                ),
            ]),
        };
        let equation = engine.sets.satisfying(&equation)?;
        let chosen = engine.sets.and(self.allowed, equation)?;
        let Some(fits) = engine.sets.exists(chosen, &[self.slot]).expressible()? else { return Ok(()) };
        if engine.sets.meets(fits, self.uncovered)? {
            let rest = engine.sets.minus(self.uncovered, fits)?;
            self.uncovered = engine.sets.canonical_if_empty(rest)?;
            self.choice.push((fits, term));
        }
        Ok(())
    }
}

/// The values at which a test of `allowed` on `slot` changes its result, and those next to and between them.
fn terms_near_bounds(engine: &mut Engine<'_>, allowed: Set, slot: Slot) -> Limited<IndexSet<Term>> {
    let mut terms = IndexSet::new();
    let mut roots = IndexSet::new();
    let mut period = Number::ONE;
    let mut parts = IndexSet::from([allowed]);
    let mut next = 0;
    while roots.len() < MAX_ROOTS
        && let Some(&part) = parts.get_index(next)
    {
        next += 1;
        if part.is_constant() {
            continue;
        }
        for (test, rest) in engine.sets.cases(part)? {
            parts.insert(rest);
            test.visit_atoms(&mut |atom| match atom {
                Formula::SameText(compared, other) | Formula::SameText(other, compared)
                    if *compared == slot =>
                {
                    terms.insert(Term::Copy(*other));
                }
                Formula::Compare(sum, _) => match sum.parts.first() {
                    Some((_, Part::Remainder(division))) => {
                        if let Some(root) = root(&division.0, slot) {
                            roots.insert(root);
                            period = period.lcm(&division.1);
                        }
                    }
                    _ => roots.extend(root(sum, slot)),
                },
                _ => {}
            });
        }
    }
    let max_offset = period.to_i64().unwrap_or(MAX_PERIOD).min(MAX_PERIOD);
    for offset in (0..=max_offset).flat_map(|distance| [distance, -distance]) {
        let shifted = |root: &Sum| root.clone().plus(&Number::ONE, Sum::constant(offset.into()));
        terms.extend(roots.iter().map(shifted).map(Term::Sum));
    }
    if engine.net.variable(slot.variable).sort == Sort::Real {
        let half = Number::ONE.over(&2_i64.into());
        for (index, low) in roots.iter().enumerate() {
            let middle = |high: &Sum| low.clone().plus(&Number::ONE, high.clone()).times(&half);
            terms.extend(roots.iter().take(index).map(middle).map(Term::Sum));
        }
    }
    Ok(terms)
}

/// The value of `slot` that makes `sum` zero.
fn root(sum: &Sum, slot: Slot) -> Option<Sum> {
    let (factor, _) = sum.parts.iter().find(|(_, part)| *part == Part::Variable(slot))?;
    Some(Sum::of(slot).plus(&Number::MINUS_ONE.over(factor), sum.clone()))
}
