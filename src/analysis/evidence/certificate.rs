//! Which proof a soundness verdict gets.

use super::{inductive, reachability};
use crate::analysis::Verifier;
use crate::analysis::property::{Answer, reachability_question};
use crate::analysis::soundness::{Check, Notion, Soundness, Verdict};
use crate::base::error::Error;
use crate::base::limits::{Limited, Stop, with_deep_stack};
use crate::base::outcome::Outcome;
use crate::checker::certificate::{Inference, Predicate, Script};
use crate::checker::{FixpointProblem, Reachability, everything_at};
use crate::explore::{CutOff, Effort, Exact, Firings};
use crate::methods::{Claim, new_scheduler};
use crate::model::property::Property;
use crate::model::{Run, TransitionId};
use crate::scheduler::{Context, Evidence, Goal, Options, Question, Scheduler};
use crate::sets::{Direction, Engine, Scope, Set};
use crate::techniques::can_finish;

/// The limit on listed markings, since the size of a script grows with markings times places.
const MAX_MARKINGS: usize = 20_000;
const CHEAP_WORK: u64 = 100_000;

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
        return Ok(crate::sets::z3::proves(script, timeout));
        #[cfg(not(feature = "z3"))]
        {
            _ = (script, timeout);
            Err(crate::scheduler::without_z3())
        }
    }
}

fn no_certificate(reason: &str) -> Stop {
    Stop::Inexpressible(reason.to_owned())
}

impl<'n> Verifier<'n> {
    /// A proof of a verdict of this verifier, written from the net's own guards.
    pub fn certificate(&mut self, soundness: &Soundness<'n>) -> Result<Certificate, Error> {
        self.prove(|scheduler| script(scheduler, soundness))
    }

    /// A proof of the answer to a property of the form `A G condition` or `E F condition`.
    pub fn certificate_of_answer(&mut self, answer: &Answer<'n>) -> Result<Certificate, Error> {
        self.prove(|scheduler| of_answer(scheduler, answer))
    }

    fn prove(
        &mut self,
        script: impl FnOnce(&mut Scheduler<'n>) -> Limited<String>,
    ) -> Result<Certificate, Error> {
        self.budget.restart();
        let max_markings =
            Some(self.options.max_markings.map_or(MAX_MARKINGS, |limit| limit.min(MAX_MARKINGS)));
        let options = Options { max_markings, methods: None, ..self.options.clone() };
        with_deep_stack(|| {
            // Treating a real counter as discrete is right for reachable values only, and the solver checks all values.
            let mut scheduler = new_scheduler(self.net, Scope::AllValuations, &options, &self.budget)?;
            Ok(Certificate(script(&mut scheduler).map_err(|stop| stop.to_string())))
        })
    }
}

fn script(scheduler: &mut Scheduler<'_>, soundness: &Soundness<'_>) -> Limited<String> {
    let checks = &soundness.checks;
    if !matches!(soundness.notion(), Notion::Classical | Notion::Weak)
        || !soundness.net().is_copy_of(scheduler.context.net)
    {
        return Err(no_certificate("only classical and weak soundness of this net have certificates"));
    }
    if soundness.verdict() == Verdict::Unknown {
        return Err(no_certificate("there is no verdict to prove"));
    }
    let witness = |check| checks.get(check)?.witness.as_ref();
    if let Some(run) = witness(Check::NoDeadlock) {
        let proof = stuck(scheduler, run);
        if proof.is_ok() || witness(Check::ProperCompletion).is_none() {
            return proof;
        }
    }
    if let Some(run) = witness(Check::ProperCompletion) {
        let mut script = Script::new(&mut scheduler.context.engine)?;
        script.run("a run overshoots the end", run, Some(Predicate::Overshoot))?;
        return Ok(script.finish("a case can overshoot the end"));
    }
    if soundness.verdict() == Verdict::Unsound {
        let dead: Vec<Goal> = checks.failing(Check::NoDeadTransitions).into_iter().map(Goal::Fires).collect();
        if dead.is_empty() || soundness.notion() == Notion::Weak {
            return Err(no_certificate("no single run shows the fault"));
        }
        return reachability::out_of_reach(scheduler, &dead, "some transitions are dead");
    }
    let notion = soundness.notion();
    if let Some(script) = if_cheap(scheduler, |scheduler| sound_by_listing(scheduler, notion)) {
        return Ok(script);
    }
    inductive::sound(scheduler, notion)?.map_or_else(|| sound_by_listing(scheduler, notion), Ok)
}

/// Tries `script` with a small allowance, on nets with arithmetic only. There induction is tried next, and it
/// can be slow on what an exact fixpoint proves at once, such as facts about remainders.
fn if_cheap(
    scheduler: &mut Scheduler<'_>,
    script: impl FnOnce(&mut Scheduler<'_>) -> Limited<String>,
) -> Option<String> {
    if !scheduler.context.has_arithmetic() {
        return None;
    }
    let found = scheduler.context.budget.clone().within(CHEAP_WORK, || script(scheduler));
    scheduler.forget_limits();
    found.ok().flatten()
}

fn sound_by_listing(scheduler: &mut Scheduler<'_>, notion: Notion) -> Limited<String> {
    let Evidence::Reachable(reachability) = scheduler.request(Question::ReachableSets, Effort::MODEST) else {
        scheduler.context.budget.time_left()?;
        return Err(no_certificate("the reachable configurations are too many to list"));
    };
    sound(&mut scheduler.context.engine, &reachability, notion)
}

fn stuck(scheduler: &mut Scheduler<'_>, run: &Run) -> Limited<String> {
    if let Some(script) = if_cheap(scheduler, |scheduler| stuck_by_listing(scheduler, run)) {
        return Ok(script);
    }
    let by_induction = inductive::proof(scheduler, Claim::Stuck(run), "a case can get stuck")?;
    by_induction.map_or_else(|| stuck_by_listing(scheduler, run), Ok)
}

fn stuck_by_listing(scheduler: &mut Scheduler<'_>, run: &Run) -> Limited<String> {
    let reachability = match scheduler.request(Question::ReachableSets, Effort::MODEST) {
        Evidence::Reachable(reachability) => reachability.as_cut_off(),
        Evidence::PartlyReachable(reachability) => reachability,
        _ => return Err(scheduler.context.main_stop()),
    };
    let sets = closed_set_without_end(&mut scheduler.context, &reachability, run)?;
    let mut script = Script::new(&mut scheduler.context.engine)?;
    script.closed_set(&reachability.graph, &sets)?;
    script.excludes(Predicate::Final)?;
    script.run("a run enters the closed set", run, Some(Predicate::Closed))?;
    Ok(script.finish("a case can get stuck"))
}

/// Per vertex, a closed set that contains the last configuration of `run` and no final configuration.
fn closed_set_without_end(
    context: &mut Context<'_>,
    reachability: &Reachability<CutOff>,
    run: &Run,
) -> Limited<Vec<Set>> {
    let too_many = || no_certificate("the configurations after the fault are too many to list");
    let end = run.end();
    let engine = &mut context.engine;
    let graph = &reachability.graph;
    let vertex = graph.find(&end.marking).ok_or_else(too_many)?;
    let point = engine.point(&end.values, engine.net.variable_ids())?;
    let after = reachability.after(engine, (vertex, point), Effort::LEAST)?;
    if after.obstacle.is_none() && graph.frontier.iter().all(|&vertex| after.at(vertex) == Set::EMPTY) {
        return Ok(after.sets);
    }
    let finishing = can_finish(context, reachability)?;
    if !finishing.is_exact() || graph.firings != Firings::All {
        return Err(too_many());
    }
    reachability
        .reach
        .over_approximation()
        .into_iter()
        .zip(finishing.over.iter())
        .map(|(reach, &finishing)| context.engine.sets.minus(reach, finishing))
        .collect()
}

fn sound(engine: &mut Engine<'_>, reachability: &Reachability<Exact>, notion: Notion) -> Limited<String> {
    let mut problem = FixpointProblem::new(&reachability.flow, Direction::Backward, Effort::MODEST);
    problem.within = Some(&reachability.reach.sets[..]);
    problem.is_logged = true;
    let ranks = problem.solve(engine, &everything_at(reachability.graph.finals()))?;
    if ranks.obstacle.is_some() {
        return Err(no_certificate(
            "the way to the end leads through a counting loop, whose rounds are too many to rank",
        ));
    }
    let mut runs: Vec<(TransitionId, Run)> = Vec::new();
    let needed = if notion == Notion::Classical { engine.net.transitions.len() } else { 0 };
    for transition in (0..needed).rev().map(TransitionId::new) {
        let fires = |run: &Run| {
            run.segments.iter().flat_map(|segment| segment.steps()).any(|step| step.transition == transition)
        };
        if !runs.iter().any(|(_, run)| fires(run)) {
            runs.push((
                transition,
                reachability
                    .run_firing(engine, transition)?
                    .ok_or_else(|| no_certificate("no run was found for a transition"))?,
            ));
        }
    }
    let net = engine.net;
    let mut script = Script::new(engine)?;
    script.closed_set(&reachability.graph, &reachability.reach.sets)?;
    script.includes_start()?;
    script.excludes(Predicate::Overshoot)?;
    let proof: Vec<Inference> = ranks
        .log
        .iter()
        .map(|entry| Inference::Step {
            vertex: entry.vertex,
            set: entry.set,
            step: entry.step,
            cause: entry.cause,
        })
        .collect();
    let finals: Vec<Set> = reachability
        .graph
        .vertices()
        .map(|vertex| Set::constant(reachability.graph.is_final(vertex)))
        .collect();
    let ranked = script.derivation(&reachability.graph, (Predicate::Final, &finals), &proof)?;
    script.is_covered_by(ranked)?;
    for (transition, run) in &runs {
        script.run(&format!("a run fires {}", net.transition(*transition).name), run, None)?;
    }
    Ok(script.finish(&format!("{} soundness holds", notion.as_str())))
}

fn of_answer(scheduler: &mut Scheduler<'_>, answer: &Answer<'_>) -> Limited<String> {
    let text = answer.property();
    let net = scheduler.context.net;
    let is_provable = answer.net().is_copy_of(net) && answer.outcome().is_known();
    let property = if is_provable { Property::parse(net, text).ok() } else { None };
    let question =
        property.and_then(|property| reachability_question(&mut scheduler.context, &property, answer.runs));
    let Some((goal, if_reached)) = question else {
        return Err(no_certificate(
            "only `A G condition`, and `E F condition` with one initial configuration, have certificates",
        ));
    };
    match answer.witness() {
        _ if answer.outcome() != if_reached => {
            reachability::out_of_reach(scheduler, &[goal], &format!("`{text}` {}", answer.outcome().as_str()))
        }
        Some(witness) => reachability::reached(&mut scheduler.context, &goal, witness.run),
        None => inductive::proof(scheduler, Claim::Reached(&goal), &goal.describe(net))?
            .ok_or_else(|| no_certificate("no run was found")),
    }
}
