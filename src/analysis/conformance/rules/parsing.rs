//! Reads a property as a rule on a log. Its names are resolved against a stand-in for the net, which has what a
//! log has: activities, variables that can lack a value, and an end.

use std::borrow::Cow;

use crate::base::error::{Error, ErrorCode};
use crate::logs::plain_label;
use crate::model::lower::VariableIndex;
use crate::model::property::Property;
use crate::model::{
    Control, Finals, Marking, Net, Place, PlaceId, Sort, Start, Transition, TransitionId, Variable,
    VariableId,
};
use crate::syntax::{Binary, Function, Node, NodeId, Temporal, Tree, parse_property};

pub(super) struct ParsedRule {
    /// With `n` declared variables, the variable `n + i` says that variable `i` has no value. The only place is
    /// marked at the end of the case.
    pub(super) property: Property,
    stand_in: Net,
    /// The activities that the rule names and the net lacks.
    pub(super) foreign_activities: Vec<String>,
}

/// The events that a transition of a [`ParsedRule`] stands for.
pub(super) enum Events<'a> {
    None,
    Of(Cow<'a, str>),
    /// Those of every activity that neither the net nor this rule has.
    Others,
}

impl ParsedRule {
    /// Errors carry a span of `text`.
    pub(super) fn new(net: &Net, text: &str) -> Result<Self, Error> {
        let variables = VariableIndex::new(&net.variables);
        let is_place = |name: &str| variables.get(name).is_none() && !net.places_named(name).is_empty();
        let tree = parse_property(text, &|name| variables.get(name).is_some() || is_place(name))?;
        refuse_what_logs_lack(&tree, &is_place)?;
        let foreign_activities = foreign_activities(net, &tree)?;
        let stand_in = stand_in(net, &foreign_activities);
        Ok(Self { property: Property::parse(&stand_in, text)?, stand_in, foreign_activities })
    }

    pub(super) fn events(&self, id: TransitionId) -> Events<'_> {
        let transition = self.stand_in.transition(id);
        if transition.silent {
            Events::None
        } else if id.index() + 1 == self.stand_in.transitions.len() {
            Events::Others
        } else {
            Events::Of(plain_label(&transition.name))
        }
    }
}

fn refuse_what_logs_lack(tree: &Tree<'_>, is_place: &dyn Fn(&str) -> bool) -> Result<(), Error> {
    // `A` in front of the whole rule, or of one of its conjuncts, says what judging each case does anyway.
    let mut is_outermost = vec![false; tree.root().index() + 1];
    is_outermost[tree.root().index()] = true;
    for id in (0..is_outermost.len()).rev().map(NodeId::new) {
        let refusal =
            |message: &str, remedy: &str| Err(tree.error(id, ErrorCode::Unsupported, message, remedy));
        let node = tree.node(id);
        match node {
            Node::Temporal(Temporal::All, _) | Node::Binary(Binary::And, ..) if is_outermost[id.index()] => {
                for child in node.children() {
                    is_outermost[child.index()] = true;
                }
            }
            Node::Temporal(Temporal::All | Temporal::Exists, _) => {
                return refusal(
                    "this speaks of the runs that could follow, and a case of a log is a single run",
                    "remove the `A` or `E`, or decide the property on the model with `check`",
                );
            }
            _ if matches!(node, Node::Place(_) | Node::Call(Function::Tokens, _))
                || matches!(node, Node::Name(name) if is_place(name)) =>
            {
                return refusal(
                    "this speaks of a place, and a log has only activities and values",
                    "name an activity, as in `existence(Pay)`, or decide the property on the model with `check`",
                );
            }
            _ => {}
        }
    }
    Ok(())
}

/// The activities of `tree` that are neither the id nor the label of a transition. A silent one is an error.
fn foreign_activities(net: &Net, tree: &Tree<'_>) -> Result<Vec<String>, Error> {
    let names = tree.nodes().flat_map(|node| match node {
        Node::Action(_, name, _) => vec![*name],
        Node::Rule(_, activities) => activities.iter().map(|&(name, _)| name).collect(),
        _ => Vec::new(),
    });
    let mut foreign = Vec::new();
    for id in names {
        let name = if let Node::Text(name) = tree.node(id) { &**name } else { tree.source(id) };
        let with_id = net.transitions.iter().find(|transition| transition.id == name);
        let with_label = || net.transitions.iter().filter(|transition| transition.name == name);
        match with_id.or_else(|| with_label().min_by_key(|transition| transition.silent)) {
            None => foreign.push(name.to_owned()),
            Some(transition) if transition.silent => {
                let message = "this transition is silent, so a log has no events for it";
                return Err(tree.error(id, ErrorCode::Unsupported, message, "name a visible activity"));
            }
            Some(_) => {}
        }
    }
    Ok(foreign)
}

fn stand_in(net: &Net, foreign_activities: &[String]) -> Net {
    let mut stand_in = Net::empty(Control::Tokens);
    stand_in.source.time_limit = net.source.time_limit;
    // The keyword is the only name that no rule can take for a place.
    stand_in.places.push(Place { id: "final".to_owned(), name: "final".to_owned(), ..Place::default() });
    stand_in.finals = Finals::Listed(vec![Marking::single(PlaceId::new(0))]);
    for Transition { id, name, silent, .. } in &net.transitions {
        stand_in
            .transitions
            .push(Transition { silent: *silent, ..Transition::new(id.clone(), name.clone()) });
    }
    for name in foreign_activities.iter().cloned().chain([String::new()]) {
        stand_in.transitions.push(Transition::new(name.clone(), name));
    }
    // A log cannot tell null from a value that it lacks, so no variable is nullable, and each has a flag.
    for variable in net.declared() {
        stand_in.variables.push(Variable { nullable: false, start: Start::Input, ..variable.clone() });
    }
    for id in (0..net.declared().len()).map(VariableId::new) {
        stand_in.variables.push(Variable { null_of: Some(id), ..Variable::new("", Sort::Boolean) });
    }
    stand_in
}
