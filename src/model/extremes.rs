//! Bounds on a variable that can be read directly from its declaration and from the guards of the transitions
//! that write it.

use super::{Formula, Net, Part, Slot, Time, Value, VariableId};
use crate::base::number::Number;
use crate::syntax::Relation;

/// An inclusive range. `None` means unbounded on that side.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extremes {
    pub(crate) least: Option<Number>,
    pub(crate) greatest: Option<Number>,
}

impl Extremes {
    fn only(value: &Number) -> Self {
        Self { least: Some(value.clone()), greatest: Some(value.clone()) }
    }

    fn either(self, other: Self) -> Self {
        Self {
            least: self.least.zip(other.least).map(|(a, b)| a.min(b)),
            greatest: self.greatest.zip(other.greatest).map(|(a, b)| a.max(b)),
        }
    }

    fn both(self, other: Self) -> Self {
        Self {
            least: self.least.into_iter().chain(other.least).max(),
            greatest: self.greatest.into_iter().chain(other.greatest).min(),
        }
    }

    fn of(formula: &Formula, slot: Slot) -> Self {
        let each =
            |operands: &[Formula]| operands.iter().map(|operand| Self::of(operand, slot)).collect::<Vec<_>>();
        match formula {
            Formula::And(operands) => each(operands).into_iter().reduce(Self::both).unwrap_or_default(),
            Formula::Or(operands) => each(operands).into_iter().reduce(Self::either).unwrap_or_default(),
            Formula::Compare(sum, relation) => {
                let [(factor, Part::Variable(compared))] = &sum.parts[..] else { return Self::default() };
                let bound = Some((-&sum.constant).over(factor));
                match if factor.is_negative() { relation.mirrored() } else { *relation } {
                    _ if *compared != slot => Self::default(),
                    Relation::Equal => Self { least: bound.clone(), greatest: bound },
                    Relation::AtLeast | Relation::Greater => Self { least: bound, greatest: None },
                    Relation::AtMost | Relation::Less => Self { least: None, greatest: bound },
                    Relation::NotEqual => Self::default(),
                }
            }
            _ => Self::default(),
        }
    }

    /// The integers in the range, or `None` if there are more than `most`.
    pub(crate) fn integers(&self, most: i64) -> Option<Vec<Number>> {
        let (first, last) = (self.least.as_ref()?.ceil(), self.greatest.as_ref()?.floor());
        let span = (&last - &first).to_i64().filter(|&span| span < most)?;
        Some((0..=span).map(|offset| &first + &offset.into()).collect())
    }
}

impl Net {
    /// The declared bounds, widened to include the initial value.
    pub(crate) fn declared_extremes(&self, id: VariableId) -> Extremes {
        let variable = self.variable(id);
        let declared = Extremes { least: variable.min.clone(), greatest: variable.max.clone() };
        match variable.start.value().and_then(Value::number) {
            Some(start) => declared.either(Extremes::only(start)),
            None => declared,
        }
    }

    /// Bounds on the values that transitions write. A variable that can start with any value gets its declared
    /// bounds.
    pub(crate) fn written_extremes(&self, id: VariableId) -> Extremes {
        let writers = self.transitions.iter().filter(|transition| transition.writes(id));
        let written = writers
            .map(|transition| Extremes::of(&transition.guard, id.at(Time::New)))
            .reduce(Extremes::either);
        let variable = self.variable(id);
        let declared = Extremes { least: variable.min.clone(), greatest: variable.max.clone() };
        if variable.start.value().is_some() { written.unwrap_or_default().both(declared) } else { declared }
    }

    /// Bounds on all reachable values.
    pub(crate) fn reachable_extremes(&self, id: VariableId) -> Extremes {
        let written = self.written_extremes(id);
        match self.variable(id).start.value().and_then(Value::number) {
            Some(start) => written.either(Extremes::only(start)),
            None => written,
        }
    }
}
