//! What `--bind` and `--writers observed` say about the variables: where a log has their values, and which
//! transitions write them.

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::text::did_you_mean;
use crate::frontends::{Binding, one_hot};
use crate::logs::EventLog;
use crate::model::lower::VariableIndex;
use crate::model::{Net, Sort, ValueSource};

/// A later binding of a variable replaces an earlier one.
pub(super) fn bind(net: &mut Net, index: &VariableIndex, bindings: &[Binding]) -> Result<(), Error> {
    for Binding { variable: name, source } in bindings {
        let Some(id) = index.get(name) else {
            let remedy = did_you_mean(name, index.names(), "the model has no variables");
            return Err(Error::new(
                ErrorCode::Usage,
                format!("--bind names the unknown variable `{name}`"),
                remedy,
            ));
        };
        let variable = &mut net.variables[id.index()];
        let remedy = match (source, variable.sort) {
            (ValueSource::Time, sort) if !sort.is_numeric() => Some("bind a time to a date or a number"),
            (ValueSource::Delay(..), Sort::Boolean | Sort::String | Sort::Date) => {
                Some("bind a delay to an integer or a real")
            }
            _ => None,
        };
        if let Some(remedy) = remedy {
            let message = format!("--bind gives the {} `{name}` {source}", variable.sort.as_str());
            return Err(Error::new(ErrorCode::Usage, message, remedy));
        }
        variable.source = Some(source.clone());
    }
    Ok(())
}

/// Makes each visible transition write the variables that the events of its label carry.
pub(super) fn add_writers(net: &mut Net, log: &EventLog, budget: &Budget) -> Result<(), Error> {
    let carried = log.carried(net, budget)?;
    let splits_at_half = one_hot::splits_at_half(net);
    for id in net.variable_ids().take(net.declared().len()) {
        budget.spend(net.transitions.len())?;
        if net.is_bound_to_its_writers(id) {
            continue;
        }
        let is_used_as_column = splits_at_half[id.index()]
            && net.transitions.iter().any(|transition| transition.reads.contains(&id));
        let Some(carriers) = carried.carriers(id, is_used_as_column) else { continue };
        net.variables[id.index()].source.clone_from(&carriers.source);
        for transition in &mut net.transitions {
            if !transition.silent
                && carriers.include(&transition.name)
                && let Err(position) = transition.writes.binary_search(&id)
            {
                transition.writes.insert(position, id);
                transition.origin.observed_writes.push(id);
            }
        }
    }
    Ok(())
}
