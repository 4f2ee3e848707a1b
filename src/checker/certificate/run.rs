//! The part of a certificate which claims that the net can fire a given run.
//!
//! Each value is written once, under a name that the next step uses too, and the end of a loop is
//! computed from its start. So even in an edited script, each step starts where the one before ended.

use super::script::step;
use super::smt::{Numeric, all, call, not, number};
use super::{Predicate, Script};
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::model::{Configuration, Run, Segment, Step};

/// A configuration, and the terms for its tokens and then its values.
#[derive(Clone)]
struct NamedConfiguration {
    configuration: Configuration,
    terms: Vec<String>,
}

impl Script<'_, '_> {
    /// Claims that this is a run of the net, and that it ends as described.
    pub(crate) fn run(&mut self, what: &str, run: &Run, end: Option<Predicate>) -> Limited<()> {
        let mut current = self.named(&run.initial, None)?;
        let mut facts = vec![call(&Predicate::Initial.name(), current.terms.clone())];
        for segment in &run.segments {
            current = match segment {
                Segment::Step(only) => {
                    let after = self.named(&only.after, Some(&current))?;
                    facts.push(step(only.transition, &current.terms, &after.terms));
                    after
                }
                Segment::Repeat { times, increments, steps } => {
                    self.repeat(current, (times, increments, steps), &mut facts)?
                }
            };
        }
        facts.extend(end.map(|predicate| call(&predicate.name(), current.terms)));
        self.claim(what, &not(&all(facts)))
    }

    /// Adds the facts that every round fires, and returns the configuration after the last.
    fn repeat(
        &mut self,
        start: NamedConfiguration,
        (times, increments, steps): (&Number, &[Number], &[Step]),
        facts: &mut Vec<String>,
    ) -> Limited<NamedConfiguration> {
        let rounds = self.constant("Int", &number(times, Numeric::Int));
        let places = start.terms.len() - increments.len();
        let mut growths = Vec::new();
        for (variable, increment) in
            self.encoder.net.variable_ids().zip(increments).filter(|(_, by)| !by.is_zero())
        {
            let sort = self.encoder.numeric(variable);
            growths.push((
                places + variable.index(),
                sort,
                self.constant(self.encoder.sort(variable), &number(increment, sort)),
            ));
        }
        let after_rounds = |first: &NamedConfiguration, count: &str| {
            let mut terms = first.terms.clone();
            for (position, sort, increment) in &growths {
                let count =
                    if *sort == Numeric::Real { format!("(to_real {count})") } else { count.to_owned() };
                terms[*position] = format!("(+ {} (* {increment} {count}))", terms[*position]);
            }
            terms
        };
        let mut before = start.clone();
        let mut firings = Vec::new();
        for (index, taken) in steps.iter().enumerate() {
            let from = after_rounds(&before, "round");
            let to = if index + 1 == steps.len() {
                after_rounds(&start, "(+ round 1)")
            } else {
                before = self.named(&taken.after, Some(&before))?;
                after_rounds(&before, "round")
            };
            firings.push(step(taken.transition, &from, &to));
        }
        facts.push(format!("(<= 0 {rounds})"));
        facts.push(format!("(=> (and (<= 0 round) (< round {rounds})) {})", all(firings)));
        let mut terms = after_rounds(&start, &rounds);
        for &(position, sort, _) in &growths {
            terms[position] =
                self.constant(if sort == Numeric::Real { "Real" } else { "Int" }, &terms[position]);
        }
        Ok(NamedConfiguration { configuration: start.configuration.shifted(increments, times), terms })
    }

    /// Defines an SMT constant for each token count and value, but reuses those of `before` where nothing changed.
    fn named(
        &mut self,
        configuration: &Configuration,
        before: Option<&NamedConfiguration>,
    ) -> Limited<NamedConfiguration> {
        let tokens = self.encoder.tokens(&configuration.marking);
        let earlier_tokens = before.map(|before| self.encoder.tokens(&before.configuration.marking));
        let mut terms = Vec::new();
        for (index, count) in tokens.iter().enumerate() {
            let unchanged = match (before, &earlier_tokens) {
                (Some(before), Some(earlier)) if earlier[index] == *count => {
                    Some(before.terms[index].clone())
                }
                _ => None,
            };
            terms.push(unchanged.unwrap_or_else(|| self.constant("Int", count)));
        }
        for (variable, value) in self.encoder.net.variable_ids().zip(&configuration.values) {
            terms.push(
                match before.filter(|before| before.configuration.values[variable.index()] == *value) {
                    Some(before) => before.terms[terms.len()].clone(),
                    None => {
                        let literal = self.encoder.value(variable, value);
                        self.constant(self.encoder.sort(variable), &literal)
                    }
                },
            );
        }
        self.engine.budget.spend(terms.len())?;
        Ok(NamedConfiguration { configuration: configuration.clone(), terms })
    }

    fn constant(&mut self, sort: &str, term: &str) -> String {
        self.constants += 1;
        self.text += &format!("(define-fun c{} () {sort} {term})\n", self.constants);
        format!("c{}", self.constants)
    }
}
