//! Constraints as text that the parsers read back.

use std::borrow::Cow;

use super::{Formula, Net, Part, Slot, Sort, Spelling, Sum, Time};
use crate::base::number::Number;
use crate::syntax::{Relation, decode_name, encode_name, encode_name_for_prom, quoted};

/// Who will read a printed constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    /// People and our own parsers: decoded names, and booleans bare.
    Person,
    /// A DDSA file: names as declared, and booleans compared with `true`.
    Ddsa,
    /// A PNML file: as for a DDSA, and within what ProM's grammar and evaluator take.
    Pnml(Spelling),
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
    if encode_name_for_prom(&without_escapes) == without_escapes {
        Cow::Borrowed(declared)
    } else {
        encode_name_for_prom(&decoded).into_owned().into()
    }
}

/// A threshold as pm4py prints it, unless that would round it.
fn two_decimals(threshold: &Number) -> Option<String> {
    let padding = [".00", "0", ""].get(threshold.decimal_places()?)?;
    Some(format!("{threshold}{padding}"))
}

/// Whether a condition can be written as one of pm4py's decision rules.
pub(crate) fn is_decision_rule(formula: &Formula) -> bool {
    match formula {
        Formula::And(operands) | Formula::Or(operands) => operands.iter().all(is_decision_rule),
        Formula::Compare(sum, Relation::AtMost | Relation::Greater) => {
            let is_old_value = matches!(&sum.parts[..], [(factor, Part::Variable(slot))] if factor.is_one() && slot.time == Time::Old);
            is_old_value && two_decimals(&sum.constant).is_some()
        }
        other => *other == Formula::TRUE,
    }
}

impl Printer<'_> {
    pub(crate) fn formula(&self, formula: &Formula) -> String {
        self.verbatim(&self.net.with_null_tests(formula))
    }

    /// Prints `formula` without adding tests against null.
    fn verbatim(&self, formula: &Formula) -> String {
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
        let bare = matches!(parent, Formula::Or(_)) && self.reader == Reader::Pnml(Spelling::Suffixes);
        match operand {
            Formula::And(_) | Formula::Or(_) if !bare => format!("({})", self.verbatim(operand)),
            _ => self.verbatim(operand),
        }
    }

    /// `formula` if `sign` is `==`, and its negation if it is `!=`.
    fn literal(&self, formula: &Formula, sign: Relation) -> String {
        let positive = sign == Relation::Equal;
        let symbol = sign.symbol();
        match formula {
            Formula::Constant(truth) => (*truth == positive).to_string(),
            Formula::Compare(sum, relation) => {
                self.comparison(sum, if positive { *relation } else { relation.negated() })
            }
            Formula::Flag(slot) => match (self.net.variable(slot.variable).null_of, self.reader) {
                (Some(variable), _) => format!("{} {symbol} null", self.slot(variable.at(slot.time))),
                (None, Reader::Person) => format!("{}{}", if positive { "" } else { "!" }, self.slot(*slot)),
                (None, _) => format!("{} == {positive}", self.slot(*slot)),
            },
            Formula::TextIs(slot, text) => format!("{} {symbol} {}", self.slot(*slot), self.string(text)),
            Formula::SameText(left, right) => format!("{} {symbol} {}", self.slot(*left), self.slot(*right)),
            Formula::Iff(pair) => {
                format!("({}) {symbol} ({})", self.verbatim(&pair[0]), self.verbatim(&pair[1]))
            }
            compound => format!("{}({})", if positive { "" } else { "!" }, self.verbatim(compound)),
        }
    }

    fn slot(&self, slot: Slot) -> String {
        let variable = self.net.variable(slot.variable);
        let (name, spelling) = match self.reader {
            // `final` is a keyword in properties, so its first letter is escaped.
            Reader::Person if variable.name == "final" => ("$66inal".into(), Spelling::Primes),
            Reader::Person => (encode_name(&variable.name), Spelling::Primes),
            Reader::Ddsa => (spelled(&variable.spelling), Spelling::Primes),
            Reader::Pnml(Spelling::DecisionRules) => {
                (variable.spelling.as_str().into(), Spelling::DecisionRules)
            }
            Reader::Pnml(spelling) => (spelled(&variable.spelling), spelling),
        };
        let suffix = match (slot.time, spelling) {
            (Time::Spare, _) => "₀",
            (Time::Old, Spelling::Suffixes) => "_r",
            (Time::New, Spelling::Suffixes) => "_w",
            (Time::New, Spelling::Primes | Spelling::DecisionRules) => "'",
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
        let has_one_date = self.is_bare_date(&left) != self.is_bare_date(&right);
        if self.reader == Reader::Pnml(Spelling::DecisionRules)
            && let Some(threshold) = two_decimals(&right.constant)
        {
            return format!("{} {:2} {threshold}", self.sum(&left), relation.symbol());
        }
        if self.reader == Reader::Person
            && self.is_bare_date(&left)
            && let Some(date) = right.as_constant().and_then(super::dates::text)
        {
            return format!("{} {} \"{date}\"", self.sum(&left), relation.symbol());
        }
        let (left, right) = (self.sum(&left), self.sum(&right));
        match relation {
            // To ProM a date never equals a number, though it can be ordered against one.
            Relation::Equal if has_one_date && self.is_for_prom() => {
                format!("({left} >= {right} && {left} <= {right})")
            }
            Relation::NotEqual if has_one_date && self.is_for_prom() => {
                format!("({left} < {right} || {left} > {right})")
            }
            _ => format!("{left} {} {right}", relation.symbol()),
        }
    }

    fn is_for_prom(&self) -> bool {
        matches!(self.reader, Reader::Pnml(Spelling::Primes | Spelling::UnprimedWrites))
    }

    fn is_date(&self, part: &Part) -> bool {
        matches!(part, Part::Variable(slot) if self.net.variable(slot.variable).sort == Sort::Date)
    }

    fn is_bare_date(&self, sum: &Sum) -> bool {
        sum.as_part().is_some_and(|part| self.is_date(part))
    }

    fn string(&self, text: &str) -> String {
        if !self.is_for_prom() {
            return quoted(text);
        }
        // ProM has no `\u`, and never unescapes, so a backslash that both grammars leave alone stays single.
        let mut literal = String::from('"');
        for (at, c) in text.char_indices() {
            let stays = match c {
                '\\' => text[at + 1..].starts_with(['b', 'f', '0', '1', '2', '3', '4', '5', '6', '7']),
                _ => ('\u{7f}'..'\u{fffe}').contains(&c),
            };
            if stays {
                literal.push(c);
            } else {
                let escaped = quoted(c.encode_utf8(&mut [0; 4]));
                literal += &escaped[1..escaped.len() - 1];
            }
        }
        literal + "\""
    }

    /// Prints `size`, which must not be negative.
    fn number(&self, size: &Number) -> String {
        if !self.is_for_prom()
            || size.decimal_places().is_some_and(|places| places > 0)
            || size.to_i64().is_some()
        {
            return size.to_string();
        }
        if !size.is_integer() {
            return format!("{}/{}", self.number(&size.numerator()), self.number(&size.denominator()));
        }
        // ProM reads plain digits as a Java `long`.
        let digits = size.to_string();
        let decimals = Some(digits[1..].trim_end_matches('0')).filter(|decimals| !decimals.is_empty());
        format!("{}.{}E{}", &digits[..1], decimals.unwrap_or("0"), digits.len() - 1)
    }

    /// Prints an argument of a function. For ProM, an argument with an operator needs parentheses, and a bare
    /// variable becomes `(x + 0)` because ProM's evaluator rejects it.
    fn argument(&self, sum: &Sum) -> String {
        let text = self.sum(sum);
        match sum.as_part() {
            _ if !self.is_for_prom() => text,
            Some(Part::Variable(_)) => format!("({text} + 0)"),
            None if text.contains([' ', '/']) || sum.as_constant().is_none() => format!("({text})"),
            _ => text,
        }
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
                Part::Remainder(_) | Part::Quotient(_) if binds_to_coefficient => {
                    format!("({})", self.part(part))
                }
                _ => self.part(part),
            };
            let size = coefficient.abs();
            // ProM cannot negate a date, but can multiply one.
            let is_negated_date =
                index == 0 && coefficient.is_negative() && self.is_date(part) && self.is_for_prom();
            let summand = if size.is_one() && !is_negated_date {
                factor
            } else {
                format!("{} * {factor}", self.number(&size))
            };
            add(coefficient.is_negative(), summand);
        }
        if !sum.constant.is_zero() || sum.parts.is_empty() {
            add(sum.constant.is_negative(), self.number(&sum.constant.abs()));
        }
        text
    }

    fn factor(&self, sum: &Sum) -> String {
        let text = self.sum(sum);
        if text.contains([' ', '-', '/']) { format!("({text})") } else { text }
    }

    fn part(&self, part: &Part) -> String {
        match part {
            Part::Variable(slot) => self.slot(*slot),
            Part::Tokens(place) => format!("tokens(@{})", quoted(&self.net.place(*place).id)),
            Part::Min(pair) => format!("min({}, {})", self.argument(&pair[0]), self.argument(&pair[1])),
            Part::Max(pair) => format!("max({}, {})", self.argument(&pair[0]), self.argument(&pair[1])),
            Part::Product(pair) => format!("{} * {}", self.factor(&pair[0]), self.factor(&pair[1])),
            // Java would round a quotient of integers.
            Part::Quotient(pair) if self.is_for_prom() => {
                format!("1.0 * {} / {}", self.factor(&pair[0]), self.factor(&pair[1]))
            }
            Part::Quotient(pair) => format!("{} / {}", self.factor(&pair[0]), self.factor(&pair[1])),
            Part::Abs(inner) => format!("abs({})", self.argument(inner)),
            Part::Remainder(division) => match self.sum(&division.0) {
                dividend if dividend.contains([' ', '-']) => format!("({dividend}) % {}", division.1),
                dividend => format!("{dividend} % {}", division.1),
            },
        }
    }
}
