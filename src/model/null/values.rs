//! Converts between configurations, where null is a flag, and the values that users see, where it is
//! [`Value::Null`].

use crate::model::{Configuration, Net, Value, VariableId};

impl Net {
    /// The value of `id` in `values`, as users see it.
    pub(crate) fn value_in<'v>(&self, values: &'v [Value], id: VariableId) -> &'v Value {
        let variable = self.variable(id);
        // An input can have a "not written yet" flag that stays set. It is not shown as null, because guards
        // read its value.
        let can_be_null = variable.nullable || variable.starts_null;
        let is_set = |flag: VariableId| values[flag.index()] == Value::Boolean(true);
        if can_be_null && self.null_flag(id).is_some_and(is_set) { &Value::Null } else { &values[id.index()] }
    }

    /// The values of the declared variables in `values`, as users see them.
    pub(crate) fn declared_values<'v>(&self, values: &'v [Value]) -> impl Iterator<Item = &'v Value> {
        self.variable_ids().take(self.declared().len()).map(move |id| self.value_in(values, id))
    }

    /// Gives a declared variable the value that a user chose, which may be null if the variable is nullable.
    pub(crate) fn assign(&self, values: &mut [Value], id: VariableId, value: Value) {
        let variable = self.variable(id);
        let is_null = value == Value::Null;
        if variable.nullable
            && let Some(flag) = self.null_flag(id)
        {
            values[flag.index()] = Value::Boolean(is_null);
        }
        values[id.index()] = if is_null { variable.placeholder() } else { value };
    }

    /// The value that a write stores in `id`, which may be a null flag. `shown` gives the value of each
    /// declared variable as users see it.
    pub(crate) fn stored_value<'v>(
        &self,
        id: VariableId,
        shown: impl FnOnce(VariableId) -> Option<&'v Value>,
    ) -> Option<Value> {
        let variable = self.variable(id);
        if variable.is_unwritten_flag() {
            return Some(Value::Boolean(false));
        }
        Some(match (variable.null_of, shown(self.owner(id))?) {
            (Some(_), value) => Value::Boolean(*value == Value::Null),
            (None, Value::Null) => variable.placeholder(),
            (None, value) => value.clone(),
        })
    }

    /// Whether `id` has the same value in both. The value stored for a null variable is ignored.
    pub(crate) fn has_same_value(&self, id: VariableId, first: &[Value], second: &[Value]) -> bool {
        first[id.index()] == second[id.index()]
            || (self.variable(id).nullable && self.value_in(first, id) == self.value_in(second, id))
    }

    pub(crate) fn is_same_configuration(&self, first: &Configuration, second: &Configuration) -> bool {
        first.marking == second.marking
            && self.variable_ids().all(|id| self.has_same_value(id, &first.values, &second.values))
    }
}
