//! The questions of one request, what each means for the verdict, and the answers so far.

use std::rc::Rc;

use super::{Evidence, Question};
use crate::base::id_type;
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::TransitionId;

id_type!(pub(crate) QuestionId);

/// What a question means for the verdict, and so how much effort it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The verdict holds only if the question has this outcome.
    Required(Outcome),
    /// The verdict fails if the question has this outcome. The agenda can be complete while it is open.
    Refuting(Outcome),
    /// The request is about it, so it gets the full effort whatever the verdict is.
    Requested,
    /// The verdict does not depend on it. Once the verdict is settled, it gets a bounded effort.
    Extra,
    /// A method asked it, for the sake of another question. The agenda can be complete while it is open.
    Lemma,
}

struct Entry {
    question: Question,
    role: Role,
    wants_run: bool,
    outcome: Outcome,
    evidence: Evidence,
}

pub(crate) struct Agenda {
    entries: Vec<Entry>,
    /// The highest effort that any method may use.
    pub(crate) most_effort: Effort,
    /// Whether only methods that find shortest runs may answer.
    pub(super) needs_shortest_runs: bool,
    /// Whether a goal that is out of reach should come with its invariant.
    pub(crate) wants_invariant: bool,
    /// Whether the user has asked for the extra questions, which then get more work.
    pub(crate) wants_details: bool,
    /// This field and the next two count the open questions of each role.
    required: usize,
    requested: usize,
    extra: usize,
    answered: usize,
    is_refuted: bool,
    /// Whether all required questions that are answered hold as required. Unknown until one is answered.
    requirements: Outcome,
    /// Whether two answers contradict each other, or another cross-check has failed. No answer counts then.
    is_withheld: bool,
    /// The answers that the scheduler has not seen yet.
    pub(super) new_answers: Vec<QuestionId>,
    /// The budget, and the work that the method at hand may do after it has settled the verdict.
    pub(super) post_verdict_limit: Option<(Rc<Budget>, u64)>,
}

/// An agenda without its evidence, which can go to another thread.
pub(super) struct Snapshot(Vec<(Question, Role, bool, Outcome)>);

impl From<Snapshot> for Agenda {
    fn from(snapshot: Snapshot) -> Self {
        let mut agenda = Self::new();
        for (question, role, wants_run, outcome) in snapshot.0 {
            let id = if wants_run { agenda.ask_for_run(question, role) } else { agenda.ask(question, role) };
            agenda.answer(id, outcome);
        }
        agenda.new_answers.clear();
        agenda
    }
}

/// How many questions there are, and how many have an answer.
#[derive(Clone, Copy)]
pub(super) struct QuestionCounts {
    pub(super) asked: usize,
    pub(super) answered: usize,
}

impl Agenda {
    pub(crate) fn new() -> Self {
        Self {
            entries: Vec::new(),
            most_effort: Effort::MOST,
            needs_shortest_runs: false,
            wants_invariant: false,
            wants_details: false,
            required: 0,
            requested: 0,
            extra: 0,
            answered: 0,
            is_refuted: false,
            requirements: Outcome::Unknown,
            is_withheld: false,
            new_answers: Vec::new(),
            post_verdict_limit: None,
        }
    }

    pub(crate) fn ask(&mut self, question: Question, role: Role) -> QuestionId {
        if let Some(count) = self.counter(role) {
            *count += 1;
        }
        let entry =
            Entry { question, role, wants_run: false, outcome: Outcome::Unknown, evidence: Evidence::None };
        self.entries.push(entry);
        QuestionId::new(self.entries.len() - 1)
    }

    /// Like [`Self::ask`], but also requests a witness run with the answer.
    pub(crate) fn ask_for_run(&mut self, question: Question, role: Role) -> QuestionId {
        let id = self.ask(question, role);
        self.entries[id.index()].wants_run = true;
        id
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot(
            self.entries
                .iter()
                .map(|entry| (entry.question.clone(), entry.role, entry.wants_run, entry.outcome))
                .collect(),
        )
    }

    fn counter(&mut self, role: Role) -> Option<&mut usize> {
        match role {
            Role::Required(_) => Some(&mut self.required),
            Role::Requested => Some(&mut self.requested),
            Role::Extra => Some(&mut self.extra),
            Role::Refuting(_) | Role::Lemma => None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn question(&self, id: QuestionId) -> &Question {
        &self.entries[id.index()].question
    }

    pub(crate) fn wants_run(&self, id: QuestionId) -> bool {
        self.entries[id.index()].wants_run
    }

    pub(crate) fn outcome(&self, id: QuestionId) -> Outcome {
        if self.is_withheld { Outcome::Unknown } else { self.entries[id.index()].outcome }
    }

    pub(crate) fn has_evidence(&self, id: QuestionId) -> bool {
        !matches!(self.entries[id.index()].evidence, Evidence::None)
    }

    pub(crate) fn take_evidence(&mut self, id: QuestionId) -> Evidence {
        let evidence = std::mem::take(&mut self.entries[id.index()].evidence);
        if self.is_withheld { Evidence::None } else { evidence }
    }

    pub(super) fn withhold(&mut self) {
        self.is_withheld = true;
    }

    /// Fails once the answers are withheld.
    pub(super) fn check_agreement(&self) -> Limited<()> {
        if self.is_withheld { Err(Stop::disagreement()) } else { Ok(()) }
    }

    pub(crate) fn verdict(&self) -> Outcome {
        match (self.is_refuted, self.required) {
            _ if self.is_withheld => Outcome::Unknown,
            (true, _) => Outcome::Fails,
            (false, 0) => Outcome::Holds,
            (false, _) => Outcome::Unknown,
        }
    }

    /// Whether the verdict or a requested question is still open.
    pub(crate) fn is_user_waiting(&self) -> bool {
        !self.verdict().is_known() || self.requested > 0
    }

    pub(super) fn counts(&self) -> QuestionCounts {
        QuestionCounts { asked: self.entries.len(), answered: self.answered }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.required + self.requested + self.extra == 0
    }

    /// The id of the question, which is added as a lemma unless it is on the agenda already.
    pub(crate) fn lemma(&mut self, question: Question) -> QuestionId {
        let known = self.entries.iter().position(|entry| entry.question == question);
        known.map_or_else(|| self.ask_for_run(question, Role::Lemma), QuestionId::new)
    }

    /// The open questions for which `select` gives a value, each with that value.
    pub(crate) fn open<T>(&self, select: impl Fn(&Question) -> Option<T>) -> Vec<(QuestionId, T)> {
        let open = self.entries.iter().enumerate().filter(|(_, entry)| !entry.outcome.is_known());
        open.filter_map(|(index, entry)| Some((QuestionId::new(index), select(&entry.question)?))).collect()
    }

    pub(crate) fn has_open(&self, is_selected: impl Fn(&Question) -> bool) -> bool {
        self.entries.iter().any(|entry| !entry.outcome.is_known() && is_selected(&entry.question))
    }

    /// The id of the question, if it was asked and is still open.
    pub(crate) fn find(&self, question: &Question) -> Option<QuestionId> {
        self.entries
            .iter()
            .position(|entry| !entry.outcome.is_known() && entry.question == *question)
            .map(QuestionId::new)
    }

    pub(crate) fn open_firings(&self) -> Vec<(QuestionId, TransitionId)> {
        self.open(|question| match question {
            Question::Reaches(super::Goal::Fires(transition)) => Some(*transition),
            _ => None,
        })
    }

    pub(crate) fn open_sequels(&self, wanted: super::Sequel) -> Vec<(QuestionId, TransitionId)> {
        self.open(|question| match question {
            Question::FiresThen(transition, sequel) if *sequel == wanted => Some(*transition),
            _ => None,
        })
    }

    /// Records an answer. An unknown outcome changes nothing. If the outcome contradicts an earlier answer,
    /// all answers are withheld.
    pub(crate) fn answer(&mut self, id: QuestionId, outcome: Outcome) {
        let was_user_waiting = self.is_user_waiting();
        let entry = &mut self.entries[id.index()];
        if entry.outcome.is_known() || !outcome.is_known() {
            self.is_withheld |= outcome.is_known() && entry.outcome != outcome;
            return;
        }
        entry.outcome = outcome;
        self.answered += 1;
        let role = entry.role;
        self.is_refuted |= role == Role::Required(outcome.negated()) || role == Role::Refuting(outcome);
        if let Some(count) = self.counter(role) {
            *count -= 1;
        }
        if matches!(role, Role::Required(_)) && self.requirements != Outcome::Fails {
            self.requirements = Outcome::of(role == Role::Required(outcome));
        }
        self.is_withheld |= self.is_refuted && self.required == 0 && self.requirements == Outcome::Holds;
        self.new_answers.push(id);
        if let Some((budget, work)) = &self.post_verdict_limit
            && was_user_waiting
            && !self.is_user_waiting()
        {
            budget.lower_ceiling(*work);
        }
    }

    /// Stores evidence for a question's answer, or a partial result for a question that stays open.
    pub(crate) fn attach(&mut self, id: QuestionId, evidence: Evidence) {
        self.entries[id.index()].evidence = evidence;
    }

    pub(crate) fn answer_with(&mut self, id: QuestionId, outcome: Outcome, evidence: Evidence) {
        if outcome.is_known() && !self.outcome(id).is_known() {
            self.attach(id, evidence);
        }
        self.answer(id, outcome);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agenda_with_required_question() -> (Agenda, QuestionId) {
        let mut agenda = Agenda::new();
        let id = agenda.ask(Question::AlwaysFinishes, Role::Required(Outcome::Holds));
        (agenda, id)
    }

    #[test]
    fn an_answer_that_agrees_or_is_unknown_changes_nothing() {
        let (mut agenda, id) = agenda_with_required_question();
        for outcome in [Outcome::Holds, Outcome::Unknown, Outcome::Holds] {
            agenda.answer(id, outcome);
            assert_eq!((agenda.verdict(), agenda.check_agreement()), (Outcome::Holds, Ok(())));
        }
    }

    #[test]
    fn a_contradicting_answer_withholds_the_verdict_and_the_evidence() {
        for first in [Outcome::Holds, Outcome::Fails] {
            let (mut agenda, id) = agenda_with_required_question();
            agenda.answer_with(id, first, Evidence::Unshown);
            agenda.answer_with(id, first.negated(), Evidence::Unshown);
            assert_eq!((agenda.verdict(), agenda.outcome(id)), (Outcome::Unknown, Outcome::Unknown));
            assert!(matches!(agenda.take_evidence(id), Evidence::None));
            assert_eq!(agenda.check_agreement(), Err(Stop::disagreement()));
        }
    }

    #[test]
    fn a_verdict_that_is_both_proved_and_refuted_is_withheld() {
        for is_refuted_first in [true, false] {
            let (mut agenda, required) = agenda_with_required_question();
            let refuting = agenda.ask(Question::PilesUp, Role::Refuting(Outcome::Holds));
            let order = if is_refuted_first { [refuting, required] } else { [required, refuting] };
            agenda.answer(order[0], Outcome::Holds);
            assert!(agenda.verdict().is_known());
            agenda.answer(order[1], Outcome::Holds);
            assert_eq!(agenda.verdict(), Outcome::Unknown);
        }
    }
}
