//! A marking graph as DDSA JSON, with all that properties of the net can speak about.

use serde_json::{Map, Value as Json, json};

use crate::base::limits::{Budget, Limited};
use crate::frontends::witness::{marking_json, value_json};
use crate::model::print::{Printer, Reader, spelled};
use crate::model::{Finals, Formula, Marking, Net, Sort, Start, Transition, TransitionId, Variable};

/// `edges` index `states`.
pub(crate) fn write(
    net: &Net,
    states: &[Marking],
    mut edges: Vec<(TransitionId, usize, usize)>,
    budget: &Budget,
) -> Limited<String> {
    let state_count = net.states().map_or(0, |table| table.is_final.len());
    let has_places = net.places.len() > state_count;
    let control_state = |marking: &Marking| {
        if net.states().is_some() { marking.places().next().map(|state| net.place(state)) } else { None }
    };
    let id = |index: usize| {
        control_state(&states[index]).map_or_else(|| format!("s{index}"), |state| state.id.clone())
    };
    let state = |(index, marking): (usize, &Marking)| {
        let mut state = json!({
            "id": id(index),
            "name": net.marking_name(marking),
            "initial": net.initial.as_ref() == Some(marking),
            "final": net.is_final(marking),
        });
        if control_state(marking).is_none() || net.visible(marking) != marking {
            state["marking"] = marking_json(net, net.visible(marking));
        }
        state
    };
    let actions: Vec<Map<String, Json>> =
        net.transitions.iter().map(|transition| action(net, transition)).collect();
    edges.sort_unstable();
    let edge = |&(transition, from, to): &(TransitionId, usize, usize)| {
        let ends = [("source".to_owned(), id(from).into()), ("target".to_owned(), id(to).into())];
        Json::Object(ends.into_iter().chain(actions[transition.index()].clone()).collect())
    };
    let unused = net.transition_ids().filter(|t| edges.binary_search_by_key(t, |edge| edge.0).is_err());
    let (finals, sinks) = match &net.finals {
        Finals::Listed(finals) => (&finals[..], &[][..]),
        Finals::OnSinks(sinks) => (&[][..], &sinks[..]),
    };
    let of_net = finals
        .iter()
        .filter(|marking| has_places && marking.places().all(|place| place.index() >= state_count));

    let lists: [(&str, &mut dyn Iterator<Item = Json>); 6] = [
        ("variables", &mut net.declared().iter().map(variable)),
        ("states", &mut states.iter().enumerate().map(state)),
        ("transitions", &mut edges.iter().map(edge)),
        ("unused_transitions", &mut unused.map(|t| Json::Object(actions[t.index()].clone()))),
        (
            "places",
            &mut net.places[state_count..].iter().map(|place| json!({"id": place.id, "name": place.name})),
        ),
        ("final_markings", &mut of_net.map(|marking| marking_json(net, marking))),
    ];
    // One entry per line keeps large files readable, and small in version control.
    let mut text = format!(
        "{{\n  \"format\": \"ddsa\",\n  \"version\": {},\n  \"name\": {}",
        super::VERSION,
        json!(net.title)
    );
    for (key, entries) in lists {
        text += &format!(",\n  \"{key}\": [");
        let mut separator = "";
        for entry in entries {
            let line = format!("{separator}\n    {entry}");
            budget.spend(line.len() / 4)?;
            budget.hold(text.len())?;
            text += &line;
            separator = ",";
        }
        text += if separator.is_empty() { "]" } else { "\n  ]" };
    }
    if !sinks.is_empty() {
        let ids: Json = sinks.iter().map(|&sink| net.place(sink).id.as_str()).collect();
        text += &format!(",\n  \"sinks\": {ids}");
    }
    Ok(text + "\n}\n")
}

fn action(net: &Net, transition: &Transition) -> Map<String, Json> {
    let guard = (transition.guard != Formula::TRUE)
        .then(|| Printer { net, reader: Reader::Ddsa }.formula(&transition.guard));
    let written =
        transition.writes.iter().map(|&id| net.variable(id)).filter(|variable| variable.null_of.is_none());
    let writes: Vec<Json> = written.map(|variable| spelled(&variable.spelling).into()).collect();
    present([
        ("id", Some(transition.id.as_str().into())),
        ("name", Some(transition.name.as_str().into())),
        ("guard", guard.map(Json::from)),
        ("writes", (!writes.is_empty()).then(|| writes.into())),
        ("silent", transition.silent.then_some(true.into())),
    ])
}

fn variable(variable: &Variable) -> Json {
    let sort = match variable.sort {
        Sort::Integer => "int",
        Sort::Real => "rat",
        Sort::Date => "date",
        Sort::Boolean => "bool",
        Sort::String => "string",
    };
    Json::Object(present([
        ("name", Some(spelled(&variable.spelling).into())),
        ("type", Some(sort.into())),
        ("nullable", variable.nullable.then_some(true.into())),
        ("initial", variable.given().map(value_json)),
        ("free", (variable.start == Start::Free).then_some(true.into())),
        ("min", variable.min.as_ref().map(|min| min.to_string().into())),
        ("max", variable.max.as_ref().map(|max| max.to_string().into())),
        ("values", variable.choices.as_ref().map(|choices| choices.iter().map(|text| &**text).collect())),
    ]))
}

fn present<const N: usize>(fields: [(&str, Option<Json>); N]) -> Map<String, Json> {
    fields.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}
