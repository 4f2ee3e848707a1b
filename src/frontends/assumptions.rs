//! Narrowing a net to the values that the user assumes, or that a log shows.

use std::sync::Arc;

use super::ReadOptions;
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::property::Property;
use crate::model::{Assumptions, Formula, Net, Slot, Start, Time, VariableId};

pub(super) fn apply(net: &mut Net, options: &ReadOptions, budget: &Budget) -> Result<(), Error> {
    if options.assumptions.is_empty() && options.observed.is_none() {
        return Ok(());
    }
    let drawn = Arc::new(net.clone());
    let mut texts = Vec::new();
    let mut conditions = Vec::new();
    let mut at_the_start = Vec::new();
    let mut added = vec![Vec::new(); net.transitions.len()];
    let is_input = |id: &VariableId| {
        drawn.variable(*id).start.value().is_none()
            && drawn.transitions.iter().all(|transition| !transition.writes(*id))
    };
    for text in &options.assumptions {
        let (condition, variables) =
            Property::condition(net, text).map_err(|error| error.located_in(text).in_file("--assume"))?;
        for (transition, added) in net.transitions.iter().zip(&mut added) {
            if variables.iter().any(|&id| transition.writes(id)) {
                added.push(condition.after_writing(&transition.writes));
            }
        }
        if variables.iter().all(is_input) {
            at_the_start.push(condition.clone());
        }
        conditions.push(condition);
        texts.push(text.trim().to_owned());
    }
    if let Some(log) = &options.observed {
        let observed = log.observed(net, budget)?;
        // Observed values, like declared bounds, do not exclude null.
        let as_observed = |activity: Option<&str>, slot: Slot| {
            Formula::any([net.is_null(slot), observed.condition(activity, slot)])
        };
        for (transition, added) in
            net.transitions.iter().zip(&mut added).filter(|(transition, _)| !transition.silent)
        {
            added.extend(
                transition.writes.iter().map(|id| as_observed(Some(&transition.name), id.at(Time::New))),
            );
        }
        let inputs = net
            .variable_ids()
            .filter(|id| is_input(id) && !matches!(net.variable(*id).start, Start::Given(_)));
        at_the_start.extend(inputs.map(|id| as_observed(None, id.at(Time::Old))));
        texts.push(format!("only values that {} shows", log.name()));
    }
    let in_guards: Vec<Formula> = added.into_iter().map(Formula::all).collect();
    for (transition, added) in net.transitions.iter_mut().zip(&in_guards) {
        transition.set_guard(Formula::all([transition.guard.clone(), added.clone()]));
    }
    net.assumptions = Assumptions {
        texts,
        conditions,
        in_guards,
        at_the_start: Formula::all(at_the_start),
        drawn: Some(drawn),
    };
    Ok(())
}
