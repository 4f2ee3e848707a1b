//! CTL*_f properties with their names resolved against a net.

mod conditions;
mod rules;

use std::ops::Range;

use self::conditions::partial_conditions;
use super::lower::{Lowering, Meaning, Multiples, Scope, VariableIndex};
use super::{CountingReals, Formula, Net, PlaceId, Time, TransitionId, Variable, VariableId};
use crate::base::error::{Error, ErrorCode};
use crate::base::id_type;
use crate::base::limits::Budget;
use crate::base::text::did_you_mean;
use crate::syntax::{Binary, Modality, Node, NodeId, Temporal, Tree, parse_property, quoted};

id_type!(pub(crate) SubformulaId);

#[derive(Clone, Debug)]
pub(crate) enum Subformula {
    Constraint(Formula),
    Final,
    Not(SubformulaId),
    And(SubformulaId, SubformulaId),
    Or(SubformulaId, SubformulaId),
    Implies(SubformulaId, SubformulaId),
    Until(SubformulaId, SubformulaId),
    Release(SubformulaId, SubformulaId),
    Temporal(Temporal, SubformulaId),
    Action(Modality, Vec<TransitionId>, SubformulaId),
}

/// Subformulas in one table, children first.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub(crate) text: String,
    subformulas: Vec<(Subformula, Range<usize>)>,
    /// The subformulas that stand for whole rules.
    rules: Vec<SubformulaId>,
    /// The nodes of the largest conditions that can be undefined.
    partial: Vec<NodeId>,
}

impl Property {
    /// Errors carry a span of `text`.
    pub(crate) fn parse(net: &Net, text: &str) -> Result<Self, Error> {
        let budget = &Budget::timed(net.source.time_limit);
        let mut scope = Names { net, budget, variables: VariableIndex::new(&net.variables) };
        let tree = parse_property(text, &|name| {
            scope.variables.get(name).is_some() || !scope.places_named(name).is_empty()
        })?;
        let is_nullable = |name: &str| scope.variables.get(name).is_some_and(|id| net.variable(id).nullable);
        let mut property = Self {
            text: text.to_owned(),
            subformulas: Vec::new(),
            rules: Vec::new(),
            partial: partial_conditions(&tree, &is_nullable),
        };
        property.lower(&tree, tree.root(), &mut scope)?;
        Ok(property)
    }

    /// A constraint on values alone, and the variables that its text names. Errors carry a span of `text`.
    pub(crate) fn condition(net: &Net, text: &str) -> Result<(Formula, Vec<VariableId>), Error> {
        let budget = &Budget::timed(net.source.time_limit);
        let mut scope = Names { net, budget, variables: VariableIndex::new(&net.variables) };
        let tree = parse_property(text, &|name| scope.variables.get(name).is_some())?;
        if let Some(index) = tree.nodes().position(|node| matches!(node, Node::Primed(_))) {
            let remedy = "remove the prime: it holds after each step that writes its variables";
            return Err(tree.error(
                NodeId::new(index),
                ErrorCode::Syntax,
                "an assumption has no primes",
                remedy,
            ));
        }
        let condition = Lowering::new(&tree, &mut scope, budget).partial(tree.root())?.into_guard();
        if condition.counts_tokens() {
            return Err(tree.error(
                tree.root(),
                ErrorCode::Type,
                "this speaks of places",
                "name variables only",
            ));
        }
        let named = tree.nodes().filter_map(|node| match node {
            Node::Name(name) => scope.variables.get(name),
            _ => None,
        });
        Ok((condition, named.collect()))
    }

    pub(crate) fn is_rule(&self, id: SubformulaId) -> bool {
        self.rules.contains(&id)
    }

    /// The variables that the text of a subformula names.
    pub(crate) fn variables_in(&self, id: SubformulaId) -> Vec<VariableId> {
        let outer = &self.subformulas[id.index()].1;
        let mut variables = Vec::new();
        for (subformula, span) in &self.subformulas[..=id.index()] {
            if let Subformula::Constraint(formula) = subformula
                && outer.start <= span.start
                && span.end <= outer.end
            {
                variables.extend(formula.variables(Time::Old));
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Like a guard, a condition is false wherever it is undefined.
    fn lower(&mut self, tree: &Tree<'_>, id: NodeId, scope: &mut Names<'_>) -> Result<SubformulaId, Error> {
        let value = self.lower_node(tree, id, scope)?;
        if !self.partial.contains(&id) {
            return Ok(value);
        }
        let budget = scope.budget;
        let defined = Lowering::new(tree, scope, budget).partial(id)?.defined;
        if defined != Formula::TRUE {
            self.subformulas.push((Subformula::Constraint(defined), tree.span(id)));
            self.subformulas.push((Subformula::And(self.root(), value), tree.span(id)));
        }
        Ok(self.root())
    }

    fn lower_node(
        &mut self,
        tree: &Tree<'_>,
        id: NodeId,
        scope: &mut Names<'_>,
    ) -> Result<SubformulaId, Error> {
        let subformula = match tree.node(id) {
            Node::Rule(rule, activities) => {
                let mut steps = Vec::new();
                for &(name, condition) in activities {
                    let condition = condition.map(|node| self.lower(tree, node, scope)).transpose()?;
                    let end = condition
                        .map_or(tree.span(name).end, |lowered| self.subformulas[lowered.index()].1.end);
                    steps.push(rules::Activity {
                        transitions: scope.visible(tree, name)?,
                        condition,
                        span: tree.span(name).start..end,
                    });
                }
                let whole = rules::expand(self, scope.net, *rule, &steps, tree.span(id));
                self.rules.push(whole);
                return Ok(whole);
            }
            Node::Text(name) => {
                let remedy = scope
                    .as_step(name)
                    .unwrap_or_else(|| "compare a variable with it, as in `x == \"a\"`".to_owned());
                return Err(tree.error(
                    id,
                    ErrorCode::Type,
                    "expected a condition, but this is a string",
                    remedy,
                ));
            }
            Node::Final => Subformula::Final,
            Node::Not(inner) => Subformula::Not(self.lower(tree, *inner, scope)?),
            Node::Temporal(operator, inner) => {
                Subformula::Temporal(*operator, self.lower(tree, *inner, scope)?)
            }
            Node::Action(modality, name, inner) => Subformula::Action(
                *modality,
                scope.transitions(tree, *name)?,
                self.lower(tree, *inner, scope)?,
            ),
            Node::Binary(
                operator @ (Binary::And | Binary::Or | Binary::Implies | Binary::Until | Binary::Release),
                left,
                right,
            ) => {
                let join = match operator {
                    Binary::And => Subformula::And,
                    Binary::Or => Subformula::Or,
                    Binary::Implies => Subformula::Implies,
                    Binary::Until => Subformula::Until,
                    _ => Subformula::Release,
                };
                join(self.lower(tree, *left, scope)?, self.lower(tree, *right, scope)?)
            }
            _ => {
                let budget = scope.budget;
                Subformula::Constraint(Lowering::new(tree, scope, budget).partial(id)?.into_guard())
            }
        };
        self.subformulas.push((subformula, tree.span(id)));
        Ok(self.root())
    }

    pub(crate) fn root(&self) -> SubformulaId {
        SubformulaId::new(self.subformulas.len() - 1)
    }

    pub(crate) fn subformula(&self, id: SubformulaId) -> &Subformula {
        &self.subformulas[id.index()].0
    }

    pub(crate) fn subformulas(&self) -> impl Iterator<Item = &Subformula> {
        self.subformulas.iter().map(|(subformula, _)| subformula)
    }

    pub(crate) fn source(&self, id: SubformulaId) -> &str {
        &self.text[self.subformulas[id.index()].1.clone()]
    }

    pub(crate) fn constraints(&self) -> impl Iterator<Item = &Formula> {
        self.subformulas().filter_map(|subformula| {
            if let Subformula::Constraint(formula) = subformula { Some(formula) } else { None }
        })
    }

    /// Whether this is `A G E F final`.
    pub(crate) fn is_no_deadlock(&self) -> bool {
        use Temporal::{All, Exists, Finally, Globally};
        let operators = self.subformulas().skip(1).map(|subformula| {
            if let Subformula::Temporal(operator, _) = subformula { Some(*operator) } else { None }
        });
        matches!(self.subformulas[0].0, Subformula::Final)
            && operators.eq([Finally, Exists, Globally, All].map(Some))
    }
}

impl Net {
    /// The places with this name, or else the one with this id. In a DDSA that came from a net, that net's
    /// places are searched before the control states.
    pub(crate) fn places_named(&self, name: &str) -> Vec<PlaceId> {
        let states = self.states().map_or(0, |table| table.is_final.len());
        let lookup = |range: Range<usize>| {
            let by_name: Vec<PlaceId> =
                range.clone().filter(|&p| self.places[p].name == name).map(PlaceId::new).collect();
            if by_name.is_empty() {
                range.filter(|&p| self.places[p].id == name).map(PlaceId::new).collect()
            } else {
                by_name
            }
        };
        Some(lookup(states..self.places.len()))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| lookup(0..states))
    }

    pub(crate) fn place_words(&self) -> impl Iterator<Item = &str> {
        self.places
            .iter()
            .map(|place| place.name.as_str())
            .chain(self.places.iter().map(|place| place.id.as_str()))
    }
}

struct Names<'n> {
    net: &'n Net,
    budget: &'n Budget,
    variables: VariableIndex,
}

impl Names<'_> {
    fn places_named(&self, name: &str) -> Vec<PlaceId> {
        self.net.places_named(name)
    }

    /// The remedy for naming a transition where a condition should stand.
    fn as_step(&self, name: &str) -> Option<String> {
        self.net.transitions.iter().find(|transition| transition.name == name || transition.id == name)?;
        let is_word =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let name = if is_word { name.to_owned() } else { quoted(name) };
        Some(format!("this is a transition; `<{name}> true` says that it fires next"))
    }

    fn visible(&self, tree: &Tree<'_>, id: NodeId) -> Result<Vec<TransitionId>, Error> {
        let mut found = self.transitions(tree, id)?;
        found.retain(|&transition| !self.net.transition(transition).silent);
        if found.is_empty() {
            return Err(tree.error(
                id,
                ErrorCode::Type,
                "this transition is silent, and rules speak of visible steps",
                "write a formula with <t> instead",
            ));
        }
        Ok(found)
    }

    fn transitions(&self, tree: &Tree<'_>, id: NodeId) -> Result<Vec<TransitionId>, Error> {
        let name = if let Node::Text(name) = tree.node(id) { &**name } else { tree.source(id) };
        let net = self.net;
        let by_id = net.transition_ids().find(|&t| net.transition(t).id == name);
        let found: Vec<TransitionId> = by_id.map_or_else(
            || net.transition_ids().filter(|&t| net.transition(t).name == name).collect(),
            |t| vec![t],
        );
        if found.is_empty() {
            let words = net
                .transitions
                .iter()
                .map(|t| t.name.as_str())
                .chain(net.transitions.iter().map(|t| t.id.as_str()));
            let remedy = did_you_mean(name, words, "the model has no transitions");
            return Err(tree.error(
                id,
                ErrorCode::UnknownName,
                format!("there is no transition `{name}`"),
                remedy,
            ));
        }
        Ok(found)
    }
}

impl Scope for Names<'_> {
    fn resolve(&self, tree: &Tree<'_>, id: NodeId) -> Result<Meaning, Error> {
        match tree.node(id) {
            Node::Primed(_) => {
                let remedy = "remove the prime, and use `X` to speak of the next step";
                Err(tree.error(id, ErrorCode::Syntax, "a property cannot name a primed variable", remedy))
            }
            Node::Name(name) => match (self.variables.get(name), self.places_named(name)) {
                (Some(variable), _) => Ok(Meaning::Variable(variable.at(Time::Old))),
                (None, places) if !places.is_empty() => Ok(Meaning::Places(places)),
                _ => {
                    let words =
                        self.variables.names().into_iter().chain(self.net.place_words()).chain(["final"]);
                    let message = format!("there is no variable or place `{name}`");
                    let remedy = self.as_step(name).unwrap_or_else(|| did_you_mean(name, words, ""));
                    Err(tree.error(id, ErrorCode::UnknownName, message, remedy))
                }
            },
            _ => self.places(tree, id).map(Meaning::Places),
        }
    }

    fn places(&self, tree: &Tree<'_>, id: NodeId) -> Result<Vec<PlaceId>, Error> {
        let name = match tree.node(id) {
            Node::Place(name) | Node::Text(name) => &**name,
            _ => tree.source(id),
        };
        Some(self.places_named(name)).filter(|places| !places.is_empty()).ok_or_else(|| {
            let remedy = self
                .as_step(name)
                .unwrap_or_else(|| did_you_mean(name, self.net.place_words(), "the model has no places"));
            tree.error(id, ErrorCode::UnknownName, format!("there is no place `{name}`"), remedy)
        })
    }

    fn is_final(&self) -> Option<Formula> {
        Some(self.net.final_condition())
    }

    fn variables(&self) -> &[Variable] {
        &self.net.variables
    }

    fn require_whole(&mut self, multiples: Multiples, refusal: Error) -> Result<(), Error> {
        if CountingReals::of(self.net).are_whole(&multiples) { Ok(()) } else { Err(refusal) }
    }

    fn null_flag(&mut self, variable: VariableId) -> Option<VariableId> {
        self.net.null_flag(variable)
    }
}
