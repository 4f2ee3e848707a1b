//! A run that the user plays, step by step and with values that they choose.

use std::rc::Rc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::base::limits::{Expressible, Limited};
use crate::base::text::listed;
use crate::checker::initial_values;
use crate::explore::Effort;
use crate::model::{Configuration, Firing, Formula, Run, Slot, Step, Time, TransitionId, VariableId};
use crate::report::transition_name;
use crate::scheduler::new_engine;
use crate::sets::{Engine, Scope, Set};
use crate::techniques::pinning::pinned;
use crate::{DeadEnd, Error, Net, Notion, Options, Value, Verdict, Verifier};

/// The time for finding out, after each step, whether the case can still finish.
const TIME_FOR_PROSPECT: Duration = Duration::from_secs(2);

/// Values as the user typed them, by the names of their variables. A blank one is chosen for the user.
type TypedValues = IndexMap<String, String>;
/// The names of variables, each with its value as it would be typed.
type ShownValues = Vec<(String, String)>;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Game {
    inputs: TypedValues,
    steps: Vec<Move>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Move {
    transition: String,
    values: TypedValues,
}

/// The game after the steps that the net allows.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
pub struct GameState {
    inputs: ShownValues,
    /// Why the case cannot start with the typed inputs.
    input_refusal: Option<String>,
    /// The names of the transitions that have fired.
    played: Vec<String>,
    /// Why the next step could not fire.
    refusal: Option<String>,
    /// The index of each marked place, with its number of tokens.
    tokens: Vec<(usize, String)>,
    /// The index of the transition that fired last.
    fired: Option<usize>,
    values: ShownValues,
    offers: Vec<Offer>,
    /// `None` while the case can still finish, or if that is not known.
    ending: Option<Ending>,
}

/// A transition that has its tokens.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Offer {
    id: String,
    name: String,
    guard: String,
    readiness: Readiness,
    /// The variables that it writes, with values that its guard allows if it is enabled.
    values: ShownValues,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Readiness {
    Enabled,
    Blocked,
    /// No values were found, though the user may know some.
    Unknown,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
struct Ending {
    is_proper: bool,
    sentence: String,
}

/// Why the net refuses what the user typed.
type Refusal = String;

fn shown(net: &Net, variables: impl Iterator<Item = VariableId>, values: &[Value]) -> ShownValues {
    let declared = variables.filter(|&id| net.variable(id).null_of.is_none());
    declared
        .map(|id| (net.variable(id).name.clone(), net.variable(id).show(net.value_in(values, id))))
        .collect()
}

/// The values that the user has typed for these variables, as they are stored. That includes null flags.
fn chosen(
    net: &Net,
    variables: &[VariableId],
    typed: &TypedValues,
) -> Result<Vec<(VariableId, Value)>, Refusal> {
    let mut stored = Vec::new();
    for &id in variables {
        let variable = net.variable(net.owner(id));
        let Some(text) = typed.get(&variable.name).filter(|text| !text.trim().is_empty()) else { continue };
        let value = variable.read_typed(text).ok_or_else(|| {
            format!("`{}` is of type {}, so it cannot be {text}", variable.name, variable.sort.as_str())
        })?;
        if let Some(refusal) = variable.refusal(&value) {
            return Err(refusal);
        }
        stored.extend(net.stored_value(id, |_| Some(&value)).map(|value| (id, value)));
    }
    Ok(stored)
}

/// Picks the written values that are not `fixed`, and gives the valuation after the step. Unless the transition
/// is enabled, the others keep their old values.
fn complete(
    engine: &mut Engine<'_>,
    transition: TransitionId,
    before: &[Value],
    fixed: &[(VariableId, Value)],
) -> Limited<(Readiness, Vec<Value>)> {
    let net = engine.net;
    let definition = net.transition(transition);
    let mut condition = Formula::all([definition.guard.clone(), net.written_domains(transition)]);
    let mut after = before.to_vec();
    for id in &definition.reads {
        condition = condition.with_value(id.at(Time::Old), &before[id.index()]);
    }
    for (id, value) in fixed {
        condition = condition.with_value(id.at(Time::New), value);
        after[id.index()] = value.clone();
    }
    let is_open = |id: &&VariableId| fixed.iter().all(|(other, _)| other != *id);
    let open: Vec<Slot> = definition.writes.iter().filter(is_open).map(|id| id.at(Time::New)).collect();
    // Pinning one factor of each product loses solutions, so finding none then proves nothing.
    let is_linear = condition.products().is_empty();
    let linear = pinned(net, &condition, Effort::MODEST, &engine.budget)?;
    let picked =
        engine.sets.satisfying(&linear).and_then(|set| engine.sets.pick(set, &open)).expressible()?;
    let readiness = match picked {
        Some(Some(values)) => {
            for (slot, value) in open.iter().zip(values) {
                after[slot.variable.index()] = value;
            }
            Readiness::Enabled
        }
        Some(None) if is_linear => Readiness::Blocked,
        _ => Readiness::Unknown,
    };
    Ok((readiness, after))
}

/// Names the parts of the guard that are false, and the values that they read.
fn guard_refusal(net: &Net, transition: TransitionId, firing: Firing<'_>) -> Refusal {
    let guard = &net.transition(transition).guard;
    let failing = guard.conjuncts().iter().filter(|conjunct| !conjunct.holds(&firing)).cloned();
    let needs = net.excerpt(guard, failing.collect());
    let values = [(Time::Old, firing.0, ""), (Time::New, firing.1, "'")].into_iter().flat_map(
        |(time, values, prime)| {
            let variables = net.with_owners(&needs.variables(time)).into_iter();
            shown(net, variables, values)
                .into_iter()
                .map(move |(name, value)| format!("{name}{prime} is {value}"))
        },
    );
    let name = transition_name(net, transition);
    match listed(values, 8) {
        values if values.is_empty() => format!("the guard of {name} is false"),
        values => format!("{name} needs {}, but {values}", net.show(&needs)),
    }
}

fn fire(engine: &mut Engine<'_>, before: &Configuration, wanted: &Move) -> Limited<Result<Step, Refusal>> {
    let net = engine.net;
    let Ok(transition) = net.transition_with_id(&wanted.transition) else {
        return Ok(Err("the net no longer has this transition".to_owned()));
    };
    let Some(marking) = net.successors(&before.marking, transition)?.into_iter().next() else {
        return Ok(Err(format!("{} does not have its tokens", transition_name(net, transition))));
    };
    let fixed = match chosen(net, &net.transition(transition).writes, &wanted.values) {
        Ok(fixed) => fixed,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let (_, values) = complete(engine, transition, &before.values, &fixed)?;
    let firing = Firing(&before.values, &values);
    if !net.transition(transition).guard.holds(&firing) {
        return Ok(Err(guard_refusal(net, transition, firing)));
    }
    let step = Step { transition, after: Configuration { marking, values } };
    Ok(net.check_step(before, &step).map(|()| step))
}

/// Says how the case has ended, or that it can no longer finish.
fn ending(net: &Net, now: &Configuration, offers: &[Offer], options: &Options) -> Option<Ending> {
    let improper = |sentence: String| Some(Ending { is_proper: false, sentence });
    if net.is_final(&now.marking) {
        return Some(Ending { is_proper: true, sentence: "The case has finished.".to_owned() });
    }
    if net.overshoots(&now.marking) {
        let run = Run { initial: now.clone(), segments: Vec::new() };
        let left = net.marking_name(&crate::analysis::surplus(net, &run));
        return improper(format!("The case has reached the end with tokens left over on {left}."));
    }
    if offers.iter().all(|offer| offer.readiness == Readiness::Blocked) {
        return improper("Deadlock: nothing can fire, so the case is stuck.".to_owned());
    }
    let from_here = net.starting_at(now);
    let timeout = Some(options.timeout.map_or(TIME_FOR_PROSPECT, |timeout| timeout.min(TIME_FOR_PROSPECT)));
    let options = Options { timeout, log: None, ..options.clone() };
    let result = Verifier::with_options(&from_here, options).soundness(Notion::Easy).ok()?;
    if result.verdict() != Verdict::Unsound {
        return None;
    }
    improper(match result.stuck().first().map(|stuck| stuck.dead_end()) {
        Some(DeadEnd::Livelock) => {
            "Livelock: the case can go on for ever, and never gets to the end.".to_owned()
        }
        _ => "The case is stuck: it can go on, but no longer to the end.".to_owned(),
    })
}

/// Fires the game's steps until the net refuses one, and lists the transitions that then have their tokens.
pub fn play(net: &Net, options: &Options, game: &Game) -> Result<GameState, Error> {
    let budget = Rc::new(options.budget());
    let mut engine = new_engine(net, Scope::AllValuations, options, &budget)?;
    let mut now = Configuration {
        marking: net.initial_marking()?.clone(),
        values: initial_values(&mut engine, [Set::FULL; 2])?,
    };
    let inputs: Vec<VariableId> =
        net.variable_ids().filter(|&id| net.variable(id).start.value().is_none()).collect();
    let mut state =
        GameState { inputs: shown(net, inputs.iter().copied(), &now.values), ..GameState::default() };
    state.input_refusal = match chosen(net, &inputs, &game.inputs) {
        Err(refusal) => Some(refusal),
        Ok(values) => {
            for (id, value) in values {
                now.values[id.index()] = value;
            }
            let start = Run { initial: now.clone(), segments: Vec::new() };
            net.check_run(&start, &budget)?.err().map(|violation| violation.to_string())
        }
    };
    if state.input_refusal.is_some() {
        return Ok(state);
    }
    for wanted in &game.steps {
        match fire(&mut engine, &now, wanted)? {
            Ok(step) => {
                state.played.push(transition_name(net, step.transition));
                state.fired = Some(step.transition.index());
                now = step.after;
            }
            Err(refusal) => {
                state.refusal = Some(refusal);
                break;
            }
        }
    }
    for id in net.transition_ids().filter(|&id| net.has_tokens(&now.marking, id)) {
        let transition = net.transition(id);
        let (readiness, after) = complete(&mut engine, id, &now.values, &[])?;
        state.offers.push(Offer {
            id: transition.id.clone(),
            name: transition_name(net, id),
            guard: if transition.guard == Formula::TRUE {
                String::new()
            } else {
                net.show(&transition.guard)
            },
            readiness,
            values: shown(net, transition.writes.iter().copied(), &after),
        });
    }
    state.tokens =
        now.marking.entries().iter().map(|(place, tokens)| (place.index(), tokens.to_string())).collect();
    state.values = shown(net, net.variable_ids(), &now.values);
    state.ending = ending(net, &now, &state.offers, options);
    Ok(state)
}
