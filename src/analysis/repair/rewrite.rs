//! Writing a repair into the user's file, and verifying what was written.

use crate::base::text::listed;
use std::collections::BTreeSet;

use super::edits::{Change, DeadTransitions, Direction, Edits, Failure, Rewrite};
use super::read_back::with_guards_of;
use crate::analysis::Verifier;
use crate::analysis::soundness::{Check, CheckResults, Checklist, Demand, Detail, Notion};
use crate::base::error::Error;
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::frontends::ReadOptions;
use crate::model::lower::VariableIndex;
use crate::model::{Edit, Finals, Formula, Marking, Net, NewGuard, Time, TransitionId, Variable, VariableId};
use crate::scheduler::{GuardStrengthening, Options, Scheduler};
use crate::sets::Engine;

pub(super) struct Source<'a> {
    pub(super) net: &'a Net,
    pub(super) bytes: &'a [u8],
    pub(super) reading: &'a ReadOptions,
    pub(super) options: &'a Options,
    pub(super) dead: DeadTransitions,
}

/// A repaired file that is verified to be sound. The promises of the strategy are still to be verified.
pub(super) struct Written {
    pub(super) edits: Edits,
    /// The net that was read back from the file.
    pub(super) net: Net,
    /// The original net with the strengthened guards for which `edits.loss` was computed. `None` if it was
    /// not computed.
    pub(super) planned: Option<Net>,
}

impl Source<'_> {
    pub(super) fn rewritten(
        &self,
        engine: &mut Engine<'_>,
        mut strengthening: GuardStrengthening,
        rewrites: &[Rewrite],
    ) -> Result<Result<Written, Failure>, Error> {
        let unknown = |reason: &str| Ok(Err(Failure::unverified(reason)));
        let mut dead = self.dead;
        let mut pinned_strings = Vec::new();
        let mut declares = false;
        loop {
            let mut edits =
                self.edited(engine, (&strengthening, rewrites), dead, (&pinned_strings, declares))?;
            let repaired = Net::from_bytes(self.net.file(), edits.bytes.clone(), self.reading);
            let narrowed_anew =
                repaired.as_ref().map(|repaired| self.narrowed_differently(repaired)).unwrap_or_default();
            if narrowed_anew.iter().any(|id| !pinned_strings.contains(id)) {
                pinned_strings.extend(narrowed_anew);
                pinned_strings.sort_unstable();
                pinned_strings.dedup();
                continue;
            }
            let repaired = match repaired {
                Ok(repaired)
                    if self.starts_alike(&repaired) && !self.sets_an_unset_variable(&edits, rewrites) =>
                {
                    repaired
                }
                Err(_) if !declares && self.can_declare() => {
                    declares = true;
                    continue;
                }
                // Without the dead transitions the file would mean something else, for instance by what is inferred from them.
                _ if dead == DeadTransitions::Remove => {
                    dead = DeadTransitions::Keep;
                    continue;
                }
                Ok(_) => return unknown("its variables or markings are read differently"),
                Err(error) => return unknown(error.message()),
            };
            let options = match engine.budget.time_left() {
                Ok(timeout) => Options { timeout, ..self.options.clone() },
                Err(stop) => return unknown(&stop.to_string()),
            };
            let demand = if dead == DeadTransitions::Remove { Demand::Whole } else { Demand::IfCheap };
            let after = Verifier::with_options(&repaired, options)
                .ask(|scheduler| Ok(weak_soundness(scheduler, demand)));
            let after = match after {
                Ok(findings) => findings,
                Err(error) => return unknown(error.message()),
            };
            let is_open = demand == Demand::Whole && after.reason.is_some();
            if after.verdict(Notion::Weak.checks()) != Outcome::Holds || is_open {
                if let Err(stop) = engine.budget.time_left() {
                    return unknown(&stop.to_string());
                }
                return unknown(
                    after
                        .reason
                        .as_deref()
                        .unwrap_or("it is not sound, which is a fault of this tool; please report it"),
                );
            }
            let survivors = self.net.transition_ids().filter(|id| !edits.removed.contains(id));
            let overlooked: Vec<TransitionId> = survivors
                .zip(dead_in(&after))
                .filter(|&(id, is_dead)| is_dead && !strengthening.is_dead[id.index()])
                .map(|(id, _)| id)
                .collect();
            if overlooked.is_empty() {
                let planned = rewrites.is_empty().then(|| self.planned(&strengthening, &edits.removed));
                edits.loss = strengthening.loss;
                if !edits.is_empty() {
                    edits.notes = repaired.warnings_about_other_tools();
                }
                edits.notes.extend(removal_warning(self.net, &edits));
                return Ok(Ok(Written { edits, net: repaired, planned }));
            }
            for id in &overlooked {
                strengthening.is_dead[id.index()] = true;
            }
        }
    }

    fn planned(&self, strengthening: &GuardStrengthening, removed: &[TransitionId]) -> Net {
        let mut net = self.net.clone();
        for (transition, condition) in net.transitions.iter_mut().zip(&strengthening.conditions) {
            if *condition != Formula::TRUE {
                transition.set_guard(Formula::all([transition.guard.clone(), condition.clone()]));
            }
        }
        for id in removed {
            net.transitions[id.index()].set_guard(Formula::FALSE);
        }
        net
    }

    /// The net with these guards, unless its file would be read differently in any other way.
    pub(super) fn with_rewrites(&self, rewrites: &[Rewrite]) -> Option<Net> {
        let read = |declares: bool| {
            let guards =
                rewrites.iter().map(|rewrite| Edit::SetGuard(rewrite.transition, rewrite.text.clone()));
            let edits: Vec<Edit> = guards.chain(declares.then_some(Edit::DeclareVariables)).collect();
            // The byte order mark says that the text is UTF-8, whatever it declares.
            let text = format!("\u{feff}{}", self.net.edited_text(&edits));
            let edited = Net::from_bytes(self.net.file(), text, self.reading);
            with_guards_of(self.net, &edited.ok()?, &[])
        };
        read(false).or_else(|| if self.can_declare() { read(true) } else { None })
    }

    /// Whether the net has variables and the file declares none of them. Such a variable disappears with the
    /// last guard that names it, unless declarations are added.
    fn can_declare(&self) -> bool {
        let declared = self.net.declared();
        !declared.is_empty() && declared.iter().all(|variable| variable.origin.is_none())
    }

    pub(super) fn changes(&self, rewrites: &[Rewrite]) -> Vec<Change> {
        let only_loosens = rewrites.iter().all(|rewrite| rewrite.direction == Direction::Loosened);
        let edited = if only_loosens { None } else { self.with_rewrites(rewrites) };
        let change = |&Rewrite { transition, direction, ref text, .. }: &Rewrite| {
            let condition = match &edited {
                Some(net) if direction != Direction::Loosened => {
                    net.as_drawn().transition(transition).guard.clone()
                }
                _ => Formula::TRUE,
            };
            Change {
                transition,
                direction,
                condition,
                before: self.net.guard_text(transition),
                after: text.clone(),
            }
        };
        rewrites.iter().map(change).collect()
    }

    fn edited(
        &self,
        engine: &mut Engine<'_>,
        (strengthening, rewrites): (&GuardStrengthening, &[Rewrite]),
        dead: DeadTransitions,
        (pinned_strings, declares): (&[VariableId], bool),
    ) -> Result<Edits, Error> {
        let net = self.net;
        let stays = |rewrite: &&Rewrite| {
            dead == DeadTransitions::Keep || !strengthening.is_dead[rewrite.transition.index()]
        };
        let rewrites: Vec<Rewrite> = rewrites.iter().filter(stays).cloned().collect();
        let mut edits = Edits { changes: self.changes(&rewrites), ..Edits::default() };
        let mut tightened = Vec::new();
        for ((transition, condition), &is_dead) in
            net.transition_ids().zip(&strengthening.conditions).zip(&strengthening.is_dead)
        {
            if is_dead && dead == DeadTransitions::Remove {
                edits.removed.push(transition);
                continue;
            }
            edits.kept_dead.extend(is_dead.then_some(transition));
            if *condition != Formula::TRUE {
                tightened.push(NewGuard { transition, also: condition.clone(), otherwise: Formula::FALSE });
            }
        }
        let texts = guard_texts(engine, &tightened);
        for (NewGuard { transition, also: condition, .. }, after) in tightened.into_iter().zip(texts) {
            let before = net.guard_text(transition);
            edits.changes.push(Change {
                transition,
                direction: Direction::Tightened,
                condition,
                before,
                after,
            });
        }
        edits.removed_places = net.places_isolated_by(&edits.removed);
        edits.pinned = net.variables_orphaned_by(&edits.removed);
        edits.pinned_strings = pinned_strings.to_vec();
        edits.bytes = if edits.is_empty() {
            self.bytes.to_vec()
        } else {
            let declares = declares || pinned_strings.iter().any(|&id| net.variable(id).origin.is_none());
            net.edited_bytes(&edits_of_file(&edits, declares))?
        };
        Ok(edits)
    }

    /// Whether `repaired` has the markings of the original, and gives each variable the same values.
    fn starts_alike(&self, repaired: &Net) -> bool {
        let index = VariableIndex::new(&self.net.variables);
        let is_alike = |new: &Variable| {
            let old = index.get(&new.spelling).map(|id| self.net.variable(id));
            old.is_some_and(|old| {
                old.sort == new.sort
                    && old.start.value() == new.start.value()
                    && (!old.nullable || old.initial() == new.initial())
                    && same_choices(old, new)
            })
        };
        let by_id = |net: &Net, marking: &Marking| {
            marking
                .entries()
                .iter()
                .map(|&(place, tokens)| (net.place(place).id.clone(), tokens))
                .collect::<Vec<_>>()
        };
        let markings = |net: &Net| {
            let finals: Vec<Marking> = match &net.finals {
                Finals::Listed(finals) => finals.clone(),
                Finals::OnSinks(sinks) => sinks
                    .iter()
                    .filter(|&&sink| repaired.places.iter().any(|place| place.id == net.place(sink).id))
                    .map(|&sink| Marking::single(sink))
                    .collect(),
            };
            (
                net.initial.as_ref().map(|start| by_id(net, start)),
                finals.iter().map(|end| by_id(net, end)).collect::<Vec<_>>(),
            )
        };
        let assumed = |net: &Net| net.show(&net.assumptions.at_the_start);
        markings(repaired) == markings(self.net)
            && assumed(repaired) == assumed(self.net)
            && repaired.declared().iter().all(is_alike)
    }

    /// Whether a remaining guard tests if a pinned variable is still unset. Writing out the initial value of
    /// that variable would change the result of the test.
    fn sets_an_unset_variable(&self, edits: &Edits, rewrites: &[Rewrite]) -> bool {
        if edits.pinned.is_empty() {
            return false;
        }
        let Some(net) = self.with_rewrites(rewrites) else { return true };
        let staying = net.transition_ids().filter(|id| edits.removed.binary_search(id).is_err());
        let read = staying.flat_map(|id| net.transition(id).reads.iter().copied());
        let added = edits.changes.iter().flat_map(|change| change.condition.variables(Time::Old));
        let is_lost_flag = |id: VariableId| {
            net.variables
                .get(id.index())
                .filter(|flag| flag.is_unwritten_flag())
                .and_then(|flag| flag.null_of)
                .is_some_and(|owner| edits.pinned.contains(&owner))
        };
        read.chain(added).any(is_lost_flag)
    }

    /// The strings for which `--strings mentioned` finds other literals in the new guards.
    fn narrowed_differently(&self, repaired: &Net) -> Vec<VariableId> {
        let index = VariableIndex::new(&self.net.variables);
        let changed =
            |new: &Variable| index.get(&new.spelling).filter(|&id| !same_choices(self.net.variable(id), new));
        repaired.declared().iter().filter_map(changed).collect()
    }
}

fn same_choices(old: &Variable, new: &Variable) -> bool {
    let as_set = |variable: &Variable| variable.choices.clone().map(BTreeSet::from_iter);
    as_set(old) == as_set(new)
}

pub(super) fn guard_texts(engine: &mut Engine<'_>, guards: &[NewGuard]) -> Vec<String> {
    let net = engine.net;
    net.spell(guards, &mut |formula| {
        engine.sets.satisfying(formula).and_then(|set| engine.sets.is_empty(set)) != Ok(true)
    })
}

fn edits_of_file(repair: &Edits, declares_variables: bool) -> Vec<Edit> {
    let guards = repair.changes.iter().map(|change| Edit::SetGuard(change.transition, change.after.clone()));
    let mut edits: Vec<Edit> = guards.collect();
    edits.extend(repair.removed.iter().copied().map(Edit::RemoveTransition));
    edits.extend(repair.removed_places.iter().copied().map(Edit::RemovePlace));
    edits.extend(repair.pinned.iter().copied().map(Edit::StateInitialValue));
    if declares_variables {
        edits.push(Edit::DeclareVariables);
    } else {
        edits.extend(repair.pinned_strings.iter().copied().map(Edit::StateStrings));
    }
    edits.push(Edit::IdentifyTransitions);
    edits
}

fn removal_warning(net: &Net, edits: &Edits) -> Option<Note> {
    let visible = edits.removed.iter().map(|&id| net.transition(id)).filter(|transition| !transition.silent);
    let names = listed(visible.map(|transition| format!("`{}`", transition.name)), 8);
    (!names.is_empty())
        .then(|| Note::new(NoteCode::ActivityRemoved, format!("the repair removes {names} from the process")))
}

/// The checks of weak soundness, and the dead transitions.
pub(super) fn weak_soundness(scheduler: &mut Scheduler<'_>, dead: Demand) -> CheckResults {
    let checklist = Checklist::new(scheduler.context.net).with(Notion::Weak.checks(), Demand::Verdict);
    checklist.with(&[Check::NoDeadTransitions], dead).decide(scheduler, Detail::OutcomesOnly)
}

/// Per transition, whether it is known to be dead.
pub(super) fn dead_in(findings: &CheckResults) -> Vec<bool> {
    let outcomes =
        findings.get(Check::NoDeadTransitions).into_iter().flat_map(|finding| finding.per_transition());
    outcomes.map(|&fires| fires == Outcome::Fails).collect()
}
