//! Writing a repair into the user's file, and verifying what was written.

use super::{Change, DeadTransitions, Edits, Prescription, RepairOutcome, dead_in};
use crate::analysis::{Check, Notion, Options, Outcome, Verdict, Verifier};
use crate::base::error::Error;
use crate::formats::pnml::edit::Editor;
use crate::formats::{ReadOptions, encoding};
use crate::model::{Formula, Net, Start, TransitionId, VariableId};
use crate::sets::Engine;

pub(super) struct Source<'a> {
    pub(super) net: &'a Net,
    pub(super) bytes: &'a [u8],
    pub(super) reading: &'a ReadOptions,
    pub(super) options: &'a Options,
    pub(super) dead: DeadTransitions,
}

impl Source<'_> {
    pub(super) fn rewritten(
        &self,
        engine: &mut Engine<'_>,
        mut prescription: Prescription,
    ) -> Result<Result<Edits, (RepairOutcome, String)>, Error> {
        let unknown = |reason: &str| {
            Ok(Err((RepairOutcome::Unknown, format!("the repaired net could not be verified: {reason}"))))
        };
        let mut dead = self.dead;
        loop {
            let mut edits = self.edited(engine, &prescription, dead)?;
            let repaired = match Net::from_bytes(self.net.file(), edits.bytes.clone(), self.reading) {
                Ok(repaired) if self.starts_alike(&repaired) => repaired,
                // Without the dead transitions the file would mean something else, for instance by what is inferred from them.
                _ if dead == DeadTransitions::Remove => {
                    dead = DeadTransitions::Keep;
                    continue;
                }
                Ok(_) => return unknown("its variables or markings are read differently"),
                Err(error) => return unknown(error.message()),
            };
            let after = Verifier::with_options(&repaired, self.options.clone()).soundness(Notion::Weak)?;
            let is_open = dead == DeadTransitions::Remove
                && after.outcome(Check::NoDeadTransitions) == Outcome::Unknown;
            if after.verdict() != Verdict::Sound || is_open {
                return unknown(
                    after
                        .reason()
                        .unwrap_or("it is not sound, which is a fault of this tool; please report it"),
                );
            }
            let survivors = self.net.transition_ids().filter(|id| !edits.removed.contains(id));
            let overlooked: Vec<TransitionId> = survivors
                .zip(dead_in(&after))
                .filter(|&(id, is_dead)| is_dead && !prescription.is_dead[id.index()])
                .map(|(id, _)| id)
                .collect();
            if overlooked.is_empty() {
                edits.loss = prescription.loss;
                return Ok(Ok(edits));
            }
            overlooked.iter().for_each(|id| prescription.is_dead[id.index()] = true);
        }
    }

    fn edited(
        &self,
        engine: &mut Engine<'_>,
        prescription: &Prescription,
        dead: DeadTransitions,
    ) -> Result<Edits, Error> {
        let (net, mut editor, mut edits) = (self.net, Editor::new(self.net), Edits::default());
        for ((transition, condition), &is_dead) in
            net.transition_ids().zip(&prescription.conditions).zip(&prescription.is_dead)
        {
            if is_dead && dead == DeadTransitions::Remove {
                editor.remove(transition);
                edits.removed.push(transition);
                continue;
            }
            edits.kept_dead.extend(is_dead.then_some(transition));
            if *condition != Formula::TRUE {
                let mut is_possible = |formula: &Formula| {
                    engine.sets.satisfying(formula).and_then(|set| engine.sets.is_empty(set)) != Ok(true)
                };
                let (before, after) = (
                    editor.guard_text(transition),
                    editor.strengthen(transition, condition, &mut is_possible),
                );
                edits.changes.push(Change { transition, condition: condition.clone(), before, after });
            }
        }
        // A variable that nothing writes would become an input.
        let survivors = || {
            net.transition_ids()
                .filter(|id| edits.removed.binary_search(id).is_err())
                .map(|id| net.transition(id))
        };
        let is_orphan = |&id: &VariableId| {
            matches!(net.variable(id).start, Start::Default(_))
                && !survivors().any(|transition| transition.writes(id))
        };
        edits.pinned = net
            .variable_ids()
            .filter(|_| !edits.removed.is_empty())
            .filter(is_orphan)
            .filter(|&id| editor.write_out_initial_value(id))
            .collect();
        edits.bytes = if edits.changes.is_empty() && edits.removed.is_empty() {
            self.bytes.to_vec()
        } else {
            encoding::decode(self.bytes.to_vec())?.storage.encode(&editor.finish())?
        };
        Ok(edits)
    }

    /// Whether `repaired` has the markings of the original, and gives each variable the same values.
    fn starts_alike(&self, repaired: &Net) -> bool {
        let is_alike = |new: &crate::model::Variable| {
            let old = self.net.variables.iter().find(|old| old.name == new.name);
            old.is_some_and(|old| {
                let same_choices = old
                    .choices
                    .as_ref()
                    .zip(new.choices.as_ref())
                    .map_or(old.choices == new.choices, |(old, new)| {
                        old.len() == new.len() && old.iter().all(|text| new.contains(text))
                    });
                old.sort == new.sort && old.start.value() == new.start.value() && same_choices
            })
        };
        repaired.initial == self.net.initial
            && repaired.finals == self.net.finals
            && repaired.variables.iter().all(is_alike)
    }
}
