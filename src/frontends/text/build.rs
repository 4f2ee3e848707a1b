//! From statements to a net.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{Document, Tokens, TransitionStatement};
use super::words::Word;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::text::did_you_mean;
use crate::frontends::data::Conventions;
use crate::frontends::draft::NetDraft;
use crate::frontends::guards::{Escapes, Mention, Piece, Role};
use crate::model::{Arcs, Finals, Marking, Place, PlaceId, Transition};

fn fault(word: &Word, message: String, remedy: impl Into<String>) -> Error {
    Error::new(ErrorCode::Structure, message, remedy).at(word.span.clone())
}

/// `code` is `text` without its comments.
pub(super) fn draft<'a>(
    document: &'a Document,
    text: &'a str,
    code: &'a str,
    budget: &Budget,
) -> Result<NetDraft<'a>, Error> {
    let title = document.title.as_ref().map(|title| title.text.clone()).unwrap_or_default();
    let mut draft = NetDraft::new(text, title, Conventions::Strict);
    let places = Places::of(document, &mut draft)?;
    for (statement, id) in document.transitions.iter().zip(transition_ids(&document.transitions)?) {
        budget.spend(statement.span.len())?;
        let mut transition = Transition::new(id, statement.label.text.clone());
        transition.silent = statement.is_silent;
        transition.arcs = places.arcs(statement)?;
        transition.origin.element = statement.span.clone();
        transition.origin.guard = statement.guard.as_ref().map(|guard| guard.condition.clone());
        let transition = draft.add_transition(transition);
        if let Some(guard) = &statement.guard {
            let span = &guard.condition;
            draft.add_guard(
                transition,
                [Piece::new(&code[span.clone()], span.start, Escapes::None, Role::Condition)],
            );
        }
        for word in &statement.writes {
            draft.add_write(transition, Mention { name: word.text.as_str().into(), span: word.span.clone() });
        }
    }
    draft.set_initial(document.initial.as_ref().map(|tokens| places.marking(tokens)).transpose()?);
    let mut finals =
        document.finals.iter().map(|tokens| places.marking(tokens)).collect::<Result<Vec<_>, _>>()?;
    let mut seen = FxHashSet::default();
    finals.retain(|marking| seen.insert(marking.clone()));
    let net = draft.net();
    if net.places.is_empty() {
        let remedy = "add a transition, such as `Ship: start -> end`";
        return Err(Error::new(ErrorCode::NotANet, "the net is empty: it has no places", remedy));
    }
    let finals = match &document.final_sinks {
        None => Finals::Listed(finals),
        Some(_) if finals.is_empty() && !net.sinks().is_empty() => Finals::OnSinks(net.sinks()),
        Some(span) => {
            let message = "`final sinks` needs a sink place, and no other final marking";
            return Err(
                Error::new(ErrorCode::Structure, message, "list each final marking instead").at(span.clone())
            );
        }
    };
    draft.set_finals(finals);
    for variable in &document.variables {
        draft.add_variable(variable.declaration.clone());
    }
    Ok(draft)
}

/// Without `as`, a transition's id is its label. Transitions that share a label are numbered: `Pay_1`, `Pay_2`.
fn transition_ids(statements: &[TransitionStatement]) -> Result<Vec<String>, Error> {
    let mut uses = FxHashMap::<&str, usize>::default();
    for id in statements.iter().filter_map(|statement| statement.id.as_ref()) {
        if uses.insert(&id.text, 1).is_some() {
            return Err(fault(
                id,
                format!("two transitions have the id `{}`", id.text),
                "give each its own id",
            ));
        }
    }
    for statement in statements.iter().filter(|statement| statement.id.is_none()) {
        *uses.entry(&statement.label.text).or_default() += 1;
    }
    let mut last_numbers = FxHashMap::<&str, usize>::default();
    let mut ids = Vec::new();
    for TransitionStatement { id, label, .. } in statements {
        let mut chosen = id.as_ref().unwrap_or(label).text.clone();
        if id.is_none() && uses[label.text.as_str()] > 1 {
            let number = last_numbers.entry(&label.text).or_default();
            while uses.contains_key(chosen.as_str()) {
                *number += 1;
                chosen = format!("{}_{number}", label.text);
            }
        }
        ids.push(chosen);
    }
    Ok(ids)
}

/// The declared places, and then the inputs and outputs of transitions. Nothing else adds a place, so that a
/// misspelled name is noticed.
#[derive(Default)]
struct Places<'d> {
    names: Vec<&'d str>,
    by_id: FxHashMap<&'d str, PlaceId>,
    /// `None` for a name that several places have.
    by_name: FxHashMap<&'d str, Option<PlaceId>>,
}

impl<'d> Places<'d> {
    fn of(document: &'d Document, draft: &mut NetDraft<'_>) -> Result<Self, Error> {
        let mut places = Self::default();
        for statement in &document.places {
            let id = statement.id.as_ref().unwrap_or(&statement.name);
            if places.by_id.contains_key(id.text.as_str()) {
                return Err(fault(
                    id,
                    format!("the place `{}` is declared twice", id.text),
                    "remove one, or give each its own id with `as`",
                ));
            }
            places.add(draft, id, &statement.name, statement.capacity);
        }
        for statement in &document.transitions {
            for (word, _) in statement.inputs.iter().chain(&statement.outputs) {
                if places.find(word)?.is_none() {
                    places.add(draft, word, word, None);
                }
            }
        }
        Ok(places)
    }

    fn add(&mut self, draft: &mut NetDraft<'_>, id: &'d Word, name: &'d Word, capacity: Option<u64>) {
        let place = draft.add_place(Place {
            id: id.text.clone(),
            name: name.text.clone(),
            capacity,
            origin: Some(name.span.clone()),
            ..Place::default()
        });
        self.names.push(&name.text);
        self.by_id.insert(&id.text, place);
        self.by_name.entry(&name.text).and_modify(|known| *known = None).or_insert(Some(place));
    }

    /// Looks a place up by its id, and else by its name.
    fn find(&self, word: &Word) -> Result<Option<PlaceId>, Error> {
        match (self.by_id.get(word.text.as_str()), self.by_name.get(word.text.as_str())) {
            (Some(&place), _) | (None, Some(&Some(place))) => Ok(Some(place)),
            (None, Some(None)) => {
                Err(fault(word, format!("several places are named `{}`", word.text), "use the id of one"))
            }
            (None, None) => Ok(None),
        }
    }

    fn arcs(&self, statement: &TransitionStatement) -> Result<Arcs, Error> {
        let (inputs, outputs) = (self.marking(&statement.inputs)?, self.marking(&statement.outputs)?);
        let inhibitors = self.marking(&statement.inhibitors)?;
        if let Some((word, _)) = statement.inhibitors.get(inhibitors.entries().len()) {
            return Err(fault(
                word,
                "`unless` names a place twice".to_owned(),
                "keep the smaller number of tokens",
            ));
        }
        let resets =
            statement.resets.iter().map(|word| self.known(word)).collect::<Result<FxHashSet<_>, _>>()?;
        Ok(Arcs {
            inputs,
            outputs,
            inhibitors,
            resets: resets.into_iter().map(|place| (place, 1)).collect(),
            moves: Vec::new(),
        })
    }

    fn known(&self, word: &Word) -> Result<PlaceId, Error> {
        self.find(word)?.ok_or_else(|| {
            let nearest = did_you_mean(&word.text, self.names.iter().copied(), "there are none.");
            let remedy = format!("{nearest} A place that is no input or output needs a `place` statement");
            Error::new(ErrorCode::UnknownName, format!("there is no place `{}`", word.text), remedy)
                .at(word.span.clone())
        })
    }

    fn marking(&self, tokens: &Tokens) -> Result<Marking, Error> {
        tokens.iter().map(|(word, count)| Ok((self.known(word)?, *count))).collect()
    }
}
