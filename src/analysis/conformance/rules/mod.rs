//! Rules on a log: properties that are judged on each case's own events, whether or not the case fits the net.

mod atoms;
mod compile;
mod parsing;
mod program;
mod result;

use indexmap::IndexSet;

use self::atoms::Atoms;
use self::parsing::ParsedRule;
use self::program::{AtomTable, Extent, OperationId, Program, Register};
pub use self::result::{Judgement, RuleResult};
pub(super) use self::result::{Judgements, Tally};
use crate::base::error::Error;
use crate::base::limits::{Budget, Limited, with_deep_stack};
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::base::text::{resembling, shortened};
use crate::frontends::NamedProperty;
use crate::logs::{Case, Vocabulary, plain_label};
use crate::model::{Net, Time, VariableId};

const MOST_WARNINGS: usize = 8;

struct Rule {
    program: Program,
    root: OperationId,
    /// The variables whose values it can need.
    variables: Vec<VariableId>,
}

/// Rules that are compiled once, and can then judge cases on any thread.
pub(super) struct Rules {
    rules: Vec<Rule>,
    atoms: Atoms,
    /// The activities that they name and the net lacks.
    foreign_activities: IndexSet<String>,
}

impl NamedProperty {
    /// Like [`Self::read_list`], for rules that are judged on the cases of a log. They may name activities that
    /// `net` lacks, but no places, and have no path quantifier but an outer `A`.
    pub fn read_rules(file: &str, bytes: impl Into<Vec<u8>>, net: &Net) -> Result<Vec<Self>, Error> {
        Self::read_checked(file, bytes.into(), &|formula| ParsedRule::new(net, formula).map(drop))
    }
}

impl Rules {
    pub(super) fn new(net: &Net, properties: &[NamedProperty], budget: &Budget) -> Result<Self, Error> {
        let mut all = Self { rules: Vec::new(), atoms: Atoms::new(net), foreign_activities: IndexSet::new() };
        for NamedProperty { formula, .. } in properties {
            budget.time_left()?;
            with_deep_stack(|| all.add(net, formula)).map_err(|error| error.located_in(formula))?;
        }
        Ok(all)
    }

    fn add(&mut self, net: &Net, formula: &str) -> Result<(), Error> {
        let parsed = ParsedRule::new(net, formula)?;
        let (program, root) = compile::compile(&parsed, &mut self.atoms);
        let named = parsed.property.constraints().flat_map(|constraint| constraint.variables(Time::Old));
        let variables: IndexSet<_> = named.filter(|id| id.index() < net.declared().len()).collect();
        self.rules.push(Rule { program, root, variables: variables.into_iter().collect() });
        self.foreign_activities.extend(parsed.foreign_activities);
        Ok(())
    }

    /// The caller provides a deep stack.
    pub(super) fn judge(&self, case: &Case, budget: &Budget) -> Limited<Judgements> {
        if self.rules.is_empty() {
            return Ok(Judgements::default());
        }
        let mut unkept = Vec::new();
        let (atoms, mut registers) = (self.atoms.table(case, budget)?, Vec::new());
        for (index, rule) in self.rules.iter().enumerate() {
            match rule.judge(&atoms, case.events.len(), &mut registers, budget)? {
                Judgement::Kept => {}
                judgement => unkept.push((index, judgement)),
            }
        }
        Ok(unkept.into())
    }

    /// A tally for each rule, from the judgements of all cases.
    pub(super) fn tallies<'a>(&self, cases: impl Iterator<Item = &'a Judgements>) -> Vec<Tally> {
        let mut tallies: Vec<Tally> =
            self.rules.iter().map(|rule| Tally::new(rule.variables.clone())).collect();
        for (case, judgements) in cases.enumerate() {
            for &(rule, judgement) in judgements {
                tallies[rule].add(case, judgement);
            }
        }
        tallies
    }

    /// Warns of activities that neither the net nor the log has. Most are typos.
    pub(super) fn notes(&self, net: &Net, vocabulary: &Vocabulary) -> Vec<Note> {
        let unknown = self
            .foreign_activities
            .iter()
            .filter(|name| !vocabulary.activities.contains(&*plain_label(name)));
        let warning = |name: &String| {
            let visible = net.transitions.iter().filter(|transition| !transition.silent);
            let known = vocabulary
                .activities
                .iter()
                .map(|name| &**name)
                .chain(visible.map(|transition| transition.name.as_str()));
            let hint = resembling(name, known).map(|near| format!(" (nearest: `{}`)", shortened(near, 80)));
            let message = format!(
                "a rule names `{}`, which neither the log nor the net has{}",
                shortened(name, 80),
                hint.unwrap_or_default()
            );
            Note::new(NoteCode::UnknownActivity, message)
        };
        unknown.take(MOST_WARNINGS).map(warning).collect()
    }
}

impl Rule {
    fn judge(
        &self,
        atoms: &AtomTable,
        events: usize,
        registers: &mut Vec<Register>,
        budget: &Budget,
    ) -> Limited<Judgement> {
        let mut truth = |extent| self.program.evaluate(self.root, atoms, extent, registers, budget);
        match truth(Extent::Whole)? {
            Outcome::Holds => return Ok(Judgement::Kept),
            Outcome::Unknown => return Ok(Judgement::Undecided),
            Outcome::Fails => {}
        }
        if truth(Extent::Prefix(events))? != Outcome::Fails {
            return Ok(Judgement::BrokenAtEnd);
        }
        // If a prefix fails, all longer ones do, so the shortest is found by bisection.
        let (mut shortest, mut failing) = (0, events);
        while shortest < failing {
            let middle = shortest.midpoint(failing);
            if truth(Extent::Prefix(middle))? == Outcome::Fails {
                failing = middle;
            } else {
                shortest = middle + 1;
            }
        }
        Ok(Judgement::BrokenAt(failing))
    }
}
