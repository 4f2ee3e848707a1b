//! Random CTL*_f formulas, and their truth in a listed space.
//!
//! The truth of every subformula on a run follows from its first step and the truths on the rest,
//! so all possible rows of truths are collected backwards from the ends of runs.

use std::collections::HashSet;
use std::fmt;

use dpn_verify::Runs;
use fastrand::Rng;

use crate::guard::{Guards, Term};
use crate::model::{Model, place_name};
use crate::oracle::{Configuration, Space};

#[derive(Clone, Debug)]
pub enum Formula {
    Data(Term),
    Marked(usize),
    Final,
    Prefix(&'static str, Box<Formula>),
    /// `<t>` if true, else `[t]`.
    Action(bool, usize, Box<Formula>),
    Infix(&'static str, Box<Formula>, Box<Formula>),
}

use Formula::{Action, Data, Final, Infix, Marked, Prefix};

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Data(term) => write!(f, "{term}"),
            Marked(place) => write!(f, "{}", place_name(*place)),
            Final => write!(f, "final"),
            Prefix(operator, inner) => write!(f, "({operator} {inner})"),
            Action(true, transition, inner) => write!(f, "(<t{transition}> {inner})"),
            Action(false, transition, inner) => write!(f, "([t{transition}] {inner})"),
            Infix(operator, a, b) => write!(f, "({a} {operator} {b})"),
        }
    }
}

impl Formula {
    pub fn random(random: &mut Rng, model: &Model, depth: u8) -> Self {
        let inner = |random: &mut Rng| Box::new(Self::random(random, model, depth - 1));
        match if depth == 0 { random.u8(..4) } else { random.u8(3..16) } {
            0 => Final,
            1 => Marked(random.usize(..model.places)),
            2 | 3 => Data(Guards { random, sorts: &model.sorts, writes: &[] }.atom()),
            4..=10 => Prefix(
                random.choice(["!", "A", "E", "E", "X", "WX", "F", "F", "G", "G"]).unwrap(),
                inner(random),
            ),
            11 => Action(random.bool(), random.usize(..model.transitions.len()), inner(random)),
            _ => Infix(random.choice(["&&", "||", "->", "U", "R"]).unwrap(), inner(random), inner(random)),
        }
    }
}

pub struct Evaluator<'s> {
    space: &'s Space,
    entering: Vec<Vec<(usize, usize)>>,
    can_end: Vec<bool>,
}

/// A subformula with the rows of its operands, or with its truth per configuration.
struct Row<'f> {
    formula: &'f Formula,
    operands: [usize; 2],
    known: Option<Vec<bool>>,
}

impl<'s> Evaluator<'s> {
    pub fn new(space: &'s Space, runs: Runs) -> Self {
        let good = space.leading_to(Configuration::is_final);
        let can_end = space
            .configurations
            .iter()
            .zip(good)
            .map(|(own, good)| own.is_final() || (runs == Runs::Complete && !good))
            .collect();
        Self { space, entering: space.entering(), can_end }
    }

    pub fn holds(&self, formula: &Formula) -> bool {
        let mut rows = Vec::new();
        self.flatten(formula, &mut rows);
        let is_state = rows.iter().all(|row| {
            row.known.is_some() || matches!(row.formula, Prefix("!", _) | Infix("&&" | "||" | "->", ..))
        });
        let failing = self.exists(formula, false);
        (0..self.space.initial).all(|index| {
            if is_state { Self::truths(&rows, index, None) >> (rows.len() - 1) == 1 } else { !failing[index] }
        })
    }

    fn flatten<'f>(&self, formula: &'f Formula, rows: &mut Vec<Row<'f>>) -> usize {
        let each = |truth: &dyn Fn(&Configuration) -> bool| {
            Some(self.space.configurations.iter().map(truth).collect())
        };
        let (operands, known) = match formula {
            Data(term) => ([0, 0], each(&|own| term.holds(&own.values, &[]))),
            Marked(place) => ([0, 0], each(&|own| own.tokens[*place] > 0)),
            Final => ([0, 0], each(&Configuration::is_final)),
            Prefix("E", inner) => ([0, 0], Some(self.exists(inner, true))),
            Prefix("A", inner) => {
                ([0, 0], Some(self.exists(inner, false).into_iter().map(|fails| !fails).collect()))
            }
            Prefix(_, inner) | Action(_, _, inner) => ([self.flatten(inner, rows), 0], None),
            Infix(_, a, b) => ([self.flatten(a, rows), self.flatten(b, rows)], None),
        };
        rows.push(Row { formula, operands, known });
        rows.len() - 1
    }

    /// One bit per row. `rest` is the next step's transition and the bits after it.
    fn truths(rows: &[Row<'_>], configuration: usize, rest: Option<(usize, u64)>) -> u64 {
        rows.iter().enumerate().fold(0, |bits, (index, row)| {
            let [a, b] = row.operands.map(|operand| bits >> operand & 1 == 1);
            let later = |row: usize| rest.map(|(_, bits)| bits >> row & 1 == 1);
            let truth = match (row.formula, &row.known) {
                (_, Some(known)) => known[configuration],
                (Prefix("!", _), _) => !a,
                (Prefix("X", _), _) => later(row.operands[0]) == Some(true),
                (Prefix("WX", _), _) => later(row.operands[0]) != Some(false),
                (Prefix("F", _), _) => a || later(index) == Some(true),
                (Prefix(..), _) => a && later(index) != Some(false),
                (Action(is_diamond, transition, _), _) => {
                    if rest.is_some_and(|rest| rest.0 == *transition) {
                        later(row.operands[0]) == Some(true)
                    } else {
                        !is_diamond
                    }
                }
                (Infix("&&", ..), _) => a && b,
                (Infix("||", ..), _) => a || b,
                (Infix("->", ..), _) => !a || b,
                (Infix("U", ..), _) => b || (a && later(index) == Some(true)),
                _ => b && (a || later(index) != Some(false)),
            };
            bits | u64::from(truth) << index
        })
    }

    /// Where a run starts on which the formula has this truth.
    fn exists(&self, formula: &Formula, truth: bool) -> Vec<bool> {
        let (mut rows, mut seen, mut found) = (Vec::new(), HashSet::new(), vec![false; self.can_end.len()]);
        let root = self.flatten(formula, &mut rows);
        let mut open: Vec<(usize, u64)> = (0..found.len())
            .filter(|&index| self.can_end[index])
            .map(|index| (index, Self::truths(&rows, index, None)))
            .collect();
        while let Some((index, bits)) = open.pop() {
            if seen.insert((index, bits)) {
                found[index] |= (bits >> root & 1 == 1) == truth;
                open.extend(self.entering[index].iter().map(|&(source, transition)| {
                    (source, Self::truths(&rows, source, Some((transition, bits))))
                }));
            }
        }
        found
    }
}
