//! The smallest fix for an unsound net, where that is cheap to find.

use super::edits::{Advice, DeadTransitions, Direction, GuardChange, Proposal, RepairOptions, Strategy};
use super::rewrite::Source;
use super::strategies::Job;
use crate::analysis::{Check, CheckResults, Notion, Soundness, Verdict, Verifier};
use crate::base::outcome::Outcome;
use crate::frontends::ReadOptions;
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Options, Scheduler};

const WORK: u64 = 1_200_000;
/// With arithmetic in the guards, a unit of work takes several times as long.
const WORK_WITH_ARITHMETIC: u64 = WORK / 3;

impl Soundness<'_> {
    /// Looks briefly for the smallest change of guards that makes the net sound, for [`Self::fix`] and the reports. `reading`
    /// must be what the net was read with.
    pub fn find_fix(&mut self, reading: &ReadOptions, options: &Options) {
        let net = self.net();
        let is_about_guards =
            matches!(self.notion(), Notion::Classical | Notion::Weak) && net.states().is_none();
        if self.verdict() != Verdict::Unsound || !is_about_guards {
            return;
        }
        let options = Options { trace: None, ..options.clone() };
        let found =
            |scheduler: &mut Scheduler<'_>| Ok(advice(scheduler, net, &self.checks, reading, &options));
        let has_guards = net.transitions.iter().any(|transition| transition.guard != Formula::TRUE);
        let advice =
            has_guards.then(|| Verifier::with_options(net, options.clone()).ask(found).unwrap_or_default());
        self.advice = match advice.unwrap_or_default() {
            Advice::None | Advice::Impossible
                if self.checks.verdict(Notion::Weak.checks()) == Outcome::Holds =>
            {
                Advice::Removal
            }
            advice => advice,
        };
    }

    /// After [`Self::find_fix`]: changes that together make the net sound. Empty if none were found.
    pub fn fix(&self) -> Vec<GuardChange<'_>> {
        let Advice::Fix(changes) = &self.advice else { return Vec::new() };
        changes.iter().map(|change| change.view(self.net())).collect()
    }
}

fn advice(
    scheduler: &mut Scheduler<'_>,
    net: &Net,
    before: &CheckResults,
    reading: &ReadOptions,
    options: &Options,
) -> Advice {
    let source = Source { net, bytes: &[], reading, options, dead: DeadTransitions::Remove };
    let request = RepairOptions { strategy: Strategy::Best, ..RepairOptions::default() };
    let job = Job { source: &source, request: &request, before };
    let work = if scheduler.context.has_arithmetic() { WORK_WITH_ARITHMETIC } else { WORK };
    let mut search = job.search(&[], work);
    search.most = 1;
    let Some(found) = scheduler.optional(2 * work, |scheduler| search.run(&mut scheduler.context)) else {
        return Advice::None;
    };
    let is_complete_fix = found.is_complete && search.needed.len() == net.transitions.len();
    // Only a fix that loosens is sure to lose no case of a log.
    let suits_the_log = |best: &Proposal| {
        options.log.is_none() || best.rewrites.iter().all(|rewrite| rewrite.direction == Direction::Loosened)
    };
    let cannot_be_revived = |id: &TransitionId| !search.needed.contains(id);
    let only_removal_helps = before.verdict(Notion::Weak.checks()) == Outcome::Holds
        && before.failing(Check::NoDeadTransitions).iter().all(cannot_be_revived);
    match (found.proposals.first(), found.is_possible) {
        _ if only_removal_helps => Advice::Removal,
        (Some(best), _) if is_complete_fix && suits_the_log(best) => {
            Advice::Fix(source.changes(&best.rewrites))
        }
        (Some(_), _) => Advice::Possible,
        (None, Outcome::Holds)
            if !found.is_complete && before.outcome(Check::NoDeadlock) == Outcome::Fails =>
        {
            Advice::Possible
        }
        (None, Outcome::Fails) if net.transition_ids().all(|id| net.has_plain_guard(id)) => {
            Advice::Impossible
        }
        (None, _) => Advice::None,
    }
}
