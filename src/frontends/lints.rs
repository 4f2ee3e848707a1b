//! Notes that follow from the structure of a net alone.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::base::limits::{Budget, Limited};
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::number::Number;
use crate::model::{Formula, Marking, Net, Part, PlaceId, Start, Sum, Time, Transition, Value, VariableId};
use crate::syntax::Relation;

pub(super) fn lints(net: &Net, budget: &Budget) -> Limited<Vec<Note>> {
    let inputs = net.declared().iter().filter(|variable| variable.start == Start::Input);
    let elements = inputs.clone().map(|variable| ElementName::Variable(variable.spelling.clone()));
    let inputs: Vec<String> = inputs.map(|variable| format!("`{}`", variable.name)).collect();
    let inputs = match &inputs[..] {
        [] => None,
        [only] => Some(format!("no transition writes {only}, so it is an input and starts with any value")),
        _ => Some(format!(
            "no transition writes {}, so they are inputs and start with any values",
            inputs.join(", ")
        )),
    };
    let inputs = inputs.map(|message| Note::new(NoteCode::InputVariable, message).about(elements));
    let has_guards = net.transitions.iter().any(|transition| transition.guard != Formula::TRUE);
    let no_guards = (!has_guards).then(|| Note::new(NoteCode::NoGuards, "no transition has a guard, so no data was checked; if the model has guards, export it as a Data Petri net"));
    Ok(no_guards
        .into_iter()
        .chain(inputs)
        .chain(null_inputs(net))
        .chain(early_reads(net, budget)?)
        .chain(isolated_nodes(net))
        .collect())
}

/// Warns of inputs tested against `null`: an input has a value, but counts as `null` since nothing writes it.
fn null_inputs(net: &Net) -> impl Iterator<Item = Note> {
    let flags = net.variables.iter().filter(|flag| flag.is_unwritten_flag());
    let tested = flags.filter_map(|flag| flag.null_of).map(|id| net.variable(id));
    tested.filter(|variable| variable.start == Start::Input).map(|variable| {
        let name = &variable.name;
        let message =
            format!("`{name} == null` is always true of that input; under --init any it is never true");
        Note::new(NoteCode::InputVariable, message)
    })
}

fn isolated_nodes(net: &Net) -> Vec<Note> {
    let mut connected = vec![false; net.states().map_or(net.places.len(), |table| table.is_final.len())];
    let mut notes = Vec::new();
    for Transition { arcs, id, name, .. } in &net.transitions {
        let ends = [&arcs.inputs, &arcs.outputs, &arcs.inhibitors, &arcs.resets]
            .into_iter()
            .flat_map(Marking::places);
        let ends = ends.chain(arcs.moves.iter().flat_map(|&(from, to)| [from, to]));
        if ends.inspect(|place| connected[place.index()] = true).count() == 0 && net.states().is_none() {
            notes.push(
                Note::new(
                    NoteCode::IsolatedNode,
                    format!("the transition `{name}` has no arcs, so it is always enabled"),
                )
                .about([ElementName::Transition(id.clone())]),
            );
        }
    }
    let kind = if net.states().is_some() { "state" } else { "place" };
    let places = net.places.iter().zip(connected).filter(|(_, connected)| !connected);
    notes.extend(places.map(|(place, _)| {
        Note::new(NoteCode::IsolatedNode, format!("the {kind} `{}` has no arcs", place.name))
            .about([ElementName::Place(place.id.clone())])
    }));
    notes
}

/// One way for tokens to move: a transition of a net, or one edge of a DDSA.
struct TokenMove<'n> {
    transition: &'n Transition,
    from: Vec<PlaceId>,
    to: Vec<PlaceId>,
}

fn token_moves(net: &Net) -> Vec<TokenMove<'_>> {
    let mut token_moves = Vec::new();
    for transition in &net.transitions {
        let arcs = &transition.arcs;
        token_moves.extend(arcs.moves.iter().map(|&(from, to)| TokenMove {
            transition,
            from: vec![from],
            to: vec![to],
        }));
        if net.states().is_none() {
            token_moves.push(TokenMove {
                transition,
                from: arcs.inputs.places().collect(),
                to: arcs.outputs.places().collect(),
            });
        }
    }
    token_moves
}

/// Follows tokens through the net with the variables that may still be unwritten. Guards are ignored.
fn early_reads(net: &Net, budget: &Budget) -> Limited<Vec<Note>> {
    let mut defaulted = FixedBitSet::with_capacity(net.variables.len());
    let read = net.transitions.iter().flat_map(|transition| &transition.reads);
    defaulted
        .extend(read.filter(|&&v| matches!(net.variable(v).start, Start::Default(_))).map(|v| v.index()));
    if defaulted.is_clear() {
        return Ok(Vec::new());
    }
    let Some(initial) = &net.initial else { return Ok(Vec::new()) };

    let token_moves = token_moves(net);
    let mut leaving = vec![Vec::new(); net.places.len()];
    for (index, token_move) in token_moves.iter().enumerate() {
        for place in &token_move.from {
            leaving[place.index()].push(index);
        }
    }
    let mut unwritten = vec![FixedBitSet::new(); net.places.len()];
    for place in initial.places() {
        unwritten[place.index()] = defaulted.clone();
    }
    let mut reader: Vec<Option<&Transition>> = vec![None; net.variables.len()];
    let mut queue = (0..token_moves.len()).collect::<VecDeque<_>>();
    let mut queued = vec![true; token_moves.len()];
    while let Some(index) = queue.pop_front() {
        queued[index] = false;
        let TokenMove { transition, from, to } = &token_moves[index];
        budget.spend(1 + (from.len() + to.len()) * defaulted.len() / 512)?;
        let mut open = defaulted.clone();
        for place in from {
            open.intersect_with(&unwritten[place.index()]);
        }
        for variable in transition.reads.iter().filter(|variable| open.contains(variable.index())) {
            reader[variable.index()].get_or_insert(transition);
        }
        for variable in &transition.writes {
            open.remove(variable.index());
        }
        for place in to {
            if !open.is_subset(&unwritten[place.index()]) {
                unwritten[place.index()].union_with(&open);
                queue.extend(
                    leaving[place.index()]
                        .iter()
                        .filter(|&&next| !std::mem::replace(&mut queued[next], true)),
                );
            }
        }
    }
    let note = |(id, reader): (VariableId, Option<&Transition>)| {
        let (reader, variable) = (reader?, net.variable(id));
        let value = variable.start.value()?;
        if variable.nullable {
            // A nullable variable is declared to allow null, so reading it early is no mistake.
            return None;
        }
        if !net.source.blocks_unset_reads && counts_up_from_zero(net, id) {
            return None;
        }
        let consequence = if net.source.blocks_unset_reads {
            "it cannot fire then".to_owned()
        } else {
            format!("it is then {value}")
        };
        let message = format!(
            "`{}` can read `{}` before anything writes it; {consequence}",
            reader.name, variable.name
        );
        let elements =
            [ElementName::Transition(reader.id.clone()), ElementName::Variable(variable.spelling.clone())];
        Some(Note::new(NoteCode::ReadBeforeWrite, message).about(elements))
    };
    Ok(net.variable_ids().zip(reader).filter_map(note).collect())
}

/// Whether some transition adds to the variable, and the others that write it change it likewise or set it to zero.
/// Such a variable is a counter, which is meant to start as zero.
fn counts_up_from_zero(net: &Net, id: VariableId) -> bool {
    let zero = Value::Number(Number::ZERO);
    let reset = Formula::has_value(id.at(Time::New), &zero);
    let mut counts_up = false;
    for transition in net.transitions.iter().filter(|transition| transition.writes(id)) {
        let mut is_counting = false;
        transition.guard.visit_atoms(&mut |atom| {
            let rises =
                if let Formula::Compare(sum, relation) = atom { rises(id, sum, *relation) } else { None };
            is_counting |= rises.is_some() || *atom == reset;
            counts_up |= rises == Some(true);
        });
        if !is_counting {
            return false;
        }
    }
    counts_up && net.variable(id).start.value() == Some(&zero)
}

/// For a comparison that bounds `x' - x`: whether it makes `x` rise.
fn rises(id: VariableId, sum: &Sum, relation: Relation) -> Option<bool> {
    let factor = |time: Time| sum.parts.iter().find(|(_, part)| *part == Part::Variable(id.at(time)));
    let ((new, _), (old, _)) = (factor(Time::New)?, factor(Time::Old)?);
    let relation = if new.is_negative() { relation.mirrored() } else { relation };
    let is_lower_bound = matches!(relation, Relation::Equal | Relation::Greater | Relation::AtLeast);
    (*new == -old).then(|| is_lower_bound && !sum.constant.over(new).is_positive())
}
