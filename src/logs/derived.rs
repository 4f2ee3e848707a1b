//! The values of variables that have a [`ValueSource`]. The readers know only attributes by name, so they are
//! asked for the attributes behind these variables, and each case is then rewritten.

use rustc_hash::FxHashMap;

use super::{Case, Event, Presence, Vocabulary, plain_label, value_among};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::number::Number;
use crate::base::text::shortened;
use crate::model::{EarlierEvent, Sort, TimeUnit, Value, ValueSource, Variable, VariableId};

type Values = Vec<(VariableId, Value)>;

/// How a variable's value follows from that of an attribute.
enum Conversion {
    Copy,
    /// Whether the attribute has this value. `None` if no value of its type is spelled so.
    OneHot(Option<Value>),
}

pub(super) struct Derivation<'v> {
    variables: &'v [Variable],
    /// Each derived variable, with the id under which its attribute is read.
    from_attributes: Vec<(VariableId, VariableId, Conversion)>,
    from_times: Vec<(VariableId, &'v ValueSource)>,
    /// Where the derived variables have got values.
    presence: Vec<Presence>,
}

impl<'v> Derivation<'v> {
    /// Also returns the variables to give to a reader. `None` if no variable has a source.
    pub(super) fn new(variables: &'v [Variable]) -> Option<(Self, Vec<Variable>)> {
        if variables.iter().all(|variable| variable.source.is_none()) {
            return None;
        }
        let mut to_read = variables.to_vec();
        let mut by_name = FxHashMap::default();
        let mut sources = Vec::new();
        for (index, variable) in variables.iter().enumerate() {
            let id = VariableId::new(index);
            if let Some(source) = &variable.source {
                // The attribute of the variable's own name must not be read, and may well have another type.
                to_read[index] = Variable::new(&format!("{} (derived)", variable.name), variable.sort);
                sources.push((id, source));
            } else {
                by_name.extend([&variable.spelling, &variable.name].map(|name| (name.as_str(), id)));
            }
        }
        // An attribute is parsed once, with the type of the first variable that is bound to it.
        sources.sort_by_key(|(_, source)| !source.is_bound());
        let (mut from_attributes, mut from_times) = (Vec::new(), Vec::new());
        for (id, source) in sources {
            let Some(name) = source.attribute() else {
                from_times.push((id, source));
                continue;
            };
            let attribute = *by_name.entry(name).or_insert_with(|| {
                let like = if source.is_bound() {
                    variables[id.index()].clone()
                } else {
                    Variable::new(name, Sort::String)
                };
                to_read.push(Variable {
                    name: name.to_owned(),
                    spelling: name.to_owned(),
                    source: None,
                    ..like
                });
                VariableId::new(to_read.len() - 1)
            });
            let conversion = match source {
                ValueSource::OneHot { value, .. } => {
                    Conversion::OneHot(to_read[attribute.index()].sort.value(value))
                }
                _ => Conversion::Copy,
            };
            from_attributes.push((id, attribute, conversion));
        }
        let presence = vec![Presence::Nowhere; variables.len()];
        Some((Self { variables, from_attributes, from_times, presence }, to_read))
    }

    pub(super) fn apply(&mut self, case: &mut Case, budget: &Budget) -> Result<(), Error> {
        let most_added = (case.events.len() + 1) * (self.from_attributes.len() + self.from_times.len());
        budget.spend(most_added)?;
        budget.hold(most_added * size_of::<(VariableId, Value)>())?;
        let in_case = |error: Error| error.context(&format!("in the case `{}`", shortened(&case.id, 80)));
        self.convert(&mut case.values, Presence::OnCases).map_err(in_case)?;
        for event in &mut case.events {
            self.convert(&mut event.values, Presence::OnEvents).map_err(in_case)?;
        }
        for &(id, source) in &self.from_times {
            let has_values = match source {
                ValueSource::Delay(unit, earlier) => {
                    add_delays(&mut case.events, id, self.variables[id.index()].sort, *unit, earlier)
                }
                _ => add_times(&mut case.events, id),
            };
            if has_values {
                self.presence[id.index()] = Presence::OnEvents;
            }
        }
        Ok(())
    }

    /// Adds the variables that come from attributes, and drops the attributes that are no variables.
    fn convert(&mut self, values: &mut Values, owner: Presence) -> Result<(), Error> {
        let read_count = values.len();
        for (id, attribute, conversion) in &self.from_attributes {
            let Some(value) = value_among(&values[..read_count], *attribute) else { continue };
            let variable = &self.variables[id.index()];
            let converted = match conversion {
                Conversion::Copy => with_sort(value, variable)?,
                Conversion::OneHot(hot) => indicator(hot.as_ref() == Some(value), variable.sort),
            };
            values.push((*id, converted));
            self.presence[id.index()] = owner.max(self.presence[id.index()]);
        }
        values.retain(|(id, _)| id.index() < self.variables.len());
        Ok(())
    }

    /// Makes the reader's vocabulary speak of the variables, and not of the attributes behind them.
    pub(super) fn finish(self, vocabulary: &mut Vocabulary) {
        vocabulary.presence.truncate(self.variables.len());
        for (read, derived) in vocabulary.presence.iter_mut().zip(self.presence) {
            *read = derived.max(*read);
        }
    }
}

fn indicator(truth: bool, sort: Sort) -> Value {
    if sort == Sort::Boolean { Value::Boolean(truth) } else { Value::Number(i64::from(truth).into()) }
}

/// Converts a value that was parsed for another variable.
fn with_sort(value: &Value, variable: &Variable) -> Result<Value, Error> {
    match (value, variable.sort) {
        (Value::Null, _) | (Value::Boolean(_), Sort::Boolean) | (Value::String(_), Sort::String) => {
            Ok(value.clone())
        }
        (Value::Number(_), sort) if sort.is_numeric() => Ok(value.clone()),
        (_, sort) => sort.value(&value.plain()).ok_or_else(|| {
            let shown = value.to_string();
            Error::new(
                ErrorCode::Type,
                format!(
                    "`{}` gets the value {}, which is no {}",
                    variable.name,
                    shortened(&shown, 80),
                    sort.as_str()
                ),
                "bind it to another attribute",
            )
        }),
    }
}

/// Returns whether any event has a time.
fn add_times(events: &mut [Event], variable: VariableId) -> bool {
    let mut has_values = false;
    for event in events {
        if let Some(microseconds) = event.time {
            event.values.push((variable, Value::Number(microseconds.div_euclid(1000).into())));
            has_values = true;
        }
    }
    has_values
}

/// Gives each event its delay, if both it and the earlier event have a time. Returns whether any got one.
fn add_delays(
    events: &mut [Event],
    variable: VariableId,
    sort: Sort,
    unit: TimeUnit,
    earlier: &EarlierEvent,
) -> bool {
    let activity = earlier.activity().map(plain_label);
    let keeps_first = matches!(earlier, EarlierEvent::Start | EarlierEvent::FirstOf(_));
    let unit_microseconds = Number::from(1000 * unit.milliseconds);
    let (mut origin, mut has_origin, mut has_values) = (None, false, false);
    for event in events {
        // The delay of a case's first event since the start is zero, and not missing.
        if *earlier == EarlierEvent::Start && !has_origin {
            (origin, has_origin) = (event.time, true);
        }
        if let Some((time, origin)) = event.time.zip(origin) {
            let delay = (&Number::from(time) - &Number::from(origin)).over(&unit_microseconds);
            event
                .values
                .push((variable, Value::Number(if sort.is_integer() { delay.floor() } else { delay })));
            has_values = true;
        }
        if !(keeps_first && has_origin) && activity.as_deref().is_none_or(|name| *name == *event.activity) {
            (origin, has_origin) = (event.time, true);
        }
    }
    has_values
}
