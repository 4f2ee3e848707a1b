//! The checks of soundness as questions for the scheduler, and its answers as their results.

use super::check_results::Parts;
use super::{Check, CheckResult, CheckResults, DeadCause, diagnosis};
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Agenda, Evidence, Goal, Question, QuestionId, Role, Scheduler, Sequel};

const DIAGNOSIS_STAGES: u64 = 4;

/// How much the caller needs the outcome of a check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Demand {
    /// The verdict needs it, unless another check fails.
    Verdict,
    /// It is decided for every transition, even after another check has failed.
    Whole,
    /// It gets only the work that is left after the verdict.
    IfCheap,
}

/// How much diagnosis is computed for the checks that fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Detail {
    OutcomesOnly,
    OneFault,
    AllFaults,
}

/// The questions of one check, which holds if all have the `expected` outcome.
struct CheckQuestions {
    check: Check,
    demand: Demand,
    expected: Outcome,
    questions: Parts<QuestionId>,
}

pub(in crate::analysis) struct Checklist<'n> {
    net: &'n Net,
    agenda: Agenda,
    asked: Vec<CheckQuestions>,
    precedes_stuck: Vec<QuestionId>,
}

impl<'n> Checklist<'n> {
    pub(in crate::analysis) fn new(net: &'n Net) -> Self {
        Self { net, agenda: Agenda::new(), asked: Vec::new(), precedes_stuck: Vec::new() }
    }

    pub(in crate::analysis) fn with(mut self, checks: &[Check], demand: Demand) -> Self {
        for &check in checks {
            let each = |question: &dyn Fn(TransitionId) -> Question| {
                Parts::PerTransition(self.net.transition_ids().map(question).collect())
            };
            let (questions, expected) = match check {
                Check::NoDeadlock => (Parts::Whole(Question::AlwaysFinishes), Outcome::Holds),
                Check::ProperCompletion => (Parts::Whole(Question::Reaches(Goal::Overshoot)), Outcome::Fails),
                Check::EndMarkedOnce => {
                    (Parts::Whole(Question::Reaches(Goal::EndMarkedTwice)), Outcome::Fails)
                }
                Check::FinalReachable => (Parts::Whole(Question::Reaches(Goal::Final)), Outcome::Holds),
                Check::NoDeadTransitions => (each(&Question::fires), Outcome::Holds),
                Check::TransitionsCanFinish => {
                    (each(&|id| Question::FiresThen(id, Sequel::Finishes)), Outcome::Holds)
                }
                Check::TransitionsCanMarkEnd => {
                    (each(&|id| Question::FiresThen(id, Sequel::MarksEnd)), Outcome::Holds)
                }
            };
            let role = match demand {
                Demand::Verdict => Role::Required(expected),
                Demand::Whole => Role::Requested,
                Demand::IfCheap => Role::Extra,
            };
            let questions = match questions {
                Parts::Whole(question) => Parts::Whole(self.agenda.ask_for_run(question, role)),
                several => several.map(|question| self.agenda.ask(question.clone(), role)),
            };
            self.asked.push(CheckQuestions { check, demand, expected, questions });
        }
        self
    }

    /// Also asks which transitions can come before getting stuck.
    pub(in crate::analysis) fn with_ways_to_get_stuck(mut self) -> Self {
        let ask = |id| self.agenda.ask(Question::FiresThen(id, Sequel::GetsStuck), Role::Extra);
        self.precedes_stuck = self.net.transition_ids().map(ask).collect();
        self.with_details()
    }

    /// Spends more on what is still open once the verdict is settled.
    pub(in crate::analysis) fn with_details(mut self) -> Self {
        self.agenda.wants_details = true;
        self
    }

    pub(in crate::analysis) fn decide(
        mut self,
        scheduler: &mut Scheduler<'_>,
        detail: Detail,
    ) -> CheckResults {
        let piles_up = self
            .is_refuted_by_piling_up()
            .then(|| self.agenda.ask(Question::PilesUp, Role::Refuting(Outcome::Holds)));
        scheduler.settle(&mut self.agenda);
        let mut results = self.results(|id| self.agenda.outcome(id));
        let reason = (!results.is_complete()).then(|| scheduler.context.reason(None));
        if let Some(Evidence::Pair(pair)) = piles_up.map(|id| scheduler.evidence(&mut self.agenda, id)) {
            results.covering = Some(*pair);
        }
        if detail != Detail::OutcomesOnly {
            // Some stages of the diagnosis have a budget of their own, so the whole gets several.
            let work = DIAGNOSIS_STAGES * scheduler.explanation_budget();
            scheduler.optional(work, |scheduler| self.explain(scheduler, &mut results, detail));
        }
        if detail == Detail::AllFaults {
            results.dead = dead_causes(scheduler, &results.failing(Check::NoDeadTransitions));
        }
        if scheduler.context.is_compromised() {
            return CheckResults {
                reason: Some(scheduler.context.reason(None)),
                ..self.results(|_| Outcome::Unknown)
            };
        }
        CheckResults { reason, ..results }
    }

    /// Whether two runs with equal values and strictly growing tokens prove the net unsound. Either the smaller marking is
    /// stuck, or the steps that finish it also fire from the larger one and leave tokens behind.
    fn is_refuted_by_piling_up(&self) -> bool {
        let is_needed = |check: Check| {
            self.asked.iter().any(|asked| asked.check == check && asked.demand == Demand::Verdict)
        };
        is_needed(Check::NoDeadlock)
            && is_needed(Check::ProperCompletion)
            && self.net.is_monotone()
            && self.net.finals.single().is_some_and(|end| !end.is_empty())
    }

    fn results(&self, outcome_of: impl Fn(QuestionId) -> Outcome) -> CheckResults {
        let check_result = |asked: &CheckQuestions| {
            let outcomes = asked.questions.map(|&id| {
                if asked.expected == Outcome::Holds { outcome_of(id) } else { outcome_of(id).negated() }
            });
            CheckResult { check: asked.check, outcomes, witness: None }
        };
        CheckResults {
            list: self.asked.iter().map(check_result).collect(),
            precedes_stuck: self.precedes_stuck.iter().map(|&id| outcome_of(id)).collect(),
            ..CheckResults::default()
        }
    }

    fn explain(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        results: &mut CheckResults,
        detail: Detail,
    ) -> Limited<()> {
        for (asked, check_result) in self.asked.iter().zip(&mut results.list) {
            let Parts::Whole(id) = asked.questions else { continue };
            if asked.check != Check::NoDeadlock {
                let evidence = scheduler.evidence(&mut self.agenda, id);
                check_result.witness =
                    evidence.into_run(&mut scheduler.context.engine).expressible()?.flatten();
            } else if check_result.outcome() == Outcome::Fails {
                let evidence = scheduler.evidence(&mut self.agenda, id);
                let most = if detail == Detail::AllFaults { diagnosis::MOST_DESCRIBED } else { 1 };
                let result = diagnosis::diagnose(scheduler, evidence, most, &mut results.stuck);
                check_result.witness = results.stuck.described.first().map(|stuck| stuck.run.clone());
                result.expressible()?;
            }
        }
        Ok(())
    }
}

fn dead_causes(scheduler: &mut Scheduler<'_>, dead: &[TransitionId]) -> Vec<(TransitionId, DeadCause)> {
    let net = scheduler.context.net;
    let mut agenda = Agenda::new();
    let mut questions = Vec::new();
    for &transition in dead {
        let guard_can_be_false = net.transition(transition).guard != Formula::TRUE
            || net.written_domains(transition) != Formula::TRUE;
        questions.push(
            guard_can_be_false.then(|| agenda.ask(Question::Reaches(Goal::Enables(transition)), Role::Extra)),
        );
    }
    scheduler.settle(&mut agenda);
    let cause = |question: Option<QuestionId>| match question.map(|id| agenda.outcome(id)) {
        None | Some(Outcome::Fails) => DeadCause::Tokens,
        Some(Outcome::Holds) => DeadCause::Guard,
        Some(Outcome::Unknown) => DeadCause::Undetermined,
    };
    dead.iter().copied().zip(questions.into_iter().map(cause)).collect()
}
