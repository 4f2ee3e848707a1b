//! Repairs as text.

use super::{FAINT, Layout, PLAIN, Page, STRONG, style_of};
use crate::analysis::{
    Advice, DeadTransitions, Direction, Failure, GuardChange, Repair, RepairOutcome, Soundness, Strategy,
};
use crate::base::outcome::Outcome;
use crate::base::text::{abridged, counted, listed, shortened};
use crate::model::{Formula, Net, TransitionId};
use crate::report::story::Story;
use crate::report::wording::{change_phrase, transition_name};
use crate::scheduler::RunDifference;

pub(in crate::report) fn repair(repair: &Repair, layout: &Layout) -> String {
    let net = &repair.net;
    let mut page = Page::with(layout);
    let (outcome, word) = match repair.outcome() {
        RepairOutcome::Unchanged if repair.result.iter().any(|edits| !edits.kept_dead.is_empty()) => {
            (Outcome::Holds, "ALREADY WEAKLY SOUND")
        }
        RepairOutcome::Unchanged => (Outcome::Holds, "ALREADY SOUND"),
        RepairOutcome::Repaired => (Outcome::Holds, "REPAIRED"),
        RepairOutcome::Impossible if matches!(repair.result, Err(Failure::NotFound(_))) => {
            (Outcome::Fails, "NO REPAIR FOUND")
        }
        RepairOutcome::Impossible => (Outcome::Fails, "CANNOT BE REPAIRED"),
        RepairOutcome::Unknown => (Outcome::Unknown, "UNKNOWN"),
    };
    page.line(&[(STRONG, net.file()), (PLAIN, ": "), (style_of(outcome), word)]);
    page.assumptions(net);
    let edits = match &repair.result {
        Ok(edits) => edits,
        Err(failure) => {
            page.plain(&format!("  {}", failure.reason()));
            return page.text;
        }
    };
    if repair.outcome() == RepairOutcome::Repaired {
        for cost in repair_costs(repair) {
            page.remark(&cost);
        }
    }
    for change in repair.changes() {
        page.heading(&transition_name(net, change.transition.index));
        let before = if change.before.trim().is_empty() { "true" } else { change.before.trim() };
        let added = (change.after.len() > 200 && change.direction == Direction::Tightened)
            .then(|| ("added", change.added.to_string()));
        let rows = [
            ("before", shortened(before, 200).into_owned()),
            (
                "after",
                if change.removes_guard() {
                    "no guard".into()
                } else if change.direction == Direction::Tightened {
                    shortened(change.after, 200)
                } else {
                    abridged(change.after, 300)
                }
                .into_owned(),
            ),
        ];
        page.wrapped_columns(
            &rows.into_iter().chain(added).map(|(name, text)| (name.to_owned(), text)).collect::<Vec<_>>(),
        );
    }
    for (title, transitions) in
        [("Removed", &edits.removed), ("Dead but kept, so the net is only weakly sound", &edits.kept_dead)]
    {
        if !transitions.is_empty() {
            page.heading(title);
            let cause = |id: TransitionId| {
                if repair.was_dead[id.index()] {
                    "it could never fire"
                } else {
                    "it has no place in a run that is kept"
                }
            };
            page.columns(
                &transitions
                    .iter()
                    .map(|&id| (transition_name(net, id), cause(id).to_owned()))
                    .collect::<Vec<_>>(),
            );
        }
    }
    if !edits.kept_dead.is_empty() && repair.dead == DeadTransitions::Remove {
        let other =
            if repair.strategy == Strategy::Tighten { " --strategy best may revive them." } else { "" };
        page.remark(&format!("Removing them would change how the rest of the file is read.{other}"));
    }
    if !edits.pinned.is_empty() {
        page.gap();
        page.plain(&format!(
            "Nothing writes {} any more, so the file now states the initial value.",
            listed(edits.pinned.iter().map(|&id| &net.variable(id).name), 12)
        ));
    }
    if !edits.pinned_strings.is_empty() {
        page.gap();
        page.plain(&format!(
            "The guards now mention other strings, so the file states the values of {}.",
            listed(edits.pinned_strings.iter().map(|&id| &net.variable(id).name), 12)
        ));
    }
    page.changed_runs(repair);
    page.alternatives(repair);
    let has_guards = net.transitions.iter().any(|transition| transition.guard != Formula::TRUE);
    let removes_activities = edits.removed.iter().any(|&id| !net.transition(id).silent);
    if repair.strategy == Strategy::Tighten && has_guards && removes_activities {
        page.gap();
        page.line(&[(FAINT, "--strategy best may keep those transitions, since it can also loosen guards.")]);
    }
    page.notes(&edits.notes);
    page.text
}

/// How many guards and transitions the repair changes, and whether runs are lost or added.
pub(crate) fn repair_costs(repair: &Repair) -> Vec<String> {
    let Ok(edits) = &repair.result else { return Vec::new() };
    let amount =
        |count: usize, noun: &str| if count == 0 { format!("no {noun}") } else { counted(count, noun) };
    let least = match (edits.changes.len(), repair.is_least()) {
        (0, _) => "",
        (_, true) => " (proved to be the fewest)",
        _ => " (not proved to be the fewest)",
    };
    let least_removed =
        if edits.changes.is_empty() && !repair.is_least() { " (not proved to be the fewest)" } else { "" };
    let places = if edits.removed_places.is_empty() {
        String::new()
    } else {
        format!(", with {}", counted(edits.removed_places.len(), "place"))
    };
    let size = format!(
        "{} changed{least}, {} removed{least_removed}{places}",
        amount(edits.changes.len(), "guard"),
        amount(edits.removed.len(), "transition")
    );
    let lost = match edits.loss {
        RunDifference::None => "every run that could finish is kept",
        RunDifference::Possible => "some runs that could finish may be lost",
        RunDifference::Shown(..) => "some runs that could finish are lost",
    };
    let added = match edits.gain {
        RunDifference::None => "none is added",
        RunDifference::Possible => "some may be added",
        RunDifference::Shown(..) => "some are added",
    };
    let cases = edits.freed.map(|(stuck, freed)| {
        format!(
            "no finished or open case of the log is lost, and {freed} of its {} can go on",
            counted(stuck, "stuck case")
        )
    });
    [size, format!("{lost}, and {added}")].into_iter().chain(cases).collect()
}

/// A run that the repair loses and one that it adds, as plain text.
#[cfg(feature = "cli")]
pub(crate) fn changed_runs(repair: &Repair) -> String {
    let mut page = Page::with(&Layout::default());
    page.changed_runs(repair);
    page.text.trim().to_owned()
}

impl Page {
    /// Writes a run that the repair loses and one that it adds, where there are such.
    fn changed_runs(&mut self, repair: &Repair) {
        let Ok(edits) = &repair.result else { return };
        for (difference, title, remark) in [
            (&edits.loss, "A run that is lost", "no longer allowed"),
            (&edits.gain, "A run that is added", "now allowed"),
        ] {
            if let RunDifference::Shown(run, position) = difference {
                let arrow = Some((*position, remark.to_owned()));
                self.story(&repair.net, &Story { arrow, ..Story::plain(title.to_owned(), run) });
            }
        }
    }

    fn alternatives(&mut self, repair: &Repair) {
        let alternatives = repair.alternatives();
        if alternatives.len() < 2 {
            return;
        }
        self.heading("Other repairs; take one with --pick");
        let chosen = &alternatives[repair.pick];
        for (index, changes) in alternatives.iter().enumerate().filter(|entry| entry.0 != repair.pick) {
            let is_new = |change: &&GuardChange<'_>| {
                chosen.iter().all(|other| {
                    (other.transition.index, other.after) != (change.transition.index, change.after)
                })
            };
            let others: Vec<String> =
                changes.iter().filter(is_new).map(|change| change_phrase(&repair.net, change)).collect();
            let rest = if others.len() < changes.len() { "; the rest as above" } else { "" };
            self.wrapped(
                (FAINT, &format!("  {}. ", index + 1)),
                (PLAIN, &format!("{}{rest}", others.join("; "))),
                5,
            );
        }
    }

    pub(super) fn fix(&mut self, net: &Net, change: &GuardChange<'_>) {
        self.remark(&format!("Fix: {}", change_phrase(net, change)));
    }

    /// Writes the remaining fixes and how to repair the net. The fixes of `shown_fixes` were already written
    /// under a cause.
    pub(super) fn advice(&mut self, result: &Soundness<'_>, shown_fixes: &[TransitionId]) {
        let net = result.net();
        let fix = result.fix();
        let others: Vec<&GuardChange<'_>> =
            fix.iter().filter(|change| !shown_fixes.contains(&change.transition.index)).collect();
        if !others.is_empty() {
            self.gap();
        }
        for change in others {
            self.wrapped((PLAIN, ""), (PLAIN, &format!("Fix: {}", change_phrase(net, change))), 2);
        }
        let is_plain = |c: char| c.is_alphanumeric() || "/._-".contains(c);
        let file = if net.file().chars().all(is_plain) {
            net.file().to_owned()
        } else {
            format!("'{}'", net.file().replace('\'', "'\\''"))
        };
        let flags =
            if self.layout.flags.is_empty() { String::new() } else { format!(" {}", self.layout.flags) };
        let (sentence, strategy) = match &result.advice {
            Advice::None => return,
            Advice::Fix(_) if result.log().is_some() => (
                "That makes the net sound. To apply it, or a fix that frees more cases of the log:",
                Some(" --strategy best"),
            ),
            Advice::Fix(changes) if changes.len() == 1 => {
                ("With this fix the net is sound. To apply it:", Some(" --strategy best"))
            }
            Advice::Fix(_) => ("With these fixes the net is sound. To apply them:", Some(" --strategy best")),
            Advice::Possible => {
                ("Other guards can make the net sound. To look for them:", Some(" --strategy best"))
            }
            Advice::Removal => ("Without its dead transitions the net is sound. To remove them:", Some("")),
            Advice::Impossible if net.has_assumed_values() => (
                "No change of guards makes this net sound: the fault is in its arcs, or in what is assumed.",
                None,
            ),
            Advice::Impossible => {
                ("No change of guards makes this net sound: the fault is in its arcs.", None)
            }
        };
        self.gap();
        self.line(&[(FAINT, sentence)]);
        if let Some(strategy) = strategy {
            self.plain(&format!(
                "  dpn-verify repair {file}{flags}{strategy} -o repaired.{}",
                net.source.extension
            ));
        }
    }
}
