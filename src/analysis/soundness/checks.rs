//! The checks of soundness as questions for the scheduler, and its answers as findings.

use super::findings::Parts;
use super::{Check, DeadCause, Finding, Findings, diagnosis};
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Agenda, Evidence, Goal, Question, QuestionId, Role, Scheduler, Sequel};

const DIAGNOSIS_STAGES: u64 = 4;

/// How much a check matters to whoever asks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Demand {
    /// The verdict needs it, unless another check fails.
    Verdict,
    /// It is wanted whole, whatever the others say.
    Whole,
    IfCheap,
}

/// How much is said about what fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Detail {
    OutcomesOnly,
    OneFault,
    AllFaults,
}

/// The questions of one check, which holds if all have the outcome `good`.
struct Asked {
    check: Check,
    demand: Demand,
    good: Outcome,
    questions: Parts<QuestionId>,
}

pub(in crate::analysis) struct Checklist<'n> {
    net: &'n Net,
    agenda: Agenda,
    asked: Vec<Asked>,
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
            let (questions, good) = match check {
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
                Demand::Verdict => Role::Required(good),
                Demand::Whole => Role::Requested,
                Demand::IfCheap => Role::Extra,
            };
            let questions = match questions {
                Parts::Whole(question) => Parts::Whole(self.agenda.ask_for_run(question, role)),
                several => several.map(|question| self.agenda.ask(question.clone(), role)),
            };
            self.asked.push(Asked { check, demand, good, questions });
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

    pub(in crate::analysis) fn decide(mut self, scheduler: &mut Scheduler<'_>, detail: Detail) -> Findings {
        let piles_up = self
            .is_refuted_by_piling_up()
            .then(|| self.agenda.ask(Question::PilesUp, Role::Refuting(Outcome::Holds)));
        scheduler.settle(&mut self.agenda);
        let mut findings = self.findings(|id| self.agenda.outcome(id));
        let reason = (!findings.is_complete()).then(|| scheduler.context.reason(None));
        if let Some(Evidence::Pair(pair)) = piles_up.map(|id| scheduler.evidence(&mut self.agenda, id)) {
            findings.covering = Some(*pair);
        }
        if detail != Detail::OutcomesOnly {
            // Some stages of the diagnosis have a budget of their own, so the whole gets several.
            let work = DIAGNOSIS_STAGES * scheduler.explanation_budget();
            scheduler.optional(work, |scheduler| self.explain(scheduler, &mut findings, detail));
        }
        if detail == Detail::AllFaults {
            findings.dead = causes_of_death(scheduler, &findings.failing(Check::NoDeadTransitions));
        }
        if scheduler.context.is_compromised() {
            return Findings {
                reason: Some(scheduler.context.reason(None)),
                ..self.findings(|_| Outcome::Unknown)
            };
        }
        Findings { reason, ..findings }
    }

    /// If the case with fewer tokens can finish, the other can do the same, and overshoots.
    fn is_refuted_by_piling_up(&self) -> bool {
        let is_needed = |check: Check| {
            self.asked.iter().any(|asked| asked.check == check && asked.demand == Demand::Verdict)
        };
        is_needed(Check::NoDeadlock)
            && is_needed(Check::ProperCompletion)
            && self.net.is_monotone()
            && self.net.finals.single().is_some_and(|end| !end.is_empty())
    }

    fn findings(&self, outcome_of: impl Fn(QuestionId) -> Outcome) -> Findings {
        let finding = |asked: &Asked| {
            let outcomes = asked.questions.map(|&id| {
                if asked.good == Outcome::Holds { outcome_of(id) } else { outcome_of(id).negated() }
            });
            Finding { check: asked.check, outcomes, witness: None }
        };
        Findings {
            list: self.asked.iter().map(finding).collect(),
            precedes_stuck: self.precedes_stuck.iter().map(|&id| outcome_of(id)).collect(),
            ..Findings::default()
        }
    }

    fn explain(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        findings: &mut Findings,
        detail: Detail,
    ) -> Limited<()> {
        for (asked, finding) in self.asked.iter().zip(&mut findings.list) {
            let Parts::Whole(id) = asked.questions else { continue };
            if asked.check != Check::NoDeadlock {
                let evidence = scheduler.evidence(&mut self.agenda, id);
                finding.witness = evidence.into_run(&mut scheduler.context.engine).expressible()?.flatten();
            } else if finding.outcome() == Outcome::Fails {
                let evidence = scheduler.evidence(&mut self.agenda, id);
                let most = if detail == Detail::AllFaults { diagnosis::MOST_DESCRIBED } else { 1 };
                let result = diagnosis::diagnose(scheduler, evidence, most, &mut findings.stuck);
                finding.witness = findings.stuck.described.first().map(|stuck| stuck.run.clone());
                result.expressible()?;
            }
        }
        Ok(())
    }
}

fn causes_of_death(scheduler: &mut Scheduler<'_>, dead: &[TransitionId]) -> Vec<(TransitionId, DeadCause)> {
    let net = scheduler.context.net;
    let mut agenda = Agenda::new();
    let mut questions = Vec::new();
    for &transition in dead {
        let can_refuse = net.transition(transition).guard != Formula::TRUE
            || net.written_domains(transition) != Formula::TRUE;
        questions
            .push(can_refuse.then(|| agenda.ask(Question::Reaches(Goal::Enables(transition)), Role::Extra)));
    }
    scheduler.settle(&mut agenda);
    let cause = |question: Option<QuestionId>| match question.map(|id| agenda.outcome(id)) {
        None | Some(Outcome::Fails) => DeadCause::Tokens,
        Some(Outcome::Holds) => DeadCause::Guard,
        Some(Outcome::Unknown) => DeadCause::Undetermined,
    };
    dead.iter().copied().zip(questions.into_iter().map(cause)).collect()
}
