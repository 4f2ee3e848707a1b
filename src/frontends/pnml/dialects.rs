//! New guards in the dialect of the file's exporter.

use quick_xml::escape::unescape;

use crate::frontends::guard_text::{Placement, stands_alone, with_condition};
use crate::frontends::guards::is_trivial;
use crate::model::print::{Printer, Reader, is_decision_rule};
use crate::model::{Formula, IsPossible, Net, NewGuard, Spelling, Time, TransitionId};
use crate::syntax::{Binary, encode_name};

/// The most alternatives that a guard is multiplied out to, to keep it free of parentheses.
const MAX_ALTERNATIVES: usize = 64;

/// The text of a transition's guard attribute; empty if it has none.
pub(super) fn guard_text(net: &Net, transition: TransitionId) -> String {
    let raw = net.transition(transition).origin.guard.clone().map_or("", |range| &net.source.text[range]);
    unescape(raw).map_or_else(|_| raw.to_owned(), Into::into)
}

pub(super) struct Speller<'n> {
    net: &'n Net,
    spelling: Spelling,
}

impl<'n> Speller<'n> {
    /// Keeps the file's dialect if it can express all of these guards.
    pub(super) fn new(net: &'n Net, guards: &[NewGuard]) -> Self {
        let is_rule = |new: &NewGuard| {
            is_decision_rule(&new.also)
                && (new.otherwise == Formula::FALSE || is_decision_rule(&new.otherwise))
        };
        let leaves_rules = net.source.spelling == Spelling::DecisionRules && !guards.iter().all(is_rule);
        Self { net, spelling: if leaves_rules { Spelling::Primes } else { net.source.spelling } }
    }

    fn printer(&self) -> Printer<'n> {
        Printer { net: self.net, reader: Reader::Pnml(self.spelling) }
    }

    pub(super) fn spell(&self, new: &NewGuard, is_possible: IsPossible<'_>) -> String {
        let mut text = guard_text(self.net, new.transition);
        // A YAPNE guard with both `pre:` and `post:` cannot take a disjunct.
        let needs_infix = new.otherwise != Formula::FALSE && is_labelled(&text);
        if needs_infix || self.spelling != self.net.source.spelling {
            text = self.printer().formula(&self.net.as_drawn().transition(new.transition).guard);
        }
        if new.also != Formula::TRUE {
            text = self.conjunction(text.trim(), new.transition, &new.also, is_possible);
        }
        if let Formula::Constant(allows_all) = new.otherwise {
            return if allows_all { trivial_guard(self.spelling).to_owned() } else { text };
        }
        let alternative = self.printer().formula(&new.otherwise);
        match (Placement::of(self.net, new, &text, is_possible), &new.otherwise, self.spelling) {
            (Placement::Last, Formula::And(_), Spelling::Primes | Spelling::UnprimedWrites)
            | (Placement::Last, _, Spelling::DecisionRules) => {
                Placement::Last.join(&text, &format!("({alternative})"))
            }
            (placement, ..) => placement.join(&text, &alternative),
        }
    }

    fn conjunction(
        &self,
        before: &str,
        transition: TransitionId,
        condition: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let spelling = self.spelling;
        let guard = &self.net.as_drawn().transition(transition).guard;
        let printer = self.printer();
        if spelling == Spelling::Suffixes
            && !before.contains('(')
            && let Some(alternatives) = multiplied_out(condition)
        {
            let old: Vec<&str> =
                if before.contains('"') { vec![before] } else { before.split("||").map(str::trim).collect() };
            let can_split = !self.net.transition(transition).origin.may_be_undefined
                && old.len() == guard.disjuncts().len()
                && old.iter().all(|text| is_trivial(text) || stands_alone(text, Binary::And));
            if can_split && old.len() * alternatives.len() <= MAX_ALTERNATIVES {
                let mut products = Vec::new();
                for (text, formula) in old.into_iter().zip(guard.disjuncts()) {
                    let mut fits = |other: Formula| is_possible(&Formula::all([formula.clone(), other]));
                    if !fits(condition.clone().negated()) {
                        products.push(text.to_owned());
                        continue;
                    }
                    products.extend(
                        alternatives
                            .iter()
                            .filter(|&new| fits(new.clone()))
                            .map(|new| without_parentheses(text, &printer.formula(new))),
                    );
                }
                if !products.is_empty() {
                    return products.join(" || ");
                }
            }
        }
        let added = printer.formula(condition);
        if spelling == Spelling::DecisionRules {
            return if *guard == Formula::TRUE {
                format!("({added})")
            } else {
                format!("({before}) && ({added})")
            };
        }
        if before.contains("post:") {
            let names_new_value = !condition.variables(Time::New).is_empty();
            return if names_new_value {
                format!("{before}; {added}")
            } else {
                format!("pre: {added} | {before}")
            };
        }
        if before.starts_with("pre: ") {
            return format!("{before} | pre: {added}");
        }
        with_condition(before, &added)
    }
}

/// `text` with each raw column name as the usual grammar spells it.
pub(super) fn with_encoded_names(net: &Net, text: &str) -> String {
    let mut names: Vec<&str> = net
        .declared()
        .iter()
        .map(|variable| variable.name.as_str())
        .filter(|name| !name.is_empty())
        .collect();
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    let (mut encoded, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let name = names.iter().find(|name| rest.starts_with(**name));
        match name {
            Some(name) => encoded += &encode_name(name),
            None => encoded.push(next),
        }
        rest = &rest[name.map_or(next.len_utf8(), |name| name.len())..];
    }
    encoded
}

fn is_labelled(guard: &str) -> bool {
    guard.contains("post:") || guard.trim_start().starts_with("pre: ")
}

/// The guard that allows everything. Among pm4py's decision rules, `true` would change how the others are read.
pub(super) fn trivial_guard(spelling: Spelling) -> &'static str {
    if spelling == Spelling::DecisionRules { "()" } else { "true" }
}

fn without_parentheses(old: &str, new: &str) -> String {
    if is_trivial(old) { new.to_owned() } else { format!("{old} && {new}") }
}

/// The alternatives of `formula`, each a conjunction of literals, unless they are too many.
fn multiplied_out(formula: &Formula) -> Option<Vec<Formula>> {
    let alternatives = match formula {
        Formula::Or(operands) => operands.iter().map(multiplied_out).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(operands) => operands.iter().try_fold(vec![Formula::TRUE], |products, operand| {
            let factors = multiplied_out(operand)?;
            let products = products.iter().flat_map(|product| {
                factors.iter().map(|factor| Formula::all([product.clone(), factor.clone()]))
            });
            Some(products.collect::<Vec<_>>()).filter(|products| products.len() <= MAX_ALTERNATIVES)
        })?,
        literal => vec![literal.clone()],
    };
    (alternatives.len() <= MAX_ALTERNATIVES).then_some(alternatives)
}
