//! What the page needs to know of a file to edit it, and to find each transition again in its next version.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use serde::Serialize;

use super::draft::Model;
use super::failure::Failure;
use super::store::FileId;
use crate::base::encoding;
use crate::model::{Marking, PlaceId, Transition, TransitionId};
use crate::report::transition_name;
use crate::syntax::{encode_name, quoted};
use crate::{Error, ErrorCode, ModelFormat, Net};

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Outline {
    /// Outlines of the same version have the same ids.
    version: (FileId, Option<String>),
    /// The file, if it is in the text format.
    text: Option<String>,
    /// Why the file cannot be read. The lists are empty then.
    failure: Option<Failure>,
    transitions: Vec<OutlinedTransition>,
    places: Vec<OutlinedPlace>,
    /// The names to complete, as guards and properties spell them.
    variables: Vec<String>,
    labels: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
struct OutlinedTransition {
    id: String,
    /// As reports show it.
    name: String,
    /// Empty if the file gives none.
    label: String,
    /// The id that ProM keeps from one export to the next.
    node_id: Option<String>,
    /// A hash of the labels of the transitions before and after it.
    neighbours: String,
    /// Its input and output places, in words.
    location: String,
    /// As the file spells it.
    guard: String,
    is_editable: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
struct OutlinedPlace {
    id: String,
    in_marking: String,
    in_property: String,
}

/// The text of a file in the text format, with line feeds as a browser has them.
pub fn editable_text(name: &str, bytes: &[u8]) -> Option<String> {
    let text = encoding::decode(bytes.to_vec()).ok()?.text;
    (ModelFormat::of_model(name, &text) == Some(ModelFormat::Dpn)).then(|| text.replace("\r\n", "\n"))
}

pub fn outline(model: &Model<'_>) -> Result<Outline, Error> {
    let bytes = model.unedited_bytes();
    let mut outline = Outline {
        version: (FileId::of(bytes), model.draft.options.get("net").cloned()),
        text: model.draft.text.clone().or_else(|| editable_text(model.name(), bytes)),
        failure: None,
        transitions: Vec::new(),
        places: Vec::new(),
        variables: Vec::new(),
        labels: Vec::new(),
    };
    match model.unedited_net() {
        Err(error) if error.code() == ErrorCode::Limit => return Err(error),
        Err(error) => outline.failure = Some(Failure::from(&error)),
        Ok(net) => {
            let neighbours = neighbours(&net);
            outline.transitions =
                net.transition_ids().zip(neighbours).map(|(id, hash)| transition(&net, id, hash)).collect();
            outline.places = places(&net);
            outline.variables =
                net.declared().iter().map(|variable| encode_name(&variable.name).into_owned()).collect();
            outline.labels = net.transitions.iter().map(|transition| quoted(&transition.name)).collect();
        }
    }
    Ok(outline)
}

/// A transition without a name is called by its id, which the next export may change.
fn label(transition: &Transition) -> &str {
    if transition.silent && transition.name == transition.id { "" } else { &transition.name }
}

fn transition(net: &Net, id: TransitionId, neighbours: u64) -> OutlinedTransition {
    let (transition, is_editable) = (net.transition(id), net.has_plain_guard(id));
    let in_file = |bytes: Range<usize>| net.source.text.get(bytes).map(str::to_owned);
    let arcs = &transition.arcs;
    OutlinedTransition {
        id: transition.id.clone(),
        name: transition_name(net, id),
        label: label(transition).to_owned(),
        node_id: transition.origin.lasting_id.clone().and_then(in_file),
        neighbours: format!("{neighbours:x}"),
        location: format!("from {} to {}", net.marking_name(&arcs.inputs), net.marking_name(&arcs.outputs)),
        guard: if is_editable { net.guard_text(id) } else { net.show(&transition.guard) },
        is_editable,
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Per transition, a hash of the labels that fill its input places and of those that empty its output places.
/// Hashes are added up, so the order of the file does not matter.
fn neighbours(net: &Net) -> Vec<u64> {
    let (mut producers, mut consumers) = (vec![0_u64; net.places.len()], vec![0_u64; net.places.len()]);
    for transition in &net.transitions {
        for (sums, places) in
            [(&mut producers, &transition.arcs.outputs), (&mut consumers, &transition.arcs.inputs)]
        {
            for place in places.places() {
                sums[place.index()] = sums[place.index()].wrapping_add(hash(label(transition)));
            }
        }
    }
    let around = |sums: &[u64], places: &Marking| {
        places.places().map(|place| hash(sums[place.index()])).fold(0, u64::wrapping_add)
    };
    let of_transition = |transition: &Transition| {
        hash((around(&producers, &transition.arcs.inputs), around(&consumers, &transition.arcs.outputs)))
    };
    net.transitions.iter().map(of_transition).collect()
}

fn places(net: &Net) -> Vec<OutlinedPlace> {
    let mut name_counts = rustc_hash::FxHashMap::<&str, usize>::default();
    for place in &net.places {
        *name_counts.entry(&place.name).or_default() += 1;
    }
    let outlined = |id: PlaceId| {
        let place = net.place(id);
        let word = if name_counts[place.name.as_str()] == 1 { &place.name } else { &place.id };
        OutlinedPlace {
            id: place.id.clone(),
            in_marking: if word.contains([',', '=', '\n']) || word == "sinks" { &place.id } else { word }
                .clone(),
            in_property: if encode_name(word) == **word {
                format!("@{word}")
            } else {
                format!("@{}", quoted(word))
            },
        }
    };
    net.place_ids().map(outlined).collect()
}
