//! Answering questions on a marking graph, for all methods that build one.

mod finishing;
mod formulas;
mod goals;
mod pile_up;

pub(crate) use finishing::{always_finishes, precede_stuck};
pub(crate) use goals::{fire_then_reach, reach_goals};

use super::synthesis;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::checker::{Obstacle, Reachability, Tracking};
use crate::explore::{CutOff, Effort, Exact, ExactUpToFrontier, MarkingGraph};
use crate::model::VariableId;
use crate::scheduler::{Agenda, Context, Evidence, Prospect, Question, Sequel};

/// Records a fixpoint's obstacle in the context. More effort can help only if the fixpoint diverged.
pub(crate) fn prospect(context: &mut Context<'_>, obstacle: Option<Obstacle>) -> Prospect {
    let diverges = matches!(obstacle, Some(Obstacle::Diverges { .. }));
    if obstacle.is_some() {
        context.obstacle = obstacle;
    }
    if diverges { Prospect::Promising } else { Prospect::Exhausted }
}

pub(crate) fn examine_exact(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    graph: &MarkingGraph<Exact>,
    effort: Effort,
) -> Limited<Prospect> {
    if let Some(id) = agenda.find(&Question::Graph) {
        agenda.answer_with(id, Outcome::Holds, Evidence::Graph(graph.clone()));
    }
    let of_formulas = formulas::decide(context, agenda, graph, effort)?
        .max(formulas::map_exactly(context, agenda, graph, effort)?);
    let Some(reachability) = reachability_if_needed(context, agenda, graph, effort)? else {
        return Ok(of_formulas);
    };
    Ok(examine_closed(context, agenda, &reachability)?.max(of_formulas))
}

pub(crate) fn examine_cut_off(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    graph: &MarkingGraph<CutOff>,
    effort: Effort,
) -> Limited<Prospect> {
    let of_formulas = formulas::decide(context, agenda, graph, effort)?;
    formulas::map_nearest(context, agenda)?;
    let Some(reachability) = reachability_if_needed(context, agenda, graph, effort)? else {
        return Ok(of_formulas);
    };
    if let Some(closed) = reachability.closed(&mut context.engine)? {
        return Ok(examine_closed(context, agenda, &closed)?.max(of_formulas));
    }
    if let Some(id) = agenda.find(&Question::ReachableSets) {
        agenda.attach(id, Evidence::PartlyReachable(reachability.clone()));
    }
    examine(context, agenda, &reachability)?;
    pile_up::find(context, agenda, &reachability)?;
    Ok(prospect(context, reachability.obstacle()).max(of_formulas))
}

fn reachability_if_needed<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &Agenda,
    graph: &MarkingGraph<P>,
    effort: Effort,
) -> Limited<Option<Reachability<P>>> {
    let needs_sets = |question: &Question| {
        !matches!(question, Question::Holds(..) | Question::Map(_) | Question::Graph | Question::Size(_))
    };
    if agenda.is_complete() || !agenda.has_open(needs_sets) {
        return Ok(None);
    }
    let of_goals = agenda
        .open(|question| if let Question::Reaches(goal) = question { Some(goal.variables()) } else { None });
    let pinned: Vec<VariableId> = of_goals.into_iter().flat_map(|(_, variables)| variables).collect();
    Reachability::new(&mut context.engine, graph, effort, Tracking::Live(&pinned)).map(Some)
}

fn examine_closed(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<Exact>,
) -> Limited<Prospect> {
    if let Some(id) = agenda.find(&Question::ReachableSets) {
        match reachability.reach.obstacle {
            None => agenda.answer_with(id, Outcome::Holds, Evidence::Reachable(reachability.clone())),
            Some(_) => agenda.attach(id, Evidence::PartlyReachable(reachability.as_cut_off())),
        }
    }
    examine(context, agenda, reachability)?;
    Ok(prospect(context, reachability.obstacle()))
}

fn examine<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
) -> Limited<()> {
    reach_goals(context, agenda, reachability, &|_| true)?;
    always_finishes(context, agenda, reachability)?;
    fire_then_reach(context, agenda, reachability, Sequel::MarksEnd)?;
    fire_then_reach(context, agenda, reachability, Sequel::Finishes)?;
    finishing::all_precede_stuck(context, agenda, reachability)?;
    synthesis::strengthen_guards(context, agenda, reachability)
}
