//! Constraints as text that the parsers read back.

use std::borrow::Cow;

use super::{Formula, Net, Part, Slot, Spelling, Sum, Time};
use crate::base::number::Number;
use crate::syntax::{Relation, decode_name, encode_name, quoted};

/// Who will read a printed constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    /// People and our own parsers: decoded names, and booleans bare.
    Person,
    /// Another tool: names as declared, and booleans compared with `true`.
    Tool(Spelling),
}

pub(crate) struct Printer<'n> {
    pub(crate) net: &'n Net,
    pub(crate) reader: Reader,
}

impl Net {
    pub(crate) fn show(&self, formula: &Formula) -> String {
        Printer { net: self, reader: Reader::Person }.formula(formula)
    }
}

/// A declared name as a guard must spell it.
pub(crate) fn spelled(declared: &str) -> Cow<'_, str> {
    let decoded = decode_name(declared);
    let without_escapes = declared.replace('$', "_");
    if encode_name(&without_escapes) == without_escapes {
        Cow::Borrowed(declared)
    } else {
        encode_name(&decoded).into_owned().into()
    }
}

impl Printer<'_> {
    pub(crate) fn formula(&self, formula: &Formula) -> String {
        let join = |operands: &[Formula], separator: &str| {
            operands.iter().map(|operand| self.operand(operand, formula)).collect::<Vec<_>>().join(separator)
        };
        match formula {
            Formula::And(operands) => join(operands, " && "),
            Formula::Or(operands) => join(operands, " || "),
            Formula::Not(inner) => self.literal(inner, Relation::NotEqual),
            other => self.literal(other, Relation::Equal),
        }
    }

    fn operand(&self, operand: &Formula, parent: &Formula) -> String {
        // DPN Verifier's guards have no parentheses, and `&&` binds tighter anyway.
        let bare = matches!(parent, Formula::Or(_)) && self.reader == Reader::Tool(Spelling::Suffixes);
        match operand {
            Formula::And(_) | Formula::Or(_) if !bare => format!("({})", self.formula(operand)),
            _ => self.formula(operand),
        }
    }

    /// `formula` if `sign` is `==`, and its negation if it is `!=`.
    fn literal(&self, formula: &Formula, sign: Relation) -> String {
        let (positive, symbol) = (sign == Relation::Equal, sign.symbol());
        match formula {
            Formula::Constant(truth) => (*truth == positive).to_string(),
            Formula::Compare(sum, relation) => {
                self.comparison(sum, if positive { *relation } else { relation.negated() })
            }
            Formula::Flag(slot) => match (self.net.variable(slot.variable).null_of, self.reader) {
                (Some(variable), _) => format!("{} {symbol} null", self.slot(variable.at(slot.time))),
                (None, Reader::Person) => format!("{}{}", if positive { "" } else { "!" }, self.slot(*slot)),
                (None, Reader::Tool(_)) => format!("{} == {positive}", self.slot(*slot)),
            },
            Formula::TextIs(slot, text) => format!("{} {symbol} {}", self.slot(*slot), quoted(text)),
            Formula::SameText(left, right) => format!("{} {symbol} {}", self.slot(*left), self.slot(*right)),
            Formula::Iff(pair) => {
                format!("({}) {symbol} ({})", self.formula(&pair[0]), self.formula(&pair[1]))
            }
            compound => format!("{}({})", if positive { "" } else { "!" }, self.formula(compound)),
        }
    }

    fn slot(&self, slot: Slot) -> String {
        let variable = self.net.variable(slot.variable);
        let (name, spelling) = match self.reader {
            // In a property the word is an atom.
            Reader::Person if variable.name == "final" => ("$66inal".into(), Spelling::Primes),
            Reader::Person => (encode_name(&variable.name), Spelling::Primes),
            Reader::Tool(spelling) => (spelled(&variable.spelling), spelling),
        };
        let suffix = match (slot.time, spelling) {
            (Time::Spare, _) => "₀",
            (Time::Old, Spelling::Suffixes) => "_r",
            (Time::New, Spelling::Suffixes) => "_w",
            (Time::New, Spelling::Primes) => "'",
            (Time::Old, _) | (Time::New, Spelling::UnprimedWrites) => "",
        };
        format!("{name}{suffix}")
    }

    /// Moves parts across the relation so that no coefficient is negative.
    fn comparison(&self, sum: &Sum, relation: Relation) -> String {
        if sum.parts.first().is_some_and(|(coefficient, _)| coefficient.is_negative()) {
            return self.comparison(&sum.clone().times(&Number::MINUS_ONE), relation.mirrored());
        }
        let (left, right) = sum.parts.iter().cloned().partition(|(coefficient, _)| coefficient.is_positive());
        let left = Sum { parts: left, constant: Number::ZERO };
        let right = Sum { parts: right, constant: sum.constant.clone() }.times(&Number::MINUS_ONE);
        format!("{} {} {}", self.sum(&left), relation.symbol(), self.sum(&right))
    }

    fn sum(&self, sum: &Sum) -> String {
        let mut text = String::new();
        let mut add = |negative: bool, summand: String| {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &summand;
        };
        for (index, (coefficient, part)) in sum.parts.iter().enumerate() {
            let binds_to_coefficient =
                !coefficient.abs().is_one() || (index == 0 && coefficient.is_negative());
            let factor = match part {
                Part::Remainder(_) if binds_to_coefficient => format!("({})", self.part(part)),
                _ => self.part(part),
            };
            let size = coefficient.abs();
            add(coefficient.is_negative(), if size.is_one() { factor } else { format!("{size} * {factor}") });
        }
        if !sum.constant.is_zero() || sum.parts.is_empty() {
            add(sum.constant.is_negative(), sum.constant.abs().to_string());
        }
        text
    }

    fn part(&self, part: &Part) -> String {
        match part {
            Part::Variable(slot) => self.slot(*slot),
            Part::Tokens(place) => format!("tokens(@{})", quoted(&self.net.place(*place).id)),
            Part::Min(pair) => format!("min({}, {})", self.sum(&pair[0]), self.sum(&pair[1])),
            Part::Max(pair) => format!("max({}, {})", self.sum(&pair[0]), self.sum(&pair[1])),
            Part::Abs(inner) => format!("abs({})", self.sum(inner)),
            Part::Remainder(division) => match self.sum(&division.0) {
                dividend if dividend.contains([' ', '-']) => format!("({dividend}) % {}", division.1),
                dividend => format!("{dividend} % {}", division.1),
            },
        }
    }
}
