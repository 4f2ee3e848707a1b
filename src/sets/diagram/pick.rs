//! Choosing one plain valuation from a set.

use std::collections::VecDeque;

use super::Diagrams;
use super::term::{Dim, Linear, Term};
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::Value;
use crate::sets::plain::{complexity, nearest_to_zero, other_strings};
use crate::sets::{Kind, Set, Sets};

/// Values for some dimensions, in order.
pub(super) struct Point(Vec<(Dim, Number)>);

impl Point {
    pub(super) fn at(&self, dim: Dim) -> Number {
        self.0
            .binary_search_by_key(&dim, |(dim, _)| *dim)
            .map_or(Number::ZERO, |index| self.0[index].1.clone())
    }

    pub(super) fn value_of(&self, term: &Term) -> Number {
        term.value(|dim| self.at(dim))
    }
}

impl Diagrams {
    /// Plain values for `dims` that lie in `set`, or `None` if the set is empty. `dims` must include every
    /// dimension that the set tests.
    pub(super) fn plain_point(&mut self, mut set: Set, mut dims: Vec<Dim>) -> Limited<Option<Point>> {
        if self.is_empty(set)? {
            return Ok(None);
        }
        dims.sort_unstable();
        dims.dedup();
        let mut open = VecDeque::from(dims);
        let mut point = Vec::with_capacity(open.len());
        while let Some((dim, allowed)) = self.next_to_choose(set, &mut open)? {
            self.budget.spend(1)?;
            let value = self.plain_value(allowed, dim)?;
            set = self.assign(set, dim, Linear::constant(value.clone()))?;
            point.push((dim, value));
        }
        if set != Set::FULL {
            return Err(Stop::Internal("chosen values lie outside their set".to_owned()));
        }
        point.sort_unstable_by_key(|(dim, _)| *dim);
        Ok(Some(Point(point)))
    }

    /// Removes one dimension from `open`, and returns it with the values that `set` allows for it.
    fn next_to_choose(&mut self, set: Set, open: &mut VecDeque<Dim>) -> Limited<Option<(Dim, Set)>> {
        let Some(&top) = open.front() else { return Ok(None) };
        // The dimensions above have been assigned, so projecting those below leaves a test on this one alone.
        let failure = match self.truncate(set, Dim::new(top.index() + 1)) {
            Err(failure @ Stop::Inexpressible(_)) => failure,
            allowed => return Ok(open.pop_front().zip(Some(allowed?))),
        };
        // If a real shares a term with an integer, its allowed values may not be expressible. Those of an
        // integer are, so an integer is chosen first.
        let position = open.iter().position(|&dim| matches!(self.kind(dim), Kind::Discrete(_)));
        let integer = position.and_then(|position| open.remove(position)).ok_or(failure)?;
        Ok(Some((integer, self.project_all(set, open.iter().copied().collect())?)))
    }

    fn plain_value(&mut self, allowed: Set, dim: Dim) -> Limited<Number> {
        if !self.node(allowed).is_univariate {
            let (slot, scale) = (self.slot(dim), self.scale(dim));
            return Ok(&nearest_to_zero(self, allowed, slot, &Number::ONE.over(&scale))? * &scale);
        }
        let Kind::Text(hint) = self.kind(dim).clone() else {
            let open = self.branches(allowed).into_iter().filter(|(_, child)| *child != Set::EMPTY);
            return Ok(open
                .map(|(interval, _)| interval.plainest())
                .min_by_key(complexity)
                .unwrap_or_default());
        };
        let allows_others = self.node(allowed).lowest != Set::EMPTY;
        // Trying one more name than there are known strings is certain to find a new string.
        let names_to_try = if allows_others { self.strings.len() + 1 } else { 0 };
        for text in hint.into_iter().chain(other_strings().take(names_to_try)) {
            let code = self.code(&text);
            if self.child_at(allowed, &code) != Set::EMPTY {
                return Ok(code);
            }
        }
        Ok(self.codes_tested(allowed, dim).into_iter().next().unwrap_or_default())
    }

    pub(super) fn number(&mut self, dim: Dim, value: &Value) -> Number {
        match value {
            Value::Number(number) => number * &self.scale(dim),
            Value::Boolean(truth) => i64::from(*truth).into(),
            Value::String(text) => self.code(text),
            Value::Null => Number::ZERO,
        }
    }

    pub(super) fn value(&self, dim: Dim, number: &Number) -> Value {
        match self.kind(dim) {
            Kind::Discrete(scale) => Value::Number(number.over(scale)),
            Kind::Real => Value::Number(number.clone()),
            Kind::Boolean => Value::Boolean(number.is_positive()),
            Kind::Text(_) => {
                let text = number.to_i64().and_then(|code| self.strings.get_index(code as usize));
                Value::String(text.cloned().unwrap_or_default())
            }
        }
    }
}
