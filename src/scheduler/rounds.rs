//! The one loop that gives the methods growing allowances in turn, cheapest first, so that none can starve another.
//!
//! Allowances count work and not time, so the same input gives the same answers.

use std::rc::Rc;
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::agenda::QuestionCounts;
use super::second_core::SecondCore;
use super::state::{MethodState, RequestState};
use super::{
    Agenda, Context, Goal, Hint, Method, Options, Portfolio, Procedure, Profile, Prospect, Question,
    QuestionId, Role, Solver, TUNING, TraceEntry, Turn,
};
use crate::base::error::Error;
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::outcome::Outcome;
use crate::model::{Net, Run};
use crate::sets::{self, Backend};

/// A method that takes turns, with what it keeps between them.
struct ActiveMethod<'n> {
    profile: &'static Profile,
    procedure: Box<dyn Procedure<'n> + 'n>,
}

pub(crate) struct Scheduler<'n> {
    pub(crate) context: Context<'n>,
    portfolio: &'static Portfolio,
    /// In the order of their turns.
    methods: Vec<ActiveMethod<'n>>,
    pub(super) first_allowance: u64,
    /// The work that was done before the current request.
    pub(super) earlier_work: u64,
}

impl<'n> Scheduler<'n> {
    pub(crate) fn new(
        portfolio: &'static Portfolio,
        net: &'n Net,
        scope: sets::Scope,
        options: &Options,
        budget: &Rc<Budget>,
    ) -> Result<Self, Error> {
        Ok(Self::in_context(portfolio, Context::new(net, scope, options, budget)?))
    }

    fn in_context(portfolio: &'static Portfolio, context: Context<'n>) -> Self {
        let admitted = portfolio.in_turns.iter().filter(|profile| profile.is_admitted(&context));
        let methods =
            admitted.map(|profile| ActiveMethod { profile, procedure: (profile.new)(&context) }).collect();
        let first_allowance = TUNING.first_allowance + TUNING.first_allowance_per_size * context.net.size();
        Self { earlier_work: context.budget.work(), context, portfolio, methods, first_allowance }
    }

    /// Gives turns until the agenda is complete, or no method has anything left to try.
    pub(super) fn rounds<'s>(
        &mut self,
        agenda: &mut Agenda,
        threads: Option<&'s Scope<'s, '_>>,
    ) -> Limited<()>
    where
        'n: 's,
    {
        let budget = self.context.budget.clone();
        // Drop the firing-count hints: their question ids belong to the previous request.
        self.context.facts.hints.retain(|hint| !matches!(hint, Hint::FiringCounts(..)));
        let mut request = RequestState {
            methods: vec![MethodState::INITIAL; self.methods.len()],
            round: 0,
            allowance: self.first_allowance,
            started: budget.work(),
            work_limit: None,
        };
        let offloadable = self.methods.iter().position(|method| method.profile.on_second_core.is_some());
        let mut second_core = None;
        let mut last_round_work = 0;
        self.draw_conclusions(agenda)?;
        while request.is_worth_a_round() && !agenda.is_complete() {
            if request.work_limit.is_some_and(|end| budget.work() >= end) {
                return Err(Stop::Allowance);
            }
            let round_start = budget.work();
            let offloadable =
                offloadable.filter(|&index| request.methods[index].prospect != Prospect::Exhausted);
            if request.round == TUNING.first_round_on_two_cores
                && let Some(index) = offloadable
                && self.context.options.backend == Backend::Diagrams
                && let Some(threads) = threads
            {
                second_core = SecondCore::start(threads, &self.context, self.methods[index].profile)?;
            }
            let offloaded = second_core.as_ref().zip(offloadable);
            if let Some((second_core, index)) = offloaded {
                let turn = self.turn(index, agenda, &mut request, last_round_work);
                second_core.assign(&self.context, agenda, turn);
            }
            let elsewhere = offloaded.map(|(_, index)| index);
            for index in (0..self.methods.len()).filter(|&index| Some(index) != elsewhere) {
                if request.methods[index].prospect != Prospect::Exhausted && !agenda.is_complete() {
                    let turn = self.turn(index, agenda, &mut request, 0);
                    if turn.allowance > 0 {
                        self.take_turn(index, agenda, turn, &mut request)?;
                    }
                }
            }
            last_round_work = budget.work() - round_start;
            if let Some((second_core, index)) = offloaded
                && !agenda.is_complete()
            {
                agenda.post_verdict_limit = None;
                let before = agenda.counts();
                let report = second_core.collect(agenda)?;
                // The two threads worked at the same time, so only the longer counts.
                budget.charge(report.work.saturating_sub(last_round_work) as usize);
                budget.time_left()?;
                self.record(self.methods[index].profile.method, agenda, report.time, report.work);
                self.review(index, agenda, &mut request, report.prospect, before)?;
            }
            request.round += 1;
            request.allowance = request.allowance.saturating_mul(TUNING.allowance_growth);
        }
        Ok(())
    }

    /// The next turn of a method. Before the verdict, its allowance is no less than `at_least`.
    fn turn(&self, index: usize, agenda: &mut Agenda, request: &mut RequestState, at_least: u64) -> Turn {
        let budget = &self.context.budget;
        let state = request.methods[index];
        let share =
            request.allowance.saturating_mul(self.methods[index].procedure.weight(&self.context, agenda))
                / TUNING.weights.standard;
        let mut allowance = state.allowance(share, request.round, &request.methods).max(at_least);
        let post_verdict_budget =
            self.budget_for_extras(agenda).saturating_add(budget.work() - request.started);
        if !agenda.is_user_waiting() {
            let end = *request.work_limit.get_or_insert(budget.work().saturating_add(post_verdict_budget));
            let left = end.saturating_sub(budget.work());
            // Each method gets a first turn, however large the share of those before it is.
            allowance = allowance.min(if request.round == 0 { left / 2 } else { left });
        } else if request.round > 0 && request.is_alone(index) {
            allowance = u64::MAX;
        }
        agenda.post_verdict_limit = Some((budget.clone(), post_verdict_budget));
        Turn { effort: state.effort, allowance, is_first: request.round == 0, solver: self.portfolio }
    }

    fn take_turn(
        &mut self,
        index: usize,
        agenda: &mut Agenda,
        turn: Turn,
        request: &mut RequestState,
    ) -> Limited<()> {
        let budget = self.context.budget.clone();
        let (clock, work, before) = (Instant::now(), budget.work(), agenda.counts());
        let ActiveMethod { profile, procedure } = &mut self.methods[index];
        let method = profile.method;
        let result = profile.run_turn(procedure.as_mut(), &mut self.context, agenda, turn);
        self.record(method, agenda, clock.elapsed(), budget.work() - work);
        self.review(index, agenda, request, result, before)
    }

    /// Updates the method's state after a turn, and follows up on new answers and new questions.
    fn review(
        &mut self,
        index: usize,
        agenda: &mut Agenda,
        request: &mut RequestState,
        result: Limited<Prospect>,
        before: QuestionCounts,
    ) -> Limited<()> {
        agenda.check_agreement()?;
        let state = &mut request.methods[index];
        state.prospect = match result {
            Ok(Prospect::Promising) if state.effort >= agenda.most_effort => Prospect::Exhausted,
            Ok(Prospect::Promising) => {
                state.effort = state.effort.next();
                Prospect::Promising
            }
            Ok(prospect) => prospect,
            Err(Stop::Allowance) if self.context.budget.is_spent() => return Err(Stop::Allowance),
            Err(Stop::Allowance) if self.methods[index].profile.is_incomplete => Prospect::Speculative,
            Err(Stop::Allowance) => Prospect::Unfinished,
            Err(stop @ (Stop::Time(_) | Stop::Cancelled | Stop::Internal(_))) => return Err(stop),
            Err(stop) => {
                self.context.met(stop);
                Prospect::Exhausted
            }
        };
        let now = agenda.counts();
        if now.answered > before.answered {
            state.answered_in = Some(request.round);
            self.draw_conclusions(agenda)?;
            // The work after the verdict goes on for as long as it brings answers.
            if let Some(end) = &mut request.work_limit {
                *end = (*end).max(self.context.budget.work().saturating_add(self.budget_for_extras(agenda)));
            }
        }
        if now.asked > before.asked {
            for state in request.methods.iter_mut().filter(|state| state.prospect == Prospect::Exhausted) {
                state.prospect = Prospect::Unfinished;
            }
        }
        Ok(())
    }

    fn draw_conclusions(&mut self, agenda: &mut Agenda) -> Limited<()> {
        let inference = &self.portfolio.after_answers;
        if agenda.is_complete() || !self.context.options.allows(inference.method) {
            return Ok(());
        }
        let (clock, work) = (Instant::now(), self.context.budget.work());
        agenda.post_verdict_limit = None;
        let result = (inference.conclude)(&mut self.context, agenda);
        self.record(inference.method, agenda, clock.elapsed(), self.context.budget.work() - work);
        agenda.check_agreement().and(result)
    }

    /// Keeps the new answers as facts and in the trace.
    fn record(&mut self, method: Method, agenda: &mut Agenda, time: Duration, work: u64) {
        let new_answers = std::mem::take(&mut agenda.new_answers);
        for &id in &new_answers {
            let fact = match agenda.question(id) {
                Question::Reaches(Goal::Fires(transition)) => {
                    &mut self.context.facts.fires[transition.index()]
                }
                Question::AlwaysFinishes => &mut self.context.facts.always_finishes,
                _ => continue,
            };
            // An earlier request may have answered the same question. Passing that answer to the agenda as well
            // lets it detect a contradiction.
            let earlier = std::mem::replace(fact, agenda.outcome(id));
            agenda.answer(id, earlier);
        }
        if let Some(trace) = &self.context.options.trace
            && (work > 0 || !new_answers.is_empty())
        {
            let described = |&id: &QuestionId| {
                format!(
                    "{} ({})",
                    agenda.question(id).describe(self.context.net),
                    agenda.outcome(id).as_str()
                )
            };
            trace.add(TraceEntry {
                method,
                work,
                time,
                settled: new_answers.iter().map(described).collect(),
            });
        }
    }
}

impl Solver for Portfolio {
    fn reaches(&'static self, context: Context<'_>, goal: Goal) -> Limited<(Outcome, Option<Run>)> {
        let mut scheduler = Scheduler::in_context(self, context);
        let mut agenda = Agenda::new();
        let id = agenda.ask_for_run(Question::Reaches(goal), Role::Requested);
        scheduler.rounds(&mut agenda, None)?;
        let Context { engine, budget, .. } = &mut scheduler.context;
        let run = budget.beyond_ceiling(|| agenda.take_evidence(id).into_run(engine))?;
        Ok((agenda.outcome(id), run))
    }
}
