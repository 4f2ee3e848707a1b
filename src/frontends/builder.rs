//! Making a net in code.
//!
//! The parts are written as PNML and read back, so that they are checked and completed like any file's.

use super::ReadOptions;
use super::pnml::write::{Domains, label, variable};
use crate::base::error::Error;
use crate::base::number::Number;
use crate::base::xml_writer::Xml;
use crate::model::print::spelled;
use crate::model::{Net, Sort, Start, Value, Variable};

/// Collects the parts of a [`Net`]. Faults show in [`Self::build`].
///
/// ```
/// use dpn_verify::{NetBuilder, NewTransition, NewVariable, Notion, Sort, Verdict, Verifier};
///
/// let net = NetBuilder::new("order")
///     .places(["start", "placed", "end"])
///     .variable(NewVariable::new("amount", Sort::Integer).min(1_i64))
///     .transition(NewTransition::new("place").from("start").to("placed").writes("amount"))
///     .transition(NewTransition::new("ship").from("placed").to("end").guard("amount < 1000"))
///     .build()?;
/// assert_eq!(Verifier::new(&net).soundness(Notion::Classical)?.verdict(), Verdict::Unsound);
/// # Ok::<(), dpn_verify::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct NetBuilder {
    name: String,
    places: Vec<NewPlace>,
    transitions: Vec<NewTransition>,
    variables: Vec<NewVariable>,
    finals: Vec<Vec<(String, u64)>>,
}

/// A place for a [`NetBuilder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct NewPlace {
    id: String,
    name: Option<String>,
    tokens: u64,
    capacity: Option<u64>,
}

impl NewPlace {
    /// An empty place without a limit.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), name: None, tokens: 0, capacity: None }
    }

    /// The name in reports and properties.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Its tokens in the initial marking.
    pub fn tokens(self, tokens: u64) -> Self {
        Self { tokens, ..self }
    }

    /// The most tokens that it can hold.
    pub fn capacity(self, capacity: u64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }
}

/// How an arc joins a place and a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArcKind {
    /// The transition takes this many tokens.
    Input(u64),
    /// It gives this many.
    Output(u64),
    /// It fires only while the place has fewer.
    Inhibitor(u64),
    /// It empties the place.
    Reset,
}

/// A transition for a [`NetBuilder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct NewTransition {
    id: String,
    name: Option<String>,
    guard: Option<String>,
    is_silent: bool,
    writes: Vec<String>,
    arcs: Vec<(String, ArcKind)>,
}

impl NewTransition {
    /// A transition without arcs or a guard.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            name: None,
            guard: None,
            is_silent: false,
            writes: Vec::new(),
            arcs: Vec::new(),
        }
    }

    /// The name in reports and properties.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Its guard, such as `paid' == paid + 10`. It writes the variables that have a prime.
    pub fn guard(self, guard: impl Into<String>) -> Self {
        Self { guard: Some(guard.into()), ..self }
    }

    /// It leaves no event in a log.
    pub fn silent(self) -> Self {
        Self { is_silent: true, ..self }
    }

    /// A variable that it writes, whether or not the guard says how.
    pub fn writes(mut self, variable: impl Into<String>) -> Self {
        self.writes.push(variable.into());
        self
    }

    /// It takes one token from the place with this id.
    pub fn from(self, place: impl Into<String>) -> Self {
        self.arc(place, ArcKind::Input(1))
    }

    /// It gives one token to the place with this id.
    pub fn to(self, place: impl Into<String>) -> Self {
        self.arc(place, ArcKind::Output(1))
    }

    /// An arc of any kind and weight.
    pub fn arc(mut self, place: impl Into<String>, kind: ArcKind) -> Self {
        self.arcs.push((place.into(), kind));
        self
    }
}

/// A variable for a [`NetBuilder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct NewVariable(Variable);

impl NewVariable {
    /// A variable without bounds. It starts as one whose file gives no initial value.
    pub fn new(name: &str, sort: Sort) -> Self {
        Self(Variable::new(name, sort))
    }

    /// The least number that can be written to it.
    pub fn min(self, min: impl Into<Number>) -> Self {
        Self(Variable { min: Some(min.into()), ..self.0 })
    }

    /// The greatest number that can be written to it.
    pub fn max(self, max: impl Into<Number>) -> Self {
        Self(Variable { max: Some(max.into()), ..self.0 })
    }

    /// Null is one more of its values. If a transition writes it and it has no initial value, it starts as null.
    pub fn nullable(self) -> Self {
        Self(Variable { nullable: true, ..self.0 })
    }

    /// The value that every case starts with. [`Value::Null`] also makes it nullable.
    pub fn initial(self, value: Value) -> Self {
        let nullable = self.0.nullable || value == Value::Null;
        Self(Variable { start: Start::Given(value), nullable, ..self.0 })
    }

    /// A case can start with any value.
    pub fn any_initial(self) -> Self {
        Self(Variable { start: Start::Free, ..self.0 })
    }
}

impl NetBuilder {
    /// An empty net. `name` also stands for its file in reports.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            places: Vec::new(),
            transitions: Vec::new(),
            variables: Vec::new(),
            finals: Vec::new(),
        }
    }

    /// Adds a place. If none has tokens, a case starts in the only source place.
    pub fn place(mut self, place: NewPlace) -> Self {
        self.places.push(place);
        self
    }

    /// Adds empty places with these ids.
    pub fn places(mut self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.places.extend(ids.into_iter().map(NewPlace::new));
        self
    }

    /// Adds a transition with its arcs.
    pub fn transition(mut self, transition: NewTransition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Adds a variable.
    pub fn variable(mut self, variable: NewVariable) -> Self {
        self.variables.push(variable);
        self
    }

    /// Adds a final marking, as tokens per place id. Without any, a case ends in the only sink place.
    pub fn final_marking(mut self, tokens: impl IntoIterator<Item = (impl Into<String>, u64)>) -> Self {
        self.finals.push(tokens.into_iter().map(|(place, count)| (place.into(), count)).collect());
        self
    }

    /// The net. An error points into [`Self::to_pnml`].
    pub fn build(&self) -> Result<Net, Error> {
        Net::from_bytes(&self.name, self.to_pnml(), &ReadOptions::default())
    }

    /// The parts as they are, for [`Net::from_bytes`] with other options, or for [`Repair`](crate::Repair).
    pub fn to_pnml(&self) -> String {
        let mut xml = Xml::document();
        xml.element("pnml", &[], |xml| {
            xml.element("net", &[], |xml| {
                label(xml, "name", &self.name);
                for place in &self.places {
                    place.write(xml);
                }
                for transition in &self.transitions {
                    transition.write(xml);
                }
                for marking in &self.finals {
                    write_final(xml, marking);
                }
                xml.element("variables", &[], |xml| {
                    for declared in &self.variables {
                        variable(xml, &declared.0, Domains::AsRead);
                    }
                });
            });
        });
        xml.finish()
    }
}

fn write_final(xml: &mut Xml, marking: &[(String, u64)]) {
    xml.element("finalmarkings", &[], |xml| {
        xml.element("marking", &[], |xml| {
            for (place, tokens) in marking {
                xml.element("place", &[("idref", place)], |xml| xml.text("text", &[], &tokens.to_string()));
            }
        });
    });
}

impl NewPlace {
    fn write(&self, xml: &mut Xml) {
        xml.element("place", &[("id", &self.id)], |xml| {
            label(xml, "name", self.name.as_ref().unwrap_or(&self.id));
            if self.tokens > 0 {
                label(xml, "initialMarking", &self.tokens.to_string());
            }
            if let Some(capacity) = self.capacity {
                label(xml, "capacity", &capacity.to_string());
            }
        });
    }
}

impl NewTransition {
    fn write(&self, xml: &mut Xml) {
        let mut attributes = vec![("id", self.id.as_str())];
        attributes.extend(self.guard.as_deref().map(|guard| ("guard", guard)));
        attributes.extend(self.is_silent.then_some(("invisible", "true")));
        xml.element("transition", &attributes, |xml| {
            label(xml, "name", self.name.as_ref().unwrap_or(&self.id));
            for variable in &self.writes {
                xml.text("writeVariable", &[], &spelled(variable));
            }
        });
        for (place, kind) in &self.arcs {
            let (source, target, arc_type, weight) = match *kind {
                ArcKind::Input(weight) => (place, &self.id, "normal", weight),
                ArcKind::Output(weight) => (&self.id, place, "normal", weight),
                ArcKind::Inhibitor(weight) => (place, &self.id, "inhibitor", weight),
                ArcKind::Reset => (place, &self.id, "reset", 1),
            };
            xml.element("arc", &[("source", source), ("target", target)], |xml| {
                label(xml, "inscription", &weight.to_string());
                label(xml, "arctype", arc_type);
            });
        }
    }
}
