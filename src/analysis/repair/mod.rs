//! Making a net sound by tightening its guards.

mod rewrite;
mod synthesis;

use self::synthesis::{Dead, Plan, Synthesis};
use super::inquiry::can_finish;
use super::verifier::Session;
use super::{Notion, Options, Verdict, Verifier};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Limited, Stop};
use crate::base::note::Note;
use crate::checker::{Reachability, Tracking, everything_at};
use crate::explore::{Effort, Vertex};
use crate::formats::ReadOptions;
use crate::model::{Formula, Net, Run, Start, Time, TransitionId};
use crate::sets::{Direction, Engine, Set};

/// What becomes of transitions that can never fire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadTransitions {
    /// They go, with their arcs, and the result is classically sound.
    #[default]
    Remove,
    /// They stay, and the result is weakly sound.
    Keep,
}

/// How a repair ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairOutcome {
    /// The net was sound already.
    Unchanged,
    /// The changed net is sound.
    Repaired,
    /// No tightening of guards was found to help.
    Impossible,
    /// A limit was reached.
    Unknown,
}

impl RepairOutcome {
    /// `unchanged`, `repaired`, `impossible` or `unknown`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::Repaired => "repaired",
            Self::Impossible => "impossible",
            Self::Unknown => "unknown",
        }
    }
}

/// Whether the repaired net lacks runs that could finish before.
#[derive(Debug, Default)]
pub(crate) enum Loss {
    #[default]
    None,
    Possible,
    /// A finishing run, and the number of its segments up to the one that is now refused.
    Shown(Run, usize),
}

#[derive(Debug)]
pub(crate) struct Change {
    pub(crate) transition: TransitionId,
    pub(crate) condition: Formula,
    pub(crate) before: String,
    pub(crate) after: String,
}

#[derive(Debug, Default)]
pub(crate) struct Edits {
    pub(crate) changes: Vec<Change>,
    pub(crate) removed: Vec<TransitionId>,
    /// Dead, but still in the file.
    pub(crate) kept_dead: Vec<TransitionId>,
    /// Variables that lost their last writer, and so had their initial value written out.
    pub(crate) pinned: Vec<crate::model::VariableId>,
    /// Strings whose values were written out, since `--strings mentioned` would now choose others.
    pub(crate) pinned_strings: Vec<crate::model::VariableId>,
    pub(crate) loss: Loss,
    /// About the file that is written.
    pub(crate) notes: Vec<Note>,
    bytes: Vec<u8>,
}

/// A sound version of a PNML file, or why there is none.
#[derive(Debug)]
pub struct Repair {
    pub(crate) net: Net,
    /// Per transition, whether it was dead in the original already.
    pub(crate) was_dead: Vec<bool>,
    pub(crate) result: Result<Edits, (RepairOutcome, String)>,
}

/// Per transition: a condition to add, and whether it is dead afterwards.
struct Prescription {
    conditions: Vec<Formula>,
    is_dead: Vec<bool>,
    loss: Loss,
}

impl Repair {
    /// Repairs the PNML in `bytes`, and verifies the result by reading it again. `file` names it in reports.
    pub fn new(
        file: &str,
        bytes: &[u8],
        reading: &ReadOptions,
        options: &Options,
        dead: DeadTransitions,
    ) -> Result<Self, Error> {
        let net = Net::from_bytes(file, bytes, reading)?;
        if net.states().is_some() {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "only PNML can be repaired",
                "convert the DDSA first, with `convert --to pnml`",
            )
            .in_file(file));
        }
        let mut verifier = Verifier::with_options(&net, options.clone());
        let before = verifier.soundness(Notion::Weak)?;
        let was_dead = dead_in(&before);
        let source = rewrite::Source { net: &net, bytes, reading, options, dead };
        let result = verifier.continue_with(|session| {
            let prescription = match before.verdict() {
                Verdict::Sound => Ok(Prescription {
                    conditions: vec![Formula::TRUE; net.transitions.len()],
                    is_dead: was_dead.clone(),
                    loss: Loss::None,
                }),
                _ => prescribe(session),
            };
            prescription.map_or_else(
                |failure| Ok(Err(failure)),
                |prescription| source.rewritten(&mut session.engine, prescription),
            )
        })?;
        drop((verifier, before));
        Ok(Self { net, was_dead, result })
    }

    /// How it ended.
    pub fn outcome(&self) -> RepairOutcome {
        match &self.result {
            Ok(edits) if edits.changes.is_empty() && edits.removed.is_empty() => RepairOutcome::Unchanged,
            Ok(_) => RepairOutcome::Repaired,
            Err((outcome, _)) => *outcome,
        }
    }

    /// The sound file, or why there is none.
    pub fn bytes(&self) -> Result<&[u8], &str> {
        self.result.as_ref().map(|edits| &edits.bytes[..]).map_err(|(_, reason)| reason.as_str())
    }

    /// Whether every run that could finish before is sure to be kept.
    pub fn keeps_finishing_runs(&self) -> bool {
        self.result.as_ref().is_ok_and(|edits| matches!(edits.loss, Loss::None))
    }

    /// The net as it was read.
    pub fn original(&self) -> &Net {
        &self.net
    }

    /// What was assumed while reading, and what ProM would read differently in the result.
    pub fn notes(&self) -> Vec<Note> {
        let of_result = self.result.iter().flat_map(|edits| &edits.notes);
        self.net.notes().iter().chain(of_result).cloned().collect()
    }
}

fn dead_in(soundness: &super::Soundness<'_>) -> Vec<bool> {
    let parts = soundness
        .findings
        .get(super::Check::NoDeadTransitions)
        .map(|finding| &finding.parts[..])
        .unwrap_or_default();
    parts.iter().map(|&fires| fires == Some(false)).collect()
}

fn prescribe(session: &mut Session<'_>) -> Result<Prescription, (RepairOutcome, String)> {
    let mut obstacle = None;
    let mut search = || {
        for effort in Effort::rising().take_while(|&effort| effort <= Effort::GENEROUS) {
            let graph = session.graphs.best(&mut session.engine, usize::MAX, effort)?;
            let reachability = Reachability::new(&mut session.engine, graph, effort, Tracking::Live(&[]))?;
            obstacle = reachability.obstacle();
            match Synthesis::plan(&mut session.engine, &reachability)? {
                Ok(plan) => return prescription(session, &reachability, &plan).map(|found| Some(Ok(found))),
                Err(Dead::Undecided) => {}
                Err(dead) => return why_not(&mut session.engine, dead).map(|reason| Some(Err(reason))),
            }
        }
        Limited::Ok(None)
    };
    match search() {
        Ok(Some(result)) => result.map_err(|reason| (RepairOutcome::Impossible, reason)),
        undecided => {
            Err((RepairOutcome::Unknown, session.reason(undecided.err().as_ref(), obstacle.as_ref(), None)))
        }
    }
}

fn why_not(engine: &mut Engine<'_>, dead: Dead) -> Limited<String> {
    let (net, initial) = (engine.net, engine.initial(engine.net.variable_ids())?);
    Ok(match dead {
        Dead::Start(values) => match engine.sets.describe(values, initial, 16)? {
            Some(Formula::Constant(_)) => {
                "no run finishes properly, and tighter guards cannot add one".to_owned()
            }
            condition => {
                let condition = condition.map_or_else(
                    || "for some initial values".to_owned(),
                    |condition| format!("if it starts with {}", net.show(&condition)),
                );
                format!("a case cannot finish properly {condition}, and guards cannot change how it starts")
            }
        },
        Dead::Conflict(transition) => {
            format!(
                "`{}` must fire at one marking and must not at another, and no guard was found that tells them apart or avoids one",
                net.transition(transition).name
            )
        }
        Dead::Undecided => return Err(Stop::Internal("an undecided repair has no reason".to_owned())),
    })
}

fn prescription(
    session: &mut Session<'_>,
    reachability: &Reachability,
    plan: &Plan,
) -> Limited<Prescription> {
    let mut conditions = Vec::new();
    for (transition, split) in session.engine.net.transition_ids().zip(&plan.splits) {
        conditions.push(if split.refused == Set::EMPTY {
            Formula::TRUE
        } else {
            safe_when_unset(session.engine.net, transition, split.condition(&mut session.engine, transition)?)
        });
    }
    let loss = loss(session, reachability, plan, &conditions)?;
    Ok(Prescription {
        conditions,
        is_dead: plan.splits.iter().map(|split| split.kept == Set::EMPTY).collect(),
        loss,
    })
}

/// Under `--init unset`, a condition that reads an unset variable would block its transition.
fn safe_when_unset(net: &Net, transition: TransitionId, mut condition: Formula) -> Formula {
    if !net.source.blocks_unset_reads {
        return condition;
    }
    for flag in net.variable_ids().skip(net.declared().len()) {
        let Some(variable) = net.variable(flag).null_of else { continue };
        let Start::Default(default) = &net.variable(variable).start else { continue };
        let is_unset = Formula::Flag(flag.at(Time::Old));
        let is_required = net.transition(transition).guard.conjuncts().contains(&is_unset.clone().negated());
        if !is_required && condition.variables(Time::Old).contains(&variable) {
            let while_unset = condition.with_value(variable.at(Time::Old), default);
            condition = if while_unset == Formula::TRUE {
                Formula::any([is_unset, condition])
            } else {
                Formula::any([
                    Formula::all([is_unset.clone(), while_unset]),
                    Formula::all([is_unset.negated(), condition]),
                ])
            };
        }
    }
    condition
}

/// A lost run follows the repaired net up to a refused firing, and can finish after it.
fn loss(
    session: &mut Session<'_>,
    reachability: &Reachability,
    plan: &Plan,
    conditions: &[Formula],
) -> Limited<Loss> {
    let good = can_finish(session, reachability)?;
    let mut loss = Loss::None;
    let engine = &mut session.engine;
    for (source, transition, target) in
        reachability.graph.all_firings().filter(|firing| conditions[firing.1.index()] != Formula::TRUE)
    {
        let refusal = engine.sets.satisfying(&conditions[transition.index()].clone().negated())?;
        let refused = engine.own_move(transition).and_then(|own| engine.restricted(own, refusal))?;
        let before = engine.image(refused, Direction::Backward, good.over[target.index()])?;
        if !engine.sets.meets(before, plan.reach[source.index()])? {
            continue;
        }
        loss = Loss::Possible;
        // The condition may name variables that the reachability does not track.
        let tracked =
            Reachability::new(engine, reachability.graph.clone(), reachability.effort, Tracking::All)?;
        let Some((run, end)) =
            tracked.run_through(engine, &[(source, refused, target)], &|vertex: Vertex| {
                good.under[vertex.index()]
            })?
        else {
            continue;
        };
        if let Some(finished) =
            tracked.continued(engine, &run, end, &everything_at(reachability.graph.finals()))?
        {
            return Ok(Loss::Shown(finished, run.segments.len()));
        }
    }
    Ok(loss)
}
