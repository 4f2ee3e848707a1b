//! What an analysis asks of the scheduler: answers, their evidence, and budgets for the work after a verdict.

use super::{Agenda, Context, Evidence, Question, QuestionId, Role, Scheduler, TUNING};
use crate::base::limits::{Limited, Stop};
use crate::base::outcome::Outcome;
use crate::explore::{Effort, Shape};

impl Scheduler<'_> {
    /// Frees what only the previous request needed.
    pub(crate) fn begin_request(&mut self) {
        self.forget_limits();
        self.context.checker.forget_maps();
        self.earlier_work = self.context.budget.work();
    }

    /// Forgets the limits that earlier requests have met. A failed cross-check is never forgotten.
    pub(crate) fn forget_limits(&mut self) {
        self.context.stops.retain(|stop| matches!(stop, Stop::Internal(_)));
        self.context.obstacle = None;
    }

    /// The allowance for a task on which no verdict depends.
    pub(crate) fn post_verdict_budget(&self) -> u64 {
        let may_be_small = self.context.may_have_small_graph() && !self.context.structure.has_feedback();
        let factor = if may_be_small {
            TUNING.post_verdict_factor_if_small
        } else {
            TUNING.post_verdict_factor.for_net(self.context.net)
        };
        factor * self.first_allowance
    }

    /// The work for the runs and conditions that explain a verdict. They often cost a multiple of the verdict itself.
    pub(crate) fn explanation_budget(&self) -> u64 {
        self.post_verdict_budget() + TUNING.explanation_factor * self.request_work()
    }

    /// The work that the current request has taken so far.
    pub(crate) fn request_work(&self) -> u64 {
        self.context.budget.work() - self.earlier_work
    }

    /// The work for details that the user has asked for, and on which no verdict depends.
    pub(crate) fn detail_budget(&self) -> u64 {
        let Context { options, graphs, .. } = &self.context;
        let work = match graphs.shape() {
            Some(Shape::Unbounded) => TUNING.detail_work_if_unbounded,
            _ if self.context.has_arithmetic() => TUNING.detail_work_with_arithmetic,
            _ => TUNING.detail_work,
        };
        TUNING
            .detail_work_per_marking
            .saturating_mul(options.max_markings.unwrap_or(0) as u64)
            .saturating_add(work)
    }

    /// Runs a task on which no verdict depends. `None` if it takes more than `work` or meets a limit, which is noted.
    pub(crate) fn optional<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> Limited<T>) -> Option<T> {
        let result = self.context.budget.clone().within(work, || task(self));
        result.and_then(|value| value.ok_or(Stop::Allowance)).map_err(|stop| self.context.met(stop)).ok()
    }

    pub(super) fn budget_for_extras(&self, agenda: &Agenda) -> u64 {
        self.post_verdict_budget().max(if agenda.wants_details { self.detail_budget() } else { 0 })
    }

    /// Answers as many questions as possible. The context records why the others stay open.
    pub(crate) fn settle(&mut self, agenda: &mut Agenda) {
        if let Err(stop) = std::thread::scope(|threads| self.rounds(agenda, Some(threads))) {
            self.context.met(stop);
        }
        if self.context.is_compromised() {
            agenda.withhold();
        }
        agenda.post_verdict_limit = None;
    }

    /// Asks a single question, with efforts up to `most_effort`, and returns the evidence for its answer.
    pub(crate) fn request(&mut self, question: Question, most_effort: Effort) -> Evidence {
        let mut agenda = Agenda::new();
        agenda.most_effort = most_effort;
        let id = agenda.ask(question, Role::Requested);
        self.settle(&mut agenda);
        agenda.take_evidence(id)
    }

    /// The evidence for an answer. On a small net, an arbitrary witness is replaced by a shortest one if that is cheap.
    pub(crate) fn evidence(&mut self, agenda: &mut Agenda, id: QuestionId) -> Evidence {
        let evidence = agenda.take_evidence(id);
        // The guards may leave few of an unbounded net's markings.
        let may_be_small = self.context.graphs.shape() == Some(Shape::Unbounded) && self.context.has_values();
        if !evidence.is_example() || !(may_be_small || self.context.has_small_graph()) {
            return evidence;
        }
        let mut shortest = Agenda::new();
        shortest.needs_shortest_runs = true;
        let repeated = shortest.ask_for_run(agenda.question(id).clone(), Role::Extra);
        // An exact fixpoint may diverge on an unbounded net or on loops that compute, so it gets a separate allowance.
        let work = if may_be_small || self.context.structure.has_feedback() {
            TUNING.shortest_run_factor_if_diverging * self.first_allowance
        } else {
            self.post_verdict_budget() / TUNING.shortest_run_divisor
        };
        let stops = self.context.stops.len();
        let result = self.context.budget.clone().within(work, || self.rounds(&mut shortest, None));
        self.context.stops.truncate(stops);
        if let Err(stop @ Stop::Internal(_)) = result {
            self.context.met(stop);
        }
        self.confirm(shortest.outcome(repeated), agenda.outcome(id));
        if self.context.is_compromised() {
            agenda.withhold();
            return Evidence::None;
        }
        match shortest.take_evidence(repeated) {
            Evidence::None => evidence,
            better => better,
        }
    }

    /// Withholds all further answers if two outcomes of one question contradict each other.
    pub(crate) fn confirm(&mut self, outcome: Outcome, other: Outcome) {
        if outcome.is_known() && other == outcome.negated() {
            self.context.met(Stop::disagreement());
        }
    }
}
