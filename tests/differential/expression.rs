//! Guards as text, evaluated from left to right on exact fractions. It shares nothing with the library.

use std::cmp::Ordering;

/// A numerator and a positive denominator. Truths are 0 and 1.
#[derive(Clone, Copy, Debug)]
pub struct Fraction(i128, i128);

impl Fraction {
    fn of(truth: bool) -> Self {
        Self(truth.into(), 1)
    }

    fn is_true(self) -> bool {
        self.0 != 0
    }

    fn compare(self, other: Self) -> Ordering {
        (self.0 * other.1).cmp(&(other.0 * self.1))
    }
}

#[derive(Clone, Debug)]
pub enum Expression {
    Constant(Fraction),
    Null,
    Variable { index: usize, is_new: bool },
    Apply(String, Vec<Expression>),
}

/// What a nullable variable holds while it is null.
pub const NULL: i64 = i64::MIN;

/// A string is its position here. Larger numbers stand for the strings that no guard names.
pub const STRINGS: [&str; 3] = ["", "a", "b"];

pub trait Values {
    /// `None` if the variable cannot be read.
    fn value(&self, index: usize, is_new: bool) -> Option<i64>;

    fn is_null(&self, index: usize, is_new: bool) -> bool;
}

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 7] =
    [&["=>"], &["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

impl Expression {
    /// Its variables are `v0`, `v1` and so on.
    pub fn parse(text: &str) -> Self {
        let mut parser = Parser(text);
        let expression = parser.level(0);
        assert_eq!(parser.0.trim(), "", "in {text}");
        expression
    }

    /// Each variable that it names, and whether with a prime.
    pub fn variables(&self) -> Vec<(usize, bool)> {
        match self {
            Self::Variable { index, is_new } => vec![(*index, *is_new)],
            Self::Apply(_, operands) => operands.iter().flat_map(Self::variables).collect(),
            _ => Vec::new(),
        }
    }

    pub fn holds(&self, values: &impl Values) -> bool {
        self.value(values).is_some_and(Fraction::is_true)
    }

    fn is_null(&self, values: &impl Values) -> bool {
        matches!(self, Self::Variable { index, is_new } if values.value(*index, *is_new) == Some(NULL))
    }

    /// `None` if it divides by zero, or reads a variable that has no value.
    fn value(&self, values: &impl Values) -> Option<Fraction> {
        let (operator, operands) = match self {
            Self::Constant(value) => return Some(*value),
            Self::Variable { index, is_new } => {
                let value = values.value(*index, *is_new).filter(|&value| value != NULL)?;
                return Some(Fraction(value.into(), 1));
            }
            Self::Apply(operator, operands) => (operator.as_str(), &operands[..]),
            Self::Null => unreachable!("null stands in tests only"),
        };
        if let [Self::Variable { index, is_new }, Self::Null] = operands {
            return Some(Fraction::of(values.is_null(*index, *is_new) == (operator == "==")));
        }
        if ["==", "!="].contains(&operator) && operands.iter().any(|operand| operand.is_null(values)) {
            let is_defined = |operand: &Self| operand.is_null(values) || operand.value(values).is_some();
            let are_equal = operands.iter().all(|operand| operand.is_null(values));
            return operands.iter().all(is_defined).then(|| Fraction::of(are_equal == (operator == "==")));
        }
        let a = operands[0].value(values)?;
        match (operator, a.is_true()) {
            ("&&", false) => return Some(Fraction::of(false)),
            ("||", true) | ("=>", false) => return Some(Fraction::of(true)),
            ("!", truth) => return Some(Fraction::of(!truth)),
            ("abs", _) => return Some(Fraction(a.0.abs(), a.1)),
            _ => {}
        }
        let b = operands[1].value(values)?;
        let order = a.compare(b);
        Some(match operator {
            "&&" | "||" | "=>" => b,
            "+" => Fraction(a.0 * b.1 + b.0 * a.1, a.1 * b.1),
            "-" => Fraction(a.0 * b.1 - b.0 * a.1, a.1 * b.1),
            "*" => Fraction(a.0 * b.0, a.1 * b.1),
            "/" if b.0 == 0 => return None,
            "/" => Fraction(a.0 * b.1 * b.0.signum(), a.1 * b.0.abs()),
            "%" => Fraction((a.0 / a.1).rem_euclid(b.0 / b.1), 1),
            "==" => Fraction::of(order.is_eq()),
            "!=" => Fraction::of(order.is_ne()),
            "<" => Fraction::of(order.is_lt()),
            "<=" => Fraction::of(order.is_le()),
            ">" => Fraction::of(order.is_gt()),
            ">=" => Fraction::of(order.is_ge()),
            other => unreachable!("no generator writes {other}"),
        })
    }
}

struct Parser<'t>(&'t str);

impl Parser<'_> {
    fn eat(&mut self, symbol: &str) -> bool {
        self.0.trim_start().strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }

    fn level(&mut self, level: usize) -> Expression {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.level(level + 1);
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.level(if operator == "=>" { level } else { level + 1 });
            left = Expression::Apply(operator.to_owned(), vec![left, right]);
        }
        left
    }

    fn operand(&mut self) -> Expression {
        if self.eat("(") {
            let inner = self.level(0);
            assert!(self.eat(")"), "at {}", self.0);
            return inner;
        }
        if let Some(code) = (0..STRINGS.len()).find(|&code| self.eat(&format!("\"{}\"", STRINGS[code]))) {
            return Expression::Constant(Fraction(code as i128, 1));
        }
        if self.eat("-") {
            return Expression::Apply(
                "-".to_owned(),
                vec![Expression::Constant(Fraction(0, 1)), self.operand()],
            );
        }
        if let Some(operator) = ["!", "abs"].into_iter().find(|operator| self.eat(operator)) {
            return Expression::Apply(operator.to_owned(), vec![self.operand()]);
        }
        let text = self.0.trim_start();
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '.').unwrap_or(text.len()));
        self.0 = rest;
        match (word, word.strip_prefix('v')) {
            ("null", _) => Expression::Null,
            ("true" | "false", _) => Expression::Constant(Fraction::of(word == "true")),
            (_, Some(index)) => Expression::Variable { index: index.parse().unwrap(), is_new: self.eat("'") },
            _ => {
                let decimals = word.split_once('.').map_or(0, |(_, decimals)| decimals.len() as u32);
                let digits = word.replace('.', "").parse().unwrap_or_else(|_| panic!("at {text}"));
                Expression::Constant(Fraction(digits, 10_i128.pow(decimals)))
            }
        }
    }
}
