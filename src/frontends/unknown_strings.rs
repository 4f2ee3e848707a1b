//! Warns of strings in a property or an assumption that occur in neither the net nor the log. Most are typos.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::base::limits::Budget;
use crate::base::note::{Note, NoteCode};
use crate::base::text::{nearest, shortened};
use crate::logs::EventLog;
use crate::model::{Formula, Net, Value, VariableId};
use crate::syntax::quoted;

const MOST_WARNINGS: usize = 8;

type Strings = IndexSet<(VariableId, Arc<str>)>;

fn literals<'a>(formulas: impl Iterator<Item = &'a Formula>) -> Strings {
    formulas.flat_map(Formula::string_literals).collect()
}

fn as_string(variable: VariableId, value: &Value) -> Option<(VariableId, Arc<str>)> {
    if let Value::String(text) = value { Some((variable, text.clone())) } else { None }
}

/// A warning for each string of `formulas` that neither `net` nor `log` has.
pub(crate) fn notes<'a>(
    net: &Net,
    formulas: impl Iterator<Item = &'a Formula>,
    log: Option<&EventLog>,
    budget: &Budget,
) -> Vec<Note> {
    let mut unknown = literals(formulas);
    if unknown.is_empty() {
        return Vec::new();
    }
    let mut known = literals(net.transitions.iter().map(|transition| &transition.guard));
    for (id, variable) in net.variable_ids().zip(&net.variables) {
        known.extend(variable.start.value().and_then(|value| as_string(id, value)));
        known.extend(variable.choices.iter().flatten().map(|text| (id, text.clone())));
    }
    remove_known(&mut unknown, &known);
    if let Some(log) = log
        && !unknown.is_empty()
    {
        // A log that cannot be read may have any string.
        let Ok(observed) = log.observed(net, budget) else { return Vec::new() };
        known.extend(observed.listed_values().filter_map(|(id, value)| as_string(id, value)));
        remove_known(&mut unknown, &known);
    }
    let sources = if log.is_some() { "no guard or log" } else { "no guard" };
    let warning = |(variable, text): &(VariableId, Arc<str>)| {
        let shown = |text: &str| quoted(&shortened(text, 80));
        let others =
            known.iter().filter(|(id, other)| id == variable && !other.is_empty()).map(|(_, other)| &**other);
        let hint =
            nearest(text, others).map(|near| format!("; did you mean {}?", shown(near))).unwrap_or_default();
        Note::new(NoteCode::UnknownString, format!("{sources} has the string {}{hint}", shown(text)))
    };
    unknown.iter().take(MOST_WARNINGS).map(warning).collect()
}

/// A string of another variable counts too, since guards may copy it.
fn remove_known(unknown: &mut Strings, known: &Strings) {
    let texts: IndexSet<&str> = known.iter().map(|(_, text)| &**text).collect();
    unknown.retain(|(_, text)| !texts.contains(&**text));
}
