//! Recognising the formulas that only ask whether a goal can be reached, for which there are more methods.
//!
//! Every run can be continued until it is final or stuck. So where `E` ranges over complete runs, `E F goal`
//! holds exactly if some run gets to the goal.

use std::sync::Arc;

use crate::base::outcome::Outcome;
use crate::checker::{Actions, Logic, Path, PathId, Runs, State, StateId, Strength};
use crate::model::property::Property;
use crate::model::{Formula, Net};
use crate::scheduler::{Context, Goal};

/// The goal of a formula `E F goal`.
pub(super) fn goal_of(context: &Context<'_>, formula: StateId) -> Option<Goal> {
    let logic = &context.checker.logic;
    let &State::Exists(path, runs) = logic.state(formula) else { return None };
    let &Path::Until(PathId::TRUE, target) = logic.path(path) else { return None };
    match logic.path(target) {
        _ if context.needs_graph() => None,
        Path::State(state) if *logic.state(*state) == State::Final => Some(Goal::Final),
        _ if runs != Runs::Complete => None,
        Path::State(state) => Some(Goal::Condition(Arc::new(constraint(context.net, logic, *state)?))),
        Path::Step(Strength::Strong, Some(Actions::Only(transitions)), PathId::TRUE)
            if transitions.len() == 1 =>
        {
            Some(Goal::Fires(transitions[0]))
        }
        _ => None,
    }
}

/// A formula without path quantifiers, as one constraint.
fn constraint(net: &Net, logic: &Logic, formula: StateId) -> Option<Formula> {
    let part = |id: &StateId| constraint(net, logic, *id);
    Some(match logic.state(formula) {
        State::Constraint(constraint) => constraint.clone(),
        State::Final => Goal::Final.formula(net),
        State::Not(inner) => part(inner)?.negated(),
        State::And(a, b) => Formula::all([part(a)?, part(b)?]),
        State::Or(a, b) => Formula::any([part(a)?, part(b)?]),
        State::Exists(..) => return None,
    })
}

/// Whether every variable that a guard or the goal reads has one initial value.
pub(super) fn has_fixed_initial_values(net: &Net, goal: &Goal) -> bool {
    let read = net.transitions.iter().flat_map(|transition| transition.reads.iter().copied());
    read.chain(goal.variables()).all(|id| net.variable(id).start.value().is_some())
}

/// The goal whose reachability decides a property, and the outcome of the property if the goal is reached.
pub(in crate::analysis) fn reachability_question(
    context: &mut Context<'_>,
    property: &Property,
    runs: Runs,
) -> Option<(Goal, Outcome)> {
    let root = context.checker.logic.translate(property, runs).root;
    match context.checker.logic.state(root) {
        State::Not(inner) => Some((goal_of(context, *inner)?, Outcome::Fails)),
        _ => Some((
            goal_of(context, root).filter(|goal| has_fixed_initial_values(context.net, goal))?,
            Outcome::Holds,
        )),
    }
}
