//! What ProM's importer for Data Petri nets needs, and what it reads differently whatever we write.

use std::collections::BTreeSet;

use roxmltree::Node;
use uuid::Uuid;

use super::xml::Element;
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::listed;
use crate::model::{Finals, Formula, Marking, Net, Sort, Start, Transition, Variable, dates};

/// Any fixed value will do; it keeps our ids apart from those that other tools derive from names.
const NAMESPACE: Uuid = Uuid::from_u128(0x6f1c_52d4_8a3e_4b7f_9d20_c5e1_37a8_b640);

/// The `localNodeID` of the node with this id. Without one, ProM finds a node by its label.
pub(super) fn node_id(id: &str) -> String {
    Uuid::new_v5(&NAMESPACE, id.as_bytes()).to_string()
}

/// How ProM identifies a transition when it assigns guards and writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PromKey {
    NodeId,
    Label,
    /// It has neither an id for ProM nor exactly one `<text>`.
    Nothing,
}

pub(super) fn key_of(node: Node<'_, '_>) -> PromKey {
    if node.child("toolspecific").is_some_and(|first| first.has_attribute("localNodeID")) {
        PromKey::NodeId
    } else if node.descendants().filter(|inner| inner.tag() == "text").count() == 1 {
        PromKey::Label
    } else {
        PromKey::Nothing
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bound {
    Lower,
    Upper,
}

/// A bound as ProM can read it.
pub(super) enum Spelled {
    Exact(String),
    /// Widened to the next value that ProM can read.
    Rounded(String),
    Omitted,
}

impl Bound {
    pub(super) fn of(self, variable: &Variable) -> Option<&Number> {
        if self == Self::Lower { variable.min.as_ref() } else { variable.max.as_ref() }
    }

    /// ProM hands the text to the constructor of the variable's Java class.
    pub(super) fn spelled(self, sort: Sort, value: &Number) -> Spelled {
        let outwards = |unit: Number| {
            let units = value.over(&unit);
            &(if self == Self::Lower { units.floor() } else { units.ceil() }) * &unit
        };
        let readable = match sort {
            Sort::Date => outwards(1000_i64.into()),
            Sort::Real if value.decimal_places().is_none() => {
                outwards(Number::ONE.over(&1_000_000_000_i64.into()))
            }
            _ => value.clone(),
        };
        let text = match sort {
            Sort::Date => dates::java_text(&readable),
            Sort::Integer => readable.to_i64().map(|integer| integer.to_string()),
            _ => Some(readable.to_string()),
        };
        match text {
            Some(text) if readable == *value => Spelled::Exact(text),
            Some(text) => Spelled::Rounded(text),
            None => Spelled::Omitted,
        }
    }
}

/// A warning about `names`, unless there are none.
fn warning<'a>(names: impl Iterator<Item = &'a String>, message: impl Fn(&str) -> String) -> Option<Note> {
    let names = listed(names.map(|name| format!("`{name}`")), 3);
    (!names.is_empty()).then(|| Note::new(NoteCode::PromDiffers, message(&names)))
}

/// Warnings about what ProM would drop from `net` or fail to read, if it had these guards.
pub(crate) fn differences(net: &Net, guards: &[&Formula]) -> Vec<Note> {
    let with_guard = |is_foreign: fn(&Formula) -> bool| {
        net.transitions
            .iter()
            .zip(guards)
            .filter(move |(_, guard)| is_foreign(guard))
            .map(|(transition, _)| &transition.name)
    };
    let with_arcs = |is_foreign: fn(&Transition) -> bool| {
        net.transitions
            .iter()
            .filter(move |transition| is_foreign(transition))
            .map(|transition| &transition.name)
    };
    let given = net.declared().iter().filter(|variable| matches!(variable.start, Start::Given(_)));
    let markings = net
        .transitions
        .iter()
        .flat_map(|transition| [&transition.arcs.inputs, &transition.arcs.outputs])
        .chain(&net.initial);
    let crowded: BTreeSet<_> = markings
        .flat_map(Marking::entries)
        .filter(|(_, tokens)| i32::try_from(*tokens).is_err())
        .map(|(place, _)| &net.place(*place).name)
        .collect();
    let warnings = [
        warning(crowded.into_iter(), |names| {
            format!("ProM cannot open the file: it counts the tokens of {names} in 32 bits")
        }),
        warning(with_guard(|guard| !guard.dividend_slots().is_empty()), |names| {
            format!("ProM cannot open the file: it has no `%`, and the guard of {names} needs one")
        }),
        warning(with_guard(has_control_character), |names| {
            format!("ProM cannot open the file: a string in the guard of {names} has a control character")
        }),
        warning(with_arcs(|transition| !transition.arcs.resets.is_empty()), |names| {
            format!("ProM drops the reset arcs of {names}")
        }),
        warning(
            with_arcs(|transition| {
                transition.arcs.inhibitors.entries().iter().any(|&(_, weight)| weight > 1)
            }),
            |names| format!("ProM drops the weights of the inhibitor arcs of {names}"),
        ),
        warning(
            net.places.iter().filter(|place| place.capacity.is_some()).map(|place| &place.name),
            |names| format!("ProM drops the capacity of {names}"),
        ),
        warning(
            net.declared().iter().filter(|variable| variable.nullable).map(|variable| &variable.name),
            |names| {
                format!(
                    "ProM has no nullable variables, so there {names} will be null only until the first write"
                )
            },
        ),
        warning(given.map(|variable| &variable.name), |names| {
            format!("ProM never reads initial values, so there {names} will start unset")
        }),
    ];
    warnings.into_iter().flatten().collect()
}

/// Further warnings about ProM that apply to a file that we write from scratch.
pub(crate) fn conversion_differences(net: &Net) -> Vec<Note> {
    let is_inexact = |variable: &&Variable| {
        [Bound::Lower, Bound::Upper].into_iter().any(|bound| {
            bound
                .of(variable)
                .is_some_and(|value| !matches!(bound.spelled(variable.sort, value), Spelled::Exact(_)))
        })
    };
    let bounds = warning(net.declared().iter().filter(is_inexact).map(|variable| &variable.name), |names| {
        format!("ProM cannot read the exact bounds of {names}, so there they are wider")
    });
    let has_several_finals = match (&net.finals, net.states()) {
        (_, Some(table)) => table.is_final.iter().filter(|&&is_final| is_final).count() > 1,
        (Finals::Listed(finals), None) => finals.len() > 1,
        (Finals::OnSinks(sinks), None) => sinks.len() > 1,
    };
    let message = "a Data Petri net in ProM has one final marking, so there it will have none";
    bounds.into_iter().chain(has_several_finals.then(|| Note::new(NoteCode::PromDiffers, message))).collect()
}

fn has_control_character(guard: &Formula) -> bool {
    let mut found = false;
    guard.visit_atoms(&mut |atom| {
        if let Formula::TextIs(_, text) = atom {
            found |= text.contains(|c| c < ' ' && !matches!(c, '\t' | '\n' | '\r'));
        }
    });
    found
}
