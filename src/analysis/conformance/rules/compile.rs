//! Translates a parsed rule into the few operations of a [`Program`].

use super::atoms::{ActivitySet, Atoms};
use super::parsing::{Events, ParsedRule};
use super::program::{Operation, OperationId, Program};
use crate::model::property::{Subformula, SubformulaId};
use crate::model::{Formula, TransitionId};
use crate::syntax::{Modality, Temporal};

struct Compiler<'a> {
    rule: &'a ParsedRule,
    atoms: &'a mut Atoms,
    program: Program,
    /// The operation of each subformula so far.
    compiled: Vec<OperationId>,
}

/// The program, and the operation that stands for the whole rule.
pub(super) fn compile(rule: &ParsedRule, atoms: &mut Atoms) -> (Program, OperationId) {
    let mut compiler = Compiler { rule, atoms, program: Program::default(), compiled: Vec::new() };
    for subformula in rule.property.subformulas() {
        let operation = compiler.subformula(subformula);
        compiler.compiled.push(operation);
    }
    let root = compiler.of(rule.property.root());
    (compiler.program, root)
}

impl Compiler<'_> {
    fn of(&self, id: SubformulaId) -> OperationId {
        self.compiled[id.index()]
    }

    fn not(&mut self, inner: OperationId) -> OperationId {
        self.program.add(Operation::Not(inner))
    }

    /// The dual of an operator: `!operator(!inner)`.
    fn dual(
        &mut self,
        inner: OperationId,
        operator: impl FnOnce(&mut Self, OperationId) -> OperationId,
    ) -> OperationId {
        let negated = self.not(inner);
        let applied = operator(self, negated);
        self.not(applied)
    }

    fn next(&mut self, inner: OperationId) -> OperationId {
        self.program.add(Operation::Next(inner))
    }

    fn finally(&mut self, inner: OperationId) -> OperationId {
        let always = self.program.add(Operation::True);
        self.program.add(Operation::Until(always, inner))
    }

    /// `<transitions> after`
    fn step(&mut self, transitions: &[TransitionId], after: OperationId) -> OperationId {
        let (mut names, mut has_others) = (Vec::new(), false);
        for &transition in transitions {
            match self.rule.events(transition) {
                Events::None => {}
                Events::Of(name) => names.push(name.into_owned()),
                Events::Others => has_others = true,
            }
        }
        names.sort_unstable();
        names.dedup();
        // No rule can name the other activities, so they occur only in the set of all.
        let atom = self.atoms.next_is(if has_others { ActivitySet::All } else { ActivitySet::Listed(names) });
        let is_next = self.program.add(Operation::Ahead(atom));
        if after == self.program.add(Operation::True) {
            return is_next;
        }
        let then = self.next(after);
        self.program.add(Operation::And(is_next, then))
    }

    fn subformula(&mut self, subformula: &Subformula) -> OperationId {
        match *subformula {
            Subformula::Constraint(Formula::Constant(true)) => self.program.add(Operation::True),
            Subformula::Constraint(ref formula) => {
                let atom = self.atoms.condition(formula);
                self.program.add(if formula.counts_tokens() {
                    Operation::Ahead(atom)
                } else {
                    Operation::Past(atom)
                })
            }
            Subformula::Final => {
                let atom = self.atoms.next_is(ActivitySet::All);
                let goes_on = self.program.add(Operation::Ahead(atom));
                self.not(goes_on)
            }
            Subformula::Not(inner) => self.not(self.of(inner)),
            Subformula::And(left, right) => self.program.add(Operation::And(self.of(left), self.of(right))),
            Subformula::Or(left, right) => self.program.add(Operation::Or(self.of(left), self.of(right))),
            Subformula::Implies(premise, conclusion) => {
                let unmet = self.not(self.of(premise));
                self.program.add(Operation::Or(unmet, self.of(conclusion)))
            }
            Subformula::Until(holds, goal) => {
                self.program.add(Operation::Until(self.of(holds), self.of(goal)))
            }
            Subformula::Release(release, holds) => {
                let unreleased = self.not(self.of(release));
                self.dual(self.of(holds), |this, fails| this.program.add(Operation::Until(unreleased, fails)))
            }
            // A case is a single run, and parsing has left only the quantifiers that say so.
            Subformula::Temporal(Temporal::All | Temporal::Exists, inner) => self.of(inner),
            Subformula::Temporal(Temporal::Next, inner) => self.next(self.of(inner)),
            Subformula::Temporal(Temporal::WeakNext, inner) => self.dual(self.of(inner), Self::next),
            Subformula::Temporal(Temporal::Finally, inner) => self.finally(self.of(inner)),
            Subformula::Temporal(Temporal::Globally, inner) => self.dual(self.of(inner), Self::finally),
            Subformula::Action(Modality::Diamond, ref transitions, after) => {
                self.step(transitions, self.of(after))
            }
            Subformula::Action(Modality::Square, ref transitions, after) => {
                self.dual(self.of(after), |this, fails| this.step(transitions, fails))
            }
        }
    }
}
