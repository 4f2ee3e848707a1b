//! Variables such as `type_gold` and `type_silver`, which decision mining makes of one attribute.

use indexmap::IndexMap;

use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::listed;
use crate::model::{Formula, Net, Sort, Start, Time, ValueSource, Variable};
use crate::syntax::encode_name;

/// One note per one-hot encoded attribute, suggesting an assumption that at most one of its columns is 1.
pub(super) fn notes(net: &Net) -> Vec<Note> {
    let may_be_column = |variable: &Variable| {
        let follows_attribute = matches!(variable.source, Some(ValueSource::OneHot { .. }));
        (variable.start == Start::Input || follows_attribute)
            && variable.sort == Sort::Real
            && variable.name.contains('_')
    };
    if net.variables.iter().filter(|variable| may_be_column(variable)).count() < 2 {
        return Vec::new();
    }
    let mut groups = IndexMap::<&str, Vec<&str>>::new();
    for (variable, _) in net
        .variables
        .iter()
        .zip(splits_at_half(net))
        .filter(|&(variable, splits)| splits && may_be_column(variable))
    {
        for (at, _) in variable.name.match_indices('_') {
            groups.entry(&variable.name[..at]).or_default().push(&variable.name);
        }
    }
    // A value may have underscores too, so the longest prefix that is shared counts.
    groups.sort_by_key(|prefix, _| std::cmp::Reverse(prefix.len()));
    let mut taken = rustc_hash::FxHashSet::<&str>::default();
    let mut notes = Vec::new();
    for (attribute, mut columns) in groups {
        columns.retain(|name| !taken.contains(name));
        if columns.len() < 2 {
            continue;
        }
        taken.extend(&columns);
        let names: Vec<_> = columns.iter().map(|name| encode_name(name)).collect();
        let bits: String = names.iter().map(|name| format!("({name} == 0 || {name} == 1) && ")).collect();
        let message = format!(
            "{} look like the values of one attribute `{attribute}`, of which a case has at most one; if so, add --assume '{bits}{} <= 1'",
            listed(columns.iter().map(|name| format!("`{name}`")), 4),
            names.join(" + ")
        );
        let variables = net.declared().iter().filter(|variable| columns.contains(&variable.name.as_str()));
        notes.push(
            Note::new(NoteCode::OneHot, message)
                .about(variables.map(|variable| ElementName::Variable(variable.spelling.clone()))),
        );
    }
    notes
}

/// Per variable, whether guards do nothing with it but compare it with 0.5.
pub(super) fn splits_at_half(net: &Net) -> Vec<bool> {
    let mut splits = vec![true; net.variables.len()];
    for transition in &net.transitions {
        transition.guard.visit_atoms(&mut |atom| {
            let is_split = compares_with_half(atom);
            for id in atom.variables(Time::Old) {
                splits[id.index()] &= is_split;
            }
        });
    }
    splits
}

/// A decision tree splits a column of zeros and ones at 0.5.
fn compares_with_half(atom: &Formula) -> bool {
    let Formula::Compare(sum, _) = atom else { return false };
    sum.parts.len() == 1 && (&sum.constant + &sum.constant).abs() == Number::ONE
}
