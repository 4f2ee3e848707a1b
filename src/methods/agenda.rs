//! The questions of one request, what each means for the verdict, and the answers so far.

use std::rc::Rc;

use super::{Evidence, Question};
use crate::base::id_type;
use crate::base::limits::Budget;
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::TransitionId;

id_type!(pub(crate) QuestionId);

/// What a question means for the verdict, and so how much effort it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The verdict holds only if the question has this outcome.
    Required(Outcome),
    /// The verdict fails if the question has this outcome. Nobody waits for it.
    Refuting(Outcome),
    /// The user asked for it, so it gets the full effort whatever the verdict is.
    Requested,
    /// Good to know. Once the verdict is settled, it gets a bounded effort.
    Extra,
    /// A method asked it, for the sake of another question. Nobody waits for it.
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
    /// The most that any method may try.
    pub(crate) most_effort: Effort,
    /// Whether an example would be no answer, as only shortest runs are wanted.
    pub(super) refuses_examples: bool,
    /// Whether a goal that is out of reach should come with its invariant.
    pub(crate) wants_invariant: bool,
    required: usize,
    requested: usize,
    extra: usize,
    answered: usize,
    is_refuted: bool,
    /// The answers that the scheduler has not seen yet.
    pub(super) fresh: Vec<QuestionId>,
    /// The budget, and the work that the method at hand may do after it has settled the verdict.
    pub(super) brake: Option<(Rc<Budget>, u64)>,
}

/// An agenda without its evidence, which can go to another thread.
pub(super) struct Outline(Vec<(Question, Role, bool, Outcome)>);

impl From<Outline> for Agenda {
    fn from(outline: Outline) -> Self {
        let mut agenda = Self::new();
        for (question, role, wants_run, outcome) in outline.0 {
            let id = if wants_run { agenda.ask_for_run(question, role) } else { agenda.ask(question, role) };
            agenda.answer(id, outcome);
        }
        agenda.fresh.clear();
        agenda
    }
}

/// How many questions there are, and how many have an answer.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) asked: usize,
    pub(super) answered: usize,
}

impl Agenda {
    pub(crate) fn new() -> Self {
        Self {
            entries: Vec::new(),
            most_effort: Effort::MOST,
            refuses_examples: false,
            wants_invariant: false,
            required: 0,
            requested: 0,
            extra: 0,
            answered: 0,
            is_refuted: false,
            fresh: Vec::new(),
            brake: None,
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

    /// Like [`Self::ask`], where a goal that is reached should come with its run.
    pub(crate) fn ask_for_run(&mut self, question: Question, role: Role) -> QuestionId {
        let id = self.ask(question, role);
        self.entries[id.index()].wants_run = true;
        id
    }

    pub(super) fn outline(&self) -> Outline {
        Outline(
            self.entries
                .iter()
                .map(|own| (own.question.clone(), own.role, own.wants_run, own.outcome))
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

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn question(&self, id: QuestionId) -> &Question {
        &self.entries[id.index()].question
    }

    pub(super) fn wants_run(&self, id: QuestionId) -> bool {
        self.entries[id.index()].wants_run
    }

    pub(crate) fn outcome(&self, id: QuestionId) -> Outcome {
        self.entries[id.index()].outcome
    }

    pub(super) fn has_evidence(&self, id: QuestionId) -> bool {
        !matches!(self.entries[id.index()].evidence, Evidence::None)
    }

    pub(super) fn take_evidence(&mut self, id: QuestionId) -> Evidence {
        std::mem::take(&mut self.entries[id.index()].evidence)
    }

    pub(crate) fn verdict(&self) -> Outcome {
        match (self.is_refuted, self.required) {
            (true, _) => Outcome::Fails,
            (false, 0) => Outcome::Holds,
            (false, _) => Outcome::Unknown,
        }
    }

    /// Whether the user is still waiting for something.
    pub(super) fn is_pressing(&self) -> bool {
        !self.verdict().is_known() || self.requested > 0
    }

    pub(super) fn tally(&self) -> Tally {
        Tally { asked: self.entries.len(), answered: self.answered }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.required + self.requested + self.extra == 0
    }

    /// The question, asked now if it was not before.
    pub(super) fn lemma(&mut self, question: Question) -> QuestionId {
        let known = self.entries.iter().position(|entry| entry.question == question);
        known.map_or_else(|| self.ask_for_run(question, Role::Lemma), QuestionId::new)
    }

    /// What `select` makes of each open question that it knows.
    pub(super) fn open<T>(&self, select: impl Fn(&Question) -> Option<T>) -> Vec<(QuestionId, T)> {
        let open = self.entries.iter().enumerate().filter(|(_, entry)| !entry.outcome.is_known());
        open.filter_map(|(index, entry)| Some((QuestionId::new(index), select(&entry.question)?))).collect()
    }

    pub(super) fn has_open(&self, is_meant: impl Fn(&Question) -> bool) -> bool {
        self.entries.iter().any(|entry| !entry.outcome.is_known() && is_meant(&entry.question))
    }

    /// The question, if it was asked and is open.
    pub(super) fn find(&self, question: &Question) -> Option<QuestionId> {
        self.entries
            .iter()
            .position(|entry| !entry.outcome.is_known() && entry.question == *question)
            .map(QuestionId::new)
    }

    pub(super) fn open_firings(&self) -> Vec<(QuestionId, TransitionId)> {
        self.open(|question| match question {
            Question::Reaches(super::Goal::Fires(transition)) => Some(*transition),
            _ => None,
        })
    }

    pub(super) fn open_sequels(&self, wanted: super::Sequel) -> Vec<(QuestionId, TransitionId)> {
        self.open(|question| match question {
            Question::FiresThen(transition, sequel) if *sequel == wanted => Some(*transition),
            _ => None,
        })
    }

    /// An unknown outcome changes nothing, and the first answer stays.
    pub(super) fn answer(&mut self, id: QuestionId, outcome: Outcome) {
        let was_pressing = self.is_pressing();
        let entry = &mut self.entries[id.index()];
        if entry.outcome.is_known() || !outcome.is_known() {
            return;
        }
        entry.outcome = outcome;
        self.answered += 1;
        let role = entry.role;
        self.is_refuted |= role == Role::Required(outcome.negated()) || role == Role::Refuting(outcome);
        if let Some(count) = self.counter(role) {
            *count -= 1;
        }
        self.fresh.push(id);
        if let Some((budget, work)) = &self.brake
            && was_pressing
            && !self.is_pressing()
        {
            budget.lower_ceiling(*work);
        }
    }

    /// Keeps evidence with a question: for its answer, or as the best there is without one.
    pub(super) fn attach(&mut self, id: QuestionId, evidence: Evidence) {
        self.entries[id.index()].evidence = evidence;
    }

    pub(super) fn answer_with(&mut self, id: QuestionId, outcome: Outcome, evidence: Evidence) {
        if outcome.is_known() && !self.outcome(id).is_known() {
            self.attach(id, evidence);
            self.answer(id, outcome);
        }
    }
}
