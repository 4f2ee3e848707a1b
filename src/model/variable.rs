//! Variables, their domains and how they start.

use std::sync::Arc;

use super::{Formula, Slot, Sort, Sum, Value, ValueSource, VariableId};

use crate::base::number::Number;
use crate::base::text::listed;
use crate::syntax::{Relation, quoted};

/// How a variable begins a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// From the file or from `--init`.
    Given(Value),
    /// Any value, by `--init` or by the file.
    Free,
    /// Any value, because no transition writes it.
    Input,
    /// Null if it is nullable, else 0, `false` or `""`, because nothing else applies.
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
    /// The name, with ProM's escapes decoded.
    pub(crate) name: String,
    /// The name as the file declares it.
    pub(crate) spelling: String,
    pub(crate) sort: Sort,
    pub(crate) min: Option<Number>,
    pub(crate) max: Option<Number>,
    /// For a string with a finite domain, its values.
    pub(crate) choices: Option<Vec<Arc<str>>>,
    /// Whether the variable can be null. This is set on its null flag too.
    pub(crate) nullable: bool,
    /// A front end may give [`Value::Null`] here. Adding the null flags turns that into `starts_null`.
    pub(crate) start: Start,
    /// Whether the variable starts as null. `start` then holds the placeholder.
    pub(crate) starts_null: bool,
    /// Set on a null flag, the hidden boolean that stands for `x == null`. These come after all other variables.
    pub(crate) null_of: Option<VariableId>,
    /// Where a log has its values, unless in the attribute of its name.
    pub(crate) source: Option<ValueSource>,
    /// The bytes of the file that declare it, if any do.
    pub(crate) origin: Option<std::ops::Range<usize>>,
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
            nullable: false,
            start: Start::Input,
            starts_null: false,
            null_of: None,
            source: None,
            origin: None,
        }
    }

    /// Whether this is a null flag that only means "not written yet", so that every write clears it.
    pub(crate) fn is_unwritten_flag(&self) -> bool {
        self.null_of.is_some() && !self.nullable
    }

    /// The value that every case starts with, as users see it. `None` if it can be any.
    pub(crate) fn initial(&self) -> Option<&Value> {
        if self.starts_null { Some(&Value::Null) } else { self.start.value() }
    }

    /// The initial value, if the file or `--init` gives one.
    pub(crate) fn given(&self) -> Option<&Value> {
        if let Start::Given(_) = self.start { self.initial() } else { None }
    }

    /// What a written value, or a free initial one, must satisfy.
    pub(crate) fn domain(&self, slot: Slot) -> Formula {
        if self.is_unwritten_flag() {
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

    /// Whether `value` satisfies [`Self::domain`].
    pub(crate) fn admits(&self, value: &Value) -> bool {
        match (value, &self.choices) {
            (Value::Null, _) => self.nullable,
            (Value::Boolean(truth), _) => !(*truth && self.is_unwritten_flag()),
            (Value::String(text), Some(choices)) => choices.contains(text),
            _ => self.within_bounds(value),
        }
    }

    pub(crate) fn within_bounds(&self, value: &Value) -> bool {
        value.number().is_none_or(|number| {
            self.min.as_ref().is_none_or(|min| min <= number)
                && self.max.as_ref().is_none_or(|max| number <= max)
        })
    }

    /// A value as reports show it: a date appears as a date, and not in milliseconds.
    pub(crate) fn show(&self, value: &Value) -> String {
        let date = if self.sort == Sort::Date { value.number().and_then(super::dates::text) } else { None };
        date.unwrap_or_else(|| value.to_string())
    }

    /// Why `value` does not satisfy [`Self::domain`], if it does not.
    pub(crate) fn refusal(&self, value: &Value) -> Option<String> {
        if self.admits(value) {
            return None;
        }
        let shown = |bound: &Number| self.show(&Value::Number(bound.clone()));
        let rule = match (value.number(), &self.min, &self.max, &self.choices) {
            (Some(number), Some(min), ..) if number < min => format!("at least {}", shown(min)),
            (Some(_), _, Some(max), _) => format!("at most {}", shown(max)),
            (.., Some(choices)) => format!("one of {}", listed(choices.iter().map(|text| quoted(text)), 8)),
            _ => "set".to_owned(),
        };
        Some(format!("`{}` must be {rule}, and is {}", self.name, self.show(value)))
    }

    /// Reads a value as [`Self::show`] writes it. A string or a date may also come without its quotes.
    #[cfg(feature = "cli")]
    pub(crate) fn read_typed(&self, text: &str) -> Option<Value> {
        use crate::syntax::{Node, parse_guard};

        let text = text.trim();
        let tree = parse_guard(text).ok();
        match tree.as_ref().map(|tree| tree.node(tree.root())) {
            Some(Node::Text(unquoted)) => self.sort.value(unquoted),
            Some(Node::Null) if self.nullable => Some(Value::Null),
            _ => self.sort.value(text),
        }
    }

    /// The value that is stored for the variable while it is null. It lies in the domain.
    pub(crate) fn placeholder(&self) -> Value {
        match self.choices.as_deref() {
            Some([first, ..]) if self.nullable => Value::String(first.clone()),
            _ => self.zero(),
        }
    }

    /// The default value: `false`, `""`, or the number within the bounds that is nearest to 0.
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
