//! The labels and strings of a net, which settle what a log leaves open.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plain_label;
use super::times::is_digits;
use crate::model::{Net, Value};

/// The lifecycle transitions of the XES standard.
const LIFECYCLES: [&str; 13] = [
    "complete",
    "start",
    "schedule",
    "assign",
    "reassign",
    "suspend",
    "resume",
    "withdraw",
    "autoskip",
    "manualskip",
    "ate_abort",
    "pi_abort",
    "unknown",
];

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct NetNames {
    labels: FxHashSet<Box<str>>,
    /// For labels such as `Register+complete`: by the activity, each lifecycle transition with its label.
    staged: FxHashMap<Box<str>, Vec<(&'static str, Box<str>)>>,
    strings: FxHashSet<Arc<str>>,
}

/// The activity and the lifecycle transition of a name such as `Register+complete`. ProM writes `Register+` for
/// events that have no lifecycle.
pub(super) fn split_lifecycle(name: &str) -> Option<(&str, &'static str)> {
    let (activity, suffix) = name.rsplit_once('+')?;
    let suffix = if suffix.is_empty() { "complete" } else { suffix.trim() };
    Some((activity.trim_end(), LIFECYCLES.into_iter().find(|known| known.eq_ignore_ascii_case(suffix))?))
}

impl NetNames {
    pub(super) fn of(net: &Net) -> Self {
        let mut names = Self::default();
        for transition in &net.transitions {
            names.strings.extend(transition.guard.string_literals().into_iter().map(|(_, text)| text));
            let label = plain_label(&transition.name);
            if !transition.silent
                && names.labels.insert((*label).into())
                && let Some((activity, lifecycle)) = split_lifecycle(&label)
            {
                names.staged.entry(activity.into()).or_default().push((lifecycle, (*label).into()));
            }
        }
        for variable in &net.variables {
            names.strings.extend(variable.choices.iter().flatten().cloned());
            if let Some(Value::String(text)) = variable.start.value() {
                names.strings.insert(text.clone());
            }
        }
        names
    }

    pub(super) fn has_label(&self, name: &str) -> bool {
        self.labels.contains(name)
    }

    /// The label that names both this activity and this lifecycle transition.
    pub(super) fn staged_label(&self, activity: &str, lifecycle: &str) -> Option<&str> {
        if self.staged.is_empty() {
            return None;
        }
        let stages = self.staged.get(&*plain_label(activity))?;
        stages.iter().find(|(stage, _)| stage.eq_ignore_ascii_case(lifecycle)).map(|(_, label)| &**label)
    }

    /// Whether some label is this activity, with or without a lifecycle transition.
    pub(super) fn has_activity(&self, name: &str) -> bool {
        self.has_label(name) || self.staged.contains_key(name)
    }

    pub(super) fn has_string(&self, text: &str) -> bool {
        self.strings.contains(text)
    }

    /// The string that a cell stands for. pandas turns a column of codes with gaps into floats, so `12.0` is the
    /// net's `"12"`, and the reverse, unless the net has both.
    pub(super) fn string(&self, text: &str) -> Arc<str> {
        let is_integer = |text: &str| is_digits(text.strip_prefix('-').unwrap_or(text));
        let respelled = || match text.strip_suffix(".0") {
            Some(whole) if is_integer(whole) => self.strings.get(whole),
            None if is_integer(text) && !self.strings.is_empty() => self.strings.get(&*format!("{text}.0")),
            _ => None,
        };
        self.strings.get(text).or_else(respelled).map_or_else(|| text.into(), Arc::clone)
    }
}
