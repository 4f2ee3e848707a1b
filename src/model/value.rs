//! The types of variables, and their values.

use std::fmt;
use std::sync::Arc;

use super::dates;
use crate::base::number::Number;
use crate::syntax::quoted;

/// The type of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// A whole number of any size.
    Integer,
    /// An exact real number.
    Real,
    /// An integer of milliseconds that also compares with date strings.
    Date,
    /// True or false.
    Boolean,
    /// One of infinitely many strings.
    String,
}

impl Sort {
    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Date)
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.is_integer() || self == Self::Real
    }

    /// The name in reports, such as `integer`.
    pub fn as_str(self) -> &'static str {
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
    /// No value: a nullable variable is null, or nothing has written the variable yet.
    // The engine never sees this. It keeps null in a flag beside the variable.
    Null,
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
            Self::Null => f.write_str("null"),
        }
    }
}
