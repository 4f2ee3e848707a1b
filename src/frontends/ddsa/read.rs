//! A DDSA becomes a net whose first places are its control states.

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::did_you_mean;
use crate::frontends::data::{Conventions, Declaration, DeclaredStart, StringDomain};
use crate::frontends::draft::NetDraft;
use crate::frontends::guards::{Escapes, Mention, Piece, Role};
use crate::frontends::json::{Object, parse, scalar, span};
use crate::frontends::{ReadOptions, UnprimedWrites};
use crate::model::{Finals, Marking, Net, Place, PlaceId, StateTable, Transition, TransitionId};

const WHAT: &str = "a DDSA with `states`, `transitions` and `variables`";

type Raw<'a> = Option<&'a RawValue>;

#[derive(Deserialize)]
struct File<'a> {
    name: Option<String>,
    #[serde(borrow)]
    states: Vec<State<'a>>,
    transitions: Vec<&'a RawValue>,
    #[serde(default)]
    variables: Vec<Variable<'a>>,
    #[serde(default)]
    places: Vec<NetPlace<'a>>,
    #[serde(default)]
    final_markings: Vec<Object<'a>>,
    #[serde(default)]
    unused_transitions: Vec<&'a RawValue>,
    #[serde(default)]
    sinks: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct State<'a> {
    #[serde(borrow)]
    id: &'a RawValue,
    name: Raw<'a>,
    #[serde(default)]
    initial: bool,
    #[serde(default, rename = "final")]
    is_final: bool,
    marking: Option<Object<'a>>,
}

#[derive(Deserialize)]
struct NetPlace<'a> {
    #[serde(borrow)]
    id: &'a RawValue,
    name: Raw<'a>,
}

#[derive(Deserialize)]
struct Edge<'a> {
    #[serde(borrow)]
    id: Raw<'a>,
    source: Raw<'a>,
    target: Raw<'a>,
    name: Raw<'a>,
    guard: Raw<'a>,
    #[serde(default, alias = "written", alias = "write")]
    writes: Vec<&'a RawValue>,
    #[serde(default, alias = "invisible")]
    silent: bool,
}

#[derive(Deserialize)]
struct Variable<'a> {
    #[serde(borrow)]
    name: &'a RawValue,
    #[serde(rename = "type")]
    sort: Option<String>,
    #[serde(default)]
    nullable: bool,
    #[serde(default, alias = "initialValue", alias = "initial_value", deserialize_with = "keep_null")]
    initial: Raw<'a>,
    #[serde(alias = "minValue")]
    min: Raw<'a>,
    #[serde(alias = "maxValue")]
    max: Raw<'a>,
    #[serde(default)]
    free: bool,
    values: Option<Vec<String>>,
}

/// Tells `null` from a missing key.
fn keep_null<'a, D: serde::Deserializer<'a>>(deserializer: D) -> Result<Raw<'a>, D::Error> {
    <&RawValue>::deserialize(deserializer).map(Some)
}

/// A misspelt `guard` or `final` would silently change the model, so near misses are refused.
fn refuse_typos(
    text: &str,
    object: &Object<'_>,
    known: &[&str],
    unknown: &mut IndexSet<String>,
) -> Result<(), Error> {
    for (key, value) in object.iter().filter(|(key, _)| !known.contains(&key.as_str())) {
        let normal = key.trim().to_lowercase();
        if let Some(near) =
            known.iter().find(|near| near.len() > 3 && strsim::damerau_levenshtein(&normal, near) <= 1)
        {
            return Err(Error::new(
                ErrorCode::Malformed,
                format!("unknown field `{key}`"),
                format!("did you mean `{near}`?"),
            )
            .at(span(text, value)));
        }
        unknown.insert(key.clone());
    }
    Ok(())
}

/// Returns a warning for each field that is ignored.
fn check_fields(text: &str) -> Result<Vec<Note>, Error> {
    let top: Object<'_> = parse(text, text, WHAT)?;
    if let Some(version) =
        top.get("version").filter(|version| Number::parse(&scalar(version)) != Some(super::VERSION.into()))
    {
        let message = format!(
            "this is version {} of the DDSA format, and only version {} is known",
            version.get(),
            super::VERSION
        );
        return Err(Error::new(ErrorCode::Unsupported, message, "upgrade dpn-verify").at(span(text, version)));
    }
    if !top.contains_key("states") {
        let what =
            if top.contains_key("schema") { "a result of dpn-verify" } else { "JSON without `states`" };
        return Err(Error::new(
            ErrorCode::NotANet,
            format!("the file is {what}, not a DDSA"),
            format!("give PNML, or {WHAT}"),
        ));
    }
    let mut unknown = IndexSet::new();
    refuse_typos(
        text,
        &top,
        &[
            "states",
            "transitions",
            "variables",
            "format",
            "version",
            "name",
            "places",
            "final_markings",
            "unused_transitions",
            "sinks",
        ],
        &mut unknown,
    )?;
    let lists: [(&str, &[&str]); 3] = [
        ("states", &["id", "name", "initial", "final", "marking"]),
        (
            "transitions",
            &["id", "source", "target", "name", "guard", "writes", "write", "written", "silent", "invisible"],
        ),
        (
            "variables",
            &[
                "name",
                "type",
                "initial",
                "values",
                "free",
                "nullable",
                "min",
                "max",
                "initialValue",
                "initial_value",
                "minValue",
                "maxValue",
            ],
        ),
    ];
    for (list, known) in lists.iter().filter_map(|(key, known)| Some((top.get(*key)?, known))) {
        parse::<Vec<Object<'_>>>(text, list.get(), WHAT)?
            .iter()
            .try_for_each(|object| refuse_typos(text, object, known, &mut unknown))?;
    }
    Ok(unknown
        .iter()
        .map(|key| Note::new(NoteCode::UnknownField, format!("the field `{key}` is unknown, and is ignored")))
        .collect())
}

fn word(value: &RawValue) -> String {
    scalar(value).trim().to_owned()
}

struct Reader<'a> {
    text: &'a str,
    draft: NetDraft<'a>,
    states: IndexMap<String, PlaceId>,
}

pub(in crate::frontends) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Net, Error> {
    let notes = check_fields(text)?;
    let file: File<'_> = parse(text, text, WHAT)?;
    let mut draft = NetDraft::new(text, file.name.clone().unwrap_or_default(), Conventions::Detected);
    for note in notes {
        draft.add_note(note);
    }
    let mut reader = Reader { text, draft, states: IndexMap::new() };
    reader.control_states(&file)?;
    let edges = reader.transitions(&file, budget)?;

    let guards: Vec<String> =
        edges.values().map(|(_, edge)| edge.guard.map(scalar).unwrap_or_default()).collect();
    let mut draft = reader.draft;
    for ((transition, edge), guard) in edges.values().zip(&guards) {
        let start = edge.guard.map_or(0, |raw| span(text, raw).start + 1);
        draft.add_guard(*transition, Piece::new(guard, start, Escapes::Json, Role::Condition).split());
        for raw in &edge.writes {
            draft.add_write(*transition, Mention { name: word(raw).into(), span: span(text, raw) });
        }
    }
    for variable in &file.variables {
        draft.add_variable_of_type(declaration(text, variable), variable.sort.as_deref());
    }
    // In this format an unprimed name is always the old value.
    let options = ReadOptions { unprimed_writes: Some(UnprimedWrites::Old), ..options.clone() };
    draft.finish(&options, budget)
}

fn declaration(text: &str, variable: &Variable<'_>) -> Declaration {
    let is_null = variable.nullable && variable.initial.is_some_and(|raw| raw.get() == "null");
    let value = variable.initial.filter(|raw| raw.get() != "null").map(scalar);
    let choices = variable.values.clone().filter(|values| !values.is_empty());
    Declaration {
        name: word(variable.name),
        sort: None,
        min: variable.min.map(scalar),
        max: variable.max.map(scalar),
        nullable: variable.nullable,
        start: DeclaredStart::of(is_null, value, variable.free),
        strings: choices.map_or(StringDomain::Unstated, StringDomain::Choices),
        span: span(text, variable.name),
    }
}

impl<'a> Reader<'a> {
    fn faulty(&self, value: &RawValue, message: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(ErrorCode::Structure, message, remedy).at(span(self.text, value))
    }

    fn add_places(
        &mut self,
        entries: impl Iterator<Item = (&'a RawValue, Raw<'a>)>,
    ) -> Result<IndexMap<String, PlaceId>, Error> {
        let mut ids = IndexMap::new();
        for (raw, name) in entries {
            let id = word(raw);
            if ids.contains_key(&id) {
                return Err(self.faulty(raw, format!("the id `{id}` is used twice"), "give each its own id"));
            }
            let place = self.draft.add_place(Place {
                name: name.map_or_else(|| id.clone(), word),
                id: id.clone(),
                origin: Some(span(self.text, raw)),
                ..Place::default()
            });
            ids.insert(id, place);
        }
        Ok(ids)
    }

    fn lookup(&self, ids: &IndexMap<String, PlaceId>, id: &str, at: &RawValue) -> Result<PlaceId, Error> {
        let remedy = || did_you_mean(id, ids.keys().map(String::as_str), "declare it");
        ids.get(id)
            .copied()
            .ok_or_else(|| self.faulty(at, format!("no state or place has the id `{id}`"), remedy()))
    }

    fn control_states(&mut self, file: &File<'a>) -> Result<(), Error> {
        self.states = self.add_places(file.states.iter().map(|state| (state.id, state.name)))?;
        let places = self.add_places(file.places.iter().map(|place| (place.id, place.name)))?;
        let marking = |object: &Object<'_>| -> Result<Marking, Error> {
            let tokens = |raw: &RawValue| {
                word(raw)
                    .parse::<u64>()
                    .map_err(|_| self.faulty(raw, "this is no number of tokens", "write a whole number"))
            };
            object.iter().map(|(id, raw)| Ok((self.lookup(&places, id, raw)?, tokens(raw)?))).collect()
        };
        let marking_of_state = |(index, state): (usize, &State<'_>)| {
            state.marking.as_ref().map_or(Ok(Marking::single(self.states[index])), marking)
        };
        let markings = file.states.iter().enumerate().map(marking_of_state).collect::<Result<Vec<_>, _>>()?;
        let mut finals = file.final_markings.iter().map(marking).collect::<Result<Vec<_>, _>>()?;
        finals.extend(
            file.states
                .iter()
                .zip(&markings)
                .filter(|(state, _)| state.is_final && file.final_markings.is_empty())
                .map(|(_, marking)| marking.clone()),
        );
        finals.sort();
        finals.dedup();

        let mut initial = file.states.iter().enumerate().filter(|(_, state)| state.initial);
        self.draft.set_initial(initial.next().map(|(index, _)| Marking::single(self.states[index])));
        if let Some((_, second)) = initial.next() {
            return Err(self.faulty(
                second.id,
                "this is a second initial state",
                "keep one, and try the others with --initial",
            ));
        }
        let sinks = file.sinks.iter().map(|raw| self.lookup(&places, &word(raw), raw));
        let mut sinks = sinks.collect::<Result<Vec<_>, _>>()?;
        sinks.sort_unstable();
        self.draft.set_finals(if sinks.is_empty() { Finals::Listed(finals) } else { Finals::OnSinks(sinks) });
        self.draft.set_states(StateTable {
            is_final: file.states.iter().map(|state| state.is_final).collect(),
            markings,
        });
        Ok(())
    }

    /// Entries with one id are edges of one transition. Returns each transition with its first entry, by id.
    fn transitions(
        &mut self,
        file: &File<'a>,
        budget: &Budget,
    ) -> Result<IndexMap<String, (TransitionId, Edge<'a>)>, Error> {
        let entries = file.transitions.iter().chain(&file.unused_transitions);
        let edges = entries
            .map(|raw| Ok((*raw, parse::<Edge<'a>>(self.text, raw.get(), WHAT)?)))
            .collect::<Result<Vec<_>, Error>>()?;
        let given: rustc_hash::FxHashSet<String> =
            edges.iter().filter_map(|(_, edge)| edge.id.map(word)).collect();
        let mut firsts = IndexMap::<String, (TransitionId, Edge<'a>)>::new();
        for (index, (raw, edge)) in edges.into_iter().enumerate() {
            budget.spend(16)?;
            let mut id = edge.id.map_or_else(|| format!("#{}", index + 1), word);
            while edge.id.is_none() && given.contains(&id) {
                id.push('_');
            }
            let ends = match (edge.source, edge.target) {
                _ if index >= file.transitions.len() => None,
                (Some(from), Some(to)) => Some((
                    self.lookup(&self.states, &word(from), from)?,
                    self.lookup(&self.states, &word(to), to)?,
                )),
                _ => {
                    return Err(self.faulty(
                        raw,
                        "this transition lacks its `source` or `target`",
                        "add both",
                    ));
                }
            };
            let data = |edge: &Edge<'_>| {
                (edge.guard.map(word), edge.writes.iter().map(|raw| word(raw)).collect::<Vec<_>>())
            };
            let transition = match firsts.get(&id) {
                Some((_, first)) if data(first) != data(&edge) => {
                    return Err(self.faulty(
                        raw,
                        format!("the edges of the transition `{id}` differ in their guards or writes"),
                        "give this one its own id",
                    ));
                }
                Some((transition, _)) => *transition,
                None => {
                    let mut transition =
                        Transition::new(id.clone(), edge.name.map_or_else(|| id.clone(), word));
                    transition.silent = edge.silent;
                    transition.origin.element = span(self.text, raw);
                    transition.origin.guard = edge.guard.map(|guard| span(self.text, guard));
                    let transition = self.draft.add_transition(transition);
                    firsts.insert(id, (transition, edge));
                    transition
                }
            };
            self.draft.transition_mut(transition).arcs.moves.extend(ends);
        }
        Ok(firsts)
    }
}
