//! A run that the user plays, step by step and with values that they choose.

use std::rc::Rc;

use indexmap::IndexMap;
use serde::Deserialize;

use super::replies::{GameState, Offer, ValueFields};
use crate::base::limits::Expressible;
use crate::checker::initial_values;
use crate::model::{Configuration, Run, Step, TransitionId, VariableId};
use crate::scheduler::new_engine;
use crate::sets::{Engine, Scope, Set};
use crate::{Error, ErrorCode, Net, Options, Value};

/// Values as the user typed them, by the names of their variables.
type Values = IndexMap<String, String>;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Game {
    start: Values,
    steps: Vec<Move>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Move {
    transition: String,
    values: Values,
}

/// The variables that the user may set, each with its value as it would be typed.
fn fields(net: &Net, variables: impl Iterator<Item = VariableId>, values: &[Value]) -> ValueFields {
    let field = |id: VariableId| {
        let variable = net.variable(id);
        let text = variable.typed(net.value_in(values, id));
        variable.null_of.is_none().then(|| (variable.name.to_string(), text))
    };
    variables.filter_map(field).collect()
}

fn assign(net: &Net, values: &mut [Value], typed: &Values) -> Result<(), String> {
    for (id, variable) in net.variable_ids().zip(net.declared()) {
        if let Some(text) = typed.get(&variable.name) {
            let value = variable.read_typed(text).ok_or_else(|| {
                format!("`{text}` is no {} for `{}`", variable.sort.as_str(), variable.name)
            })?;
            net.assign(values, id, value);
        }
    }
    Ok(())
}

/// The valuation after `transition`, with plain values for the variables that it writes. `None` if its guard
/// allows no values, or if they are inexpressible.
fn suggested_values(
    engine: &mut Engine<'_>,
    transition: TransitionId,
    before: &[Value],
) -> Result<Option<Vec<Value>>, Error> {
    let Some(written) = engine.written_values(transition, before).expressible()?.flatten() else {
        return Ok(None);
    };
    let mut after = before.to_vec();
    for (id, value) in engine.net.transition(transition).writes.iter().zip(written) {
        after[id.index()] = value;
    }
    Ok(Some(after))
}

/// The step, or why the net refuses it.
fn fire(
    engine: &mut Engine<'_>,
    before: &Configuration,
    chosen: &Move,
) -> Result<Result<Step, String>, Error> {
    let net = engine.net;
    let transition = match net.transition_with_id(&chosen.transition) {
        Ok(transition) => transition,
        Err(error) => return Ok(Err(error.message().to_owned())),
    };
    let mut values =
        suggested_values(engine, transition, &before.values)?.unwrap_or_else(|| before.values.clone());
    let marking = net.successors(&before.marking, transition)?.into_iter().next().unwrap_or_default();
    let step = assign(net, &mut values, &chosen.values)
        .map(|()| Step { transition, after: Configuration { marking, values } });
    Ok(step.and_then(|step| net.check_step(before, &step).map(|()| step)))
}

/// Fires the game's steps until the net refuses one, and lists the transitions that then have their tokens.
pub fn play(net: &Net, options: &Options, game: &Game) -> Result<GameState, Error> {
    let budget = Rc::new(options.budget());
    let mut engine = new_engine(net, Scope::Reachable, options, &budget)?;
    let mut now = Configuration {
        marking: net.initial_marking()?.clone(),
        values: initial_values(&mut engine, [Set::FULL; 2])?,
    };
    let refused = |reason: String| Error::new(ErrorCode::Usage, reason, "give other values to start with");
    assign(net, &mut now.values, &game.start).map_err(refused)?;
    net.check_run(&Run { initial: now.clone(), segments: Vec::new() }, &budget)?
        .map_err(|violation| refused(violation.to_string()))?;
    let inputs =
        fields(net, net.variable_ids().filter(|&id| net.variable(id).start.value().is_none()), &now.values);
    let (mut played, mut fired, mut refusal) = (Vec::new(), None, None);
    for chosen in &game.steps {
        match fire(&mut engine, &now, chosen)? {
            Ok(step) => {
                played.push(net.transition(step.transition).name.to_string());
                (fired, now) = (Some(step.transition.index()), step.after);
            }
            Err(reason) => {
                refusal = Some(reason);
                break;
            }
        }
    }
    let mut offers = Vec::new();
    for id in net.transition_ids().filter(|&id| net.has_tokens(&now.marking, id)) {
        let transition = net.transition(id);
        let values = suggested_values(&mut engine, id, &now.values)?
            .map(|after| fields(net, transition.writes.iter().copied(), &after));
        offers.push(Offer {
            id: transition.id.to_string(),
            name: transition.name.to_string(),
            guard: net.show(&transition.guard),
            values,
        });
    }
    let tokens =
        now.marking.entries().iter().map(|(place, tokens)| (place.index(), tokens.to_string())).collect();
    let values = fields(net, net.variable_ids(), &now.values);
    Ok(GameState {
        inputs,
        played,
        refusal,
        tokens,
        fired,
        values,
        offers,
        is_final: net.is_final(&now.marking),
    })
}
