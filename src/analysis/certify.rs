//! Which proof a soundness verdict gets.

use super::inquiry::can_finish;
use super::verifier::Session;
use super::{Check, Notion, Outcome, Soundness, Verdict, Verifier};
use crate::base::error::Error;
use crate::base::limits::{Limited, Stop};
use crate::checker::certificate::{Predicate, Script};
use crate::checker::{FixpointProblem, Reachability, Tracking, everything_at};
use crate::explore::{Coverage, Effort};
use crate::model::{Run, TransitionId};
use crate::sets::{Direction, Engine, Scope, Set};

/// A script grows with markings times places.
const MAX_MARKINGS: usize = 20_000;

/// An SMT-LIB script that proves a verdict, or the reason why there is none.
#[derive(Clone, Debug)]
pub struct Certificate(Result<String, String>);

impl Certificate {
    /// The script. It proves the verdict if a solver answers `unsat` to every `check-sat`.
    pub fn script(&self) -> Result<&str, &str> {
        self.0.as_deref().map_err(String::as_str)
    }

    /// Runs a script through Z3: it holds if every answer is `unsat`. It is an error without the cargo feature `z3`.
    pub fn check(script: &str, timeout: Option<std::time::Duration>) -> Result<Outcome, Error> {
        #[cfg(feature = "z3")]
        return Ok(Outcome::of(crate::sets::z3::proves(script, timeout)));
        #[cfg(not(feature = "z3"))]
        {
            _ = (script, timeout);
            Err(super::verifier::without_z3())
        }
    }
}

fn none(reason: &str) -> Stop {
    Stop::Inexpressible(reason.to_owned())
}

impl<'n> Verifier<'n> {
    /// A proof of a verdict of this verifier, written from the net's own guards.
    pub fn certificate(&mut self, soundness: &Soundness<'n>) -> Result<Certificate, Error> {
        self.ask(|session| {
            // A solver knows nothing of reals that only ever count.
            let mut general = Session::new(
                session.engine.net,
                Scope::AllValuations,
                &session.options,
                &session.engine.budget,
            )?;
            Ok(Certificate(script(&mut general, soundness).map_err(|stop| stop.to_string())))
        })
    }
}

fn script(session: &mut Session<'_>, soundness: &Soundness<'_>) -> Limited<String> {
    let net = session.engine.net;
    let findings = &soundness.findings;
    if !matches!(soundness.notion, Notion::Classical | Notion::Weak) || !std::ptr::eq(net, soundness.net) {
        return Err(none("only classical and weak soundness of this net have certificates"));
    }
    if soundness.verdict() == Verdict::Unknown {
        return Err(none("there is no verdict to prove"));
    }
    let graph = session.graphs.best(&mut session.engine, MAX_MARKINGS, Effort::MODEST)?;
    let reachability =
        Reachability::new(&mut session.engine, graph.clone(), Effort::MODEST, Tracking::Live(&[]))?;

    let witness = |check| findings.get(check)?.witness.as_ref();
    if let Some(run) = witness(Check::NoDeadlock) {
        match dead_end(session, &reachability, run) {
            Ok(sets) => {
                let mut script = Script::new(&mut session.engine)?;
                script.closed_set(&graph, &sets)?;
                script.excludes(Predicate::Final)?;
                script.run("a run enters the closed set", run, Some(Predicate::Closed))?;
                return Ok(script.finish("a case can get stuck"));
            }
            Err(stop) if witness(Check::ProperCompletion).is_none() => return Err(stop),
            Err(_) => {}
        }
    }
    if let Some(run) = witness(Check::ProperCompletion) {
        let mut script = Script::new(&mut session.engine)?;
        script.run("a run overshoots the end", run, Some(Predicate::Overshoot))?;
        return Ok(script.finish("a case can overshoot the end"));
    }
    let dead = findings.failing(Check::NoDeadTransitions);
    if !reachability.is_closed || reachability.reach.obstacle.is_some() {
        return Err(none("the reachable configurations are too many to list"));
    }
    match soundness.verdict() {
        Verdict::Sound => sound(&mut session.engine, &reachability, soundness.notion),
        _ if dead.is_empty() || soundness.notion == Notion::Weak => {
            Err(none("no single run shows the fault"))
        }
        _ => {
            let mut script = invariant(&mut session.engine, &reachability)?;
            dead.into_iter().try_for_each(|transition| script.never_fires(transition))?;
            Ok(script.finish("some transitions are dead"))
        }
    }
}

/// A set that has the end of `run`, that no step leaves, and that has nothing final.
fn dead_end(session: &mut Session<'_>, reachability: &Reachability, run: &Run) -> Limited<Vec<Set>> {
    let too_many = || none("the configurations after the fault are too many to list");
    let end = run.end();
    let engine = &mut session.engine;
    let graph = &reachability.graph;
    let vertex = graph.find(&end.marking).ok_or_else(too_many)?;
    let point = engine.point(&end.values, engine.net.variable_ids())?;
    let after = reachability.after(engine, (vertex, point), Effort::LEAST)?;
    if after.obstacle.is_none() && graph.frontier.iter().all(|&vertex| after.at(vertex) == Set::EMPTY) {
        return Ok(after.sets);
    }
    let good = can_finish(session, reachability)?;
    if !good.is_exact() || graph.coverage != Coverage::Whole {
        return Err(too_many());
    }
    reachability
        .reach
        .envelope()
        .into_iter()
        .zip(good.over.iter())
        .map(|(reach, &good)| session.engine.sets.minus(reach, good))
        .collect()
}

fn invariant<'e, 'n>(engine: &'e mut Engine<'n>, reachability: &Reachability) -> Limited<Script<'e, 'n>> {
    let mut script = Script::new(engine)?;
    script.closed_set(&reachability.graph, &reachability.reach.sets)?;
    script.includes_start()?;
    Ok(script)
}

fn sound(engine: &mut Engine<'_>, reachability: &Reachability, notion: Notion) -> Limited<String> {
    let mut problem = FixpointProblem::new(&reachability.flow, Direction::Backward, Effort::MODEST);
    problem.within = Some(&reachability.reach.sets[..]);
    problem.is_logged = true;
    let ranks = problem.solve(engine, &everything_at(reachability.graph.finals()))?;
    if ranks.obstacle.is_some() {
        return Err(none(
            "the way to the end leads through a counting loop, whose rounds are too many to rank",
        ));
    }
    let mut runs: Vec<(TransitionId, Run)> = Vec::new();
    for transition in engine
        .net
        .transition_ids()
        .filter(|_| notion == Notion::Classical)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
    {
        let fires = |run: &Run| {
            run.segments.iter().flat_map(|segment| segment.steps()).any(|step| step.transition == transition)
        };
        if !runs.iter().any(|(_, run)| fires(run)) {
            runs.push((
                transition,
                reachability
                    .run_firing(engine, transition)?
                    .ok_or_else(|| none("no run was found for a transition"))?,
            ));
        }
    }
    let net = engine.net;
    let mut script = invariant(engine, reachability)?;
    script.excludes(Predicate::Overshoot)?;
    script.ranking(&reachability.graph, &ranks)?;
    runs.iter().try_for_each(|(transition, run)| {
        script.run(&format!("a run fires {}", net.transition(*transition).name), run, None)
    })?;
    Ok(script.finish(&format!("{} soundness holds", notion.as_str())))
}
