//! Proofs for loops and products on which no exact iteration ends.
//!
//! An inductive invariant includes all reachable configurations. Inside it, the set that leads to a goal has
//! two bounds: ranking functions give a lower bound, and a backward enclosure gives an upper bound. A goal is
//! reached if the start is in the first, and out of reach if it is outside the second. The net is a
//! [`linear_net`] that stands for the user's.

mod candidates;
mod certificate;
mod enclosure;
mod formulas;
mod laws;
mod linear_net;
mod loops;
mod prover;
mod ranking;
mod stuck;
mod widening;
mod witness;

pub(crate) use self::certificate::{Claim, certificate};
use self::formulas::Evaluation;
use self::prover::{Prover, prepared};
use self::ranking::Attractor;
use crate::base::limits::{Expressible, Limited, Stop};
use crate::base::outcome::Outcome;
use crate::checker::{Initially, StateId};
use crate::explore::{Effort, Shape, Vertex};
use crate::model::{Formula, TransitionId};
use crate::scheduler::{
    Agenda, Context, Evidence, Goal, Method, Need, Procedure, Profile, Prospect, Question, Sequel, Supports,
    TUNING, Turn,
};
use crate::sets::Set;

/// A higher effort would try the same invariants and ranks again.
const MOST_EFFORT: Effort = Effort::GENEROUS;
/// The methods that can find a run into a set.
const SEARCHES: [Method; 4] = [Method::Walks, Method::Samples, Method::Listing, Method::GuardedListing];

pub(super) const PROFILE: Profile = Profile {
    supports: Supports::Ddsas,
    needs: &[Need::AnyWitness, Need::Diagrams],
    ..Profile::new(Method::Induction, |_| Box::new(Induction))
};

struct Induction;

type Finding = (Outcome, Evidence);
const NOTHING: Finding = (Outcome::Unknown, Evidence::None);

fn can_answer(question: &Question) -> bool {
    matches!(
        question,
        Question::Reaches(_)
            | Question::AlwaysFinishes
            | Question::Holds(..)
            | Question::FiresThen(_, Sequel::Finishes | Sequel::MarksEnd)
    )
}

impl<'n> Procedure<'n> for Induction {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let mut open = agenda.open(|question| can_answer(question).then(|| question.clone()));
        open.sort_by_key(|(_, question)| *question != Question::AlwaysFinishes);
        let mut asked = if agenda.has_open(|question| matches!(question, Question::Holds(..))) {
            context.checker.logic.constraints()
        } else {
            Vec::new()
        };
        for (_, question) in &open {
            if let Question::Reaches(Goal::Condition(formula)) = question {
                asked.push(Formula::clone(formula));
            }
        }
        let is_needed = context.structure.has_arithmetic()
            || context.graphs.shape() == Some(Shape::Unbounded)
            || asked.iter().any(|formula| !formula.products().is_empty());
        if open.is_empty() || !is_needed || turn.effort > MOST_EFFORT {
            return Ok(Prospect::Exhausted);
        }
        // Skip the first round on an unbounded net: exploring a finite part of it shows more of its faults.
        if turn.is_first && context.graphs.shape() == Some(Shape::Unbounded) {
            return Ok(Prospect::Unfinished);
        }
        let Some(prepared) = prepared(context, &asked, turn.effort)? else { return Ok(Prospect::Promising) };
        let mut prover = Prover::new(context, &prepared, &asked, turn.effort)?;
        let budget = context.budget.clone();
        let mut prospect = Prospect::Promising;
        for (index, (id, question)) in open.iter().enumerate() {
            // No question may take the whole allowance, or those after it would never have their turn.
            let share = if index + 1 < open.len() {
                TUNING.shares.induction_per_question.of(turn.allowance)
            } else {
                u64::MAX
            };
            let found = budget.within(share, || match question {
                Question::AlwaysFinishes => always_finishes(context, &mut prover, turn),
                Question::Reaches(goal) => reaches(&mut prover, goal, agenda.wants_run(*id)),
                Question::FiresThen(transition, sequel) => fires_then(&mut prover, *transition, *sequel),
                Question::Holds(formula, initially) => {
                    holds(context, &mut prover, *formula, *initially, agenda.wants_run(*id))
                }
                _ => Ok(NOTHING),
            });
            match found.expressible()? {
                Some(Some((outcome, evidence))) => agenda.answer_with(*id, outcome, evidence),
                Some(None) => prospect = Prospect::Unfinished,
                None => {}
            }
        }
        Ok(prospect)
    }

    fn weight(&self, _context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.induction
    }
}

fn always_finishes(context: &Context<'_>, prover: &mut Prover<'_>, turn: Turn) -> Limited<Finding> {
    let finishing = prover.attractor(&Goal::Final)?.sets;
    let doubtful = prover.outside(&finishing)?;
    if doubtful.iter().all(|&set| set == Set::EMPTY) {
        return Ok((Outcome::Holds, Evidence::None));
    }
    let stuck = prover.avoiding(finishing)?;
    if stuck.iter().any(|&set| set != Set::EMPTY) {
        let mut run = prover.run_into(&stuck)?;
        if run.is_none() {
            let goal = prover.as_goal(&stuck)?;
            let search = || {
                context
                    .for_net(context.net, &SEARCHES)
                    .map_or(Ok(None), |search_context| Ok(turn.solver.reaches(search_context, goal)?.1))
            };
            run = context.budget.within(prover.effort.work() / 2, search)?.flatten();
        }
        if let Some(run) = run
            && let Some(found) = prover.explained(run, &stuck)?
        {
            return Ok((Outcome::Fails, Evidence::StuckRun(Box::new(found))));
        }
    }
    let safe = prover.avoiding(doubtful)?;
    Ok(if prover.starts_in(&safe)? { (Outcome::Holds, Evidence::None) } else { NOTHING })
}

fn reaches(prover: &mut Prover<'_>, goal: &Goal, wants_run: bool) -> Limited<Finding> {
    let meeting = prover.perhaps_meeting(goal)?;
    if prover.is_whole() {
        let safe = prover.avoiding(meeting.clone())?;
        if prover.starts_in(&safe)? {
            return Ok((Outcome::Fails, Evidence::None));
        }
    }
    if !matches!(goal, Goal::Fires(_))
        && wants_run
        && let Some(run) = prover.run_into(&meeting)?
    {
        return Ok((Outcome::Holds, Evidence::Run(run)));
    }
    let leading = prover.attractor(goal)?.sets[Vertex::START.index()];
    Ok(if prover.may_start_in(leading)? { (Outcome::Holds, Evidence::Unshown) } else { NOTHING })
}

fn fires_then(prover: &mut Prover<'_>, transition: TransitionId, sequel: Sequel) -> Limited<Finding> {
    let goal = if sequel == Sequel::Finishes { Goal::Final } else { Goal::EndMarked };
    let sure = prover.attractor(&goal)?.sets;
    let (flow, within) = (prover.flow.clone(), prover.invariant.clone());
    let possible = prover.enclosure(&flow, crate::sets::Direction::Backward, &within, sure.clone())?;
    let step = prover.engine.transition_move(transition)?;
    let (mut under, mut over) = (vec![Set::EMPTY; sure.len()], vec![Set::EMPTY; sure.len()]);
    for (source, _, target) in prover.graph.all_firings().filter(|firing| firing.1 == transition) {
        let engine = &mut prover.engine;
        let surely = ranking::surely_before(engine, prover.linear, step, sure[target.index()])?;
        let perhaps = engine.image(step, crate::sets::Direction::Backward, possible[target.index()])?;
        under[source.index()] = engine.sets.or(under[source.index()], surely)?;
        over[source.index()] = engine.sets.or(over[source.index()], perhaps)?;
    }
    let leading = prover.grown(&flow, &within, Attractor { sets: under, proof: Vec::new() })?.sets;
    if prover.may_start_in(leading[Vertex::START.index()])? {
        return Ok((Outcome::Holds, Evidence::None));
    }
    let safe = prover.avoiding(over)?;
    Ok(if prover.is_whole() && prover.starts_in(&safe)? { (Outcome::Fails, Evidence::None) } else { NOTHING })
}

fn holds(
    context: &mut Context<'_>,
    prover: &mut Prover<'_>,
    formula: StateId,
    initially: Initially,
    wants_run: bool,
) -> Limited<Finding> {
    if !prover.is_whole() {
        return Ok(NOTHING);
    }
    let mut evaluation = Evaluation::new(prover, &mut context.checker.logic);
    let bounds = evaluation.bounds(formula)?;
    let prover = &mut *evaluation.prover;
    let holding = bounds.under[Vertex::START.index()];
    let failing = prover.engine.sets.not(bounds.over[Vertex::START.index()])?;
    let (decisive, outcome, otherwise) = match initially {
        Initially::All => (failing, Outcome::Fails, holding),
        Initially::Some => (holding, Outcome::Holds, failing),
    };
    let outcome = if prover.may_start_in(decisive)? {
        outcome
    } else if prover.engine.sets.includes(otherwise, prover.initial)? {
        outcome.negated()
    } else {
        return Ok(NOTHING);
    };
    // The answer is known, so it must not be lost to the end of the allowance.
    let find = || evaluation.witness(formula, outcome == Outcome::Holds);
    let run = if wants_run { context.budget.beyond_ceiling(find) } else { Ok(None) };
    match run {
        Err(stop @ Stop::Internal(_)) => Err(stop),
        Ok(Some(run)) => Ok((outcome, Evidence::Run(run))),
        _ => Ok((outcome, Evidence::Unshown)),
    }
}
