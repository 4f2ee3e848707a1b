//! From constraints to Z3's terms. Strings are integers that are only ever compared for equality.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use z3::ast::{Ast, Bool, Dynamic, Int, Real};

use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::{Formula, Part, Slot, Sum, Value};
use crate::sets::{Kind, Replacement, Universe};
use crate::syntax::Relation;

pub(super) struct Symbols {
    pub(super) universe: Rc<Universe>,
    pub(super) strings: IndexSet<Arc<str>>,
    slots: FxHashMap<Dynamic, Slot>,
    flags: IndexSet<Dynamic>,
}

/// A numeric term. It keeps the integer sort until it is combined with a real.
#[derive(Clone)]
enum Term {
    Int(Int),
    Real(Real),
}

/// Applies a binary operation that Z3 has for both sorts: on integers if both operands are integers, and
/// otherwise on reals. `$int` or `$real` wraps the result.
macro_rules! either {
    ($pair:expr, |$a:ident, $b:ident| $operation:expr, $int:expr, $real:expr) => {
        match $pair {
            (Term::Int($a), Term::Int($b)) => $int($operation),
            (left, right) => {
                let ($a, $b) = (left.real(), right.real());
                $real($operation)
            }
        }
    };
}

impl Term {
    fn number(number: &Number) -> Limited<Self> {
        let term = match number.is_integer() {
            true => number.to_string().parse().ok().map(Self::Int),
            false => {
                Real::from_rational_str(&number.numerator().to_string(), &number.denominator().to_string())
                    .map(Self::Real)
            }
        };
        term.ok_or_else(|| Stop::Internal(format!("Z3 does not take the number {number}")))
    }

    fn real(self) -> Real {
        match self {
            Self::Int(integer) => integer.to_real(),
            Self::Real(real) => real,
        }
    }

    fn integer(self) -> Int {
        match self {
            Self::Int(integer) => integer,
            Self::Real(real) => real.to_int(),
        }
    }

    fn compared(self, relation: Relation, other: Self) -> Bool {
        let same = std::convert::identity;
        match relation {
            Relation::Equal => either!((self, other), |a, b| a.eq(b), same, same),
            Relation::AtMost => either!((self, other), |a, b| a.le(b), same, same),
            Relation::AtLeast => other.compared(Relation::AtMost, self),
            Relation::NotEqual | Relation::Less | Relation::Greater => {
                self.compared(relation.negated(), other).not()
            }
        }
    }

    /// `self` if it stands in this relation to `other`, else `other`.
    fn chosen(self, relation: Relation, other: Self) -> Self {
        let condition = self.clone().compared(relation, other.clone());
        either!((self, other), |a, b| condition.ite(&a, &b), Self::Int, Self::Real)
    }
}

impl Symbols {
    pub(super) fn new(universe: Rc<Universe>) -> Self {
        Self { universe, strings: IndexSet::new(), slots: FxHashMap::default(), flags: IndexSet::new() }
    }

    pub(super) fn kind(&self, slot: Slot) -> &Kind {
        self.universe.kind(slot.variable)
    }

    pub(super) fn slot(&self, term: &Dynamic) -> Option<Slot> {
        self.slots.get(term).copied()
    }

    pub(super) fn is_ours(&self, term: &Dynamic) -> bool {
        self.slots.contains_key(term) || self.flags.contains(term)
    }

    pub(super) fn compares_strings(&self, term: &Dynamic) -> bool {
        term.is_app()
            && term
                .children()
                .iter()
                .any(|child| self.slot(child).is_some_and(|slot| matches!(self.kind(slot), Kind::Text(_))))
    }

    /// A boolean constant that stands for one equation.
    pub(super) fn flag_for(&mut self, equation: &Dynamic) -> Dynamic {
        let flag = Dynamic::from(Bool::new_const(equation.to_string()));
        self.flags.insert(flag.clone());
        flag
    }

    fn name(slot: Slot) -> String {
        format!("{:?}{}", slot.time, slot.variable.index())
    }

    pub(super) fn constant(&mut self, slot: Slot) -> Dynamic {
        let constant: Dynamic = match self.kind(slot) {
            Kind::Boolean => Bool::new_const(Self::name(slot)).into(),
            Kind::Real => Real::new_const(Self::name(slot)).into(),
            Kind::Discrete(_) | Kind::Text(_) => Int::new_const(Self::name(slot)).into(),
        };
        self.slots.insert(constant.clone(), slot);
        constant
    }

    fn code(&mut self, text: &Arc<str>) -> Dynamic {
        Int::from_u64(self.strings.insert_full(text.clone()).0 as u64).into()
    }

    pub(super) fn replacement(&mut self, slot: Slot, replacement: &Replacement) -> Limited<Dynamic> {
        let term = match replacement {
            Replacement::Slot(other) => return Ok(self.constant(*other)),
            Replacement::Value(Value::Boolean(truth)) => return Ok(Bool::from_bool(*truth).into()),
            Replacement::Value(Value::String(text)) => return Ok(self.code(text)),
            Replacement::Value(Value::Number(number)) => Term::number(number)?,
            Replacement::Value(Value::Null) => Term::number(&Number::ZERO)?,
            Replacement::Sum(sum) => self.sum(sum)?,
        };
        Ok(if *self.kind(slot) == Kind::Real { term.real().into() } else { term.integer().into() })
    }

    pub(super) fn formula(&mut self, formula: &Formula) -> Limited<Bool> {
        let mut each = |operands: &[Formula]| {
            operands.iter().map(|operand| self.formula(operand)).collect::<Limited<Vec<_>>>()
        };
        Ok(match formula {
            Formula::And(operands) => Bool::and(&each(operands)?),
            Formula::Or(operands) => Bool::or(&each(operands)?),
            Formula::Iff(pair) => self.formula(&pair[0])?.iff(self.formula(&pair[1])?),
            Formula::Not(inner) => self.formula(inner)?.not(),
            Formula::Constant(truth) => Bool::from_bool(*truth),
            Formula::Flag(slot) => self.constant(*slot).eq(Dynamic::from(Bool::from_bool(true))),
            Formula::TextIs(slot, text) => self.constant(*slot).eq(self.code(text)),
            Formula::SameText(a, b) => self.constant(*a).eq(self.constant(*b)),
            Formula::Compare(sum, relation) => self
                .sum(&sum.clone().times(&sum.denominator()))?
                .compared(*relation, Term::number(&Number::ZERO)?),
        })
    }

    fn sum(&mut self, sum: &Sum) -> Limited<Term> {
        sum.parts.iter().try_fold(Term::number(&sum.constant)?, |total, (coefficient, part)| {
            let summand =
                either!((Term::number(coefficient)?, self.part(part)?), |a, b| a * b, Term::Int, Term::Real);
            Ok(either!((total, summand), |a, b| a + b, Term::Int, Term::Real))
        })
    }

    fn part(&mut self, part: &Part) -> Limited<Term> {
        Ok(match part {
            Part::Variable(slot) => {
                let constant = self.constant(*slot);
                constant
                    .as_int()
                    .map(Term::Int)
                    .or_else(|| constant.as_real().map(Term::Real))
                    .ok_or_else(|| Stop::Internal("a boolean is used as a number".to_owned()))?
            }
            Part::Tokens(_) => return Err(Stop::Internal("a token count reached Z3".to_owned())),
            Part::Product(_) | Part::Quotient(_) => return Err(Stop::not_linear()),
            Part::Min(pair) => self.sum(&pair[0])?.chosen(Relation::AtMost, self.sum(&pair[1])?),
            Part::Max(pair) => self.sum(&pair[0])?.chosen(Relation::AtLeast, self.sum(&pair[1])?),
            Part::Abs(inner) => self
                .sum(inner)?
                .chosen(Relation::AtLeast, self.sum(&Sum::clone(inner).times(&Number::MINUS_ONE))?),
            // The modulus is always positive, which is the case that Z3's elimination gets right.
            Part::Remainder(division) => {
                Term::Int(self.sum(&division.0)?.integer().modulo(Term::number(&division.1)?.integer()))
            }
        })
    }
}
