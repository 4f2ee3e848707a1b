//! Each kind of question, answered on the reachable configurations.

use super::space::Space;
use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::base::outcome::Outcome;
use crate::checker::{Initially, StateId};
use crate::model::{PlaceId, TransitionId};
use crate::scheduler::{Agenda, Context, Evidence, Goal, Guards, Method, Question, QuestionId, Sequel, Size};
use crate::sets::{Direction, Set};
use crate::techniques::simulation::{self, Walk};

/// A condition with more disjuncts than this is too long to be useful, and is left out.
const MAX_ALTERNATIVES: usize = 64;

pub(super) fn answer(context: &mut Context<'_>, agenda: &mut Agenda, space: &mut Space<'_>) -> Limited<()> {
    if let Some(id) = agenda.find(&Question::Size(Guards::Ignored)) {
        agenda.answer_with(id, Outcome::Holds, Evidence::Size(size_without_guards(space)?));
    }
    if agenda.is_complete() {
        return Ok(());
    }
    let mut firings = agenda.open_firings();
    firings.retain(|&(id, _)| !agenda.wants_run(id));
    fire_into(agenda, space, &firings, |space| Ok((space.reachable()?, Set::FULL)))?;
    for (id, question) in agenda.open(|question| Some(question.clone())) {
        let (outcome, evidence) = match question {
            Question::Reaches(goal) => reaches(context, space, &goal, agenda.wants_run(id))?,
            Question::AlwaysFinishes => always_finishes(context, space, agenda.wants_run(id))?,
            Question::Holds(formula, initially) => {
                holds(context, space, formula, initially, agenda.wants_run(id))?
            }
            Question::Map(formula) if !may_list_map(context, reachable_markings(space)?) => {
                let truth = space.truth(&mut context.checker.logic, formula)?;
                (Outcome::Holds, Evidence::Map(space.summary(truth)?))
            }
            Question::Repair => match space.strengthen_guards()? {
                repair @ Evidence::Repair(_) => (Outcome::Holds, repair),
                reason @ Evidence::NoRepair(_) => (Outcome::Fails, reason),
                _ => continue,
            },
            Question::Size(Guards::Applied) => (Outcome::Holds, Evidence::Size(size_with_guards(space)?)),
            _ => continue,
        };
        agenda.answer_with(id, outcome, evidence);
    }
    for sequel in [Sequel::Finishes, Sequel::MarksEnd, Sequel::GetsStuck] {
        let open = agenda.open_sequels(sequel);
        fire_into(agenda, space, &open, |space| sources_and_targets(space, sequel))?;
    }
    Ok(())
}

/// Answers whether each of the `open` transitions leads from the first of two sets into the second.
fn fire_into(
    agenda: &mut Agenda,
    space: &mut Space<'_>,
    open: &[(QuestionId, TransitionId)],
    sets: impl FnOnce(&mut Space<'_>) -> Limited<(Set, Set)>,
) -> Limited<()> {
    if open.is_empty() {
        return Ok(());
    }
    let (from, to) = sets(space)?;
    let events = space.events()?;
    let connecting = space.engine.diagrams()?.connecting(events, from, to)?;
    for (id, transition) in open {
        agenda.answer(*id, Outcome::of(connecting.binary_search(transition).is_ok()));
    }
    Ok(())
}

/// The sets that a firing must lead from and into, so that the run can continue as `sequel` says.
fn sources_and_targets(space: &mut Space<'_>, sequel: Sequel) -> Limited<(Set, Set)> {
    let reachable = space.reachable()?;
    let (goal, within) = match sequel {
        Sequel::Finishes => (space.meeting(&Goal::Final)?, reachable),
        Sequel::MarksEnd => (space.meeting(&Goal::EndMarked)?, reachable),
        Sequel::GetsStuck => {
            let (can_finish, finals) = (space.can_finish()?, space.meeting(&Goal::Final)?);
            (space.engine.sets.minus(reachable, can_finish)?, space.engine.sets.minus(reachable, finals)?)
        }
    };
    Ok((within, space.leading_to(goal, within)?))
}

/// Runs `find` even past the end of the turn: the answer is already known, and should not be left without a witness.
fn find_witness(
    context: &Context<'_>,
    find: impl FnOnce() -> Limited<Option<Walk>>,
) -> Limited<Option<Walk>> {
    Ok(context.budget.beyond_ceiling(find).expressible()?.flatten())
}

fn reaches(
    context: &mut Context<'_>,
    space: &mut Space<'_>,
    goal: &Goal,
    wants_run: bool,
) -> Limited<(Outcome, Evidence)> {
    let meeting = space.meeting(goal)?;
    if space.engine.sets.is_empty(meeting)? {
        return Ok((Outcome::Fails, Evidence::None));
    }
    let last = if let Goal::Fires(transition) = goal { Some(*transition) } else { None };
    let walk =
        if wants_run { find_witness(context, || space.walk_to(meeting, last).map(Some))? } else { None };
    Ok((Outcome::Holds, walk.map_or(Ok(Evidence::None), |walk| simulation::reaching(context, walk, goal))?))
}

fn always_finishes(
    context: &mut Context<'_>,
    space: &mut Space<'_>,
    wants_run: bool,
) -> Limited<(Outcome, Evidence)> {
    let (reachable, can_finish) = (space.reachable()?, space.can_finish()?);
    let stuck = space.engine.sets.minus(reachable, can_finish)?;
    if space.engine.sets.is_empty(stuck)? {
        return Ok((Outcome::Holds, Evidence::None));
    }
    let walk = if wants_run { find_witness(context, || space.walk_to(stuck, None).map(Some))? } else { None };
    let Some(walk) = walk else { return Ok((Outcome::Fails, Evidence::None)) };
    let budget = context.budget.clone();
    budget.beyond_ceiling(|| {
        let mut found = simulation::getting_stuck(context, walk)?;
        let marking = found.run.end().marking;
        let places: Vec<PlaceId> = space.net.place_ids().collect();
        let (stuck, occurring) =
            (space.values_at(stuck, &marking, &places)?, space.values_at(reachable, &marking, &places)?);
        found.condition =
            space.engine.sets.describe(stuck, occurring, MAX_ALTERNATIVES).expressible()?.flatten();
        Ok((Outcome::Fails, Evidence::StuckRun(Box::new(found))))
    })
}

fn holds(
    context: &mut Context<'_>,
    space: &mut Space<'_>,
    formula: StateId,
    initially: Initially,
    wants_run: bool,
) -> Limited<(Outcome, Evidence)> {
    let logic = &mut context.checker.logic;
    let truth = space.truth(logic, formula)?;
    let holds = match initially {
        Initially::All => space.engine.sets.includes(truth, space.initial)?,
        Initially::Some => space.engine.sets.meets(truth, space.initial)?,
    };
    if !wants_run {
        return Ok((Outcome::of(holds), Evidence::None));
    }
    context.budget.beyond_ceiling(|| {
        let mut walk = space.showing(logic, formula, holds, space.initial).expressible()?.flatten();
        // Where only some initial values fail, one of them is worth showing.
        if walk.is_none() && !holds && space.engine.sets.meets(truth, space.initial)? {
            let failing = space.engine.sets.minus(space.initial, truth)?;
            walk = space.walk(failing, |_, _| Ok(())).expressible()?;
        }
        let run = walk.map(|walk| walk.to_run(space.net, space.start, &space.engine.budget)).transpose()?;
        Ok((Outcome::of(holds), run.map_or(Evidence::None, Evidence::Run)))
    })
}

/// The number of reachable markings, or `usize::MAX` if that is too large.
fn reachable_markings(space: &mut Space<'_>) -> Limited<usize> {
    let reachable = space.reachable()?;
    let count = space.count_markings(reachable)?;
    Ok(count.to_i64().and_then(|count| usize::try_from(count).ok()).unwrap_or(usize::MAX))
}

fn size_without_guards(space: &mut Space<'_>) -> Limited<Size> {
    let has_values = !space.net.variables.is_empty();
    let guards = if has_values
        || space.net.transitions.iter().any(|transition| transition.guard != crate::model::Formula::TRUE)
    {
        Guards::Ignored
    } else {
        Guards::Applied
    };
    let events = space.events_of(space.net.transition_ids().collect(), guards)?;
    let diagrams = space.engine.diagrams()?;
    let start = diagrams.marked(space.net, space.start)?;
    let markings = diagrams.saturate(events, Direction::Forward, start, Set::FULL)?;
    Ok(Size {
        markings: diagrams.count_markings(markings)?,
        edges: diagrams.count_firings(events, markings)?,
    })
}

fn size_with_guards(space: &mut Space<'_>) -> Limited<Size> {
    if space.net.transitions.iter().all(|transition| transition.guard == crate::model::Formula::TRUE) {
        return size_without_guards(space);
    }

    let mut edges = Number::ZERO;
    for transition in space.net.transition_ids() {
        let sources = space.meeting(&Goal::Fires(transition))?;
        edges = &edges + &space.count_markings(sources)?;
    }
    let reachable = space.reachable()?;
    Ok(Size { markings: space.count_markings(reachable)?, edges })
}

/// A map with more markings is summarised, unless the user has raised the limit on markings.
const MOST_ROWS: usize = 200_000;

/// Whether the map may be small enough to list with one row per marking. `at_least` is a lower bound on the number
/// of markings.
pub(super) fn may_list_map(context: &Context<'_>, at_least: usize) -> bool {
    let most = MOST_ROWS.max(context.options.max_markings.unwrap_or(0));
    context.options.allows(Method::Listing) && context.graphs.found_so_far().max(at_least) <= most
}
