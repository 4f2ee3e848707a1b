//! Graphs that leave out the interleavings that make no difference to one goal.
//!
//! Their runs are runs of the net, so whatever they reach is reachable. And a stubborn set keeps a
//! permutation of every run to its goal (Valmari, 1990), so for that goal alone the graph is exact. The graph
//! for finishing keeps every final configuration, and a stuck one if there is any.

use crate::base::limits::{Limited, Stop};
use crate::base::outcome::Outcome;
use crate::checker::{Reachability, Tracking};
use crate::explore::{Firings, Focus};
use crate::model::TokenCondition;
use crate::scheduler::structure::in_causal_order;
use crate::scheduler::{
    Agenda, Context, Goal, Method, Need, Procedure, Profile, Prospect, Question, QuestionId, Sequel, TUNING,
    Turn,
};
use crate::techniques::implications::{has_terminal_end, record_dead};
use crate::techniques::on_graph;

pub(super) const PROFILE: Profile = Profile {
    needs: &[Need::MonotoneNet, Need::LargeGraph],
    skips_interleavings: true,
    ..Profile::new(Method::StubbornSets, |_| Box::new(StubbornSets))
};

struct StubbornSets;

impl<'n> Procedure<'n> for StubbornSets {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let budget = context.budget.clone();
        let share = TUNING.shares.stubborn_finishing.of(turn.allowance);
        let finishing = match budget.within(share, || examine_finishing(context, agenda, turn)) {
            Err(stop) if stop.is_about_size() => Prospect::Exhausted,
            prospect => prospect?.unwrap_or(Prospect::Unfinished),
        };
        let others = examine_one_by_one(context, agenda, turn)?;
        Ok(if finishing == Prospect::Unfinished { finishing } else { finishing.max(others) })
    }
}

fn examine_finishing(context: &mut Context<'_>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
    let has_end = !context.net.finals.is_missing();
    let is_suitable = |question: &Question| match question {
        Question::AlwaysFinishes
        | Question::Reaches(Goal::Final)
        | Question::FiresThen(_, Sequel::Finishes) => true,
        Question::Reaches(Goal::Fires(_)) => has_end,
        _ => false,
    };
    if !agenda.has_open(is_suitable) {
        return Ok(Prospect::Exhausted);
    }
    let graph = context.graphs.finishing()?;
    if graph.firings == Firings::All
        && let Some(whole) = context.graphs.known_whole().cloned()
    {
        return on_graph::examine_exact(context, agenda, &whole, turn.effort);
    }
    let reachability = Reachability::new(&mut context.engine, &graph, turn.effort, Tracking::Live(&[]))?;
    let exact = reachability.for_its_focus();
    let finishing = agenda.find(&Question::AlwaysFinishes);
    on_graph::always_finishes(context, agenda, &exact)?;
    on_graph::reach_goals(context, agenda, &exact, &|goal| *goal == Goal::Final)?;
    on_graph::fire_then_reach(context, agenda, &exact, Sequel::Finishes)?;
    if finishing.map_or(context.facts.always_finishes, |id| agenda.outcome(id)) == Outcome::Holds {
        // Every run can then be extended to a final configuration, and this graph keeps a permutation of each such
        // run. So it shows every transition that can fire. It also shows every overshoot, provided that no
        // transition can take a surplus token off a final place.
        let shows_at_the_end = context.net.finals.are_sinks() || has_terminal_end(context.net);
        let is_kept = |goal: &Goal| match goal {
            Goal::Overshoot | Goal::EndMarkedTwice => shows_at_the_end,
            other => matches!(other, Goal::Fires(_)),
        };
        on_graph::reach_goals(context, agenda, &exact, &is_kept)?;
    } else {
        on_graph::reach_goals(context, agenda, &reachability, &|goal| {
            matches!(goal, Goal::Fires(_) | Goal::Overshoot)
        })?;
    }
    Ok(on_graph::prospect(context, reachability.obstacle()))
}

/// The open questions that have a focus of their own. A transition comes after those that give it its tokens.
fn focused_questions(context: &Context<'_>, agenda: &Agenda) -> Vec<(QuestionId, Focus)> {
    let net = context.net;
    let has_terminal_end = has_terminal_end(net);
    let mut focused = agenda.open(|question| match question {
        Question::Reaches(Goal::Overshoot) => Some(Focus::Cover(net.finals.overshoot_bounds())),
        Question::Reaches(Goal::Fires(transition) | Goal::Enables(transition)) => {
            Some(Focus::Fire(*transition))
        }
        Question::Reaches(goal @ Goal::Condition(_)) => {
            Some(Focus::Meet(TokenCondition::new(&goal.formula(net))))
        }
        Question::FiresThen(transition, Sequel::GetsStuck) if has_terminal_end => {
            Some(Focus::FinishAfter(*transition))
        }
        _ => None,
    });
    if focused.len() > 1 {
        let mut ranks = vec![usize::MAX; net.transitions.len()];
        for (rank, transition) in
            in_causal_order(net, context.graphs.start, &context.facts.fires).into_iter().enumerate()
        {
            ranks[transition.index()] = rank;
        }
        focused.sort_by_key(|(_, focus)| {
            if let Focus::Fire(transition) = focus { Some(ranks[transition.index()]) } else { None }
        });
    }
    focused
}

fn examine_one_by_one(context: &mut Context<'_>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
    // No graph may take the whole allowance, or the questions after it would never have their turn.
    let size =
        usize::try_from(TUNING.shares.stubborn_markings_per_goal.of(turn.allowance)).unwrap_or(usize::MAX);
    let mut prospect = Prospect::Exhausted;
    for (id, focus) in focused_questions(context, agenda) {
        if agenda.outcome(id).is_known() {
            continue;
        }
        let graph = match context.graphs.reduced(context.graphs.start, &focus, size) {
            Err(Stop::Markings(tried)) if tried < context.graphs.limit => {
                prospect = prospect.max(Prospect::Unfinished);
                continue;
            }
            Err(stop) if stop.is_about_size() => continue,
            graph => graph?,
        };
        let question = agenda.question(id).clone();
        if let Question::Reaches(goal) = &question
            && goal.in_graph(&mut context.engine, &graph)?.is_empty()
        {
            agenda.answer(id, Outcome::Fails);
        } else {
            let named = if let Question::Reaches(goal) = &question { goal.variables() } else { Vec::new() };
            let reachability =
                Reachability::new(&mut context.engine, &graph, turn.effort, Tracking::Live(&named))?;
            let exact = reachability.for_its_focus();
            match &question {
                Question::Reaches(focused) => {
                    on_graph::reach_goals(context, agenda, &exact, &|goal| goal == focused)?
                }
                Question::FiresThen(transition, _) => {
                    on_graph::precede_stuck(context, agenda, &exact, *transition)?
                }
                _ => {}
            }
            on_graph::reach_goals(context, agenda, &reachability, &|goal| matches!(goal, Goal::Fires(_)))?;
            prospect = prospect.max(on_graph::prospect(context, reachability.obstacle()));
        }
        if let Question::Reaches(Goal::Fires(transition)) = question
            && agenda.outcome(id) == Outcome::Fails
        {
            record_dead(context, agenda, transition)?;
        }
    }
    Ok(prospect)
}
