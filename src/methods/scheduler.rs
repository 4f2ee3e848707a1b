//! The one loop that gives the methods growing allowances in turn, cheapest first, so that none can starve another.
//!
//! Allowances count work and not time, so the same input gives the same answers.

use std::time::Instant;

use super::method::{Procedure, Prospect, Turn};
use super::{Agenda, Context, Evidence, Goal, Method, Question, QuestionId, Role, TraceEntry};
use super::{coverability, guarded, implications, listing, stubborn, walks};
use crate::base::limits::{Limited, Stop};

use crate::explore::Effort;

/// The allowance of the first round: this much, and more for each part of the net.
const FIRST_ALLOWANCE: u64 = 40_000;
const ALLOWANCE_PER_SIZE: u64 = 40;
/// What the other questions get once the verdict is settled, in first allowances, besides as much as it took.
const AFTERTHOUGHT: u64 = 16;
const AFTERTHOUGHT_IF_SMALL: u64 = 512;
/// Methods that only try their luck get this many rounds on their own.
const SPECULATIVE_ROUNDS: usize = 4;

pub(crate) struct Scheduler<'n> {
    pub(crate) context: Context<'n>,
    /// In the order of their turns.
    methods: Vec<(Method, Box<dyn Procedure<'n> + 'n>)>,
    first_allowance: u64,
}

/// How a method stands in one request.
#[derive(Clone, Copy)]
struct Standing {
    effort: Effort,
    prospect: Prospect,
}

impl<'n> Scheduler<'n> {
    pub(crate) fn new(context: Context<'n>) -> Self {
        let mut methods: Vec<(Method, Box<dyn Procedure<'n> + 'n>)> = vec![
            (Method::Listing, Box::new(listing::Listing)),
            (Method::StubbornSets, Box::new(stubborn::StubbornSets)),
            (Method::GuardedListing, Box::new(guarded::GuardedListing)),
            (Method::Coverability, Box::new(coverability::Coverability)),
            (Method::Walks, Box::new(walks::Walks::default())),
        ];
        let needs_graph = context.needs_graph();
        methods.retain(|(method, _)| {
            context.options.allows(*method)
                && (!needs_graph || matches!(method, Method::Listing | Method::GuardedListing))
        });
        let first_allowance = FIRST_ALLOWANCE + ALLOWANCE_PER_SIZE * context.net.size();
        Self { context, methods, first_allowance }
    }

    /// Forgets the limits that earlier requests have met.
    pub(crate) fn begin_request(&mut self) {
        self.context.stops.clear();
        self.context.obstacle = None;
    }

    /// The work that anything may take on which no verdict depends.
    pub(crate) fn afterthought(&self) -> u64 {
        // On a small graph, users expect every answer.
        let may_be_small = self.context.graphs.found_so_far() <= listing::SMALL;
        self.first_allowance * if may_be_small { AFTERTHOUGHT_IF_SMALL } else { AFTERTHOUGHT }
    }

    /// Answers as many questions as can be. The context keeps the reason for those that stay open.
    pub(crate) fn settle(&mut self, agenda: &mut Agenda) {
        if let Err(stop) = self.rounds(agenda) {
            self.context.met(stop);
        }
        agenda.brake = None;
    }

    /// The outcome of a single question that gets the full effort, and its evidence.
    pub(crate) fn request(&mut self, question: Question, most_effort: Effort) -> Evidence {
        let mut agenda = Agenda::new();
        agenda.most_effort = most_effort;
        let id = agenda.ask(question, Role::Requested);
        self.settle(&mut agenda);
        agenda.take_evidence(id)
    }

    /// The evidence for an answer. On a small net, an example gives way to a shortest run if that is cheap.
    pub(crate) fn evidence(&mut self, agenda: &mut Agenda, id: QuestionId) -> Evidence {
        let evidence = agenda.take_evidence(id);
        if !evidence.is_example() || !listing::is_small(&self.context) {
            return evidence;
        }
        let mut again = Agenda::new();
        again.refuses_examples = true;
        let own = again.ask_for_run(agenda.question(id).clone(), Role::Extra);
        self.settle(&mut again);
        if again.outcome(own) == agenda.outcome(id).negated() {
            self.context.met(Stop::Internal("two methods disagree".to_owned()));
        }
        match again.take_evidence(own) {
            Evidence::None => evidence,
            better => better,
        }
    }

    fn rounds(&mut self, agenda: &mut Agenda) -> Limited<()> {
        let budget = self.context.budget.clone();
        let started = budget.work();
        let mut standings =
            vec![Standing { effort: Effort::LEAST, prospect: Prospect::Promising }; self.methods.len()];
        let mut allowance = self.first_allowance;
        // The work at which the afterthought ends, once the verdict is settled.
        let mut end = None;
        self.draw_conclusions(agenda)?;
        for round in 0.. {
            let best =
                standings.iter().map(|standing| standing.prospect).max().unwrap_or(Prospect::Exhausted);
            if best == Prospect::Exhausted || (best == Prospect::Speculative && round >= SPECULATIVE_ROUNDS) {
                break;
            }
            for index in 0..self.methods.len() {
                if agenda.is_complete() {
                    return Ok(());
                }
                if standings[index].prospect == Prospect::Exhausted {
                    continue;
                }
                let weight = self.methods[index].1.weight(&self.context);
                let afterthought = self.afterthought() + budget.work() - started;
                let mut own = allowance.saturating_mul(weight);
                if !agenda.is_pressing() {
                    let end = *end.get_or_insert(budget.work() + afterthought);
                    own = own.min(end.checked_sub(budget.work()).ok_or(Stop::Allowance)?);
                } else if round > 0 && self.is_alone(&standings, index) {
                    own = u64::MAX;
                }
                agenda.brake = Some((budget.clone(), afterthought));
                let turn = Turn { effort: standings[index].effort, allowance: own, is_first: round == 0 };
                self.take_turn(index, agenda, turn, &mut standings[index])?;
            }
            allowance = allowance.saturating_mul(4);
        }
        Ok(())
    }

    /// Whether interrupting this method would only make it start again.
    fn is_alone(&self, standings: &[Standing], index: usize) -> bool {
        let mut others = standings.iter().enumerate().filter(|&(other, _)| other != index);
        standings[index].prospect != Prospect::Speculative
            && others.all(|(_, other)| other.prospect == Prospect::Exhausted)
    }

    fn take_turn(
        &mut self,
        index: usize,
        agenda: &mut Agenda,
        turn: Turn,
        standing: &mut Standing,
    ) -> Limited<()> {
        let budget = self.context.budget.clone();
        let (clock, work) = (Instant::now(), budget.work());
        let (method, procedure) = &mut self.methods[index];
        let method = *method;
        let result =
            budget.under_ceiling(turn.allowance, || procedure.attempt(&mut self.context, agenda, turn));
        let has_news = self.record(method, agenda, clock, work);
        standing.prospect = match result {
            Ok(Prospect::Promising) if turn.effort >= agenda.most_effort => Prospect::Exhausted,
            Ok(Prospect::Promising) => {
                standing.effort = turn.effort.next();
                Prospect::Promising
            }
            Ok(prospect) => prospect,
            Err(Stop::Allowance) if budget.is_spent() => return Err(Stop::Allowance),
            Err(Stop::Allowance) => Prospect::Unfinished,
            Err(stop @ (Stop::Time(_) | Stop::Cancelled | Stop::Internal(_))) => return Err(stop),
            Err(stop) => {
                self.context.met(stop);
                Prospect::Exhausted
            }
        };
        if has_news { self.draw_conclusions(agenda) } else { Ok(()) }
    }

    fn draw_conclusions(&mut self, agenda: &mut Agenda) -> Limited<()> {
        if agenda.is_complete() || !self.context.options.allows(Method::Implications) {
            return Ok(());
        }
        let (clock, work) = (Instant::now(), self.context.budget.work());
        agenda.brake = None;
        let result = implications::conclude(&mut self.context, agenda);
        self.record(Method::Implications, agenda, clock, work);
        result
    }

    /// Keeps the new answers as facts and in the trace. Returns whether there were any.
    fn record(&mut self, method: Method, agenda: &mut Agenda, clock: Instant, work: u64) -> bool {
        let fresh = std::mem::take(&mut agenda.fresh);
        for &id in &fresh {
            match agenda.question(id) {
                Question::Reaches(Goal::Fires(transition)) => {
                    self.context.facts.fires[transition.index()] = agenda.outcome(id)
                }
                Question::AlwaysFinishes => self.context.facts.always_finishes = agenda.outcome(id),
                _ => {}
            }
        }
        let work = self.context.budget.work() - work;
        if let Some(trace) = &self.context.options.trace
            && (work > 0 || !fresh.is_empty())
        {
            let told = |&id: &QuestionId| {
                format!(
                    "{} ({})",
                    agenda.question(id).describe(self.context.net),
                    agenda.outcome(id).as_str()
                )
            };
            trace.add(TraceEntry {
                method,
                work,
                time: clock.elapsed(),
                settled: fresh.iter().map(told).collect(),
            });
        }
        !fresh.is_empty()
    }
}
