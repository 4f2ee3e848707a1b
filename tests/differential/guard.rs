//! Random guards, with an evaluator that shares nothing with the library.

use std::fmt;

use fastrand::Rng;

/// With at most two string variables, these values stand for all. Guards name the last two.
pub const STRINGS: [&str; 5] = ["", "p", "q", "a", "b"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    /// From -2 to 2.
    Small,
    /// From 0 to 30, long enough for loops to be accelerated.
    Counter,
    Flag,
    Text,
    /// A real from 0 to 2 that meets whole constants only, so halves stand for all its values.
    Graded,
    /// A real from 0 to 12 that moves by whole steps and meets whole numbers only, so halves stand for all its values.
    Clock,
    Integer,
    Real,
}

impl Sort {
    pub fn values(self) -> Vec<f64> {
        match self {
            Self::Small | Self::Integer | Self::Real => (-2..=2).map(f64::from).collect(),
            Self::Counter => (0..=30).map(f64::from).collect(),
            Self::Clock => (0..=24).map(|halves| f64::from(halves) / 2.0).collect(),
            Self::Flag => vec![0.0, 1.0],
            Self::Text => (0..5).map(f64::from).collect(),
            Self::Graded => (0..=4).map(|halves| f64::from(halves) / 2.0).collect(),
        }
    }

    pub fn declaration(self) -> (&'static str, &'static str) {
        match self {
            Self::Small => ("Long", "minValue='-2' maxValue='2'"),
            Self::Counter => ("Long", "minValue='0' maxValue='30'"),
            Self::Flag => ("Boolean", ""),
            Self::Text => ("String", ""),
            Self::Graded => ("Double", "minValue='0' maxValue='2'"),
            Self::Clock => ("Double", "minValue='0' maxValue='12'"),
            Self::Integer => ("Long", ""),
            Self::Real => ("Double", ""),
        }
    }

    pub fn json(self, value: f64) -> serde_json::Value {
        match self {
            Self::Flag => (value == 1.0).into(),
            Self::Text => STRINGS[value as usize].into(),
            _ => value.to_string().into(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Term {
    Old(usize),
    New(usize),
    Number(f64),
    Literal(Sort, f64),
    Apply(&'static str, Box<Term>, Box<Term>),
    Unary(&'static str, Box<Term>),
}

use Term::{Apply, Literal, New, Number, Old, Unary};

pub fn apply(operator: &'static str, a: Term, b: Term) -> Term {
    Apply(operator, Box::new(a), Box::new(b))
}

impl Term {
    pub const TRUE: Self = Literal(Sort::Flag, 1.0);

    pub fn holds(&self, old: &[f64], new: &[f64]) -> bool {
        self.value(old, new) == 1.0
    }

    fn value(&self, old: &[f64], new: &[f64]) -> f64 {
        match self {
            Old(index) => old[*index],
            New(index) => new[*index],
            Number(value) | Literal(_, value) => *value,
            Unary("!", inner) => 1.0 - inner.value(old, new),
            Unary(_, inner) => inner.value(old, new).abs(),
            Apply(operator, a, b) => match (*operator, a.value(old, new), b.value(old, new)) {
                ("+", a, b) => a + b,
                ("-", a, b) => a - b,
                ("*", a, b) => a * b,
                ("%", a, b) => a.rem_euclid(b),
                ("min" | "&&", a, b) => a.min(b),
                ("max" | "||", a, b) => a.max(b),
                ("==", a, b) => f64::from(a == b),
                ("!=", a, b) => f64::from(a != b),
                ("<", a, b) => f64::from(a < b),
                ("<=", a, b) => f64::from(a <= b),
                (">", a, b) => f64::from(a > b),
                (_, a, b) => f64::from(a >= b),
            },
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Old(index) => write!(f, "v{index}"),
            New(index) => write!(f, "v{index}'"),
            Number(value) => write!(f, "({value})"),
            Literal(sort, value) => write!(f, "{}", sort.json(*value)),
            Unary(operator, inner) => write!(f, "{operator}({inner})"),
            Apply(operator @ ("min" | "max"), a, b) => write!(f, "{operator}({a}, {b})"),
            Apply(operator, a, b) => write!(f, "({a} {operator} {b})"),
        }
    }
}

pub struct Guards<'a> {
    pub random: &'a mut Rng,
    pub sorts: &'a [Sort],
    /// The variables that may be primed.
    pub writes: &'a [usize],
}

impl Guards<'_> {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn number(&mut self, low: i32, high: i32) -> Term {
        Number(self.random.i32(low..=high).into())
    }

    fn variable(&mut self, wanted: &[Sort]) -> Option<Term> {
        let index = self.random.choice(
            (0..self.sorts.len()).filter(|&index| wanted.contains(&self.sorts[index])).collect::<Vec<_>>(),
        )?;
        Some(if self.writes.contains(&index) && self.random.u8(..3) > 0 { New(index) } else { Old(index) })
    }

    fn sum(&mut self, depth: u8, sorts: &[Sort]) -> Term {
        let Some(variable) = self.variable(sorts) else { return self.number(-3, 3) };
        match if depth == 0 { 0 } else { self.random.u8(..12) } {
            0..=2 => variable,
            3..=5 => apply("*", self.number(-4, 5), variable),
            6..=8 => apply(self.pick(&["+", "-"]), self.sum(depth - 1, sorts), self.sum(depth - 1, sorts)),
            9 => apply(self.pick(&["min", "max"]), variable, self.sum(depth - 1, sorts)),
            10 => Unary("abs", Box::new(self.sum(depth - 1, sorts))),
            _ => apply(
                "%",
                self.sum(depth - 1, &[Sort::Small, Sort::Counter, Sort::Integer]),
                self.number(2, 6),
            ),
        }
    }

    pub fn atom(&mut self) -> Term {
        let (sort, relation) = (self.pick(self.sorts), self.pick(&["==", "!=", "<", "<=", ">", ">="]));
        let variable = self.variable(&[sort]).unwrap();
        match (sort, variable) {
            (Sort::Flag | Sort::Text, variable) => {
                let value = if sort == Sort::Flag { self.random.u8(..2) } else { self.random.u8(3..5) };
                let other = if self.random.bool() {
                    self.variable(&[sort]).unwrap()
                } else {
                    Literal(sort, value.into())
                };
                apply(self.pick(&["==", "!="]), variable, other)
            }
            (Sort::Graded, variable) => apply(relation, variable, self.number(0, 2)),
            (Sort::Clock, New(index)) if self.random.bool() => {
                apply("==", New(index), apply("+", Old(index), self.number(-1, 2)))
            }
            (Sort::Clock, variable) => match self.variable(&[Sort::Counter, Sort::Small]) {
                Some(integer) if self.random.bool() => {
                    apply(relation, variable, apply("+", integer, self.number(-2, 2)))
                }
                _ => apply(relation, variable, self.number(0, 12)),
            },
            (Sort::Counter, New(index)) if self.random.u8(..5) > 0 => {
                apply("==", New(index), apply("+", Old(index), Number(self.pick(&[1.0, 1.0, 2.0, -1.0]))))
            }
            (Sort::Counter, variable) if self.random.bool() => apply(relation, variable, self.number(0, 30)),
            (_, variable) if self.random.u8(..3) == 0 => apply(relation, variable, self.number(-2, 2)),
            _ => {
                let numeric = [Sort::Small, Sort::Counter, Sort::Integer, Sort::Real];
                apply(relation, self.sum(2, &numeric), apply("+", self.sum(1, &numeric), self.number(-3, 3)))
            }
        }
    }

    pub fn formula(&mut self, depth: u8) -> Term {
        match if depth == 0 { 0 } else { self.random.u8(..8) } {
            0..=2 => self.atom(),
            3 => Unary("!", Box::new(self.formula(depth - 1))),
            _ => apply(self.pick(&["&&", "&&", "||"]), self.formula(depth - 1), self.formula(depth - 1)),
        }
    }
}
