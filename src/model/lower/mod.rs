//! Type checking: from a syntax tree to a constraint.

mod arithmetic;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definedness::Requirements;
use super::{Formula, Part, PartialCondition, PlaceId, Slot, Sort, Sum, Variable, VariableId, dates, null};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::number::Number;
use crate::syntax::{Binary, Node, NodeId, Relation, Tree, decode_name};

/// Finds variables by name, with or without ProM's escapes.
#[derive(Debug, Default)]
pub(crate) struct VariableIndex(FxHashMap<String, VariableId>);

impl VariableIndex {
    pub(crate) fn new(variables: &[Variable]) -> Self {
        let visible = variables.iter().enumerate().filter(|(_, variable)| variable.null_of.is_none());
        Self(visible.map(|(index, variable)| (variable.name.clone(), VariableId::new(index))).collect())
    }

    pub(crate) fn get(&self, name: &str) -> Option<VariableId> {
        self.0.get(name).or_else(|| self.0.get(&*decode_name(name))).copied()
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.0.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }
}

/// Real variables, each with a factor.
pub(crate) type Multiples = Vec<(Number, VariableId)>;

/// What a name stands for.
pub(crate) enum Meaning {
    Variable(Slot),
    Places(Vec<PlaceId>),
}

/// What the names of a guard or property stand for.
pub(crate) trait Scope {
    /// Resolves a `Name`, `Primed` or `Place` node.
    fn resolve(&self, tree: &Tree<'_>, id: NodeId) -> Result<Meaning, Error>;

    /// Resolves the argument of `tokens`.
    fn places(&self, tree: &Tree<'_>, id: NodeId) -> Result<Vec<PlaceId>, Error>;

    /// What `final` stands for, where it may be used.
    fn is_final(&self) -> Option<Formula> {
        None
    }

    /// All variables, with the null flags at the end.
    fn variables(&self) -> &[Variable];

    fn sort(&self, variable: VariableId) -> Sort {
        self.variables()[variable.index()].sort
    }

    /// Fails with `refusal` unless these multiples of reals are always integers.
    fn require_whole(&mut self, multiples: Multiples, refusal: Error) -> Result<(), Error>;

    /// The hidden boolean that says whether `variable` is null.
    fn null_flag(&mut self, variable: VariableId) -> Option<VariableId>;

    /// Whether reading any variable can be undefined, because it has no value yet.
    fn blocks_unset_reads(&self) -> bool {
        false
    }

    /// What must hold so that `slot` can be read, unless it always can.
    fn readable(&mut self, _slot: Slot) -> Option<Formula> {
        None
    }
}

/// A subexpression, by its type.
enum Typed {
    Truth(Formula),
    Number(Sum),
    TextVariable(Slot),
    TextLiteral(Arc<str>),
}

impl Typed {
    fn description(&self) -> &'static str {
        match self {
            Self::Truth(_) => "a condition",
            Self::Number(_) => "a number",
            Self::TextVariable(_) | Self::TextLiteral(_) => "a string",
        }
    }
}

/// Turns one syntax tree into a formula, and collects where it is defined.
pub(crate) struct Lowering<'a, S> {
    tree: &'a Tree<'a>,
    scope: &'a mut S,
    budget: &'a Budget,
    requirements: Requirements,
    /// Most guards are defined everywhere, and then `requirements` need not be tracked.
    may_be_undefined: bool,
}

impl<'a, S: Scope> Lowering<'a, S> {
    pub(crate) fn new(tree: &'a Tree<'a>, scope: &'a mut S, budget: &'a Budget) -> Self {
        let may_be_undefined =
            tree.has_division() || scope.blocks_unset_reads() || null::any_nullable(scope.variables());
        Self { tree, scope, budget, requirements: Requirements::default(), may_be_undefined }
    }

    fn type_error(&self, id: NodeId, message: impl Into<String>, remedy: &str) -> Error {
        self.tree.error(id, ErrorCode::Type, message, remedy)
    }

    /// The condition at `id`, and where it is defined.
    pub(crate) fn partial(&mut self, id: NodeId) -> Result<PartialCondition, Error> {
        let earlier = self.requirements.needed_count();
        let value = self.condition(id)?;
        Ok(PartialCondition { value, defined: self.requirements.take_after(earlier) })
    }

    /// Lowers a short-circuit `&&` or `||`, whose evaluation stops at the first operand that evaluates to
    /// `decisive`. An operand that is paired with `false` is negated.
    fn chain(
        &mut self,
        operands: impl IntoIterator<Item = (NodeId, bool)>,
        decisive: bool,
    ) -> Result<Formula, Error> {
        let join = if decisive { Formula::any } else { Formula::all };
        let operands = operands.into_iter();
        if !self.may_be_undefined {
            let values = operands.map(|(id, truth)| Ok(self.condition(id)?.equal_to(truth)));
            return values.collect::<Result<Vec<_>, Error>>().map(join);
        }
        let mut lowered = Vec::new();
        let mut always_known = None;
        for (id, truth) in operands {
            let PartialCondition { value, defined } = self.partial(id)?;
            let value = value.equal_to(truth);
            self.budget.spend(value.atom_count() + defined.atom_count())?;
            // Only the first operand is evaluated for sure.
            always_known.get_or_insert(self.requirements.known_count());
            self.requirements.assume(&value, !decisive);
            lowered.push(PartialCondition { value, defined });
        }
        self.requirements.forget_after(always_known.unwrap_or(usize::MAX));
        self.requirements.add(PartialCondition::chain_defined(&lowered, decisive));
        Ok(join(lowered.into_iter().map(|operand| operand.value).collect()))
    }

    fn condition(&mut self, id: NodeId) -> Result<Formula, Error> {
        match self.typed(id)? {
            Typed::Truth(formula) => Ok(formula),
            other => {
                let message = format!("expected a condition, but this is {}", other.description());
                Err(self.type_error(id, message, "compare it with a value, as in `x > 0`"))
            }
        }
    }

    fn number(&mut self, id: NodeId) -> Result<Sum, Error> {
        match self.typed(id)? {
            Typed::Number(sum) => Ok(sum),
            other => {
                let message = format!("expected a number, but this is {}", other.description());
                Err(self.type_error(
                    id,
                    message,
                    "arithmetic needs integers, reals or dates; for a place, write tokens(p)",
                ))
            }
        }
    }

    fn typed(&mut self, id: NodeId) -> Result<Typed, Error> {
        self.budget.spend(1)?;
        Ok(match self.tree.node(id) {
            Node::Bool(truth) => Typed::Truth(Formula::Constant(*truth)),
            Node::Not(inner) => Typed::Truth(self.condition(*inner)?.negated()),
            Node::Binary(operator @ (Binary::And | Binary::Or), ..) => {
                let operands = self.tree.chain(id, *operator).into_iter().map(|operand| (operand, true));
                Typed::Truth(self.chain(operands, *operator == Binary::Or)?)
            }
            Node::Binary(Binary::Implies, premise, conclusion) => {
                Typed::Truth(self.chain([(*premise, false), (*conclusion, true)], true)?)
            }
            Node::Binary(Binary::Compare(relation), left, right) => {
                Typed::Truth(self.comparison(id, *left, *relation, *right)?)
            }
            Node::Number(number) => Typed::Number(Sum::constant(number.clone())),
            Node::Negate(inner) => Typed::Number(self.number(*inner)?.times(&Number::MINUS_ONE)),
            Node::Call(function, arguments) => Typed::Number(self.call(*function, arguments)?),
            Node::Text(text) => Typed::TextLiteral(Arc::from(&**text)),
            Node::Name(_) | Node::Primed(_) | Node::Place(_) => self.name(id)?,
            Node::Null => {
                return Err(self.type_error(
                    id,
                    "`null` cannot stand here",
                    "write `x == null` or `x != null`",
                ));
            }
            Node::Final if let Some(is_final) = self.scope.is_final() => Typed::Truth(is_final),
            Node::Final
            | Node::Temporal(..)
            | Node::Action(..)
            | Node::Rule(..)
            | Node::Binary(Binary::Until | Binary::Release, ..) => {
                return Err(self.type_error(
                    id,
                    "this cannot stand inside a comparison or a sum",
                    "join it with `&&`, `||` or `->`",
                ));
            }
            Node::Binary(operator, left, right) => {
                Typed::Number(self.arithmetic(id, *operator, *left, *right)?)
            }
        })
    }

    fn name(&mut self, id: NodeId) -> Result<Typed, Error> {
        Ok(match self.scope.resolve(self.tree, id)? {
            Meaning::Places(places) => Typed::Truth(Formula::Compare(Sum::tokens(places), Relation::Greater)),
            Meaning::Variable(slot) => {
                let has_value = self.nullable_flag(slot).map(Formula::negated);
                if let Some(has_value) = has_value.or_else(|| self.scope.readable(slot)) {
                    self.requirements.require(has_value);
                }
                self.variable(slot)
            }
        })
    }

    /// The condition that `slot` is null, if its variable is declared nullable.
    fn nullable_flag(&mut self, slot: Slot) -> Option<Formula> {
        if !self.scope.variables()[slot.variable.index()].nullable {
            return None;
        }
        Some(Formula::Flag(self.scope.null_flag(slot.variable)?.at(slot.time)))
    }

    /// One side of `==` or `!=`, and the condition that it is null. Only a bare variable can be null.
    fn equality_operand(&mut self, id: NodeId) -> Result<(Typed, Formula), Error> {
        if self.may_be_undefined
            && matches!(self.tree.node(id), Node::Name(_) | Node::Primed(_))
            && let Meaning::Variable(slot) = self.scope.resolve(self.tree, id)?
            && let Some(is_null) = self.nullable_flag(slot)
        {
            return Ok((self.variable(slot), is_null));
        }
        Ok((self.typed(id)?, Formula::FALSE))
    }

    fn variable(&self, slot: Slot) -> Typed {
        match self.scope.sort(slot.variable) {
            Sort::Boolean => Typed::Truth(Formula::Flag(slot)),
            Sort::String => Typed::TextVariable(slot),
            _ => Typed::Number(Sum::of(slot)),
        }
    }

    /// The condition that `target` equals the whole tree.
    pub(crate) fn assignment(&mut self, target: Slot) -> Result<PartialCondition, Error> {
        let root = self.tree.root();
        let value = match (self.nullable_flag(target), self.tree.node(root)) {
            (Some(target_is_null), Node::Null) => target_is_null,
            (target_is_null, _) => {
                let (source, source_is_null) = self.equality_operand(root)?;
                let same_value = match (self.variable(target), source) {
                    (Typed::Number(a), Typed::Number(b)) => Formula::compare(a, Relation::Equal, b),
                    (a, b) => self.equality(root, a, Relation::Equal, b)?,
                };
                null::equality([target_is_null.unwrap_or(Formula::FALSE), source_is_null], same_value)
            }
        };
        Ok(PartialCondition { value, defined: self.requirements.take_after(0) })
    }

    fn comparison(
        &mut self,
        id: NodeId,
        left: NodeId,
        relation: Relation,
        right: NodeId,
    ) -> Result<Formula, Error> {
        if relation.is_order() {
            let operands = [(left, self.typed(left)?), (right, self.typed(right)?)];
            return self.compare_values(id, operands, relation);
        }
        let equality = match (self.tree.node(left), self.tree.node(right)) {
            (_, Node::Null) => self.is_null(left)?,
            (Node::Null, _) => self.is_null(right)?,
            _ => {
                let (left_value, left_is_null) = self.equality_operand(left)?;
                let (right_value, right_is_null) = self.equality_operand(right)?;
                let operands = [(left, left_value), (right, right_value)];
                if left_is_null == Formula::FALSE && right_is_null == Formula::FALSE {
                    return self.compare_values(id, operands, relation);
                }
                let same_value = self.compare_values(id, operands, Relation::Equal)?;
                null::equality([left_is_null, right_is_null], same_value)
            }
        };
        Ok(if relation == Relation::Equal { equality } else { equality.complement() })
    }

    /// Compares two operands that are not null.
    fn compare_values(
        &self,
        id: NodeId,
        [(left_id, left), (right_id, right)]: [(NodeId, Typed); 2],
        relation: Relation,
    ) -> Result<Formula, Error> {
        Ok(match (left, right) {
            (Typed::Number(a), Typed::Number(b)) => Formula::compare(a, relation, b),
            (Typed::Number(sum), Typed::TextLiteral(text)) if self.has_date(&sum) => {
                Formula::compare(sum, relation, self.date(right_id, &text)?)
            }
            (Typed::TextLiteral(text), Typed::Number(sum)) if self.has_date(&sum) => {
                Formula::compare(self.date(left_id, &text)?, relation, sum)
            }
            (a, b) => self.equality(id, a, relation, b)?.equal_to(relation == Relation::Equal),
        })
    }

    fn equality(&self, id: NodeId, left: Typed, relation: Relation, right: Typed) -> Result<Formula, Error> {
        let (first, second) = (left.description(), right.description());
        if first == second && relation.is_order() {
            let kind = if matches!(left, Typed::Truth(_)) { "conditions" } else { "strings" };
            return Err(self.type_error(
                id,
                format!("{kind} have no order"),
                "compare them with `==` or `!=`",
            ));
        }
        Ok(match (left, right) {
            (Typed::Truth(a), Typed::Truth(b)) => Formula::iff(a, b),
            (Typed::TextVariable(a), Typed::TextVariable(b)) => Formula::SameText(a, b),
            (Typed::TextLiteral(a), Typed::TextLiteral(b)) => Formula::Constant(a == b),
            (Typed::TextVariable(slot), Typed::TextLiteral(text))
            | (Typed::TextLiteral(text), Typed::TextVariable(slot)) => Formula::TextIs(slot, text),
            _ => {
                let remedy = "give both sides the same type, or correct the variable's declaration";
                return Err(self.type_error(id, format!("this compares {first} with {second}"), remedy));
            }
        })
    }

    fn is_null(&mut self, id: NodeId) -> Result<Formula, Error> {
        if !matches!(self.tree.node(id), Node::Name(_) | Node::Primed(_)) {
            return Err(self.type_error(
                id,
                "only a variable can be compared with `null`",
                "write `x == null`",
            ));
        }
        let flag = match self.scope.resolve(self.tree, id)? {
            Meaning::Variable(slot) => self.scope.null_flag(slot.variable).map(|flag| flag.at(slot.time)),
            Meaning::Places(_) => None,
        };
        let remedy = "ask whether a transition that writes it has fired instead";
        flag.map(Formula::Flag).ok_or_else(|| {
            self.type_error(id, "no guard compares this with `null`, so that is not tracked", remedy)
        })
    }

    fn has_date(&self, sum: &Sum) -> bool {
        let mut found = false;
        sum.visit_parts(&mut |part| {
            found |= matches!(part, Part::Variable(slot) if self.scope.sort(slot.variable) == Sort::Date)
        });
        found
    }

    fn date(&self, id: NodeId, text: &str) -> Result<Sum, Error> {
        let unreadable = || {
            self.type_error(
                id,
                "this is not a date",
                "write dates as \"2024-01-31\" or \"2024-01-31T12:00:00Z\"",
            )
        };
        dates::milliseconds(text.trim()).map(Sum::constant).ok_or_else(unreadable)
    }
}
