//! The faults behind the checks of soundness that fail.

use super::Problem;
use super::blame::{Blame, Role};
use crate::analysis::{Check, CheckResults};
use crate::base::outcome::Outcome;
use crate::model::Net;

/// Returns at least one problem for each failing check. Problems that have a witness come first.
pub(super) fn problems<'r>(net: &'r Net, checks: &'r CheckResults) -> Vec<(Problem<'r>, Blame)> {
    let mut problems = Vec::new();
    for cause in checks.causes(net) {
        let blame = Blame::of_cause(net, &cause);
        problems.push((Problem::Stuck(cause), blame));
    }
    for result in &checks.list {
        if let (check @ (Check::ProperCompletion | Check::EndMarkedOnce), Some(run)) =
            (result.check, &result.witness)
        {
            problems.push((Problem::Overshoot { check, run }, Blame::of_overshoot(net, check, run)));
        }
    }
    if let Some([smaller, larger]) = &checks.covering {
        problems.push((Problem::Unbounded { smaller, larger }, Blame::of_unbounded(smaller, larger)));
    }
    for result in checks.list.iter().filter(|result| result.outcome() == Outcome::Fails) {
        let check = result.check;
        if check == Check::NoDeadTransitions {
            problems.extend(dead_transitions(net, checks));
        } else {
            problems.extend(result.transitions(Outcome::Fails).into_iter().map(|transition| {
                let blame = Blame::of_transitions(Role::InNoFinishingRun, [transition]);
                (Problem::InNoFinishingRun { check, transition }, blame)
            }));
        }
        if problems.iter().all(|(problem, _)| problem.code() != super::DiagnosticCode::Check(check)) {
            let blame =
                if check == Check::FinalReachable { Blame::of_unreached_end(net) } else { Blame::default() };
            problems.push((Problem::CheckFails(check), blame));
        }
    }
    problems
}

/// One problem per dead transition. If a transition lacks tokens only because another one is dead, the root
/// of its group is its related element.
fn dead_transitions<'r>(net: &Net, checks: &CheckResults) -> Vec<(Problem<'r>, Blame)> {
    let mut dead_with_roots = Vec::new();
    for group in checks.dead_groups(net) {
        dead_with_roots.extend([group.root].into_iter().chain(group.starved).map(|dead| (dead, group.root)));
    }
    dead_with_roots.sort_unstable();
    let problem = |(transition, root)| {
        let blame = Blame::of_transitions(Role::Dead, [transition, root]);
        (Problem::Dead { transition, cause: checks.dead_cause(transition) }, blame)
    };
    dead_with_roots.into_iter().map(problem).collect()
}
