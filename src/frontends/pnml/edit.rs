//! Small changes to a user's PNML text that leave every other byte alone.

use std::ops::Range;

use quick_xml::escape::{escape, unescape};
use quick_xml::events::Event;
use rustc_hash::FxHashMap;

use super::{prom, write};
use crate::base::xml_writer::Xml;
use crate::frontends::guards::is_trivial;
use crate::model::print::{Printer, Reader, is_decision_rule};
use crate::model::{Formula, Net, PlaceId, PromKey, Spelling, Transition, TransitionId, VariableId};
use crate::syntax::{Binary, Node, NodeId, parse_guard};
#[cfg(feature = "cli")]
use crate::syntax::{encode_name, parse_decision_rules};

/// The most alternatives that a guard is multiplied out to, to keep it free of parentheses.
const MAX_ALTERNATIVES: usize = 64;

/// Whether some values may satisfy a formula.
pub(crate) type IsPossible<'a> = &'a mut dyn FnMut(&Formula) -> bool;

pub(crate) struct Editor<'n> {
    net: &'n Net,
    edits: Vec<(Range<usize>, String)>,
    /// The spelling of the guards that are written.
    spelling: Spelling,
}

/// `text` with each raw column name as the usual grammar spells it.
#[cfg(feature = "cli")]
fn with_encoded_names(net: &Net, text: &str) -> String {
    let mut names: Vec<&str> =
        net.declared().iter().map(|own| own.name.as_str()).filter(|name| !name.is_empty()).collect();
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let (mut encoded, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let name = names.iter().find(|name| rest.starts_with(**name));
        match name {
            Some(name) => encoded += &encode_name(name),
            None => encoded.push(next),
        }
        rest = &rest[name.map_or(next.len_utf8(), |name| name.len())..];
    }
    encoded
}

impl<'n> Editor<'n> {
    /// Prepares to add these conditions, one per transition.
    pub(crate) fn new(net: &'n Net, conditions: &[Formula]) -> Self {
        let mut editor = Self { net, edits: Vec::new(), spelling: net.source.spelling };
        if editor.spelling == Spelling::DecisionRules && !conditions.iter().all(is_decision_rule) {
            editor.leave_decision_rules(|id| conditions[id.index()] == Formula::TRUE);
        }
        editor
    }

    /// Has replaced these guards, so that the others mean what they did.
    #[cfg(feature = "cli")]
    pub(crate) fn with_guards(net: &'n Net, guards: &[(TransitionId, &str)]) -> Self {
        let mut editor = Self::new(net, &[]);
        let is_rule = |text: &str| text.trim().is_empty() || parse_decision_rules(text).is_some();
        if editor.spelling == Spelling::DecisionRules && !guards.iter().all(|own| is_rule(own.1)) {
            editor.leave_decision_rules(|id| guards.iter().all(|own| own.0 != id));
        }
        for &(transition, text) in guards {
            let text = if editor.spelling == net.source.spelling {
                text.to_owned()
            } else {
                with_encoded_names(net, text)
            };
            editor.set_guard(transition, &text);
        }
        editor
    }

    /// Raw column names are only read in a file that has nothing but such rules, so the guards that stay are respelled.
    fn leave_decision_rules(&mut self, stays: impl Fn(TransitionId) -> bool) {
        let net = self.net;
        self.spelling = Spelling::Primes;
        for id in net.transition_ids().filter(|&id| net.transition(id).origin.guard.is_some() && stays(id)) {
            self.set_guard(id, &self.printer().formula(&net.as_drawn().transition(id).guard));
        }
    }

    fn printer(&self) -> Printer<'n> {
        Printer { net: self.net, reader: Reader::Pnml(self.spelling) }
    }

    pub(crate) fn set_guard(&mut self, transition: TransitionId, text: &str) {
        let origin = &self.net.transition(transition).origin;
        match origin.guard.clone() {
            Some(range) => {
                let file = &self.net.source.text;
                self.edits
                    .push((range.clone(), respelled(&file[range.clone()], text, file.as_bytes()[range.end])));
            }
            None => self.add_attribute(origin.element.start, "guard", text),
        }
        if is_trivial(text) {
            self.list_writes(transition);
        }
    }

    /// A prime may be all that says that the transition writes a variable, and that must outlast the guard.
    fn list_writes(&mut self, transition: TransitionId) {
        let transition = self.net.transition(transition);
        let mut xml = Xml::fragment();
        for &id in transition.writes.iter().filter(|id| !transition.origin.listed_writes.contains(id)) {
            let variable = self.net.variable(id);
            if variable.null_of.is_none() {
                xml.text("writeVariable", &[], &variable.spelling);
            }
        }
        let children = xml.finish();
        if !children.trim().is_empty() {
            self.add_first_child(transition.origin.element.start, &children);
        }
    }

    /// The text of a transition's guard attribute; empty if it has none.
    pub(crate) fn guard_text(&self, transition: TransitionId) -> String {
        let raw = self
            .net
            .transition(transition)
            .origin
            .guard
            .clone()
            .map_or("", |range| &self.net.source.text[range]);
        unescape(raw).map_or_else(|_| raw.to_owned(), Into::into)
    }

    /// Adds `condition` to a guard, in the file's own spelling. Returns the new text of the attribute.
    pub(crate) fn strengthen(
        &mut self,
        transition: TransitionId,
        condition: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let after = self.combined(transition, condition, &Formula::FALSE, is_possible);
        self.set_guard(transition, &after);
        after
    }

    /// The text for a guard together with `also`, or else `otherwise`.
    pub(crate) fn combined(
        &self,
        transition: TransitionId,
        also: &Formula,
        otherwise: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let guard = &self.net.as_drawn().transition(transition).guard;
        let mut text = self.guard_text(transition);
        // No alternative can stand beside YAPNE's `pre:` and `post:` together.
        let needs_infix = *otherwise != Formula::FALSE && is_labelled(&text);
        if needs_infix || self.spelling != self.net.source.spelling {
            text = self.printer().formula(guard);
        }
        if *also != Formula::TRUE {
            text = self.conjunction(text.trim(), transition, also, is_possible);
        }
        let added = self.printer().formula(otherwise);
        match (otherwise, self.spelling) {
            (Formula::Constant(false), _) => text,
            (Formula::Constant(true), _) => trivial_guard(self.spelling).to_owned(),
            _ if *guard == Formula::FALSE && !text.contains('\'') => added,
            _ if guard.variables(crate::model::Time::New).is_empty()
                && !is_possible(&Formula::all([guard.clone(), otherwise.clone().negated()])) =>
            {
                added
            }
            // Where the old guard is undefined, the evaluation would never get to an alternative after it.
            _ if self.net.transition(transition).origin.may_be_undefined => {
                format!("{added} || {}", operand(text.trim(), Binary::Or))
            }
            (Formula::And(_), Spelling::Primes | Spelling::UnprimedWrites) | (_, Spelling::DecisionRules) => {
                format!("{} || ({added})", text.trim())
            }
            _ => format!("{} || {added}", text.trim()),
        }
    }

    /// Removes places, and what refers to them.
    pub(crate) fn remove_places(&mut self, places: &[PlaceId]) {
        let text = &self.net.source.text;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let Some(document) = (!places.is_empty())
            .then(|| roxmltree::Document::parse_with_options(text, options).ok())
            .flatten()
        else {
            return;
        };
        let ids: Vec<&str> = places.iter().map(|&place| self.net.place(place).id.as_str()).collect();
        let own_net = document
            .descendants()
            .find(|node| node.has_tag_name("net") && node.range().contains(&self.net.source.net_end));
        for node in own_net
            .iter()
            .flat_map(roxmltree::Node::descendants)
            .filter(|node| ["place", "referencePlace"].contains(&node.tag_name().name()))
        {
            if ["id", "idref", "ref"]
                .iter()
                .any(|&name| node.attribute(name).is_some_and(|id| ids.contains(&id)))
            {
                let start = text[..node.range().start].trim_end_matches([' ', '\t', '\r', '\n']).len();
                self.edits.push((start..node.range().end, String::new()));
            }
        }
    }

    /// Gives ProM an id for each of these transitions that it would otherwise miss, or take for another.
    pub(crate) fn identify_for_prom(&mut self, transitions: &[TransitionId]) {
        let net = self.net;
        let mut label_counts = FxHashMap::<&str, usize>::default();
        for &id in transitions {
            *label_counts.entry(&net.transition(id).name).or_default() += 1;
        }
        for own in transitions.iter().map(|&id| net.transition(id)) {
            let is_found = match own.origin.prom_key {
                PromKey::NodeId => true,
                PromKey::Label => label_counts[own.name.as_str()] == 1,
                PromKey::Nothing => {
                    own.origin.guard.is_none() && own.writes.is_empty() && !self.edits_element(own)
                }
            };
            if !is_found {
                let mut xml = Xml::fragment();
                let activity = if own.silent { "$invisible$" } else { &own.name };
                xml.empty(
                    "toolspecific",
                    &[
                        ("tool", "ProM"),
                        ("version", "6.4"),
                        ("activity", activity),
                        ("localNodeID", &prom::node_id(&own.id)),
                    ],
                );
                self.add_first_child(own.origin.element.start, &xml.finish());
            }
        }
    }

    fn edits_element(&self, transition: &Transition) -> bool {
        self.edits.iter().any(|(range, _)| transition.origin.element.contains(&range.start))
    }

    /// Writes out the values that a string can take, which `--strings mentioned` would now choose differently.
    pub(crate) fn write_out_choices(&mut self, variable: VariableId) {
        let variable = self.net.variable(variable);
        let mut xml = Xml::fragment();
        let any = variable.choices.is_none().then_some(("strings", "any"));
        write::tool_data(&mut xml, any.as_slice(), variable);
        self.add_first_child(variable.origin, &xml.finish());
    }

    /// Declares all variables as they were inferred, in a file that declares none.
    pub(crate) fn declare_variables(&mut self) {
        let mut xml = Xml::fragment();
        xml.element("variables", &[], |xml| {
            for variable in self.net.declared() {
                write::variable(xml, variable, write::Domains::Pinned);
            }
        });
        let at = self.net.source.net_end;
        self.edits.push((at..at, ascii(&xml.finish())));
    }

    fn add_first_child(&mut self, element: usize, child: &str) {
        let mut reader = quick_xml::Reader::from_str(&self.net.source.text[element..]);
        let start_tag = reader.read_event();
        let child = ascii(child.trim_end());
        let end = element + reader.buffer_position() as usize;
        match start_tag {
            Ok(Event::Empty(tag)) => {
                self.edits.push((end - 2..end, format!(">{child}</{}>", tag.name().as_ref())))
            }
            _ => self.edits.push((end..end, child)),
        }
    }

    /// Gives a variable the value that it starts with as an attribute. Returns whether it has a declaration.
    pub(crate) fn write_out_initial_value(&mut self, variable: VariableId) -> bool {
        let variable = self.net.variable(variable);
        if variable.nullable && variable.starts_null {
            let mut xml = Xml::fragment();
            write::tool_data(&mut xml, &[("start", "null")], variable);
            self.add_first_child(variable.origin, &xml.finish());
            return true;
        }
        let value = variable.start.value().filter(|_| variable.origin > 0);
        value.inspect(|value| self.add_attribute(variable.origin, "initialValue", &value.plain())).is_some()
    }

    fn add_attribute(&mut self, element: usize, name: &str, value: &str) {
        let at = element
            + self.net.source.text[element..]
                .find(|c: char| c.is_whitespace() || c == '>' || c == '/')
                .unwrap_or(0);
        self.edits.push((at..at, format!(" {name}=\"{}\"", escaped(value, b'"'))));
    }

    fn conjunction(
        &self,
        before: &str,
        transition: TransitionId,
        condition: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let spelling = self.spelling;
        let guard = &self.net.as_drawn().transition(transition).guard;
        let printer = self.printer();
        if spelling == Spelling::Suffixes
            && !before.contains('(')
            && let Some(alternatives) = multiplied_out(condition)
        {
            let old: Vec<&str> =
                if before.contains('"') { vec![before] } else { before.split("||").map(str::trim).collect() };
            let can_split = !self.net.transition(transition).origin.may_be_undefined
                && old.len() == guard.disjuncts().len()
                && old.iter().all(|text| is_trivial(text) || stands_alone(text, Binary::And));
            if can_split && old.len() * alternatives.len() <= MAX_ALTERNATIVES {
                let mut products = Vec::new();
                for (text, formula) in old.into_iter().zip(guard.disjuncts()) {
                    let mut fits = |other: Formula| is_possible(&Formula::all([formula.clone(), other]));
                    if !fits(condition.clone().negated()) {
                        products.push(text.to_owned());
                        continue;
                    }
                    products.extend(
                        alternatives
                            .iter()
                            .filter(|&new| fits(new.clone()))
                            .map(|new| and(text, &printer.formula(new))),
                    );
                }
                if !products.is_empty() {
                    return products.join(" || ");
                }
            }
        }
        let added = printer.formula(condition);
        if spelling == Spelling::DecisionRules {
            return if *guard == Formula::TRUE {
                format!("({added})")
            } else {
                format!("({before}) && ({added})")
            };
        }
        if before.contains("post:") {
            let names_new_value = !condition.variables(crate::model::Time::New).is_empty();
            return if names_new_value {
                format!("{before}; {added}")
            } else {
                format!("pre: {added} | {before}")
            };
        }
        if before.starts_with("pre: ") {
            return format!("{before} | pre: {added}");
        }
        if is_trivial(before) {
            added
        } else {
            format!("{} && {}", operand(before, Binary::And), operand(&added, Binary::And))
        }
    }

    /// Removes a transition with its arcs.
    pub(crate) fn remove(&mut self, transition: TransitionId) {
        let text = &self.net.source.text;
        let origin = &self.net.transition(transition).origin;
        for range in origin.attachments.iter().chain([&origin.element]) {
            // The indentation before an element goes with it.
            let start = text[..range.start].trim_end_matches([' ', '\t', '\r', '\n']).len();
            self.edits.push((start..range.end, String::new()));
        }
    }

    pub(crate) fn into_edits(self) -> Vec<(Range<usize>, String)> {
        self.edits
    }

    pub(crate) fn finish(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| range.start);
        let source = &self.net.source.text;
        let mut text = String::new();
        let mut copied = 0;
        for (range, replacement) in self.edits {
            if range.start >= copied {
                text += &source[copied..range.start];
                text += &replacement;
                copied = range.end;
            }
        }
        text + &source[copied..]
    }
}

/// `new` as the value of an attribute, which begins and ends as `raw` spells it for as far as both agree.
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
        && let Some(rest) = unescape(spellings[start]).ok().and_then(|own| middle.strip_prefix(&*own))
    {
        middle = rest;
        start += 1;
    }
    while start < end
        && let Some(rest) = unescape(spellings[end - 1]).ok().and_then(|own| middle.strip_suffix(&*own))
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

/// Whether `text` keeps its meaning between two `&&`, or two `||`, without parentheses.
fn stands_alone(text: &str, connective: Binary) -> bool {
    let symbol = if connective == Binary::And { "&&" } else { "||" };
    let probe = format!("true {symbol} {text} {symbol} true");
    parse_guard(&probe).is_ok_and(|tree| {
        let operands = tree.chain(tree.root(), connective);
        let is_probe = |id: &NodeId| matches!(tree.node(*id), Node::Bool(_));
        operands.len() > 2 && operands.first().is_some_and(is_probe) && operands.last().is_some_and(is_probe)
    })
}

fn operand(text: &str, connective: Binary) -> String {
    if stands_alone(text, connective) { text.to_owned() } else { format!("({text})") }
}

fn is_labelled(guard: &str) -> bool {
    guard.contains("post:") || guard.trim_start().starts_with("pre: ")
}

/// The guard that allows everything. Among pm4py's decision rules, `true` would change how the others are read.
pub(crate) fn trivial_guard(spelling: Spelling) -> &'static str {
    if spelling == Spelling::DecisionRules { "()" } else { "true" }
}

fn and(old: &str, new: &str) -> String {
    if is_trivial(old) { new.to_owned() } else { format!("{old} && {new}") }
}

/// The alternatives of `formula`, each a conjunction of literals, unless they are too many.
fn multiplied_out(formula: &Formula) -> Option<Vec<Formula>> {
    let alternatives = match formula {
        Formula::Or(operands) => operands.iter().map(multiplied_out).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(operands) => operands.iter().try_fold(vec![Formula::TRUE], |products, operand| {
            let factors = multiplied_out(operand)?;
            let products = products.iter().flat_map(|product| {
                factors.iter().map(|factor| Formula::all([product.clone(), factor.clone()]))
            });
            Some(products.collect::<Vec<_>>()).filter(|products| products.len() <= MAX_ALTERNATIVES)
        })?,
        literal => vec![literal.clone()],
    };
    (alternatives.len() <= MAX_ALTERNATIVES).then_some(alternatives)
}
