//! Small changes to a user's PNML text that leave every other byte alone.

use std::ops::Range;

use quick_xml::escape::{escape, unescape};
use quick_xml::events::Event;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dialects::{self, Speller};
use super::prom::{self, PromKey};
use super::write;
use crate::base::note::{Note, NoteCode};
use crate::base::xml_writer::Xml;
use crate::frontends::guards::is_trivial;
use crate::model::print::{Printer, Reader};
use crate::model::{
    Edit, Editor, Formula, IsPossible, Net, NewGuard, PlaceId, Replacement, Spelling, Transition,
    TransitionId, VariableId,
};
use crate::syntax::parse_decision_rules;

/// What edits need to know of a file, besides where its nodes stand.
#[derive(Debug, Default)]
pub(super) struct PnmlEditor {
    /// Where the `<net>` element has its end tag.
    pub(super) net_end: usize,
    /// The arcs and references to delete when their transition is removed.
    pub(super) attachments: Vec<(TransitionId, Range<usize>)>,
    /// Per transition, how ProM finds it.
    pub(super) prom_keys: Vec<PromKey>,
    /// Whether `<net>` has an id and a type, without which ProM opens no file.
    pub(super) prom_opens: bool,
    /// Whether the final marking stands where ProM looks for it.
    pub(super) prom_sees_final_marking: bool,
}

impl Editor for PnmlEditor {
    fn guard_text(&self, net: &Net, transition: TransitionId) -> String {
        dialects::guard_text(net, transition)
    }

    fn spell(&self, net: &Net, guards: &[NewGuard], is_possible: IsPossible<'_>) -> Vec<String> {
        let speller = Speller::new(net, guards);
        guards.iter().map(|new| speller.spell(new, is_possible)).collect()
    }

    fn trivial_guard(&self, net: &Net) -> &'static str {
        dialects::trivial_guard(net.source.spelling)
    }

    fn replacements(&self, net: &Net, edits: &[Edit]) -> Vec<Replacement> {
        let mut draft = Draft { net, file: self, replacements: Vec::new() };
        let (mut guards, mut removed, mut removed_places) = (Vec::new(), FxHashSet::default(), Vec::new());
        let mut identifies = false;
        for edit in edits {
            match edit {
                Edit::SetGuard(transition, text) => guards.push((*transition, text.as_str())),
                Edit::RemoveTransition(transition) => _ = removed.insert(*transition),
                Edit::RemovePlace(place) => removed_places.push(*place),
                Edit::StateInitialValue(variable) => draft.state_initial_value(*variable),
                Edit::StateStrings(variable) => draft.state_strings(*variable),
                Edit::DeclareVariables => draft.declare_variables(),
                Edit::IdentifyTransitions => identifies = is_for_prom(net),
            }
        }
        draft.set_guards(&guards);
        draft.remove_transitions(&removed);
        draft.remove_places(&removed_places);
        if identifies {
            draft.identify_for_prom(
                &net.transition_ids().filter(|id| !removed.contains(id)).collect::<Vec<_>>(),
            );
        }
        draft.replacements
    }

    fn warnings(&self, net: &Net) -> Vec<Note> {
        if !is_for_prom(net) {
            return Vec::new();
        }
        let guards: Vec<&Formula> = net.transitions.iter().map(|transition| &transition.guard).collect();
        let mut notes = prom::differences(net, &guards);
        if !self.prom_opens {
            let message = "ProM will not open this file, nor the input, since its `<net>` lacks an id or a type; `convert --to pnml` adds them";
            notes.push(Note::new(NoteCode::PromRefusesInput, message));
        } else if !self.prom_sees_final_marking && net.finals.single().is_some() {
            let message = "ProM will not find the final marking, here as in the input; `convert --to pnml` puts it where ProM looks";
            notes.push(Note::new(NoteCode::PromLosesFinalMarking, message));
        }
        notes
    }
}

/// ProM opens no file in another spelling, or with guards over variables that are not declared.
fn is_for_prom(net: &Net) -> bool {
    net.source.spelling == Spelling::Primes && net.declared().iter().all(|variable| variable.origin.is_some())
}

struct Draft<'a> {
    net: &'a Net,
    file: &'a PnmlEditor,
    replacements: Vec<Replacement>,
}

impl Draft<'_> {
    fn replace(&mut self, range: Range<usize>, text: String) {
        self.replacements.push(Replacement { range, text });
    }

    /// The indentation before an element is removed with it.
    fn remove_element(&mut self, range: &Range<usize>) {
        let start = self.net.source.text[..range.start].trim_end_matches([' ', '\t', '\r', '\n']).len();
        self.replace(start..range.end, String::new());
    }

    /// Raw column names are valid only if every guard is a decision rule, so one guard of another form means
    /// respelling them all.
    fn set_guards(&mut self, guards: &[(TransitionId, &str)]) {
        let net = self.net;
        let is_rule = |text: &str| text.trim().is_empty() || parse_decision_rules(text).is_some();
        let leaves_rules =
            net.source.spelling == Spelling::DecisionRules && !guards.iter().all(|(_, text)| is_rule(text));
        if !leaves_rules {
            return guards.iter().for_each(|&(transition, text)| self.set_guard(transition, text));
        }
        let guards: FxHashMap<TransitionId, &str> = guards.iter().copied().collect();
        let printer = Printer { net, reader: Reader::Pnml(Spelling::Primes) };
        for id in net.transition_ids() {
            match guards.get(&id) {
                Some(text) if text.trim() == "()" => self.set_guard(id, "true"),
                Some(text) => self.set_guard(id, &dialects::with_encoded_names(net, text)),
                None if net.transition(id).origin.guard.is_some() => {
                    self.set_guard(id, &printer.formula(&net.as_drawn().transition(id).guard));
                }
                None => {}
            }
        }
    }

    fn set_guard(&mut self, transition: TransitionId, text: &str) {
        let origin = &self.net.transition(transition).origin;
        match origin.guard.clone() {
            Some(range) => {
                let file = &self.net.source.text;
                let value = respelled(&file[range.clone()], text, file.as_bytes()[range.end]);
                self.replace(range, value);
            }
            None => self.add_attribute(origin.element.start, "guard", text),
        }
        if is_trivial(text) {
            self.list_writes(transition);
        }
    }

    fn list_writes(&mut self, transition: TransitionId) {
        let mut xml = Xml::fragment();
        for variable in self.net.unlisted_writes(transition) {
            xml.text("writeVariable", &[], &variable.spelling);
        }
        let children = xml.finish();
        if !children.trim().is_empty() {
            self.add_first_child(self.net.transition(transition).origin.element.start, &children);
        }
    }

    fn remove_transitions(&mut self, removed: &FxHashSet<TransitionId>) {
        let (net, file) = (self.net, self.file);
        for (_, range) in file.attachments.iter().filter(|(transition, _)| removed.contains(transition)) {
            self.remove_element(range);
        }
        for &transition in removed {
            self.remove_element(&net.transition(transition).origin.element);
        }
    }

    /// Removes places, and what refers to them.
    fn remove_places(&mut self, places: &[PlaceId]) {
        if places.is_empty() {
            return;
        }
        let net = self.net;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let Ok(document) = roxmltree::Document::parse_with_options(&net.source.text, options) else { return };
        let ids: Vec<&str> = places.iter().map(|&place| net.place(place).id.as_str()).collect();
        let net_element = document
            .descendants()
            .find(|node| node.has_tag_name("net") && node.range().contains(&self.file.net_end));
        for node in net_element.iter().flat_map(roxmltree::Node::descendants) {
            let names_one = |attribute: &str| node.attribute(attribute).is_some_and(|id| ids.contains(&id));
            if ["place", "referencePlace"].contains(&node.tag_name().name())
                && ["id", "idref", "ref"].into_iter().any(names_one)
            {
                self.remove_element(&node.range());
            }
        }
    }

    /// Adds a ProM id to each of these transitions that ProM would otherwise miss or confuse with another.
    fn identify_for_prom(&mut self, transitions: &[TransitionId]) {
        let net = self.net;
        let mut label_counts = FxHashMap::<&str, usize>::default();
        for &id in transitions {
            *label_counts.entry(&net.transition(id).name).or_default() += 1;
        }
        for &id in transitions {
            let transition = net.transition(id);
            let is_found = match self.file.prom_keys[id.index()] {
                PromKey::NodeId => true,
                PromKey::Label => label_counts[transition.name.as_str()] == 1,
                PromKey::Nothing => {
                    transition.origin.guard.is_none()
                        && transition.writes.is_empty()
                        && !self.changes(transition)
                }
            };
            if !is_found {
                let mut xml = Xml::fragment();
                write::prom_data(&mut xml, &transition.id, transition);
                self.add_first_child(transition.origin.element.start, &xml.finish());
            }
        }
    }

    fn changes(&self, transition: &Transition) -> bool {
        self.replacements
            .iter()
            .any(|replacement| transition.origin.element.contains(&replacement.range.start))
    }

    fn state_strings(&mut self, variable: VariableId) {
        let variable = self.net.variable(variable);
        let Some(Range { start: element, .. }) = variable.origin else { return };
        let mut xml = Xml::fragment();
        let any = variable.choices.is_none().then_some(("strings", "any"));
        write::tool_data(&mut xml, any.as_slice(), variable);
        self.add_first_child(element, &xml.finish());
    }

    fn state_initial_value(&mut self, variable: VariableId) {
        let variable = self.net.variable(variable);
        let Some(Range { start: element, .. }) = variable.origin else { return };
        if variable.nullable && variable.starts_null {
            let mut xml = Xml::fragment();
            write::tool_data(&mut xml, &[("start", "null")], variable);
            self.add_first_child(element, &xml.finish());
        } else if let Some(value) = variable.start.value() {
            self.add_attribute(element, "initialValue", &value.plain());
        }
    }

    fn declare_variables(&mut self) {
        let mut xml = Xml::fragment();
        xml.element("variables", &[], |xml| {
            for variable in self.net.declared() {
                write::variable(xml, variable, write::Domains::Pinned);
            }
        });
        self.replace(self.file.net_end..self.file.net_end, ascii(&xml.finish()));
    }

    fn add_first_child(&mut self, element: usize, child: &str) {
        let mut reader = quick_xml::Reader::from_str(&self.net.source.text[element..]);
        let start_tag = reader.read_event();
        let child = ascii(child.trim_end());
        let end = element + reader.buffer_position() as usize;
        match start_tag {
            Ok(Event::Empty(tag)) => {
                self.replace(end - 2..end, format!(">{child}</{}>", tag.name().as_ref()))
            }
            _ => self.replace(end..end, child),
        }
    }

    fn add_attribute(&mut self, element: usize, name: &str, value: &str) {
        let tag_length =
            self.net.source.text[element..].find(|c: char| c.is_whitespace() || c == '>' || c == '/');
        let at = element + tag_length.unwrap_or(0);
        self.replace(at..at, format!(" {name}=\"{}\"", escaped(value, b'"')));
    }
}

/// `new` as an attribute value. The prefix and suffix that it shares with `raw` keep their original spelling.
fn respelled(raw: &str, new: &str, quote: u8) -> String {
    let mut spellings = Vec::new();
    let mut rest = raw;
    while let Some(first) = rest.chars().next() {
        let length = rest
            .find(|c| first != '&' || c == ';')
            .map_or(rest.len(), |at| at + if first == '&' { 1 } else { first.len_utf8() });
        spellings.push(&rest[..length]);
        rest = &rest[length..];
    }
    let (mut middle, mut start, mut end) = (new, 0, spellings.len());
    while start < end
        && let Some(rest) =
            unescape(spellings[start]).ok().and_then(|character| middle.strip_prefix(&*character))
    {
        middle = rest;
        start += 1;
    }
    while start < end
        && let Some(rest) =
            unescape(spellings[end - 1]).ok().and_then(|character| middle.strip_suffix(&*character))
    {
        middle = rest;
        end -= 1;
    }
    spellings[..start].concat() + &escaped(middle, quote) + &spellings[end..].concat()
}

fn escaped(value: &str, quote: u8) -> String {
    ascii(&if quote == b'"' { escape(value).replace("&apos;", "'") } else { escape(value).into_owned() })
}

/// The declared encoding may be narrower than the one that the text is stored with, so only ASCII is written.
fn ascii(xml: &str) -> String {
    xml.chars().map(|c| if c.is_ascii() { c.to_string() } else { format!("&#{};", u32::from(c)) }).collect()
}
