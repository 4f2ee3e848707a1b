//! Alignments of random logs, against an exhaustive search over listed configurations.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use dpn_verify::{AlignedCase, ConformOptions, EventLog, LogColumns, MoveKind, Net, Report, Verifier};
use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::guard::Sort;
use crate::logs::{Event, random_case, trace};
use crate::model::{Labels, Model, place_name};
use crate::oracle::{Configuration, Space};
use crate::{cases, options};

struct Instance {
    model: Model,
    space: Space,
    labels: Labels,
    net: Net,
}

impl Instance {
    /// A net with more inhibitor arcs, reset arcs and capacities than the other tests have.
    fn random(random: &mut Rng) -> Option<Self> {
        let sorts = [Sort::Small, Sort::Small, Sort::Counter, Sort::Flag, Sort::Text, Sort::Graded];
        let mut model = Model::random(random, &sorts, 3);
        while random.bool() {
            let (place, transition) = (random.usize(..model.places), random.usize(..model.transitions.len()));
            match random.u8(..3) {
                0 => model.transitions[transition].inhibitor = Some(place),
                1 => model.transitions[transition].reset = Some(place),
                _ => {
                    model.capacities.push((place, random.u8(1..3)));
                    model.transitions[transition].outputs.push(place);
                }
            }
        }
        model.capacities.sort_unstable();
        model.capacities.dedup_by_key(|(place, _)| *place);
        let space = Space::of(&model)?;
        let labels = Labels::random(random, &model);
        Some(Self { net: labels.net(&model), model, space, labels })
    }

    /// A run's events, of which some are then dropped, repeated or swapped.
    fn noisy_case(&self, random: &mut Rng) -> Vec<Event> {
        let mut events = random_case(random, &self.model, &self.space, &self.labels);
        while !events.is_empty() && random.u8(..3) == 0 {
            let (first, second) = (random.usize(..events.len()), random.usize(..events.len()));
            match random.u8(..3) {
                0 => _ = events.remove(first),
                1 => events.insert(second, events[first].clone()),
                _ => events.swap(first, second),
            }
        }
        events
    }

    /// Dijkstra's algorithm on the definitions. The inputs are those of `whole_case`.
    fn cheapest(&self, whole_case: &[Event], events: &[Event], may_end: &[bool]) -> Option<u32> {
        let Self { model, space, labels, .. } = self;
        let differs = |at: usize, variable: usize, logged: Option<f64>| {
            u32::from(logged.is_some_and(|value| space.configurations[at].values[variable] != value))
        };
        let is_input =
            |id: &usize| model.transitions.iter().all(|transition| !transition.writes.contains(id));
        let start_cost = |at: usize| -> u32 {
            let logged = |id: usize| whole_case.iter().find_map(|event| event.values[id]);
            (0..model.sorts.len()).filter(is_input).map(|id| differs(at, id, logged(id))).sum()
        };
        let mut open: BinaryHeap<_> = (0..space.initial).map(|at| Reverse((start_cost(at), at, 0))).collect();
        let mut seen = HashSet::new();
        while let Some(Reverse((cost, at, done))) = open.pop() {
            if !seen.insert((at, done)) {
                continue;
            }
            match events.get(done) {
                None if may_end[at] => return Some(cost),
                None => {}
                Some(_) => open.push(Reverse((cost + 1, at, done + 1))),
            }
            for (transition, target) in space.leaving(at) {
                let (label, writes) = (labels.0[transition], &model.transitions[transition].writes);
                open.push(Reverse((cost + label.map_or(0, |_| 1 + writes.len() as u32), target, done)));
                if let Some(event) = events.get(done).filter(|event| label == Some(event.label)) {
                    let changed: u32 = writes.iter().map(|&id| differs(target, id, event.values[id])).sum();
                    open.push(Reverse((cost + changed, target, done + 1)));
                }
            }
        }
        None
    }

    /// The moves pair the case's events with a run that `replay` accepts and that ends, and cost what is claimed.
    fn check_alignment(&self, case: AlignedCase<'_>, events: &[Event]) {
        let (moves, run) = (case.moves(), case.run().unwrap());
        let (witness, mut cost) = (run.witness(), case.changed_inputs().len() as u32);
        let values = |values: Vec<(dpn_verify::VariableRef<'_>, &dpn_verify::Value)>| -> Json {
            let plain = |value: &dpn_verify::Value| match value {
                dpn_verify::Value::Boolean(truth) => json!(truth),
                dpn_verify::Value::String(text) => json!(&**text),
                other => json!(other.to_string()),
            };
            values.into_iter().map(|(variable, value)| (variable.name().to_owned(), plain(value))).collect()
        };
        let marking = |marking: dpn_verify::MarkingRef<'_>| -> Json {
            marking
                .tokens()
                .into_iter()
                .map(|(place, tokens)| (place.id().to_owned(), json!(tokens)))
                .collect()
        };
        let steps: Vec<Json> = witness
            .steps()
            .map(|step| json!({"transition": step.transition().id(), "marking": marking(step.marking()), "values": values(step.values())}))
            .collect();
        let initial = json!({"marking": marking(witness.initial_marking()), "values": values(witness.initial_values())});
        assert_eq!(steps.last().unwrap_or(&initial)["marking"], json!({place_name(crate::model::END): 1}));
        let stored = json!({"schema": 1, "witness": {"initial": initial, "steps": steps}}).to_string();
        assert!(self.net.replay("alignment", stored.as_str()).unwrap().is_valid(), "{stored}");

        let (mut steps, mut remaining) = (steps.iter(), events.iter());
        for aligned in &moves {
            let event = aligned.event.map(|_| remaining.next().unwrap());
            let step = aligned.transition.map(|_| steps.next().unwrap());
            let transition =
                step.map(|step| step["transition"].as_str().unwrap()[1..].parse::<usize>().unwrap());
            let own_cost = match (event, transition) {
                (Some(_), None) => 1,
                (None, Some(id)) => {
                    self.labels.0[id].map_or(0, |_| 1 + self.model.transitions[id].writes.len())
                }
                (Some(event), Some(id)) => {
                    assert_eq!((aligned.kind, self.labels.0[id]), (MoveKind::Both, Some(event.label)));
                    let is_changed = |&&variable: &&usize| {
                        let written = &step.unwrap()["values"][format!("v{variable}")];
                        event.values[variable]
                            .is_some_and(|value| self.model.sorts[variable].json(value) != *written)
                    };
                    self.model.transitions[id].writes.iter().filter(is_changed).count()
                }
                (None, None) => unreachable!(),
            };
            assert_eq!(aligned.cost as usize, own_cost);
            cost += aligned.cost;
        }
        assert_eq!((remaining.len(), Some(cost)), (0, case.cost()));
    }
}

fn conform<'n>(
    instance: &'n Instance,
    log: &[Vec<Event>],
    incomplete: bool,
) -> Result<dpn_verify::Conformance<'n>, dpn_verify::Error> {
    let text =
        format!("<log>{}</log>", log.iter().map(|events| trace(&instance.model, events)).collect::<String>());
    let mut request = ConformOptions::default();
    request.incomplete = incomplete;
    Verifier::with_options(&instance.net, options(|_| {}))
        .conform(&EventLog::from_bytes("log", text, LogColumns::default()), &request)
}

#[test]
fn cases_get_the_cost_of_an_exhaustive_search() {
    cases(250, |random| {
        let instance = Instance::random(random)?;
        let log: Vec<Vec<Event>> = (0..8).map(|_| instance.noisy_case(random)).collect();
        let incomplete = random.u8(..3) == 0;
        let space = &instance.space;
        let may_end = if incomplete {
            space.leading_to(Configuration::is_final)
        } else {
            space.configurations.iter().map(Configuration::is_final).collect()
        };
        let result = conform(&instance, &log, incomplete);
        if !may_end.contains(&true) {
            assert!(result.unwrap_err().message().starts_with("no run of the net finishes"));
            return Some(());
        }
        let result = result.unwrap();
        assert_eq!(result.cases().len(), log.len());
        for (case, events) in result.cases().zip(&log) {
            let context = || {
                format!(
                    "{} {:?} {} {incomplete}",
                    instance.model.pnml(),
                    instance.labels.0,
                    trace(&instance.model, events)
                )
            };
            let cost = instance.cheapest(events, events, &may_end);
            assert_eq!(case.cost(), cost, "{:?} {}", result.reason(), context());
            let worst = instance.cheapest(events, &[], &may_end)? + events.len() as u32;
            assert_eq!(
                case.fitness(),
                Some(1.0 - f64::from(cost?) / f64::from(worst.max(1))),
                "{}",
                context()
            );
            instance.check_alignment(case, events);
        }
        let explained: HashSet<usize> =
            result.deviations().iter().flat_map(|deviation| deviation.cases()).copied().collect();
        assert_eq!(explained.len(), result.deviating());
        Some(())
    });
}

#[test]
fn a_case_gets_the_same_alignment_in_any_log() {
    cases(100, |random| {
        let instance = Instance::random(random)?;
        let mut log: Vec<Vec<Event>> = (0..8).map(|_| instance.noisy_case(random)).collect();
        let moves = |log: &[Vec<Event>]| {
            let mut layout = dpn_verify::Layout::default();
            layout.cases = true;
            let result: Json =
                serde_json::from_str(&conform(&instance, log, false).ok()?.to_json_with(&layout)).unwrap();
            Some(result["cases"].as_array()?.iter().map(|case| case["moves"].clone()).collect::<Vec<_>>())
        };
        let Some(forward) = moves(&log) else { return Some(()) };
        assert_eq!(moves(&log[7..])?, forward[7..]);
        log.reverse();
        assert!(moves(&log)?.iter().eq(forward.iter().rev()));
        Some(())
    });
}
