//! Typed constraints, and their truth for concrete values.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{PlaceId, Value};
use crate::base::id_type;
use crate::base::number::Number;
use crate::syntax::Relation;

id_type!(pub(crate) VariableId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Time {
    /// A third copy: the first value in a history constraint, or scratch space.
    Spare,
    Old,
    New,
}

/// A variable before or after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot {
    pub(crate) variable: VariableId,
    pub(crate) time: Time,
}

impl VariableId {
    pub(crate) fn at(self, time: Time) -> Slot {
        Slot { variable: self, time }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Variable(Slot),
    Tokens(PlaceId),
    Min(Box<[Sum; 2]>),
    Max(Box<[Sum; 2]>),
    Abs(Box<Sum>),
    /// The remainder of an integer divided by a positive constant. It is never negative.
    Remainder(Box<(Sum, Number)>),
    /// Neither factor is a constant.
    Product(Box<[Sum; 2]>),
    /// The divisor is not a constant. Where it is zero, the quotient evaluates to zero. Lowering makes a
    /// guard false wherever it would divide by zero.
    Quotient(Box<[Sum; 2]>),
}

/// A constant plus multiples of distinct parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub(crate) parts: SmallVec<[(Number, Part); 1]>,
    pub(crate) constant: Number,
}

/// Where a constraint finds its values.
pub(crate) trait Valuation {
    fn value(&self, slot: Slot) -> &Value;

    fn tokens(&self, _place: PlaceId) -> Number {
        Number::ZERO
    }
}

/// The values before and after one step.
#[derive(Clone, Copy)]
pub(crate) struct Firing<'a>(pub(crate) &'a [Value], pub(crate) &'a [Value]);

impl Valuation for Firing<'_> {
    fn value(&self, slot: Slot) -> &Value {
        &(if slot.time == Time::New { self.1 } else { self.0 })[slot.variable.index()]
    }
}

impl Sum {
    pub(crate) fn constant(constant: Number) -> Self {
        Self { parts: SmallVec::new(), constant }
    }

    pub(crate) fn part(part: Part) -> Self {
        Self { parts: smallvec![(Number::ONE, part)], constant: Number::ZERO }
    }

    pub(crate) fn of(slot: Slot) -> Self {
        Self::part(Part::Variable(slot))
    }

    /// The total number of tokens on these distinct places.
    pub(crate) fn tokens(places: impl IntoIterator<Item = PlaceId>) -> Self {
        Self {
            parts: places.into_iter().map(|place| (Number::ONE, Part::Tokens(place))).collect(),
            constant: Number::ZERO,
        }
    }

    pub(crate) fn as_constant(&self) -> Option<&Number> {
        self.parts.is_empty().then_some(&self.constant)
    }

    /// The only part, if the sum is nothing else.
    pub(crate) fn as_part(&self) -> Option<&Part> {
        match &self.parts[..] {
            [(factor, part)] if factor.is_one() && self.constant.is_zero() => Some(part),
            _ => None,
        }
    }

    /// `self + factor * other`
    pub(crate) fn plus(mut self, factor: &Number, other: Self) -> Self {
        self.constant = &self.constant + &(factor * &other.constant);
        for (coefficient, part) in other.parts {
            let added = factor * &coefficient;
            match self.parts.iter_mut().find(|(_, known)| *known == part) {
                Some((known, _)) => *known = &*known + &added,
                None => self.parts.push((added, part)),
            }
        }
        self.parts.retain(|(coefficient, _)| !coefficient.is_zero());
        self
    }

    /// The least factor that makes all coefficients and the constant whole.
    pub(crate) fn denominator(&self) -> Number {
        self.parts
            .iter()
            .fold(self.constant.denominator(), |all, (coefficient, _)| all.lcm(&coefficient.denominator()))
    }

    pub(crate) fn times(self, factor: &Number) -> Self {
        Self::default().plus(factor, self)
    }

    /// Calls `visit` on every part, nested ones too.
    pub(crate) fn visit_parts(&self, visit: &mut impl FnMut(&Part)) {
        for (_, part) in &self.parts {
            visit(part);
            match part {
                Part::Variable(_) | Part::Tokens(_) => {}
                Part::Min(pair) | Part::Max(pair) | Part::Product(pair) | Part::Quotient(pair) => {
                    pair.iter().for_each(|sum| sum.visit_parts(visit))
                }
                Part::Abs(inner) => inner.visit_parts(visit),
                Part::Remainder(division) => division.0.visit_parts(visit),
            }
        }
    }

    /// Replaces the variables, token counts, products and quotients for which `replace` has a sum, from the inside out.
    pub(crate) fn substituted(&self, replace: &impl Fn(&Part) -> Option<Sum>) -> Self {
        let pair = |pair: &[Sum; 2]| Box::new([pair[0].substituted(replace), pair[1].substituted(replace)]);
        self.parts.iter().fold(Self::constant(self.constant.clone()), |sum, (coefficient, part)| {
            let replaced = match part {
                Part::Variable(_) | Part::Tokens(_) => {
                    replace(part).unwrap_or_else(|| Self::part(part.clone()))
                }
                Part::Min(inner) => Self::part(Part::Min(pair(inner))),
                Part::Max(inner) => Self::part(Part::Max(pair(inner))),
                Part::Abs(inner) => Self::part(Part::Abs(Box::new(inner.substituted(replace)))),
                Part::Product(inner) | Part::Quotient(inner) => {
                    let [left, right] = *pair(inner);
                    let whole = if let Part::Product(_) = part {
                        Self::product(left, right)
                    } else {
                        Self::quotient(left, right)
                    };
                    whole.with_outermost(replace)
                }
                Part::Remainder(division) => {
                    Self::remainder(division.0.substituted(replace), division.1.clone())
                }
            };
            sum.plus(coefficient, replaced)
        })
    }

    fn with_outermost(self, replace: &impl Fn(&Part) -> Option<Sum>) -> Self {
        self.parts.into_iter().fold(Self::constant(self.constant), |sum, (coefficient, part)| {
            let replaced = if part.operands().is_some() { replace(&part) } else { None };
            sum.plus(&coefficient, replaced.unwrap_or_else(|| Self::part(part)))
        })
    }

    pub(crate) fn remainder(dividend: Self, modulus: Number) -> Self {
        match dividend.as_constant() {
            Some(constant) => Self::constant(constant.modulo(&modulus)),
            None => Self::part(Part::Remainder(Box::new((dividend, modulus)))),
        }
    }

    pub(crate) fn evaluate(&self, values: &impl Valuation) -> Number {
        self.parts.iter().fold(self.constant.clone(), |sum, (coefficient, part)| {
            let value = match part {
                Part::Variable(slot) => values.value(*slot).number().cloned().unwrap_or_default(),
                Part::Tokens(place) => values.tokens(*place),
                Part::Min(pair) => pair[0].evaluate(values).min(pair[1].evaluate(values)),
                Part::Max(pair) => pair[0].evaluate(values).max(pair[1].evaluate(values)),
                Part::Abs(inner) => inner.evaluate(values).abs(),
                Part::Product(pair) => &pair[0].evaluate(values) * &pair[1].evaluate(values),
                Part::Quotient(pair) => {
                    pair[0].evaluate(values).checked_div(&pair[1].evaluate(values)).unwrap_or_default()
                }
                Part::Remainder(division) => division.0.evaluate(values).modulo(&division.1),
            };
            if coefficient.is_one() { &sum + &value } else { &sum + &(coefficient * &value) }
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Constant(bool),
    /// Compares the sum with zero.
    Compare(Sum, Relation),
    Flag(Slot),
    TextIs(Slot, Arc<str>),
    SameText(Slot, Slot),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Iff(Box<[Formula; 2]>),
}

impl Formula {
    pub(crate) const TRUE: Self = Self::Constant(true);
    pub(crate) const FALSE: Self = Self::Constant(false);

    pub(crate) fn compare(left: Sum, relation: Relation, right: Sum) -> Self {
        let difference = left.plus(&Number::MINUS_ONE, right);
        match difference.as_constant() {
            Some(constant) => Self::Constant(relation.holds(constant.cmp(&Number::ZERO))),
            None => Self::Compare(difference, relation),
        }
    }

    pub(crate) fn has_value(slot: Slot, value: &Value) -> Self {
        match value {
            Value::Number(number) => {
                Self::compare(Sum::of(slot), Relation::Equal, Sum::constant(number.clone()))
            }
            Value::Boolean(truth) => Self::Flag(slot).equal_to(*truth),
            Value::String(text) => Self::TextIs(slot, text.clone()),
            Value::Null => Self::FALSE,
        }
    }

    pub(crate) fn iff(left: Self, right: Self) -> Self {
        match (left, right) {
            (Self::Constant(truth), other) | (other, Self::Constant(truth)) => other.equal_to(truth),
            (left, right) => Self::Iff(Box::new([left, right])),
        }
    }

    pub(crate) fn equal_to(self, truth: bool) -> Self {
        if truth { self } else { self.negated() }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Compare(sum, relation) => Self::Compare(sum, relation.negated()),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// The negation, pushed down to the atoms.
    pub(crate) fn complement(self) -> Self {
        match self {
            Self::And(operands) => Self::any(operands.into_iter().map(Self::complement)),
            Self::Or(operands) => Self::all(operands.into_iter().map(Self::complement)),
            other => other.negated(),
        }
    }

    pub(crate) fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(operands, true)
    }

    pub(crate) fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(operands, false)
    }

    fn joined(operands: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let operands = operands.into_iter();
        let mut kept = Vec::with_capacity(operands.size_hint().0);
        for operand in operands {
            match operand {
                Self::Constant(truth) if truth == neutral => {}
                Self::Constant(_) => return operand,
                Self::And(inner) if neutral => kept.extend(inner),
                Self::Or(inner) if !neutral => kept.extend(inner),
                other => kept.push(other),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Self::Constant(neutral)),
            _ if neutral => Self::And(kept),
            _ => Self::Or(kept),
        }
    }

    pub(crate) fn conjuncts(&self) -> &[Self] {
        if let Self::And(operands) = self { operands } else { std::slice::from_ref(self) }
    }

    pub(crate) fn disjuncts(&self) -> &[Self] {
        if let Self::Or(operands) = self { operands } else { std::slice::from_ref(self) }
    }

    pub(crate) fn visit_atoms<'f>(&'f self, visit: &mut impl FnMut(&'f Self)) {
        match self {
            Self::Constant(_) => {}
            Self::Not(inner) => inner.visit_atoms(visit),
            Self::And(operands) | Self::Or(operands) => {
                for operand in operands {
                    operand.visit_atoms(visit);
                }
            }
            Self::Iff(pair) => pair.iter().for_each(|operand| operand.visit_atoms(visit)),
            atom => visit(atom),
        }
    }

    pub(crate) fn map_atoms(&self, replace: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(*truth),
            Self::Not(inner) => inner.map_atoms(replace).negated(),
            Self::And(operands) => Self::all(operands.iter().map(|operand| operand.map_atoms(replace))),
            Self::Or(operands) => Self::any(operands.iter().map(|operand| operand.map_atoms(replace))),
            Self::Iff(pair) => Self::iff(pair[0].map_atoms(replace), pair[1].map_atoms(replace)),
            atom => replace(atom),
        }
    }

    /// Replaces the numeric variables and token counts for which `replace` has a sum.
    pub(crate) fn substituted(&self, replace: &impl Fn(&Part) -> Option<Sum>) -> Self {
        self.map_atoms(&|atom| match atom {
            Self::Compare(sum, relation) => {
                Self::compare(sum.substituted(replace), *relation, Sum::default())
            }
            other => other.clone(),
        })
    }

    /// This formula over the values after a step that writes `written`, which must be sorted.
    pub(crate) fn after_writing(&self, written: &[VariableId]) -> Self {
        self.renamed(&|slot| {
            if written.binary_search(&slot.variable).is_ok() { slot.variable.at(Time::New) } else { slot }
        })
    }

    pub(crate) fn renamed(&self, rename: &impl Fn(Slot) -> Slot) -> Self {
        self.substituted(&|part| {
            if let Part::Variable(slot) = part { Some(Sum::of(rename(*slot))) } else { None }
        })
        .map_atoms(&|atom| match atom {
            Self::Flag(slot) => Self::Flag(rename(*slot)),
            Self::TextIs(slot, text) => Self::TextIs(rename(*slot), text.clone()),
            Self::SameText(a, b) => Self::SameText(rename(*a), rename(*b)),
            other => other.clone(),
        })
    }

    pub(crate) fn with_value(&self, slot: Slot, value: &Value) -> Self {
        let number = |part: &Part| {
            if *part == Part::Variable(slot) { value.number().cloned().map(Sum::constant) } else { None }
        };
        self.substituted(&number).map_atoms(&|atom| match atom {
            Self::Flag(tested) if *tested == slot => Self::Constant(*value == Value::Boolean(true)),
            Self::TextIs(tested, text) if *tested == slot => {
                Self::Constant(*value == Value::String(text.clone()))
            }
            Self::SameText(a, b) if *a == slot && *b == slot => Self::TRUE,
            Self::SameText(tested, other) | Self::SameText(other, tested) if *tested == slot => {
                Self::has_value(*other, value)
            }
            other => other.clone(),
        })
    }

    /// The slots that occur in the left operand of a `%`, sorted.
    pub(crate) fn dividend_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.visit_atoms(&mut |atom| {
            let Self::Compare(sum, _) = atom else { return };
            sum.visit_parts(&mut |part| {
                if let Part::Remainder(division) = part {
                    division.0.visit_parts(&mut |inner| {
                        if let Part::Variable(slot) = inner {
                            slots.push(*slot);
                        }
                    });
                }
            });
        });
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The places whose tokens the formula counts, sorted.
    pub(crate) fn places(&self) -> Vec<PlaceId> {
        let mut places = Vec::new();
        self.visit_atoms(&mut |atom| {
            if let Self::Compare(sum, _) = atom {
                sum.visit_parts(&mut |part| {
                    if let Part::Tokens(place) = part {
                        places.push(*place);
                    }
                });
            }
        });
        places.sort_unstable();
        places.dedup();
        places
    }

    pub(crate) fn counts_tokens(&self) -> bool {
        !self.places().is_empty()
    }

    pub(crate) fn atom_count(&self) -> usize {
        let mut count = 0;
        self.visit_atoms(&mut |_| count += 1);
        count
    }

    pub(crate) fn visit_slots(&self, visit: &mut impl FnMut(Slot)) {
        self.visit_atoms(&mut |atom| match atom {
            Self::Compare(sum, _) => sum.visit_parts(&mut |part| {
                if let Part::Variable(slot) = part {
                    visit(*slot);
                }
            }),
            Self::Flag(slot) | Self::TextIs(slot, _) => visit(*slot),
            Self::SameText(left, right) => [*left, *right].into_iter().for_each(&mut *visit),
            _ => {}
        });
    }

    /// The variables that occur at `time`, sorted.
    pub(crate) fn variables(&self, time: Time) -> Vec<VariableId> {
        let mut found = Vec::new();
        self.visit_slots(&mut |slot| found.extend((slot.time == time).then_some(slot.variable)));
        found.sort_unstable();
        found.dedup();
        found.shrink_to_fit();
        found
    }

    /// Each comparison of a variable with a string, in order.
    pub(crate) fn string_literals(&self) -> Vec<(VariableId, Arc<str>)> {
        let mut found = Vec::new();
        self.visit_atoms(&mut |atom| {
            if let Self::TextIs(slot, text) = atom {
                found.push((slot.variable, text.clone()));
            }
        });
        found
    }

    pub(crate) fn holds(&self, values: &impl Valuation) -> bool {
        match self {
            Self::Constant(truth) => *truth,
            Self::Compare(sum, relation) => relation.holds(sum.evaluate(values).cmp(&Number::ZERO)),
            Self::Flag(slot) => *values.value(*slot) == Value::Boolean(true),
            Self::TextIs(slot, text) => matches!(values.value(*slot), Value::String(value) if value == text),
            Self::SameText(left, right) => values.value(*left) == values.value(*right),
            Self::Not(inner) => !inner.holds(values),
            Self::And(operands) => operands.iter().all(|operand| operand.holds(values)),
            Self::Or(operands) => operands.iter().any(|operand| operand.holds(values)),
            Self::Iff(pair) => pair[0].holds(values) == pair[1].holds(values),
        }
    }
}
