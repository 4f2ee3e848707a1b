//! Sets as formulas of the Z3 solver. This back end is slow, but decides everything without the diagrams, so
//! it serves as a cross-check.

mod decode;
mod encode;

use std::rc::Rc;
use std::time::Duration;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Ast, Bool, Dynamic, exists_const};
use z3::{AstKind, Goal, Params, SatResult, Solver, Tactic};

use self::encode::Symbols;
use super::diagram::Diagrams;
use super::plain::{nearest_to_zero, other_strings};
use super::{Kind, Replacement, Set, Sets, Universe};
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::number::Number;
use crate::base::outcome::Outcome;
use crate::model::{Formula, Slot, Value};

/// A call to Z3 counts as this much work, which also makes the budget look at the clock.
const WORK_PER_CALL: usize = 2048;
/// The work of simplifying and storing one formula.
const WORK_PER_FORMULA: usize = 16;

pub(super) struct Formulas {
    symbols: Symbols,
    budget: Rc<Budget>,
    solver: Solver,
    table: IndexSet<Bool>,
    empty: FxHashMap<Set, bool>,
    supports: FxHashMap<Set, Rc<[Slot]>>,
}

/// A timeout for Z3, in milliseconds. It is at least 1, and `u32::MAX` stands for no limit.
fn milliseconds(time: Option<Duration>) -> u32 {
    time.and_then(|time| u32::try_from(time.as_millis() + 1).ok()).unwrap_or(u32::MAX)
}

fn set_timeout(solver: &Solver, time: Option<Duration>) {
    let mut parameters = Params::new();
    parameters.set_u32("timeout", milliseconds(time));
    solver.set_params(&parameters);
}

/// Whether every assertion of a certificate is unsatisfiable on its own, if Z3 can tell in time.
pub(crate) fn proves(script: &str, timeout: Option<Duration>) -> Outcome {
    let kept: Vec<&str> =
        script.lines().filter(|line| !["(push 1)", "(pop 1)", "(check-sat)"].contains(line)).collect();
    let parser = Solver::new();
    let budget = Budget::timed(timeout);
    parser.from_string(kept.join("\n").replace('\0', " "));
    let claims = parser.get_assertions();
    if claims.is_empty() || claims.len() != script.lines().filter(|&line| line == "(check-sat)").count() {
        return Outcome::Fails;
    }
    let solver = Solver::new();
    for claim in claims {
        let Ok(time_left) = budget.time_left() else { return Outcome::Unknown };
        set_timeout(&solver, time_left);
        solver.push();
        solver.assert(&claim);
        match solver.check() {
            SatResult::Unsat => solver.pop(1),
            SatResult::Sat => return Outcome::Fails,
            SatResult::Unknown => return Outcome::Unknown,
        }
    }
    Outcome::Holds
}

/// The distinct subterms of a formula, including the formula itself.
fn subterms(formula: &Bool) -> FxHashSet<Dynamic> {
    let mut seen = FxHashSet::default();
    let mut open = vec![Dynamic::from(formula.clone())];
    while let Some(term) = open.pop() {
        if seen.insert(term.clone()) && term.is_app() {
            open.extend(term.children());
        }
    }
    seen
}

impl Formulas {
    pub(super) fn new(universe: Rc<Universe>, budget: Rc<Budget>) -> Self {
        let table = [false, true].map(Bool::from_bool).into_iter().collect();
        Self {
            symbols: Symbols::new(universe),
            budget,
            solver: Solver::new(),
            table,
            empty: FxHashMap::default(),
            supports: FxHashMap::default(),
        }
    }

    fn intern(&mut self, formula: &Bool) -> Limited<Set> {
        self.budget.spend(WORK_PER_FORMULA)?;
        Ok(Set::new(self.table.insert_full(formula.simplify()).0))
    }

    fn formula(&self, set: Set) -> Bool {
        self.table[set.index()].clone()
    }

    fn gave_up(&self, what: &str) -> Stop {
        self.budget.time_left().err().unwrap_or_else(|| Stop::Inexpressible(format!("Z3 could not {what}")))
    }

    /// `None` if the set is empty, else what `read` finds in the solver.
    fn solve<T>(&mut self, set: Set, read: impl FnOnce(&Solver) -> T) -> Limited<Option<T>> {
        self.budget.spend(WORK_PER_CALL)?;
        set_timeout(&self.solver, self.budget.time_left()?);
        self.solver.push();
        self.solver.assert(self.formula(set));
        let result = match self.solver.check() {
            SatResult::Sat => Ok(Some(read(&self.solver))),
            SatResult::Unsat => Ok(None),
            SatResult::Unknown => Err(self.gave_up("decide a formula")),
        };
        self.solver.pop(1);
        result
    }

    fn apply(&self, tactic: &str, formula: &Bool) -> Limited<Bool> {
        self.budget.spend(WORK_PER_CALL)?;
        let goal = Goal::new(false, false, false);
        goal.assert(formula);
        let tactic =
            Tactic::new(tactic).try_for(Duration::from_millis(milliseconds(self.budget.time_left()?).into()));
        let goals = tactic.apply(&goal, None).map_err(|_| self.gave_up("eliminate a variable"))?;
        let result =
            Bool::or(&goals.list_subgoals().map(|goal| Bool::and(&goal.get_formulas())).collect::<Vec<_>>())
                .simplify();
        let is_not_eliminated = |term: &Dynamic| {
            term.kind() == AstKind::Quantifier
                || (term.is_const()
                    && term.kind() == AstKind::App
                    && term.as_bool().is_none_or(|boolean| boolean.as_bool().is_none())
                    && !self.symbols.is_ours(term))
        };
        if subterms(&result).iter().any(is_not_eliminated) {
            Err(self.gave_up("eliminate a variable"))
        } else {
            Ok(result)
        }
    }

    fn project_numbers(&mut self, set: Set, slots: &[Slot]) -> Limited<Set> {
        let support = self.support(set);
        let bound: Vec<Dynamic> = slots
            .iter()
            .filter(|slot| support.contains(slot))
            .map(|&slot| self.symbols.constant(slot))
            .collect();
        if bound.is_empty() {
            return Ok(set);
        }
        if bound.len()
            == subterms(&self.formula(set)).iter().filter(|term| self.symbols.is_ours(term)).count()
        {
            return Ok(Set::constant(!self.is_empty(set)?));
        }
        let quantified = exists_const(
            &bound.iter().map(|constant| constant as &dyn Ast).collect::<Vec<_>>(),
            &[],
            &self.formula(set),
        );
        let has_integers = support.iter().any(|slot| matches!(self.symbols.kind(*slot), Kind::Discrete(_)));
        // `qe2` is faster than `qe`, but wrongly returns `true` for any satisfiable formula whose quantifier
        // simplifies away. So that result is computed again with `qe`.
        let quick = if has_integers {
            None
        } else {
            Some(self.apply("qe2", &quantified)?).filter(|result| result.as_bool() != Some(true))
        };
        let result = quick.map_or_else(|| self.apply("qe", &quantified), Ok)?;
        self.intern(&result)
    }

    /// Projects by substituting representative values: both truth values for a boolean, and for a string each
    /// term that it is compared with, and a value that differs from all of them. Z3's own elimination would
    /// compare the codes of strings by order, which means nothing.
    fn project_boolean_or_string(&mut self, set: Set, slot: Slot) -> Limited<Set> {
        let support = self.support(set);
        let formula = self.formula(set);
        let variable = self.symbols.constant(slot);
        if !support.contains(&slot) {
            return Ok(set);
        }
        if *self.symbols.kind(slot) == Kind::Boolean {
            return self
                .intern(&Bool::or(&[false, true].map(|truth| {
                    formula.substitute(&[(&variable, &Dynamic::from(Bool::from_bool(truth)))])
                })));
        }
        let equations: Vec<Dynamic> = subterms(&formula)
            .into_iter()
            .filter(|term| term.is_app() && term.children().contains(&variable))
            .collect();
        let mut partners: Vec<Dynamic> =
            equations.iter().flat_map(Ast::children).filter(|partner| *partner != variable).collect();
        partners.sort_by_cached_key(ToString::to_string);
        partners.dedup();
        let never = Dynamic::from(Bool::from_bool(false));
        let differing =
            formula.substitute(&equations.iter().map(|equation| (equation, &never)).collect::<Vec<_>>());
        self.intern(&Bool::or(
            &partners
                .iter()
                .map(|partner| formula.substitute(&[(&variable, partner)]))
                .chain([differing])
                .collect::<Vec<_>>(),
        ))
    }

    fn plain_value(&mut self, set: Set, slot: Slot) -> Limited<Value> {
        let candidates: Vec<Value> = match self.symbols.kind(slot).clone() {
            Kind::Discrete(_) => return nearest_to_zero(self, set, slot, &Number::ONE).map(Value::Number),
            Kind::Boolean => [false, true].map(Value::Boolean).into(),
            Kind::Real => [Number::ZERO, Number::ONE].map(Value::Number).into(),
            Kind::Text(hint) => {
                let known = self.symbols.strings.iter().cloned();
                hint.into_iter()
                    .chain(other_strings().take(known.len() + 1))
                    .chain(known)
                    .map(Value::String)
                    .collect()
            }
        };
        for candidate in candidates {
            let point = self.satisfying(&Formula::has_value(slot, &candidate))?;
            if self.meets(set, point)? {
                return Ok(candidate);
            }
        }
        let constant = self.symbols.constant(slot);
        let found = self.solve(set, |solver| solver.get_model()?.eval(&constant, true))?.flatten();
        found
            .as_ref()
            .and_then(decode::numeral)
            .map(Value::Number)
            .ok_or_else(|| self.gave_up("choose a value"))
    }
}

impl Sets for Formulas {
    fn satisfying_any(&mut self, formulas: &[&Formula]) -> Limited<Set> {
        let any = Bool::or(
            &formulas.iter().map(|formula| self.symbols.formula(formula)).collect::<Limited<Vec<_>>>()?,
        );
        self.intern(&any)
    }

    fn and(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.intern(&Bool::and(&[self.formula(a), self.formula(b)]))
    }

    fn or(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.intern(&Bool::or(&[self.formula(a), self.formula(b)]))
    }

    fn minus(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.intern(&Bool::and(&[self.formula(a), self.formula(b).not()]))
    }

    fn exists(&mut self, set: Set, slots: &[Slot]) -> Limited<Set> {
        let (symbolic, numeric): (Vec<Slot>, Vec<Slot>) =
            slots.iter().partition(|&&slot| matches!(self.symbols.kind(slot), Kind::Boolean | Kind::Text(_)));
        let set =
            symbolic.into_iter().try_fold(set, |set, slot| self.project_boolean_or_string(set, slot))?;
        // Z3's elimination would also rewrite the equations between strings, so boolean constants replace
        // them during the projection.
        let texts: Vec<Dynamic> = subterms(&self.formula(set))
            .into_iter()
            .filter(|term| self.symbols.compares_strings(term))
            .collect();
        let flags: Vec<Dynamic> = texts.iter().map(|term| self.symbols.flag_for(term)).collect();
        let hidden =
            self.intern(&self.formula(set).substitute(&texts.iter().zip(&flags).collect::<Vec<_>>()))?;
        let projected = self.project_numbers(hidden, &numeric)?;
        self.intern(&self.formula(projected).substitute(&flags.iter().zip(&texts).collect::<Vec<_>>()))
    }

    fn substitute(&mut self, set: Set, replacements: &[(Slot, Replacement)]) -> Limited<Set> {
        let pairs = replacements
            .iter()
            .map(|(slot, replacement)| {
                Ok((self.symbols.constant(*slot), self.symbols.replacement(*slot, replacement)?))
            })
            .collect::<Limited<Vec<_>>>()?;
        self.intern(
            &self.formula(set).substitute(&pairs.iter().map(|(from, to)| (from, to)).collect::<Vec<_>>()),
        )
    }

    fn is_empty(&mut self, set: Set) -> Limited<bool> {
        if let Some(known) =
            set.is_constant().then_some(set == Set::EMPTY).or_else(|| self.empty.get(&set).copied())
        {
            return Ok(known);
        }
        let is_empty = self.solve(set, |_| ())?.is_none();
        self.empty.insert(set, is_empty);
        Ok(is_empty)
    }

    fn tidy(&mut self, set: Set) -> Limited<Set> {
        let outside = self.not(set)?;
        Ok(if self.is_empty(outside)? { Set::FULL } else { set })
    }

    fn support(&mut self, set: Set) -> Rc<[Slot]> {
        let find = || {
            let mut slots: Vec<Slot> = subterms(&self.table[set.index()])
                .iter()
                .filter_map(|term| self.symbols.slot(term))
                .collect();
            slots.sort_unstable();
            slots.into()
        };
        self.supports.entry(set).or_insert_with(find).clone()
    }

    fn pick(&mut self, mut set: Set, slots: &[Slot]) -> Limited<Option<Vec<Value>>> {
        if self.is_empty(set)? {
            return Ok(None);
        }
        let mut values = Vec::new();
        for &slot in slots {
            let value = self.plain_value(set, slot)?;
            set = self.substitute(set, &[(slot, Replacement::Value(value.clone()))])?;
            values.push(value);
        }
        Ok(Some(values))
    }

    /// Converts the sets to diagrams, which can find a short formula. The formula only describes a result, so
    /// the cross-check stays independent of the diagrams.
    fn describe(&mut self, set: Set, care: Set, most: usize) -> Limited<Option<Formula>> {
        let mut diagrams = Diagrams::new(self.symbols.universe.clone(), self.budget.clone());
        let mut converted = |set: Set| {
            diagrams.satisfying(&decode::formula(&self.symbols, &self.formula(set).into(), &self.budget)?)
        };
        let (set, care) = (converted(set)?, converted(care)?);
        diagrams.describe(set, care, most)
    }

    fn cases(&mut self, set: Set) -> Limited<Vec<(Formula, Set)>> {
        Ok(vec![(decode::formula(&self.symbols, &self.formula(set).into(), &self.budget)?, Set::FULL)])
    }
}
