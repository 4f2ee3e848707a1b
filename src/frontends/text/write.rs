//! A net as text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{protected, spelled};
use crate::model::{
    Arcs, Finals, Formula, Marking, Net, PlaceId, Sort, Start, Transition, Value, Variable, dates,
};
use crate::syntax::{decode_name, encode_name, quoted};

/// Columns are aligned up to this width, so that one long label does not push all lines apart.
const WIDEST_COLUMN: usize = 36;

/// A Petri net, with all that was inferred or given by options written out.
pub(crate) fn write(net: &Net) -> String {
    let references = References::new(net);
    let title = if net.title.is_empty() { Vec::new() } else { vec![format!("net {}", quoted(&net.title))] };
    let mut markings: Vec<String> =
        net.initial.iter().map(|marking| format!("initial {}", references.marking(marking))).collect();
    match &net.finals {
        Finals::Listed(finals) => {
            markings.extend(finals.iter().map(|marking| format!("final {}", references.marking(marking))))
        }
        Finals::OnSinks(_) => markings.push("final sinks".to_owned()),
    }
    let rows: Vec<[String; 3]> =
        net.transitions.iter().map(|transition| columns(net, transition, &references)).collect();
    let sections =
        [title, net.declared().iter().map(variable).collect(), places(net), markings, aligned(&rows)];
    let sections: Vec<String> =
        sections.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n") + "\n").collect();
    sections.join("\n")
}

pub(super) fn guard(net: &Net, formula: &Formula) -> String {
    protected(&net.show(formula))
}

/// The reader decodes ProM's escapes in every variable's name, so a name that looks like one is encoded.
pub(super) fn variable_name(variable: &Variable) -> String {
    let name = variable.name.as_str();
    if decode_name(name) == name {
        spelled(name).into_owned()
    } else {
        spelled(&encode_name(name)).into_owned()
    }
}

pub(super) fn value(variable: &Variable, value: &Value) -> String {
    let date = if variable.sort == Sort::Date { value.number().and_then(dates::text) } else { None };
    date.map_or_else(|| value.to_string(), |date| quoted(&date))
}

pub(super) fn choices(variable: &Variable) -> String {
    match &variable.choices {
        Some(choices) => {
            format!(" in [{}]", choices.iter().map(|text| quoted(text)).collect::<Vec<_>>().join(", "))
        }
        None => " in any".to_owned(),
    }
}

fn variable(variable: &Variable) -> String {
    let mark = if variable.nullable { "?" } else { "" };
    let mut line = format!("var {}: {}{mark}", variable_name(variable), variable.sort.as_str());
    for (relation, bound) in [(">=", &variable.min), ("<=", &variable.max)] {
        if let Some(bound) = bound {
            line += &format!(" {relation} {}", value(variable, &Value::Number(bound.clone())));
        }
    }
    if variable.choices.is_some() {
        line += &choices(variable);
    }
    if let Some(given) = variable.given() {
        line += &format!(" = {}", value(variable, given));
    } else if variable.start == Start::Free {
        line += " = any";
    }
    line
}

/// The places that a transition brings into the net by naming them.
pub(super) fn flow_places(arcs: &Arcs) -> impl Iterator<Item = PlaceId> {
    arcs.inputs.places().chain(arcs.outputs.places())
}

/// The places that arcs alone cannot describe.
fn places(net: &Net) -> Vec<String> {
    let with_arcs: FxHashSet<PlaceId> =
        net.transitions.iter().flat_map(|transition| flow_places(&transition.arcs)).collect();
    // A name in an arc would find such a place and not make a new one.
    let other_names: FxHashSet<&str> =
        net.places.iter().filter(|place| place.id != place.name).map(|place| place.name.as_str()).collect();
    let mut lines = Vec::new();
    for (id, place) in net.place_ids().zip(&net.places) {
        let is_plain =
            place.id == place.name && place.capacity.is_none() && !other_names.contains(place.name.as_str());
        if !is_plain || !with_arcs.contains(&id) {
            let capacity = place.capacity.map(|capacity| format!(" capacity {capacity}")).unwrap_or_default();
            lines.push(format!("place {}{capacity}", name_and_id(&place.name, &place.id)));
        }
    }
    lines
}

fn name_and_id(name: &str, id: &str) -> String {
    if name == id { spelled(name).into_owned() } else { format!("{} as {}", spelled(name), spelled(id)) }
}

/// Per place, its name if the name identifies the place, and else its id.
struct References(Vec<String>);

impl References {
    fn new(net: &Net) -> Self {
        let mut uses = FxHashMap::<&str, usize>::default();
        for word in net.places.iter().flat_map(|place| [&place.name, &place.id]) {
            *uses.entry(word).or_default() += 1;
        }
        let words = net
            .places
            .iter()
            .map(|place| if uses[place.name.as_str()] == 1 { &place.name } else { &place.id });
        Self(words.map(|word| spelled(word).into_owned()).collect())
    }

    fn marking(&self, marking: &Marking) -> String {
        let entry = |&(place, tokens): &(PlaceId, u64)| match tokens {
            1 => self.0[place.index()].clone(),
            _ => format!("{tokens}*{}", self.0[place.index()]),
        };
        if marking.is_empty() {
            "none".to_owned()
        } else {
            marking.entries().iter().map(entry).collect::<Vec<_>>().join(", ")
        }
    }
}

/// The columns of a transition's line: its label, its arcs and its data.
fn columns(net: &Net, transition: &Transition, references: &References) -> [String; 3] {
    let label = format!(
        "{}{}:",
        if transition.silent { "silent " } else { "" },
        name_and_id(&transition.name, &transition.id)
    );
    let mut arcs = format!(
        "{} -> {}",
        references.marking(&transition.arcs.inputs),
        references.marking(&transition.arcs.outputs)
    );
    let resets = transition.arcs.resets.places().map(|place| (place, 1)).collect();
    for (keyword, places) in [("unless", &transition.arcs.inhibitors), ("resets", &resets)] {
        if !places.is_empty() {
            arcs += &format!(" {keyword} {}", references.marking(places));
        }
    }
    let mut clauses = Vec::new();
    if transition.guard != Formula::TRUE {
        clauses.push(format!("if {}", guard(net, &transition.guard)));
    }
    let written =
        transition.writes.iter().map(|&id| net.variable(id)).filter(|variable| variable.null_of.is_none());
    let written: Vec<String> = written.map(variable_name).collect();
    if !written.is_empty() {
        clauses.push(format!("writes {}", written.join(", ")));
    }
    [label, arcs, clauses.join("  ")]
}

fn aligned(rows: &[[String; 3]]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|&width| width <= WIDEST_COLUMN)
            .max()
            .unwrap_or(0)
    };
    let (label_width, arcs_width) = (width(0), width(1));
    let line = |[label, arcs, data]: &[String; 3]| {
        format!("{label:label_width$} {arcs:arcs_width$}  {data}").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
