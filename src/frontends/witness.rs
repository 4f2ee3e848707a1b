//! Witnesses in JSON, as `replay` reads them, and the values and markings of a DDSA file.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::json;
use crate::base::encoding;
use crate::base::error::{Error, ErrorCode};
use crate::base::number::Number;
use crate::model::lower::VariableIndex;
use crate::model::{
    Configuration, Marking, Net, PlaceId, Run, Segment, Step, TransitionId, Value, VariableId,
};

pub(crate) fn value_json(value: &Value) -> Json {
    match value {
        Value::Boolean(truth) => (*truth).into(),
        Value::Null => Json::Null,
        other => other.plain().into(),
    }
}

pub(crate) fn marking_json(net: &Net, marking: &Marking) -> Json {
    Json::Object(
        marking
            .entries()
            .iter()
            .map(|&(place, tokens)| (net.place(place).id.clone(), tokens.into()))
            .collect(),
    )
}

/// The JSON path of a witness in a result, and the run or why it cannot be read for this net.
pub(crate) type Claimed = (String, Result<Run, String>);

/// Every witness in a file of results.
pub(crate) fn read_runs(net: &Net, bytes: Vec<u8>) -> Result<Vec<Claimed>, Error> {
    let text = encoding::decode(bytes)?.text;
    let results =
        serde_json::Deserializer::from_str(&text).into_iter::<Json>().collect::<Result<Vec<_>, _>>();
    let results = results.map_err(|error| {
        json::malformed(&text, &text, &error, "the output of --format json").located_in(&text)
    })?;
    let is_result = |result: &Json| result.get("schema") == Some(&json!(1)) || result.get("steps").is_some();
    if results.is_empty() || !results.iter().all(is_result) {
        return Err(Error::new(
            ErrorCode::Malformed,
            "this is no result of schema 1",
            "give the output of --format json",
        ));
    }
    // The results may be for several files. Check the entries whose path best matches the net's path.
    let net_path = Path::new(net.file());
    let absolute = |path: &Path| std::path::absolute(path).ok();
    let path_similarity = |result: &Json| match result["file"].as_str().map(Path::new) {
        Some(path) if absolute(path) == absolute(net_path) => 2,
        path => u8::from(path.is_some_and(|path| path.file_name() == net_path.file_name())),
    };
    let best = results.iter().map(path_similarity).max();
    let is_for_this_net = |result: &Json| Some(path_similarity(result)) == best;
    if results.iter().filter(|result| is_for_this_net(result)).all(|result| result.get("error").is_some()) {
        return Err(Error::new(
            ErrorCode::Malformed,
            "this is the report of an error, not a result",
            "mend that error, and verify again",
        ));
    }
    let reader = Reader::new(net);
    let mut runs = Vec::new();
    for (index, result) in results.iter().enumerate().filter(|(_, result)| is_for_this_net(result)) {
        reader.collect(
            result,
            if results.len() > 1 { format!("result {}", index + 1) } else { "result".to_owned() },
            &mut runs,
        );
    }
    Ok(runs)
}

struct Reader<'n> {
    net: &'n Net,
    places: FxHashMap<&'n str, PlaceId>,
    transitions: FxHashMap<&'n str, TransitionId>,
    variables: VariableIndex,
}

impl<'n> Reader<'n> {
    fn new(net: &'n Net) -> Self {
        let holders = net.states().map_or(net.places.len(), |table| table.is_final.len());
        Self {
            net,
            places: net.place_ids().take(holders).map(|id| (net.place(id).id.as_str(), id)).collect(),
            transitions: net.transition_ids().map(|id| (net.transition(id).id.as_str(), id)).collect(),
            variables: VariableIndex::new(&net.variables),
        }
    }

    fn collect(&self, json: &Json, path: String, runs: &mut Vec<Claimed>) {
        match json {
            Json::Object(object)
                if path.ends_with("witness") || object.get("steps").is_some_and(Json::is_array) =>
            {
                runs.push((path, self.run(json)))
            }
            Json::Object(object) => {
                for (key, inner) in object {
                    self.collect(inner, format!("{path}.{key}"), runs);
                }
            }
            Json::Array(items) => items
                .iter()
                .enumerate()
                .for_each(|(index, inner)| self.collect(inner, format!("{path}[{index}]"), runs)),
            _ => {}
        }
    }

    fn run(&self, json: &Json) -> Result<Run, String> {
        let flags = self.net.variables[self.net.declared().len()..].iter();
        let flags = flags.map(|flag| flag.start.value().cloned().unwrap_or(Value::Boolean(false)));
        let initial =
            self.configuration(&json["initial"], flags).map_err(|reason| format!("the start: {reason}"))?;
        let mut current = initial.clone();
        let mut segments = Vec::new();
        for (index, entry) in
            json["steps"].as_array().ok_or("there is no list of `steps`")?.iter().enumerate()
        {
            let segment =
                self.segment(entry, &current).map_err(|reason| format!("step {}: {reason}", index + 1))?;
            current = segment.end().unwrap_or(current);
            segments.push(segment);
        }
        Ok(Run { initial, segments })
    }

    fn segment(&self, json: &Json, start: &Configuration) -> Result<Segment, String> {
        let Some(times) = json.get("repeat") else { return self.step(json, start).map(Segment::Step) };
        let times = Number::parse(&plain(times)).ok_or("`repeat` is no number")?;
        let mut steps: Vec<Step> = Vec::new();
        for entry in json["steps"].as_array().into_iter().flatten() {
            steps.push(self.step(entry, steps.last().map_or(start, |step| &step.after))?);
        }
        let mut increments = steps.last().ok_or("the loop has no steps")?.after.growth_since(start);
        if let Some(stated) = json["increments"].as_object() {
            increments.fill(Number::ZERO);
            for (name, by) in stated {
                increments[self.variable(name)?.index()] =
                    Number::parse(&plain(by)).ok_or("an increment is no number")?;
            }
        }
        Ok(Segment::Repeat { times, increments, steps })
    }

    fn step(&self, json: &Json, before: &Configuration) -> Result<Step, String> {
        let id = plain(&json["transition"]);
        let transition =
            *self.transitions.get(id.as_str()).ok_or_else(|| format!("the net has no transition `{id}`"))?;
        let flags = self.net.variable_ids().skip(self.net.declared().len()).map(|flag| {
            match self.net.transition(transition).writes(flag) {
                true => Value::Boolean(false),
                false => before.values[flag.index()].clone(),
            }
        });
        Ok(Step { transition, after: self.configuration(json, flags)? })
    }

    fn variable(&self, name: &str) -> Result<VariableId, String> {
        self.variables.get(name).ok_or_else(|| format!("the net has no variable `{name}`"))
    }

    /// `null_flags` are the values of the hidden variables, which witnesses leave out. A nullable variable's flag
    /// follows from its value. Older results have a default where newer ones have `null`, and both are read.
    fn configuration(
        &self,
        json: &Json,
        null_flags: impl Iterator<Item = Value>,
    ) -> Result<Configuration, String> {
        let entry = |(id, tokens): (&String, &Json)| {
            let place =
                *self.places.get(id.as_str()).ok_or_else(|| format!("the net has no place `{id}`"))?;
            Ok::<_, String>((
                place,
                tokens.as_u64().ok_or_else(|| format!("`{id}` has no whole number of tokens"))?,
            ))
        };
        let marking = json["marking"]
            .as_object()
            .ok_or("there is no `marking`")?
            .iter()
            .map(entry)
            .collect::<Result<_, _>>()?;
        let mut given = vec![None; self.net.declared().len()];
        for (name, value) in json["values"].as_object().into_iter().flatten() {
            let id = self.variable(name)?;
            let sort = self.net.variable(id).sort;
            let read = if value.is_null() { Some(Value::Null) } else { sort.value(&plain(value)) };
            given[id.index()] =
                Some(read.ok_or_else(|| format!("the value {value} of `{name}` is no {}", sort.as_str()))?);
        }
        let mut values: Vec<Value> = given.iter().map(|_| Value::Null).chain(null_flags).collect();
        for (id, value) in self.net.variable_ids().zip(given) {
            let name = &self.net.variable(id).name;
            let value = value.ok_or_else(|| format!("`{name}` has no value"))?;
            let is_null = value == Value::Null;
            self.net.assign(&mut values, id, value);
            if is_null && *self.net.value_in(&values, id) != Value::Null {
                return Err(format!("`{name}` cannot be null here"));
            }
        }
        Ok(Configuration { marking, values })
    }
}

fn plain(json: &Json) -> String {
    json.as_str().map_or_else(|| json.to_string(), str::to_owned)
}
