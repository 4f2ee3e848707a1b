//! One cause of deviations, with how often it occurs.

use serde::{Deserialize, Serialize};

use super::{add_examples, example_ids};
use crate::analysis::{Conformance, Deviation, DeviationCause, add_value};
use crate::base::number::Number;
use crate::base::text::{counted, listed};
use crate::model::Value;
use crate::report::deviations::{has_several_variables, shown_value};

#[derive(Clone, Debug, Serialize, Deserialize)]
enum StoredValue {
    Number(String),
    Boolean(bool),
    String(String),
    Null,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct LoggedValue {
    stored: StoredValue,
    shown: String,
}

impl LoggedValue {
    fn new(value: &Value, shown: String) -> Self {
        let stored = match value {
            Value::Number(number) => StoredValue::Number(number.to_string()),
            Value::Boolean(truth) => StoredValue::Boolean(*truth),
            Value::String(text) => StoredValue::String(text.to_string()),
            Value::Null => StoredValue::Null,
        };
        Self { stored, shown }
    }

    fn value(&self) -> Value {
        match &self.stored {
            // A number that is too long to be read again still shows as its digits.
            StoredValue::Number(text) => {
                Number::parse(text).map_or_else(|| Value::String(text.as_str().into()), Value::Number)
            }
            StoredValue::Boolean(truth) => Value::Boolean(*truth),
            StoredValue::String(text) => Value::String(text.as_str().into()),
            StoredValue::Null => Value::Null,
        }
    }
}

/// A [`Deviation`] that needs no net.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::report) struct CauseSummary {
    pub(in crate::report) cause: DeviationCause,
    pub(in crate::report) message: String,
    pub(in crate::report) activity: Option<String>,
    pub(in crate::report) transition: Option<String>,
    /// As the file declares it.
    pub(in crate::report) variable: Option<String>,
    /// The variable's name, if the guard has several.
    name_of_values: Option<String>,
    values: Vec<LoggedValue>,
    pub(in crate::report) cases: usize,
    pub(in crate::report) examples: Vec<String>,
}

impl CauseSummary {
    pub(super) fn with_examples(result: &Conformance<'_>, deviation: Deviation<'_>) -> Self {
        Self { examples: example_ids(result, deviation.cases()), ..Self::new(deviation) }
    }

    pub(in crate::report) fn new(deviation: Deviation<'_>) -> Self {
        let variable = deviation.variable();
        let logged =
            |value: &Value| Some(LoggedValue::new(value, shown_value(deviation.net, variable?.index, value)));
        Self {
            cause: deviation.cause().clone(),
            message: deviation.to_string(),
            activity: deviation.activity().map(str::to_owned),
            transition: deviation.transition().map(|transition| transition.id().to_owned()),
            variable: variable.map(|variable| variable.spelling().to_owned()),
            name_of_values: match variable {
                Some(variable) if has_several_variables(deviation) => Some(variable.name().to_owned()),
                _ => None,
            },
            values: deviation.values().iter().filter_map(logged).collect(),
            cases: deviation.cases().len(),
            examples: Vec::new(),
        }
    }

    /// Adds the same cause in a later part of the log.
    pub(super) fn add(&mut self, later: &Self) {
        self.cases += later.cases;
        add_examples(&mut self.examples, &later.examples);
        let mut kept: Vec<Value> = self.values().collect();
        for value in later.values() {
            add_value(&mut kept, &value);
        }
        let all = || self.values.iter().chain(&later.values);
        self.values =
            kept.iter().filter_map(|value| all().find(|logged| logged.value() == *value)).cloned().collect();
    }

    pub(in crate::report) fn values(&self) -> impl Iterator<Item = Value> {
        self.values.iter().map(LoggedValue::value)
    }

    /// The cause, in how many cases it occurs, and with which values.
    pub(in crate::report) fn sentence(&self) -> String {
        let name = self.name_of_values.as_deref();
        let (one, several) = (name.unwrap_or("the value"), name.unwrap_or("values"));
        let values = match &self.values[..] {
            [] => String::new(),
            [only] => format!(", with {one} {}", only.shown),
            [least, greatest] if matches!(greatest.stored, StoredValue::Number(_)) => {
                format!(", with {several} from {} to {}", least.shown, greatest.shown)
            }
            values => {
                format!(
                    ", with {several} such as {}",
                    listed(values.iter().map(|value| &value.shown), usize::MAX)
                )
            }
        };
        format!("{}, in {}{values}", self.message, counted(self.cases, "case"))
    }
}
