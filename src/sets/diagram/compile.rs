//! From constraints to diagrams. `min`, `max`, `abs` and `%` become case distinctions.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::Diagrams;
use super::fourier_motzkin::cases_up_to;
use super::interval::{Cut, Interval};
use super::nodes::{Edges, Operation};
use super::term::Linear;
use crate::base::cost;
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::{Formula, Part, Slot, Sum};
use crate::sets::{Set, Sets};
use crate::syntax::Relation;

/// A new piece is merged with a piece of equal value among this many most recent ones. A missed merge only
/// makes the list longer.
const PIECES_COMPARED: usize = 64;
const ORDERINGS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// A piecewise linear value: the conditions exclude each other and cover everything.
type Pieces = Vec<(Set, Linear)>;

/// The children of a test that compares with zero.
fn comparison(relation: Relation) -> (Set, Edges) {
    let [below, at, above] = ORDERINGS.map(|ordering| Set::constant(relation.holds(ordering)));
    (below, [(Cut::below(Number::ZERO), at), (Cut::above(Number::ZERO), above)].into_iter().collect())
}

impl Diagrams {
    pub(super) fn compile(&mut self, formula: &Formula) -> Limited<Set> {
        self.budget.spend(1)?;
        match formula {
            Formula::Constant(truth) => Ok(Set::constant(*truth)),
            Formula::Compare(sum, relation) => self.compare(sum, *relation),
            Formula::Flag(slot) => self.test(Linear::of(self.dim(*slot)), Interval::from_zero(true)),
            Formula::TextIs(slot, text) => {
                let code = self.code(text);
                self.test(Linear::of(self.dim(*slot)), Interval::point(code))
            }
            Formula::SameText(a, b) => {
                self.same_text(Linear::of(self.dim(*a)).minus(&Linear::of(self.dim(*b))))
            }
            Formula::Not(inner) => self.compile(inner).and_then(|inner| self.not(inner)),
            Formula::Iff(pair) => {
                let (a, b) = (self.compile(&pair[0])?, self.compile(&pair[1])?);
                let not_b = self.not(b)?;
                self.choose(a, b, not_b)
            }
            Formula::And(operands) => {
                let mut sets = operands
                    .iter()
                    .map(|operand| self.compile(operand))
                    .collect::<Limited<SmallVec<[Set; 8]>>>()?;
                sets.sort_by_key(|&set| self.node(set).position);
                self.fold(Operation::And, &sets)
            }
            Formula::Or(operands) => self.satisfying_any(&operands.iter().collect::<Vec<_>>()),
        }
    }

    pub(super) fn variable(&self, slot: Slot) -> Linear {
        let dim = self.dim(slot);
        let mut linear = Linear::default();
        linear.add(dim, Number::ONE.over(&self.scale(dim)));
        linear
    }

    /// `None` if the sum has other parts than variables.
    pub(super) fn linear(&self, sum: &Sum) -> Option<Linear> {
        let mut linear = Linear::constant(sum.constant.clone());
        for (coefficient, part) in &sum.parts {
            let Part::Variable(slot) = part else { return None };
            let dim = self.dim(*slot);
            linear.add(dim, coefficient.over(&self.scale(dim)));
        }
        Some(linear)
    }

    fn compare(&mut self, sum: &Sum, relation: Relation) -> Limited<Set> {
        let (lowest, edges) = comparison(relation);
        if let Some(linear) = self.linear(sum) {
            return self.split(linear, lowest, edges);
        }
        if let Some(direct) = self.compare_remainders(sum, relation)? {
            return Ok(direct);
        }
        let pieces = self
            .pieces(sum)?
            .into_iter()
            .map(|(condition, linear)| Ok((condition, self.split(linear, lowest, edges.clone())?)));
        let cases = pieces.collect::<Limited<Vec<_>>>()?;
        self.union_of_cases(cases)
    }

    /// Compiles comparisons such as `a % m < 3` and `a % m == b % m` directly, without a case per remainder.
    /// `None` if the comparison has another form.
    fn compare_remainders(&mut self, sum: &Sum, relation: Relation) -> Limited<Option<Set>> {
        let (dividend, modulus, factor) = match &sum.parts[..] {
            [(factor, Part::Remainder(only))] => (self.linear(&only.0), &only.1, factor),
            [(factor, Part::Remainder(a)), (other, Part::Remainder(b))]
                if a.1 == b.1 && *factor == -other && sum.constant.is_zero() && !relation.is_order() =>
            {
                (self.linear(&a.0).zip(self.linear(&b.0)).map(|(a, b)| a.minus(&b)), &a.1, factor)
            }
            _ => return Ok(None),
        };
        let Some(dividend) = dividend else { return Ok(None) };
        let root = (-&sum.constant).over(factor);
        let one = &Number::ONE;
        let relation = if factor.is_negative() { relation.mirrored() } else { relation };
        // `root` is the remainder for which the sum is zero. These are the ranges below it, at it, and above
        // it.
        let ranges = [
            (Number::ZERO, &root.ceil() - one),
            (root.ceil(), root.floor()),
            (&root.floor() + one, modulus.clone()),
        ];
        let mut result = Set::EMPTY;
        for ((first, last), ordering) in ranges.into_iter().zip(ORDERINGS) {
            if !relation.holds(ordering) {
                continue;
            }
            let range =
                self.remainder_test(&dividend, modulus, &first.max(Number::ZERO), &last.min(modulus - one))?;
            result = self.or(result, range)?;
        }
        Ok(Some(result))
    }

    fn pieces(&mut self, sum: &Sum) -> Limited<Pieces> {
        let mut total = vec![(Set::FULL, Linear::constant(sum.constant.clone()))];
        for (factor, part) in &sum.parts {
            let summand = self.part_pieces(part)?;
            total =
                self.combine(&total, &summand, |_, a, b| Ok(vec![(Set::FULL, a.clone().plus(factor, b))]))?;
        }
        Ok(total)
    }

    fn part_pieces(&mut self, part: &Part) -> Limited<Pieces> {
        let extremum = |diagrams: &mut Self, a: &Linear, b: &Linear, is_minimum: bool| {
            let is_a = diagrams
                .test(if is_minimum { b.minus(a) } else { a.minus(b) }, Interval::from_zero(false))?;
            Ok(vec![(is_a, a.clone()), (diagrams.not(is_a)?, b.clone())])
        };
        let zero = [(Set::FULL, Linear::default())];
        match part {
            Part::Variable(slot) => Ok(vec![(Set::FULL, self.variable(*slot))]),
            Part::Tokens(_) => Err(Stop::Internal("a token count reached the diagrams".to_owned())),
            Part::Min(pair) | Part::Max(pair) => {
                let (a, b) = (self.pieces(&pair[0])?, self.pieces(&pair[1])?);
                self.combine(&a, &b, |diagrams, a, b| extremum(diagrams, a, b, matches!(part, Part::Min(_))))
            }
            Part::Product(pair) => match self.by_values_of(&pair[0], |value| pair[1].clone().times(value)) {
                Err(Stop::Inexpressible(_)) => {
                    self.by_values_of(&pair[1], |value| pair[0].clone().times(value))
                }
                pieces => pieces,
            },
            Part::Quotient(pair) => self
                .by_values_of(&pair[1], |value| Sum::quotient(pair[0].clone(), Sum::constant(value.clone()))),
            Part::Abs(inner) => {
                let inner = self.pieces(inner)?;
                self.combine(&inner, &zero, |diagrams, a, _| {
                    extremum(diagrams, a, &a.times(&Number::MINUS_ONE), false)
                })
            }
            Part::Remainder(division) => {
                let dividend = self.pieces(&division.0)?;
                let modulus = &division.1;
                self.combine(&dividend, &zero, |diagrams, a, _| {
                    cases_up_to(modulus)?
                        .map(|r| Ok((diagrams.remainder_test(a, modulus, &r, &r)?, Linear::constant(r))))
                        .collect()
                })
            }
        }
    }

    /// Makes a product or quotient linear by one case per value of `factor`, which must depend on a single variable
    /// with few possible values. A last case gives zero for all other values, which never occur.
    fn by_values_of(&mut self, factor: &Sum, with_value: impl Fn(&Number) -> Sum) -> Limited<Pieces> {
        let universe = self.universe.clone();
        let [(coefficient, Part::Variable(slot))] = &factor.parts[..] else { return Err(Stop::not_linear()) };
        let mut pieces = Pieces::new();
        let mut others = Set::FULL;
        for value in universe.few_values(slot.variable).ok_or_else(Stop::not_linear)? {
            let here = self.test(Linear::of(self.dim(*slot)), Interval::point(value.clone()))?;
            others = self.minus(others, here)?;
            let factor_value = &(coefficient * value) + &factor.constant;
            for (condition, linear) in self.pieces(&with_value(&factor_value))? {
                pieces.push((self.and(here, condition)?, linear));
            }
        }
        pieces.push((others, Linear::default()));
        Ok(pieces)
    }

    /// Applies `join` to each pair of pieces whose conditions overlap.
    fn combine(
        &mut self,
        left: &[(Set, Linear)],
        right: &[(Set, Linear)],
        mut join: impl FnMut(&mut Self, &Linear, &Linear) -> Limited<Pieces>,
    ) -> Limited<Pieces> {
        let mut pieces = Pieces::new();
        for ((a_condition, a), (b_condition, b)) in
            left.iter().flat_map(|a| right.iter().map(move |b| (a, b)))
        {
            self.budget.spend(1 + cost::of_copying(pieces.len()))?;
            let both = self.and(*a_condition, *b_condition)?;
            if both == Set::EMPTY {
                continue;
            }
            for (case, value) in join(self, a, b)? {
                let condition = self.and(both, case)?;
                let mut recent = (0..pieces.len()).rev().take(PIECES_COMPARED);
                match recent.find(|&index| pieces[index].1 == value) {
                    Some(index) => pieces[index].0 = self.or(pieces[index].0, condition)?,
                    None if condition != Set::EMPTY => pieces.push((condition, value)),
                    None => {}
                }
            }
        }
        Ok(pieces)
    }
}
