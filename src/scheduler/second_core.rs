//! One method on a thread of its own, beside the others.
//!
//! The thread gets a copy of the agenda and an allowance when a round begins, and its answers are taken in when the
//! round has ended. Neither side sees the other in between, so the results do not depend on which is faster.

use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope};
use std::time::{Duration, Instant};

use super::agenda::Snapshot;
use super::{
    Agenda, Context, Evidence, Hint, Options, Procedure, Profile, Prospect, QuestionId, StuckRun, Turn,
};
use crate::base::limits::{Cancellation, Limited, Stop, with_deep_stack};
use crate::base::outcome::Outcome;
use crate::model::Run;

struct Assignment {
    agenda: Snapshot,
    fires: Vec<Outcome>,
    hints: Vec<Hint>,
    turn: Turn,
}

/// The evidence that can go to another thread, as it holds no sets.
enum Example {
    None,
    Run(Run),
    StuckRun(Box<StuckRun>),
}

pub(super) struct Report {
    answers: Vec<(QuestionId, Outcome, Example)>,
    pub(super) prospect: Limited<Prospect>,
    pub(super) work: u64,
    pub(super) time: Duration,
}

pub(super) struct SecondCore {
    assignments: Sender<Assignment>,
    reports: Receiver<Report>,
    cancellation: Cancellation,
}

impl SecondCore {
    /// `None` if the system has no thread to spare.
    pub(super) fn start<'s, 'n: 's>(
        scope: &'s Scope<'s, '_>,
        context: &Context<'n>,
        profile: &'static Profile,
    ) -> Limited<Option<Self>> {
        let Some(new_procedure) = profile.on_second_core else { return Ok(None) };
        let (net, values) = (context.net, context.scope);
        let options =
            Options { timeout: context.budget.time_left()?, progress: None, ..context.options.clone() };
        let (assignments, inbox) = channel();
        let (outbox, reports) = channel();
        let cancellation = Cancellation::default();
        let signal = cancellation.clone();
        let work = move || {
            let budget = Rc::new(options.budget().cancelled_by(Some(signal)));
            let Ok(mut context) = Context::new(net, values, &options, &budget) else { return };
            let mut procedure = new_procedure(&context);
            for assignment in inbox {
                // Sending fails if the agenda is complete and the receiver has been dropped, which is
                // harmless.
                _ = outbox.send(carry_out(assignment, profile, procedure.as_mut(), &mut context));
            }
        };
        let thread = Builder::new().spawn_scoped(scope, || with_deep_stack(work));
        Ok(thread.ok().map(|_| Self { assignments, reports, cancellation }))
    }

    pub(super) fn assign(&self, context: &Context<'_>, agenda: &Agenda, turn: Turn) {
        let (fires, hints) = (context.facts.fires.clone(), context.facts.hints.clone());
        // If the thread has ended, `collect` reports the error.
        _ = self.assignments.send(Assignment { agenda: agenda.snapshot(), fires, hints, turn });
    }

    /// Waits for the end of the assignment, and puts its answers on the agenda.
    pub(super) fn collect(&self, agenda: &mut Agenda) -> Limited<Report> {
        let mut report =
            self.reports.recv().map_err(|_| Stop::Internal("the second thread has ended".to_owned()))?;
        for (id, outcome, example) in report.answers.drain(..) {
            let evidence = match example {
                Example::None => Evidence::None,
                Example::Run(run) => Evidence::Run(run),
                Example::StuckRun(run) => Evidence::StuckRun(run),
            };
            agenda.answer_with(id, outcome, evidence);
        }
        Ok(report)
    }
}

impl Drop for SecondCore {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

fn carry_out<'n>(
    assignment: Assignment,
    profile: &Profile,
    procedure: &mut dyn Procedure<'n>,
    context: &mut Context<'n>,
) -> Report {
    let budget = context.budget.clone();
    let (clock, work) = (Instant::now(), budget.work());
    let mut agenda = Agenda::from(assignment.agenda);
    context.facts.fires = assignment.fires;
    context.facts.hints = assignment.hints;
    let prospect = profile.run_turn(procedure, context, &mut agenda, assignment.turn);
    let prospect = agenda.check_agreement().and(prospect);
    let mut answers = Vec::new();
    for id in std::mem::take(&mut agenda.new_answers) {
        let example = match agenda.take_evidence(id) {
            Evidence::Run(run) => Example::Run(run),
            Evidence::StuckRun(run) => Example::StuckRun(run),
            _ => Example::None,
        };
        answers.push((id, agenda.outcome(id), example));
    }
    Report { answers, prospect, work: budget.work() - work, time: clock.elapsed() }
}
