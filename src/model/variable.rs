//! Variables, their domains and their values.

use std::fmt;
use std::sync::Arc;

use super::{Formula, Slot, Sum, dates};
use crate::base::id_type;
use crate::base::number::Number;
use crate::syntax::{Relation, quoted};

id_type!(pub(crate) VariableId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Integer,
    Real,
    /// An integer of milliseconds that also compares with date strings.
    Date,
    Boolean,
    String,
}

impl Sort {
    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Date)
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.is_integer() || self == Self::Real
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Real => "real",
            Self::Date => "date",
            Self::Boolean => "boolean",
            Self::String => "string",
        }
    }

    /// Reads the type names of Java, DPN Verifier, YAPNE and DDSA files.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.trim().rsplit('.').next()?.to_ascii_lowercase().as_str() {
            "int" | "integer" | "long" | "short" | "byte" | "biginteger" => Self::Integer,
            "rat" | "real" | "double" | "float" | "number" | "bigdecimal" => Self::Real,
            "date" | "timestamp" => Self::Date,
            "bool" | "boolean" => Self::Boolean,
            "str" | "string" => Self::String,
            _ => return None,
        })
    }

    /// Reads a value of this sort. A string is taken as it is.
    pub(crate) fn value(self, text: &str) -> Option<Value> {
        let trimmed = text.trim();
        let number = || Number::parse(trimmed.trim_end_matches(['l', 'L', 'f', 'F', 'd', 'D']));
        match self {
            Self::Integer => number().filter(Number::is_integer).map(Value::Number),
            Self::Real => number().map(Value::Number),
            Self::Date => number()
                .filter(Number::is_integer)
                .or_else(|| dates::milliseconds(trimmed))
                .map(Value::Number),
            Self::Boolean => trimmed.to_ascii_lowercase().parse().ok().map(Value::Boolean),
            Self::String => Some(Value::String(text.into())),
        }
    }
}

/// The value of a variable. It displays as it would stand in a guard.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// An integer, a real or a date in milliseconds.
    Number(Number),
    /// A boolean.
    Boolean(bool),
    /// A string.
    String(Arc<str>),
}

impl Value {
    pub(crate) fn number(&self) -> Option<&Number> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The value without a string's quotes, as [`Sort::value`] reads it.
    pub(crate) fn plain(&self) -> String {
        match self {
            Self::String(text) => text.to_string(),
            other => other.to_string(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::String(text) => f.write_str(&quoted(text)),
        }
    }
}

/// How a variable begins a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// From the file or from `--init`.
    Given(Value),
    /// Any value, by `--init` or by the file.
    Free,
    /// Any value, because no transition writes it.
    Input,
    /// Zero or its like, because nothing else applies.
    Default(Value),
}

impl Start {
    pub(crate) fn value(&self) -> Option<&Value> {
        match self {
            Self::Given(value) | Self::Default(value) => Some(value),
            Self::Free | Self::Input => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    /// With ProM's escapes decoded.
    pub(crate) name: String,
    /// As the file declares it.
    pub(crate) spelling: String,
    pub(crate) sort: Sort,
    pub(crate) min: Option<Number>,
    pub(crate) max: Option<Number>,
    /// The only values of a narrowed string.
    pub(crate) choices: Option<Vec<Arc<str>>>,
    pub(crate) start: Start,
    /// Set on the hidden boolean that stands for `x == null`; these come after all others.
    pub(crate) null_of: Option<VariableId>,
    /// Where its declaration starts in the file's text; 0 if it has none.
    pub(crate) origin: usize,
}

impl Variable {
    pub(crate) fn new(spelling: &str, sort: Sort) -> Self {
        let name = crate::syntax::decode_name(spelling).into_owned();
        let spelling = spelling.to_owned();
        Self {
            name,
            spelling,
            sort,
            min: None,
            max: None,
            choices: None,
            start: Start::Input,
            null_of: None,
            origin: 0,
        }
    }

    /// What a written value, or a free initial one, must satisfy.
    pub(crate) fn domain(&self, slot: Slot) -> Formula {
        if self.null_of.is_some() {
            return Formula::Flag(slot).negated();
        }
        if let Some(choices) = &self.choices {
            return Formula::any(choices.iter().map(|text| Formula::TextIs(slot, text.clone())));
        }
        let bounds = [(&self.min, Relation::AtLeast), (&self.max, Relation::AtMost)];
        Formula::all(bounds.into_iter().filter_map(|(bound, relation)| {
            Some(Formula::compare(Sum::of(slot), relation, Sum::constant(bound.clone()?)))
        }))
    }

    /// What the initial value must satisfy.
    pub(crate) fn initially(&self, slot: Slot) -> Formula {
        self.start.value().map_or_else(|| self.domain(slot), |value| Formula::has_value(slot, value))
    }

    pub(crate) fn within_bounds(&self, value: &Value) -> bool {
        value.number().is_none_or(|number| {
            self.min.as_ref().is_none_or(|min| min <= number)
                && self.max.as_ref().is_none_or(|max| number <= max)
        })
    }

    /// 0 moved to the nearest bound, `false` or `""`.
    pub(crate) fn zero(&self) -> Value {
        match (self.sort, &self.min, &self.max) {
            (Sort::Boolean, ..) => Value::Boolean(false),
            (Sort::String, ..) => Value::String("".into()),
            (_, Some(min), _) if min.is_positive() => Value::Number(min.clone()),
            (_, _, Some(max)) if max.is_negative() => Value::Number(max.clone()),
            _ => Value::Number(Number::ZERO),
        }
    }
}
