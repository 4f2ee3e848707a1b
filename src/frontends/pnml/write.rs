//! A clean file in ProM's dialect.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::prom::{self, Bound, Spelled};
use crate::base::xml_writer::{Attributes, Xml};
use crate::model::print::{Printer, Reader, spelled};
use crate::model::{
    Arcs, Formula, Marking, Net, PlaceId, Point, Sort, Spelling, Start, Transition, TransitionId, Value,
    Variable,
};

/// Names our own `<toolspecific>`, which keeps what `--init any`, `--strings mentioned` and `--final sinks` chose.
pub(super) const TOOL: &str = "dpn-verify";

/// Hands out ids that no node has.
struct FreshIds(FxHashSet<String>);

impl FreshIds {
    fn like(&mut self, wish: &str) -> String {
        let mut id = wish.to_owned();
        while !self.0.insert(id.clone()) {
            id.push('_');
        }
        id
    }
}

/// `net` with these guards and final markings, and with all that was inferred or given by options written out.
pub(crate) fn write(net: &Net, guards: &[Formula], finals: &[Marking]) -> String {
    let places = &net.places[..net.states().map_or(net.places.len(), |table| table.is_final.len())];
    let mut ids = FreshIds(places.iter().map(|place| place.id.clone()).collect());
    let transitions = plain_transitions(net, &mut ids);
    let mut xml = Xml::document();
    xml.element("pnml", &[], |xml| {
        let kind = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel";
        xml.element("net", &[("id", &ids.like("net1")), ("type", kind)], |xml| {
            label(xml, "name", &net.title);
            xml.element("page", &[("id", &ids.like("page1"))], |xml| {
                for id in net.place_ids().take(places.len()) {
                    place(xml, net, id, finals);
                }
                for (id, original, _) in &transitions {
                    transition(xml, net, id, net.transition(*original), &guards[original.index()]);
                }
                for (id, original, plain_arcs) in &transitions {
                    arcs(xml, net, (id, net.transition(*original)), plain_arcs, &mut ids);
                }
            });
            xml.element("finalmarkings", &[], |xml| {
                for marking in finals {
                    xml.element("marking", &[], |xml| {
                        for &(place, tokens) in marking.entries() {
                            xml.element("place", &[("idref", &net.place(place).id)], |xml| {
                                xml.text("text", &[], &tokens.to_string())
                            });
                        }
                    });
                }
            });
            if net.finals.are_sinks() && net.states().is_none() {
                xml.empty("toolspecific", &[("tool", TOOL), ("version", "1"), ("final", "sinks")]);
            }
            xml.element("variables", &[], |xml| {
                for declared in net.declared() {
                    variable(xml, declared, Domains::AsRead);
                }
            });
        });
    });
    xml.finish()
}

/// A DDSA gets one transition per edge.
fn plain_transitions<'n>(net: &'n Net, ids: &mut FreshIds) -> Vec<(String, TransitionId, Cow<'n, Arcs>)> {
    let mut plain = Vec::new();
    for (original, transition) in net.transition_ids().zip(&net.transitions) {
        if net.states().is_none() {
            plain.push((ids.like(&transition.id), original, Cow::Borrowed(&transition.arcs)));
        }
        for (index, &(from, to)) in transition.arcs.moves.iter().enumerate() {
            let id = if index == 0 { transition.id.clone() } else { format!("{}_{index}", transition.id) };
            let arcs =
                Arcs { inputs: Marking::single(from), outputs: Marking::single(to), ..Arcs::default() };
            plain.push((ids.like(&id), original, Cow::Owned(arcs)));
        }
    }
    plain
}

pub(in crate::frontends) fn label(xml: &mut Xml, tag: &str, text: &str) {
    xml.element(tag, &[], |xml| xml.text("text", &[], text));
}

fn point(xml: &mut Xml, tag: &str, point: Point) {
    xml.empty(tag, &[("x", &point.x.to_string()), ("y", &point.y.to_string())]);
}

fn graphics(xml: &mut Xml, position: Option<Point>, size: Option<Point>) {
    let Some(position) = position else { return };
    xml.element("graphics", &[], |xml| {
        point(xml, "position", position);
        if let Some(size) = size {
            point(xml, "dimension", size);
        }
    });
}

fn place(xml: &mut Xml, net: &Net, id: PlaceId, finals: &[Marking]) {
    let place = net.place(id);
    xml.element("place", &[("id", &place.id)], |xml| {
        label(xml, "name", &place.name);
        xml.empty(
            "toolspecific",
            &[("tool", "ProM"), ("version", "6.4"), ("localNodeID", &prom::node_id(&place.id))],
        );
        graphics(xml, place.position, place.size);
        // ProM's importer for data nets reads the final marking from the places.
        let only_final = if let [only] = finals { only.tokens(id) } else { 0 };
        let initial = net.initial.as_ref().map_or(0, |marking| marking.tokens(id));
        for (tag, count) in [
            ("initialMarking", initial),
            ("finalMarking", only_final),
            ("capacity", place.capacity.unwrap_or(0)),
        ] {
            if count > 0 {
                label(xml, tag, &count.to_string());
            }
        }
    });
}

fn transition(xml: &mut Xml, net: &Net, id: &str, transition: &Transition, guard: &Formula) {
    let text = Printer { net, reader: Reader::Pnml(Spelling::Primes) }.formula(guard);
    let mut attributes = vec![("id", id)];
    attributes.extend((*guard != Formula::TRUE).then_some(("guard", text.as_str())));
    attributes.extend(transition.silent.then_some(("invisible", "true")));
    xml.element("transition", &attributes, |xml| {
        label(xml, "name", &transition.name);
        prom_data(xml, id, transition);
        graphics(xml, transition.position, transition.size);
        for (tag, variables) in [("readVariable", &transition.reads), ("writeVariable", &transition.writes)] {
            let declared =
                variables.iter().map(|&id| net.variable(id)).filter(|variable| variable.null_of.is_none());
            for variable in declared {
                xml.text(tag, &[], &spelled(&variable.spelling));
            }
        }
    });
}

/// ProM finds a transition, and tells whether it is silent, by this element.
pub(super) fn prom_data(xml: &mut Xml, id: &str, transition: &Transition) {
    let activity = if transition.silent { "$invisible$" } else { &transition.name };
    xml.empty(
        "toolspecific",
        &[("tool", "ProM"), ("version", "6.4"), ("activity", activity), ("localNodeID", &prom::node_id(id))],
    );
}

fn arcs(xml: &mut Xml, net: &Net, (id, transition): (&str, &Transition), arcs: &Arcs, ids: &mut FreshIds) {
    let kinds = [
        ("normal", true, &arcs.inputs),
        ("normal", false, &arcs.outputs),
        ("inhibitor", true, &arcs.inhibitors),
        ("reset", true, &arcs.resets),
    ];
    for (kind, leaves_place, weights) in kinds {
        for &(place, weight) in weights.entries() {
            let place_id = net.place(place).id.as_str();
            let (source, target) = if leaves_place { (place_id, id) } else { (id, place_id) };
            let arc_id = ids.like(&format!("arc{}", ids.0.len()));
            xml.element("arc", &[("id", &arc_id), ("source", source), ("target", target)], |xml| {
                label(xml, "name", &weight.to_string());
                if weight != 1 {
                    label(xml, "inscription", &weight.to_string());
                }
                if let Some(bends) = transition.bends_of(place, leaves_place) {
                    xml.element("graphics", &[], |xml| {
                        for bend in bends {
                            point(xml, "position", *bend);
                        }
                    });
                }
                label(xml, "arctype", kind);
            });
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::frontends) enum Domains {
    AsRead,
    /// Marks unrestricted strings, so that reading the file with `--strings mentioned` does not narrow them.
    Pinned,
}

pub(in crate::frontends) fn variable(xml: &mut Xml, variable: &Variable, domains: Domains) {
    let class = match variable.sort {
        Sort::Integer => "java.lang.Long",
        Sort::Real => "java.lang.Double",
        Sort::Date => "java.util.Date",
        Sort::Boolean => "java.lang.Boolean",
        Sort::String => "java.lang.String",
    };
    let given = variable.given();
    let mut attributes = vec![("type", class.to_owned())];
    let mut own_data = Vec::new();
    for (bound, name, exact_name) in [(Bound::Lower, "minValue", "min"), (Bound::Upper, "maxValue", "max")] {
        let Some(value) = bound.of(variable) else { continue };
        let spelled = bound.spelled(variable.sort, value);
        if !matches!(spelled, Spelled::Exact(_)) {
            own_data.push((exact_name, value.to_string()));
        }
        if let Spelled::Exact(text) | Spelled::Rounded(text) = spelled {
            attributes.push((name, text));
        }
    }
    own_data.extend(variable.nullable.then(|| ("nullable", "true".to_owned())));
    match given {
        Some(Value::Null) => own_data.push(("start", "null".to_owned())),
        Some(value) => attributes.push(("initialValue", value.plain())),
        None => {}
    }
    own_data.extend((variable.start == Start::Free).then(|| ("start", "any".to_owned())));
    if domains == Domains::Pinned && variable.sort == Sort::String && variable.choices.is_none() {
        own_data.push(("strings", "any".to_owned()));
    }
    xml.element("variable", &borrowed(&attributes), |xml| {
        xml.text("name", &[], &spelled(&variable.spelling));
        if !own_data.is_empty() || variable.choices.is_some() {
            tool_data(xml, &borrowed(&own_data), variable);
        }
    });
}

fn borrowed<'a>(attributes: &'a [(&'a str, String)]) -> Vec<(&'a str, &'a str)> {
    attributes.iter().map(|(name, value)| (*name, value.as_str())).collect()
}

/// The data about a variable that only dpn-verify reads: these attributes, and the values of a narrowed string.
pub(super) fn tool_data(xml: &mut Xml, attributes: Attributes<'_>, variable: &Variable) {
    xml.element("toolspecific", &[&[("tool", TOOL), ("version", "1")], attributes].concat(), |xml| {
        for choice in variable.choices.iter().flatten() {
            xml.empty("choice", &[("value", choice)]);
        }
    });
}
