//! A constraint as a tree of linear inequalities over token counts, for the methods that work on a net's structure.

use super::{Arcs, Formula, Part, PlaceId, Sum};
use crate::base::number::Number;
use crate::syntax::Relation;

/// Coefficients and bounds up to this size cannot overflow a sum over any marking.
const MAX_MAGNITUDE: i64 = 1 << 40;

/// The weighted tokens of some places add up to at least `least`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inequality {
    /// Sorted by place. No coefficient is zero.
    pub(crate) weights: Vec<(PlaceId, i64)>,
    pub(crate) least: i64,
}

impl Inequality {
    /// The places hold at least `least` tokens together. `places` must be sorted.
    pub(crate) fn at_least(places: impl IntoIterator<Item = PlaceId>, least: i64) -> Self {
        Self { weights: places.into_iter().map(|place| (place, 1)).collect(), least }
    }

    pub(crate) fn to_formula(&self) -> Formula {
        let parts =
            self.weights.iter().map(|&(place, weight)| (weight.into(), Part::Tokens(place))).collect();
        Formula::compare(
            Sum { parts, constant: Number::ZERO },
            Relation::AtLeast,
            Sum::constant(self.least.into()),
        )
    }

    pub(crate) fn negated(&self) -> Self {
        Self {
            weights: self.weights.iter().map(|&(place, weight)| (place, -weight)).collect(),
            least: 1 - self.least,
        }
    }

    pub(crate) fn weight(&self, place: PlaceId) -> i64 {
        self.weights.binary_search_by_key(&place, |entry| entry.0).map_or(0, |index| self.weights[index].1)
    }

    /// How far the sum is above `least`; negative if the inequality fails.
    pub(crate) fn slack(&self, tokens: impl Fn(PlaceId) -> u64) -> i128 {
        let terms =
            self.weights.iter().map(|&(place, weight)| i128::from(weight) * i128::from(tokens(place)));
        terms.sum::<i128>() - i128::from(self.least)
    }

    /// What the input and output arcs of a transition add to the sum.
    pub(crate) fn gain(&self, arcs: &Arcs) -> i128 {
        let total = |entries: &[(PlaceId, u64)]| -> i128 {
            entries.iter().map(|&(place, tokens)| i128::from(self.weight(place)) * i128::from(tokens)).sum()
        };
        total(arcs.outputs.entries()) - total(arcs.inputs.entries())
    }

    /// `sum >= 0`, or `sum > 0`, if the sum is over tokens alone.
    fn of(sum: &Sum, is_strict: bool) -> Option<Self> {
        let small =
            |number: &Number| number.to_i64().filter(|value| value.unsigned_abs() <= MAX_MAGNITUDE as u64);
        let unit = sum.parts.iter().fold(Number::ZERO, |unit, (coefficient, _)| unit.gcd(coefficient));
        let mut weights = Vec::with_capacity(sum.parts.len());
        for (coefficient, part) in &sum.parts {
            let Part::Tokens(place) = part else { return None };
            weights.push((*place, small(&coefficient.checked_div(&unit)?)?));
        }
        weights.sort_unstable();
        let bound = (-&sum.constant).checked_div(&unit)?;
        let least = if is_strict { &bound.floor() + &Number::ONE } else { bound.ceil() };
        Some(Self { weights, least: small(&least)? })
    }
}

/// In negation normal form: only the leaves are negated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TokenCondition {
    All(Vec<Self>),
    Any(Vec<Self>),
    Tokens(Inequality),
    /// A constraint on variables, or a nonlinear one on tokens.
    Other(Formula),
}

impl TokenCondition {
    pub(crate) fn new(formula: &Formula) -> Self {
        Self::signed(formula, true)
    }

    pub(crate) fn visit_others(&self, visit: &mut dyn FnMut(&Formula)) {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    part.visit_others(visit);
                }
            }
            Self::Tokens(_) => {}
            Self::Other(formula) => visit(formula),
        }
    }

    fn signed(formula: &Formula, truth: bool) -> Self {
        let each =
            |operands: &[Formula]| operands.iter().map(|operand| Self::signed(operand, truth)).collect();
        match formula {
            Formula::Constant(constant) if *constant == truth => Self::All(Vec::new()),
            Formula::Constant(_) => Self::Any(Vec::new()),
            Formula::Not(inner) => Self::signed(inner, !truth),
            Formula::And(operands) if truth => Self::All(each(operands)),
            Formula::Or(operands) if !truth => Self::All(each(operands)),
            Formula::And(operands) | Formula::Or(operands) => Self::Any(each(operands)),
            Formula::Compare(sum, relation) => {
                let relation = if truth { *relation } else { relation.negated() };
                Self::comparison(sum, relation)
                    .unwrap_or_else(|| Self::Other(Formula::Compare(sum.clone(), relation)))
            }
            other => Self::Other(other.clone().equal_to(truth)),
        }
    }

    fn comparison(sum: &Sum, relation: Relation) -> Option<Self> {
        let at_least = Inequality::of(sum, false)?;
        let greater = Inequality::of(sum, true)?;
        Some(match relation {
            Relation::AtLeast => Self::Tokens(at_least),
            Relation::Greater => Self::Tokens(greater),
            Relation::Less => Self::Tokens(at_least.negated()),
            Relation::AtMost => Self::Tokens(greater.negated()),
            Relation::Equal => Self::All(vec![Self::Tokens(at_least), Self::Tokens(greater.negated())]),
            Relation::NotEqual => Self::Any(vec![Self::Tokens(greater), Self::Tokens(at_least.negated())]),
        })
    }
}
