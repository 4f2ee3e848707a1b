//! Arcs: their kinds and weights.

use roxmltree::Node;

use super::tokens::{coloured, count, object_centric};
use super::xml::Element;
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::number::Number;
use crate::frontends::draft::NetDraft;
use crate::model::{Arcs, Marking, PlaceId, Point, TransitionId};

/// The kind of an arc. Input and output are relative to the transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Input,
    Output,
    Read,
    Inhibitor,
    Reset,
}

#[derive(Default)]
pub(super) struct ArcTable {
    /// Where each arc stands in the file.
    pub(super) elements: Vec<(TransitionId, std::ops::Range<usize>)>,
    arcs: Vec<(TransitionId, Kind, PlaceId, u64)>,
    has_intervals: bool,
    /// In the ISO type `ptnet` the name of an arc is never its weight.
    pub(super) names_are_labels: bool,
}

fn kind(arc: Node<'_, '_>, direction: Direction) -> Result<Kind, Error> {
    let is_wrapped = arc.parent_element().is_some_and(|parent| parent.tag() == "inhibitor");
    let inhibitor = (is_wrapped || inhibitor_inscription(arc).is_some()).then_some("inhibitor");
    let written =
        inhibitor.or_else(|| arc.label("arctype")).or_else(|| arc.label("type")).unwrap_or(arc.tag());
    match (written.to_ascii_lowercase().as_str(), direction) {
        ("arc" | "inputarc" | "outputarc" | "normal" | "regular" | "timed", Direction::In) => Ok(Kind::Input),
        ("arc" | "inputarc" | "outputarc" | "normal" | "regular" | "timed", Direction::Out) => {
            Ok(Kind::Output)
        }
        ("read" | "test" | "biflow", _) => Ok(Kind::Read),
        ("reset", _) => Ok(Kind::Reset),
        ("inhibitor" | "inhibitorarc" | "tapninhibitor", Direction::In) => Ok(Kind::Inhibitor),
        ("inhibitor" | "inhibitorarc" | "tapninhibitor", Direction::Out) => Err(arc.error(
            ErrorCode::Structure,
            "this inhibitor arc leaves a transition",
            "turn it round: it leads from the place to the transition",
        )),
        _ => Err(arc.error(
            ErrorCode::Unsupported,
            format!("unknown arc type `{written}`"),
            "use normal, inhibitor, reset or read",
        )),
    }
}

/// SNAKES writes an inhibitor as the inscription of its arc.
fn inhibitor_inscription<'a, 'i>(arc: Node<'a, 'i>) -> Option<Node<'a, 'i>> {
    arc.child("inscription")?.child("inhibitor")
}

/// The number of plain tokens that such an inhibitor forbids. Any other value is a colour.
fn inhibitor_weight(inhibitor: Node<'_, '_>) -> Result<u64, Error> {
    let is_unconditional = inhibitor
        .all("condition")
        .flat_map(|condition| condition.descendants())
        .filter(Node::is_element)
        .all(|part| part.own_text().is_none_or(|text| text == "True"));
    let annotation = inhibitor.child("annotation").unwrap_or(inhibitor);
    if is_unconditional && let Some(weight) = annotation.child("text").and_then(Element::content) {
        return count(inhibitor, weight);
    }
    let leaves = || {
        annotation.descendants().skip(1).filter(|part| part.is_element() && part.elements().next().is_none())
    };
    let is_plain = |leaf: Node<'_, '_>| {
        leaf.tag() == "token" || (leaf.tag() == "object" && leaf.own_text() == Some("1"))
    };
    if is_unconditional && annotation.own_text().is_none() && leaves().all(is_plain) {
        return Ok(leaves().count().max(1) as u64);
    }
    Err(inhibitor.error(
        ErrorCode::Unsupported,
        "this inhibitor depends on the values of tokens",
        "write it as <arctype><text>inhibitor</text></arctype>, with its weight as the inscription",
    ))
}

/// The arcs of a subprocess only say which places it shares with its parent.
pub(super) fn require_plain(arc: Node<'_, '_>) -> Result<(), Error> {
    let weight =
        arc.label("inscription").or_else(|| arc.label("weight")).map_or(Ok(1), |text| count(arc, text))?;
    if weight == 1 && kind(arc, Direction::In)? == Kind::Input {
        return Ok(());
    }
    Err(arc.error(
        ErrorCode::Unsupported,
        "an arc of a subprocess has a weight or a type",
        "put those on the arcs inside the subprocess",
    ))
}

impl ArcTable {
    pub(super) fn add(
        &mut self,
        draft: &mut NetDraft<'_>,
        arc: Node<'_, '_>,
        place: PlaceId,
        transition: TransitionId,
        direction: Direction,
    ) -> Result<(), Error> {
        if arc.child("hlinscription").is_some() {
            return Err(coloured(arc));
        }
        if arc.label("variable").is_some_and(|text| text.eq_ignore_ascii_case("true")) {
            return Err(object_centric(arc));
        }
        let kind = kind(arc, direction)?;
        // TAPAAL's inscription is the age that a token must have.
        let is_interval = |text: &&str| text.starts_with(['[', '(']) && text.contains(',');
        let inscription = arc.label("inscription");
        let mut parts = arc.all("inscription").flat_map(|inscription| inscription.elements());
        if let Some(part) = parts.find(|part| {
            inscription.is_none()
                && !["text", "value", "graphics", "toolspecific", "inhibitor"].contains(&part.tag())
        }) {
            return Err(part.error(
                ErrorCode::Unsupported,
                format!("a weight in <{}> is not supported", part.tag()),
                "write a weight as <inscription><text>2</text></inscription>, and a kind as in <arctype><text>reset</text></arctype>",
            ));
        }
        self.has_intervals |=
            inscription.filter(is_interval).is_some_and(|text| text.replace(' ', "") != "[0,inf)");
        let numeric_name =
            || arc.label("name").filter(|name| !self.names_are_labels && Number::parse(name).is_some());
        let text = inscription
            .filter(|text| !is_interval(text))
            .or_else(|| arc.label("weight"))
            .or_else(numeric_name);
        let weight = match (inhibitor_inscription(arc), text) {
            (Some(inhibitor), _) => inhibitor_weight(inhibitor)?,
            (None, Some(text)) if kind != Kind::Reset => count(arc, text)?,
            (None, _) => 1,
        };
        if weight == 0 && kind == Kind::Inhibitor {
            return Err(arc.error(
                ErrorCode::Structure,
                "an inhibitor arc of weight 0 can never be passed",
                "give it the weight 1",
            ));
        }
        self.arcs.push((transition, kind, place, weight));

        let owner = draft.transition_mut(transition);
        self.elements.push((transition, arc.range()));
        let bends: Vec<Point> = arc
            .all("graphics")
            .flat_map(|graphics| graphics.all("position"))
            .filter_map(Element::point)
            .collect();
        if !bends.is_empty() {
            owner.bends.push((place, direction == Direction::In, bends));
        }
        Ok(())
    }

    pub(super) fn install(mut self, draft: &mut NetDraft<'_>) {
        if self.has_intervals {
            draft.add_note(Note::new(NoteCode::TimingIgnored, "arcs have time intervals, which are ignored"));
        }
        self.arcs.sort_unstable();
        for same in
            self.arcs.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2)).filter(|same| same.len() > 1)
        {
            let (transition, place) = (draft.net().transition(same[0].0), draft.net().place(same[0].2));
            let ends = [ElementName::Place(place.id.clone()), ElementName::Transition(transition.id.clone())];
            let (transition, place) = (&transition.name, &place.name);
            let message = format!(
                "{} arcs of one kind join `{place}` and `{transition}`; their weights are added up",
                same.len()
            );
            draft.add_note(Note::new(NoteCode::RepeatedArc, message).about(ends));
        }
        for of_transition in self.arcs.chunk_by(|a, b| a.0 == b.0) {
            let of = |kind: Kind| {
                of_transition
                    .iter()
                    .filter(|arc| arc.1 == kind)
                    .map(|arc| (arc.2, arc.3))
                    .collect::<Marking>()
            };
            let (inputs, resets) = (of(Kind::Input), of(Kind::Reset));
            // A read arc takes the tokens that no input arc takes, and puts them back.
            let borrowed = of(Kind::Read).beyond(&inputs);
            let returned = borrowed.entries().iter().filter(|(place, _)| resets.tokens(*place) == 0);
            let outputs = of(Kind::Output).entries().iter().chain(returned).copied().collect();
            let inputs = inputs.entries().iter().chain(borrowed.entries()).copied().collect();
            draft.transition_mut(of_transition[0].0).arcs =
                Arcs { inputs, outputs, inhibitors: of(Kind::Inhibitor), resets, moves: Vec::new() };
        }
    }
}
