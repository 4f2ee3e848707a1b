//! Null, kept as a hidden boolean beside its variable, so that no method needs to know of it.
//!
//! The flag of a nullable variable is written together with the variable, and a write may set or clear it.
//! The flag of any other variable means "not written yet", and every write clears it.
//!
//! While a nullable variable is null, no guard or property depends on its stored value. Configurations that
//! differ only in that value have the same steps and satisfy the same formulas, so the one that stores the
//! variable's placeholder represents them all.

mod explicit;
mod values;

use super::{Formula, Net, Sort, Start, Value, Variable, VariableId};

/// The null flags at the end of `variables`, last first.
fn flags(variables: &[Variable]) -> impl Iterator<Item = (VariableId, &Variable)> {
    let flags = variables.iter().enumerate().rev().take_while(|(_, flag)| flag.null_of.is_some());
    flags.map(|(index, flag)| (VariableId::new(index), flag))
}

pub(super) fn any_nullable(variables: &[Variable]) -> bool {
    flags(variables).any(|(_, flag)| flag.nullable)
}

fn flag_of(variables: &[Variable], variable: VariableId) -> Option<VariableId> {
    flags(variables).find(|(_, flag)| flag.null_of == Some(variable)).map(|(id, _)| id)
}

/// The null flag of `variable`, which is added if it has none yet.
pub(crate) fn track(variables: &mut Vec<Variable>, variable: VariableId) -> VariableId {
    flag_of(variables, variable).unwrap_or_else(|| {
        let Variable { name, nullable, .. } = &variables[variable.index()];
        variables.push(Variable {
            null_of: Some(variable),
            nullable: *nullable,
            start: Start::Free,
            ..Variable::new(&format!("{name} == null"), Sort::Boolean)
        });
        VariableId::new(variables.len() - 1)
    })
}

/// Gives every nullable variable its flag. This must precede the lowering of guards.
pub(crate) fn track_nullable(variables: &mut Vec<Variable>) {
    for index in 0..variables.len() {
        if variables[index].nullable && variables[index].null_of.is_none() {
            track(variables, VariableId::new(index));
        }
    }
}

/// `left == right`, given when each side is null and when their values are the same. Null equals only null.
pub(super) fn equality([left_is_null, right_is_null]: [Formula; 2], same_value: Formula) -> Formula {
    let both_null = Formula::all([left_is_null.clone(), right_is_null.clone()]);
    Formula::any([both_null, Formula::all([left_is_null.negated(), right_is_null.negated(), same_value])])
}

impl Net {
    /// Gives the null flags their initial values, and makes each transition that writes a variable write its
    /// flag too. The variables' initial values and domains must already be final.
    pub(crate) fn complete_null_flags(&mut self) {
        let mut flag_of = vec![None; self.variables.len()];
        for flag in self.variable_ids().skip(self.declared().len()) {
            let Some(id) = self.variable(flag).null_of else { continue };
            flag_of[id.index()] = Some(flag);
            let variable = &mut self.variables[id.index()];
            let is_null = if variable.nullable {
                variable.initial().map(|value| *value == Value::Null)
            } else {
                Some(matches!(variable.start, Start::Default(_) | Start::Input))
            };
            let placeholder = variable.placeholder();
            if let (Start::Given(value) | Start::Default(value), Some(true)) = (&mut variable.start, is_null)
            {
                *value = placeholder;
                variable.starts_null = true;
            }
            self.variables[flag.index()].start = match is_null {
                Some(is_null) => Start::Given(Value::Boolean(is_null)),
                None => variable.start.clone(),
            };
        }
        for transition in &mut self.transitions {
            let flags: Vec<_> = transition.writes.iter().filter_map(|id| flag_of[id.index()]).collect();
            transition.writes.extend(flags);
            transition.writes.sort_unstable();
            transition.writes.dedup();
        }
    }

    /// The hidden boolean that says whether `variable` is null, if that is tracked.
    pub(crate) fn null_flag(&self, variable: VariableId) -> Option<VariableId> {
        flag_of(&self.variables, variable)
    }

    /// The flag that says that `variable` is not written yet, and its initial value.
    pub(super) fn unwritten_flag_at_start(&self, variable: VariableId) -> Option<(VariableId, &Value)> {
        let flag = self.null_flag(variable).filter(|&flag| self.variable(flag).is_unwritten_flag())?;
        Some((flag, self.variable(flag).start.value()?))
    }

    /// The variable that a null flag belongs to, or `id` itself if it is not a flag.
    pub(crate) fn owner(&self, id: VariableId) -> VariableId {
        self.variable(id).null_of.unwrap_or(id)
    }

    /// These variables, each once, with a null flag replaced by the variable that it belongs to.
    pub(crate) fn with_owners(&self, variables: &[VariableId]) -> Vec<VariableId> {
        let owners = variables.iter().map(|&id| self.owner(id));
        owners.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// These variables, sorted, with each nullable variable accompanied by its flag. Flags that only mean
    /// "not written yet" are dropped.
    pub(super) fn with_nullable_pairs(&self, variables: &[VariableId]) -> Vec<VariableId> {
        let mut paired = Vec::new();
        for &id in variables.iter().filter(|&&id| !self.variable(id).is_unwritten_flag()) {
            let variable = self.owner(id);
            paired.push(variable);
            if self.variable(variable).nullable {
                paired.extend(self.null_flag(variable));
            }
        }
        paired.sort_unstable();
        paired.dedup();
        paired
    }
}
