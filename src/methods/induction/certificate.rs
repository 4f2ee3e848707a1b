//! Repeats a proof by induction, and writes it as a certificate that an SMT solver can check.

use super::prover::{Prover, prepared};
use crate::base::limits::Limited;
use crate::checker::certificate::{Predicate, Script};
use crate::explore::{Effort, Vertex};
use crate::model::{Formula, Run, TransitionId};
use crate::scheduler::{Context, Goal};
use crate::sets::Set;

/// The work allowed for one attempt at a proof, as a multiple of `Effort::work`.
const WORK: u64 = 16;

#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    /// Every case can finish, none overshoots, and these transitions fire, some by a known run.
    Sound(&'a [(TransitionId, Option<Run>)]),
    /// This run ends stuck.
    Stuck(&'a Run),
    OutOfReach(&'a [Goal]),
    Reached(&'a Goal),
}

/// An SMT-LIB script that proves the claim, or `None` if induction finds no proof.
pub(crate) fn certificate(context: &Context<'_>, claim: Claim<'_>, title: &str) -> Limited<Option<String>> {
    let goals = match claim {
        Claim::OutOfReach(goals) => goals,
        Claim::Reached(goal) => std::slice::from_ref(goal),
        Claim::Sound(_) | Claim::Stuck(_) => &[],
    };
    let asked: Vec<Formula> = goals.iter().map(|goal| goal.formula(context.net)).collect();
    for effort in [Effort::LEAST, Effort::LEAST.next(), Effort::MODEST] {
        let attempt = || {
            let Some(prepared) = prepared(context, &asked, effort)? else { return Ok(None) };
            let mut prover = Prover::new(context, &prepared, &asked, effort)?;
            if prover.is_whole() { prove_and_write(&mut prover, claim, title) } else { Ok(None) }
        };
        if let Some(script) = context.budget.find_within(WORK * effort.work(), attempt)? {
            return Ok(Some(script));
        }
    }
    Ok(None)
}

fn prove_and_write(prover: &mut Prover<'_>, claim: Claim<'_>, title: &str) -> Limited<Option<String>> {
    match claim {
        Claim::Sound(firings) => sound(prover, firings, title),
        Claim::Stuck(run) => stuck(prover, run, title),
        Claim::OutOfReach(goals) => {
            let mut meeting = vec![Set::EMPTY; prover.graph.len()];
            for goal in goals {
                let of_goal = prover.perhaps_meeting(goal)?;
                add(prover, &mut meeting, &of_goal)?;
            }
            let safe = prover.avoiding(meeting)?;
            if !prover.starts_in(&safe)? {
                return Ok(None);
            }
            let (original, graph) = (prover.original, prover.graph.clone());
            let mut script = script(prover)?;
            script.closed_set(&graph, &safe)?;
            script.includes_start()?;
            for goal in goals {
                if let Goal::Fires(transition) = goal {
                    script.never_fires(*transition)?;
                } else {
                    script.define_goal(&goal.formula(original));
                    script.excludes(Predicate::Goal)?;
                }
            }
            Ok(Some(script.finish(title)))
        }
        Claim::Reached(goal) => {
            let attractor = prover.attractor(goal)?;
            let Some(start) = prover.start_in(attractor.sets[Vertex::START.index()])? else {
                return Ok(None);
            };
            let (formula, graph) = (goal.formula(prover.original), prover.graph.clone());
            let meeting = if let Goal::Fires(_) = goal { Vec::new() } else { prover.meeting(goal)? };
            let mut script = script(prover)?;
            script.define_goal(&formula);
            let ranked = script.derivation(&graph, (Predicate::Goal, &meeting), &attractor.proof)?;
            script.run("an initial configuration has a rank", &start, Some(ranked))?;
            Ok(Some(script.finish(title)))
        }
    }
}

fn script<'e, 'd>(prover: &'e mut Prover<'d>) -> Limited<Script<'e, 'd>> {
    Script::extended(&mut prover.engine, prover.original, prover.linear.extension())
}

fn add(prover: &mut Prover<'_>, sets: &mut [Set], more: &[Set]) -> Limited<()> {
    for (set, &more) in sets.iter_mut().zip(more) {
        *set = prover.engine.sets.or(*set, more)?;
    }
    Ok(())
}

fn sound(
    prover: &mut Prover<'_>,
    firings: &[(TransitionId, Option<Run>)],
    title: &str,
) -> Limited<Option<String>> {
    let finishing = prover.attractor(&Goal::Final)?;
    let (mut faults, overshooting) = (prover.outside(&finishing.sets)?, prover.meeting(&Goal::Overshoot)?);
    add(prover, &mut faults, &overshooting)?;
    let safe = prover.avoiding(faults)?;
    if !prover.starts_in(&safe)? {
        return Ok(None);
    }
    let mut without_runs = Vec::new();
    for (transition, _) in firings.iter().filter(|firing| firing.1.is_none()) {
        let attractor = prover.attractor(&Goal::Fires(*transition))?;
        let Some(start) = prover.start_in(attractor.sets[Vertex::START.index()])? else { return Ok(None) };
        without_runs.push((*transition, attractor.proof, start));
    }
    let (original, graph, finals) = (prover.original, prover.graph.clone(), prover.meeting(&Goal::Final)?);
    let mut script = script(prover)?;
    script.closed_set(&graph, &safe)?;
    script.includes_start()?;
    script.excludes(Predicate::Overshoot)?;
    let ranked = script.derivation(&graph, (Predicate::Final, &finals), &finishing.proof)?;
    script.is_covered_by(ranked)?;
    for (transition, run) in firings {
        if let Some(run) = run {
            script.run(&format!("a run fires {}", original.transition(*transition).name), run, None)?;
        }
    }
    for (transition, proof, start) in without_runs {
        let ranked = script.derivation(&graph, (Predicate::Goal, &[]), &proof)?;
        script.run(
            &format!("an initial configuration can get to fire {}", original.transition(transition).name),
            &start,
            Some(ranked),
        )?;
    }
    Ok(Some(script.finish(title)))
}

fn stuck(prover: &mut Prover<'_>, run: &Run, title: &str) -> Limited<Option<String>> {
    let (finals, invariant) = (prover.meeting(&Goal::Final)?, prover.invariant.clone());
    let Some(end) = prover.end_in(run, &invariant)? else { return Ok(None) };
    let mut closed = prover.future(end, &invariant)?;
    let mut may_finish = false;
    for (&values, &finals) in closed.iter().zip(&finals) {
        may_finish |= prover.engine.sets.meets(values, finals)?;
    }
    if may_finish {
        let finishing = prover.attractor(&Goal::Final)?.sets;
        closed = prover.avoiding(finishing)?;
    }
    if prover.end_in(run, &closed)?.is_none() {
        return Ok(None);
    }
    let graph = prover.graph.clone();
    let mut script = script(prover)?;
    script.closed_set(&graph, &closed)?;
    script.excludes(Predicate::Final)?;
    script.run("a run enters the closed set", run, Some(Predicate::Closed))?;
    Ok(Some(script.finish(title)))
}
