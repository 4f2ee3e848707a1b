//! A net's own guards and arcs as SMT-LIB definitions.
//!
//! Symbols are numbered, and strings become integers, so no text of the user's is ever read as a term.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::base::cost;
use crate::base::limits::{Budget, Limited};
use crate::base::number::Number;
use crate::base::text::printable;
use crate::model::{
    Finals, Formula, Marking, Net, Part, PlaceId, Slot, Sort, Sum, Time, TransitionId, Value, Variable,
    VariableId,
};
use crate::syntax::Relation;

/// About the length of `(= m12 0)` with its share of the text around it.
const TOKEN_TEST_BYTES: usize = 16;

/// `(operator a b …)`, or what it means with fewer than two operands.
pub(super) fn joined(operator: &str, neutral: &str, operands: impl IntoIterator<Item = String>) -> String {
    let mut operands: Vec<String> = operands.into_iter().filter(|operand| operand != neutral).collect();
    if operands.len() < 2 {
        operands.pop().unwrap_or_else(|| neutral.to_owned())
    } else {
        call(operator, operands)
    }
}

pub(super) fn all(operands: impl IntoIterator<Item = String>) -> String {
    joined("and", "true", operands)
}

pub(super) fn any(operands: impl IntoIterator<Item = String>) -> String {
    joined("or", "false", operands)
}

pub(super) fn not(operand: &str) -> String {
    format!("(not {operand})")
}

pub(super) fn call(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: Vec<String> = arguments.into_iter().collect();
    if arguments.is_empty() { name.to_owned() } else { format!("({name} {})", arguments.join(" ")) }
}

pub(super) fn comment(text: &str) -> String {
    format!("; {}\n", printable(text))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numeric {
    Int,
    Real,
}

pub(super) fn number(number: &Number, sort: Numeric) -> String {
    let size = match (sort, number.is_integer()) {
        (Numeric::Int, _) => number.abs().to_string(),
        (Numeric::Real, true) => format!("{}.0", number.abs()),
        (Numeric::Real, false) => format!("(/ {}.0 {}.0)", number.numerator().abs(), number.denominator()),
    };
    if number.is_negative() { format!("(- {size})") } else { size }
}

pub(super) fn symbol(slot: Slot) -> String {
    format!("{}{}", if slot.time == Time::New { 'w' } else { 'v' }, slot.variable.index())
}

pub(super) struct Encoder<'n> {
    pub(super) net: &'n Net,
    /// The variables of the net, followed by any that a proof adds.
    variables: &'n [Variable],
    strings: IndexSet<Arc<str>>,
}

impl<'n> Encoder<'n> {
    pub(super) fn new(net: &'n Net, variables: &'n [Variable]) -> Self {
        Self { net, variables, strings: IndexSet::new() }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = PlaceId> + use<> {
        self.net
            .place_ids()
            .take(self.net.states().map_or(self.net.places.len(), |table| table.is_final.len()))
    }

    pub(super) fn token_symbol(place: PlaceId, time: Time) -> String {
        format!("{}{}", if time == Time::New { 'n' } else { 'm' }, place.index())
    }

    pub(super) fn sort(&self, variable: VariableId) -> &'static str {
        match self.variables[variable.index()].sort {
            Sort::Real => "Real",
            Sort::Boolean => "Bool",
            Sort::Integer | Sort::Date | Sort::String => "Int",
        }
    }

    pub(super) fn parameter(&self, slot: Slot) -> String {
        format!("({} {})", symbol(slot), self.sort(slot.variable))
    }

    /// The tokens and values of a configuration, each with its sort.
    pub(super) fn parameters(&self, time: Time) -> Vec<String> {
        let tokens = self.places().map(|place| format!("({} Int)", Self::token_symbol(place, time)));
        tokens.chain(self.net.variable_ids().map(|id| self.parameter(id.at(time)))).collect()
    }

    pub(super) fn symbols(&self, time: Time) -> Vec<String> {
        self.places()
            .map(|place| Self::token_symbol(place, time))
            .chain(self.net.variable_ids().map(|id| symbol(id.at(time))))
            .collect()
    }

    pub(super) fn tokens(&self, marking: &Marking) -> Vec<String> {
        self.places().map(|place| marking.tokens(place).to_string()).collect()
    }

    pub(super) fn no_negative_tokens(&self) -> Vec<String> {
        self.places().map(|place| format!("(<= 0 {})", Self::token_symbol(place, Time::Old))).collect()
    }

    pub(super) fn is_at(&self, marking: &Marking, time: Time) -> String {
        all(self
            .places()
            .map(|place| format!("(= {} {})", Self::token_symbol(place, time), marking.tokens(place))))
    }

    fn code(&mut self, text: &Arc<str>) -> String {
        self.strings.insert_full(text.clone()).0.to_string()
    }

    pub(super) fn numeric(&self, variable: VariableId) -> Numeric {
        if self.variables[variable.index()].sort == Sort::Real { Numeric::Real } else { Numeric::Int }
    }

    pub(super) fn value(&mut self, variable: VariableId, value: &Value) -> String {
        match value {
            Value::Number(constant) => number(constant, self.numeric(variable)),
            Value::Boolean(truth) => truth.to_string(),
            Value::String(text) => self.code(text),
            Value::Null => self.value(variable, &self.variables[variable.index()].placeholder()),
        }
    }

    /// `sum` as a value of `variable`, rounded down if that is an integer.
    pub(super) fn sum_for(&self, variable: VariableId, sum: &Sum) -> String {
        if self.numeric(variable) == Numeric::Real {
            return self.sum(sum, Numeric::Real);
        }
        let scale = sum.denominator();
        let whole = sum.clone().times(&sum.denominator());
        match self.is_integral(&whole) {
            true if scale.is_one() => self.sum(sum, Numeric::Int),
            true => format!("(div {} {scale})", self.sum(&whole, Numeric::Int)),
            false => format!("(to_int {})", self.sum(sum, Numeric::Real)),
        }
    }

    pub(super) fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Constant(truth) => truth.to_string(),
            Formula::Flag(slot) => symbol(*slot),
            Formula::TextIs(slot, text) => format!("(= {} {})", symbol(*slot), self.code(text)),
            Formula::SameText(a, b) => format!("(= {} {})", symbol(*a), symbol(*b)),
            Formula::Not(inner) => not(&self.formula(inner)),
            Formula::And(operands) => all(operands.iter().map(|operand| self.formula(operand))),
            Formula::Or(operands) => any(operands.iter().map(|operand| self.formula(operand))),
            Formula::Iff(pair) => call("=", pair.iter().map(|operand| self.formula(operand))),
            Formula::Compare(sum, relation) => {
                let whole = sum.clone().times(&sum.denominator());
                let (sum, sort) =
                    if self.is_integral(&whole) { (&whole, Numeric::Int) } else { (sum, Numeric::Real) };
                let operator = match relation {
                    Relation::Equal => "=",
                    Relation::NotEqual => "distinct",
                    order => order.symbol(),
                };
                format!(
                    "({operator} {} {})",
                    self.sum(&Sum { parts: sum.parts.clone(), constant: Number::ZERO }, sort),
                    number(&-&sum.constant, sort)
                )
            }
        }
    }

    fn is_integral(&self, sum: &Sum) -> bool {
        let is_whole = |part: &Part| match part {
            Part::Variable(slot) => self.numeric(slot.variable) == Numeric::Int,
            Part::Min(pair) | Part::Max(pair) | Part::Product(pair) => {
                pair.iter().all(|sum| self.is_integral(sum))
            }
            Part::Quotient(_) => false,
            Part::Abs(inner) => self.is_integral(inner),
            Part::Tokens(_) | Part::Remainder(_) => true,
        };
        sum.constant.is_integer()
            && sum.parts.iter().all(|(coefficient, part)| coefficient.is_integer() && is_whole(part))
    }

    fn sum(&self, sum: &Sum, sort: Numeric) -> String {
        let summands = sum.parts.iter().map(|(coefficient, part)| match self.part(part, sort) {
            term if coefficient.is_one() => term,
            term => format!("(* {} {term})", number(coefficient, sort)),
        });
        joined("+", &number(&Number::ZERO, sort), summands.chain([number(&sum.constant, sort)]))
    }

    fn part(&self, part: &Part, sort: Numeric) -> String {
        let cast =
            |integer: String| if sort == Numeric::Real { format!("(to_real {integer})") } else { integer };
        let choice = |a: &Sum, b: &Sum, order: &str| {
            format!("(let ((a {}) (b {})) (ite ({order} a b) a b))", self.sum(a, sort), self.sum(b, sort))
        };
        match part {
            Part::Variable(slot) if self.numeric(slot.variable) == Numeric::Real => symbol(*slot),
            Part::Variable(slot) => cast(symbol(*slot)),
            Part::Tokens(place) => cast(Self::token_symbol(*place, Time::Old)),
            Part::Min(pair) => choice(&pair[0], &pair[1], "<="),
            Part::Max(pair) => choice(&pair[0], &pair[1], ">="),
            Part::Product(pair) => format!("(* {} {})", self.sum(&pair[0], sort), self.sum(&pair[1], sort)),
            Part::Quotient(pair) => format!(
                "(let ((a {}) (b {})) (ite (= b 0.0) 0.0 (/ a b)))",
                self.sum(&pair[0], sort),
                self.sum(&pair[1], sort)
            ),
            Part::Abs(inner) => format!("(let ((a {})) (ite (>= a (- a)) a (- a)))", self.sum(inner, sort)),
            Part::Remainder(division) if self.is_integral(&division.0) => {
                cast(format!("(mod {} {})", self.sum(&division.0, Numeric::Int), division.1))
            }
            Part::Remainder(division) => {
                cast(format!("(mod (to_int {}) {})", self.sum(&division.0, Numeric::Real), division.1))
            }
        }
    }

    fn token_game(&self, transition: TransitionId) -> String {
        let arcs = &self.net.transition(transition).arcs;
        if self.net.states().is_some() {
            return any(arcs.moves.iter().map(|&(from, to)| {
                all([
                    self.is_at(&Marking::single(from), Time::Old),
                    self.is_at(&Marking::single(to), Time::New),
                ])
            }));
        }
        all(self.places().flat_map(|place| {
            let (old, new) = (Self::token_symbol(place, Time::Old), Self::token_symbol(place, Time::New));
            let takes = arcs.inputs.tokens(place);
            let gives = arcs.outputs.tokens(place);
            let limit = arcs.inhibitors.tokens(place);
            let after = match (arcs.resets.tokens(place), takes, gives) {
                (0, 0, 0) => old.clone(),
                (0, ..) => format!("(+ (- {old} {takes}) {gives})"),
                _ => gives.to_string(),
            };
            let capacity = match self.net.place(place).capacity {
                Some(most) if gives > 0 => Some(format!("(<= {new} {most})")),
                _ => None,
            };
            let conditions = [
                (takes > 0).then(|| format!("(>= {old} {takes})")),
                (limit > 0).then(|| format!("(< {old} {limit})")),
                Some(format!("(= {new} {after})")),
                capacity,
            ];
            conditions.into_iter().flatten()
        }))
    }

    /// Defines `initial`, `final`, `overshoot` and a `step` per transition, and declares two configurations.
    pub(super) fn definitions(&mut self, budget: &Budget) -> Limited<String> {
        let net = self.net;
        let mut text = String::new();
        for place in self.places() {
            text += &comment(&format!(
                "m{0}, n{0}: the tokens on {1}, before and after a step",
                place.index(),
                net.place(place).name
            ));
        }
        for id in net.variable_ids() {
            text += &comment(&format!(
                "v{0}, w{0}: {1}, before and after a step",
                id.index(),
                net.variable(id).name
            ));
        }
        let (old, new) = (self.parameters(Time::Old), self.parameters(Time::New));
        for parameter in old.iter().chain(&new) {
            text += &format!("(declare-const {}\n", &parameter[1..]);
        }
        let one_configuration = old.join(" ");
        let two_configurations = [old, new].concat().join(" ");
        let define = |name: &str, parameters: &str, body: String| {
            format!("(define-fun {name} ({parameters}) Bool\n  {body})\n")
        };

        let start = any(net.initial.iter().map(|marking| self.is_at(marking, Time::Old)));
        let values = self.formula(&Formula::all(
            net.variable_ids()
                .map(|id| net.variable(id).initially(id.at(Time::Old)))
                .chain([net.assumptions.at_the_start.clone()]),
        ));
        text += &define("initial", &one_configuration, all([start, values]));
        if net.states().is_some() {
            // The text is quadratic in size, since the test for one control state mentions all of them.
            budget.hold(TOKEN_TEST_BYTES * net.places.len() * net.places.len())?;
        }
        let states = |wanted: &dyn Fn(&Marking) -> bool| {
            any(self
                .places()
                .map(Marking::single)
                .filter(|state| wanted(state))
                .map(|state| self.is_at(&state, Time::Old)))
        };
        let covers = |marking: &Marking| {
            all(marking.entries().iter().map(|&(place, tokens)| format!("(>= m{} {tokens})", place.index())))
        };
        let is_covering = any(net.finals.overshoot_bounds().iter().map(covers));
        let (is_final, overshoots) = match (&net.finals, net.states()) {
            (_, Some(_)) => (states(&|state| net.is_final(state)), states(&|state| net.overshoots(state))),
            (Finals::Listed(listed), None) => (
                any(listed.iter().map(|marking| self.is_at(marking, Time::Old))),
                all([not(&call("final", self.symbols(Time::Old))), is_covering]),
            ),
            (Finals::OnSinks(sinks), None) => (
                all(self
                    .places()
                    .filter(|place| !sinks.contains(place))
                    .map(|place| format!("(= m{} 0)", place.index()))),
                is_covering,
            ),
        };
        text += &define("final", &one_configuration, is_final);
        text += &define("overshoot", &one_configuration, overshoots);
        for (id, transition) in net.transition_ids().zip(&net.transitions) {
            let kept = net
                .variable_ids()
                .filter(|&variable| !transition.writes(variable))
                .map(|variable| format!("(= w{0} v{0})", variable.index()));
            let parts = [
                self.token_game(id),
                self.formula(&transition.guard),
                self.formula(&net.written_domains(id)),
            ];
            text += &comment(&transition.name);
            text += &define(
                &format!("step{}", id.index()),
                &two_configurations,
                all(parts.into_iter().chain(kept)),
            );
            budget.spend(cost::of_lookups(two_configurations.len()))?;
            budget.hold(text.len())?;
        }
        Ok(text)
    }

    pub(super) fn string_codes(&self) -> String {
        self.strings
            .iter()
            .enumerate()
            .map(|(code, text)| comment(&format!("string {code}: {}", Value::String(text.clone()))))
            .collect()
    }
}
