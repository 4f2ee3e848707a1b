//! A clean file in ProM's dialect.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::formats::xml_writer::Xml;
use crate::model::print::{Printer, Reader, spelled};
use crate::model::{
    Arcs, Formula, Marking, Net, PlaceId, Point, Sort, Spelling, Start, Transition, Variable,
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

/// `net` with these final markings, and with all that was inferred or given by options written out.
pub(crate) fn write(net: &Net, finals: &[Marking]) -> String {
    let places = &net.places[..net.states().map_or(net.places.len(), |table| table.is_final.len())];
    let mut ids = FreshIds(places.iter().map(|place| place.id.clone()).collect());
    let transitions = plain_transitions(net, &mut ids);
    let mut xml = Xml::document();
    xml.element("pnml", &[], |xml| {
        let kind = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel";
        xml.element("net", &[("id", &ids.like("net1")), ("type", kind)], |xml| {
            label(xml, "name", &net.title);
            xml.element("page", &[("id", &ids.like("page1"))], |xml| {
                net.place_ids().take(places.len()).for_each(|id| place(xml, net, id, finals));
                transitions.iter().for_each(|(id, own, _)| transition(xml, net, id, own));
                transitions
                    .iter()
                    .for_each(|(id, own, own_arcs)| arcs(xml, net, (id, own), own_arcs, &mut ids));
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
            xml.element("variables", &[], |xml| net.declared().iter().for_each(|own| variable(xml, own)));
        });
    });
    xml.finish()
}

/// A DDSA gets one transition per edge.
fn plain_transitions<'n>(net: &'n Net, ids: &mut FreshIds) -> Vec<(String, &'n Transition, Cow<'n, Arcs>)> {
    let mut plain = Vec::new();
    for transition in &net.transitions {
        if net.states().is_none() {
            plain.push((ids.like(&transition.id), transition, Cow::Borrowed(&transition.arcs)));
        }
        for (index, &(from, to)) in transition.arcs.moves.iter().enumerate() {
            let id = if index == 0 { transition.id.clone() } else { format!("{}_{index}", transition.id) };
            let arcs =
                Arcs { inputs: Marking::single(from), outputs: Marking::single(to), ..Arcs::default() };
            plain.push((ids.like(&id), transition, Cow::Owned(arcs)));
        }
    }
    plain
}

fn label(xml: &mut Xml, tag: &str, text: &str) {
    xml.element(tag, &[], |xml| xml.text("text", &[], text));
}

fn point(xml: &mut Xml, tag: &str, point: Point) {
    xml.empty(tag, &[("x", &point.x.to_string()), ("y", &point.y.to_string())]);
}

fn graphics(xml: &mut Xml, position: Option<Point>, size: Option<Point>) {
    let Some(position) = position else { return };
    xml.element("graphics", &[], |xml| {
        point(xml, "position", position);
        size.into_iter().for_each(|size| point(xml, "dimension", size));
    });
}

fn place(xml: &mut Xml, net: &Net, id: PlaceId, finals: &[Marking]) {
    let place = net.place(id);
    xml.element("place", &[("id", &place.id)], |xml| {
        label(xml, "name", &place.name);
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

fn transition(xml: &mut Xml, net: &Net, id: &str, transition: &Transition) {
    let guard = Printer { net, reader: Reader::Tool(Spelling::Primes) }.formula(&transition.guard);
    let mut attributes = vec![("id", id)];
    attributes.extend((transition.guard != Formula::TRUE).then_some(("guard", guard.as_str())));
    attributes.extend(transition.silent.then_some(("invisible", "true")));
    xml.element("transition", &attributes, |xml| {
        label(xml, "name", &transition.name);
        let activity = if transition.silent { "$invisible$" } else { &transition.name };
        xml.empty("toolspecific", &[("tool", "ProM"), ("version", "6.4"), ("activity", activity)]);
        graphics(xml, transition.position, transition.size);
        for (tag, variables) in [("readVariable", &transition.reads), ("writeVariable", &transition.writes)] {
            let declared =
                variables.iter().map(|&id| net.variable(id)).filter(|variable| variable.null_of.is_none());
            declared.for_each(|variable| xml.text(tag, &[], &spelled(&variable.spelling)));
        }
    });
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
                        bends.iter().for_each(|bend| point(xml, "position", *bend))
                    });
                }
                label(xml, "arctype", kind);
            });
        }
    }
}

fn variable(xml: &mut Xml, variable: &Variable) {
    let class = match variable.sort {
        Sort::Integer => "java.lang.Long",
        Sort::Real => "java.lang.Double",
        Sort::Date => "java.util.Date",
        Sort::Boolean => "java.lang.Boolean",
        Sort::String => "java.lang.String",
    };
    let given = if let Start::Given(value) = &variable.start { Some(value.plain()) } else { None };
    let (min, max) =
        (variable.min.as_ref().map(ToString::to_string), variable.max.as_ref().map(ToString::to_string));
    let optional = [("minValue", &min), ("maxValue", &max), ("initialValue", &given)];
    let mut attributes = vec![("type", class)];
    attributes.extend(optional.iter().filter_map(|(name, value)| Some((*name, value.as_deref()?))));
    xml.element("variable", &attributes, |xml| {
        xml.text("name", &[], &spelled(&variable.spelling));
        if variable.start == Start::Free || variable.choices.is_some() {
            let mut attributes = vec![("tool", TOOL), ("version", "1")];
            attributes.extend((variable.start == Start::Free).then_some(("start", "any")));
            xml.element("toolspecific", &attributes, |xml| {
                variable
                    .choices
                    .iter()
                    .flatten()
                    .for_each(|choice| xml.empty("choice", &[("value", choice)]));
            });
        }
    });
}
