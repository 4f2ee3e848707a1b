//! Random logs, replayed on sets of listed configurations.

use std::collections::BTreeSet;

use dpn_verify::{EventLog, LogColumns, Notion, Verifier};
use fastrand::Rng;

use crate::guard::Sort;
use crate::model::{Labels, Model};
use crate::oracle::{Configuration, Space};
use crate::{cases, listed_model, options};

#[derive(Clone)]
pub struct Event {
    pub label: char,
    pub values: Vec<Option<f64>>,
}

/// The events of a random run, with some values left out and some things falsified.
pub fn random_case(random: &mut Rng, model: &Model, space: &Space, labels: &Labels) -> Vec<Event> {
    let (mut at, mut events) = (random.usize(..space.initial), Vec::new());
    for _ in 0..random.usize(..12) {
        let Some((transition, target)) = random.choice(space.leaving(at).collect::<Vec<_>>()) else { break };
        at = target;
        let Some(label) = labels.0[transition] else { continue };
        let shown = |(sort, value): (&Sort, &f64)| match random.u8(..20) {
            0 => random.choice(sort.values()),
            1..8 => None,
            _ => Some(*value),
        };
        let values = model.sorts.iter().zip(&space.configurations[at].values).map(shown).collect();
        events
            .push(Event { label: if random.u8(..15) == 0 { random.char('a'..='d') } else { label }, values });
    }
    events
}

pub fn trace(model: &Model, events: &[Event]) -> String {
    let mut text = String::from("<trace>");
    for event in events {
        text += &format!("<event><string key='concept:name' value='{}'/>", event.label);
        for (index, value) in
            event.values.iter().enumerate().filter_map(|(index, value)| Some((index, (*value)?)))
        {
            text += &format!(
                "<string key='v{index}' value='{}'/>",
                model.sorts[index].json(value).to_string().trim_matches('"')
            );
        }
        text += "</event>";
    }
    text + "</trace>"
}

fn class(
    model: &Model,
    space: &Space,
    labels: &Labels,
    good: &[bool],
    events: &[Event],
) -> (&'static str, usize) {
    let has = |at: usize, variable: usize, value: Option<f64>| {
        value.is_none_or(|value| space.configurations[at].values[variable] == value)
    };
    let inputs: Vec<usize> = (0..model.sorts.len())
        .filter(|id| model.transitions.iter().all(|own| !own.writes.contains(id)))
        .collect();
    let is_start =
        |at: &usize| inputs.iter().all(|&id| has(*at, id, events.iter().find_map(|event| event.values[id])));
    let mut matching: BTreeSet<usize> = (0..space.initial).filter(is_start).collect();
    for done in 0.. {
        let mut open: Vec<usize> = matching.iter().copied().collect();
        while let Some(at) = open.pop() {
            open.extend(
                space
                    .leaving(at)
                    .filter(|edge| labels.0[edge.0].is_none() && matching.insert(edge.1))
                    .map(|edge| edge.1),
            );
        }
        if matching.is_empty() {
            return ("deviating", done);
        }
        if matching.iter().all(|&at| !good[at]) {
            return ("stuck", done);
        }
        let Some(event) = events.get(done) else { break };
        let fits = |&(transition, target): &(usize, usize)| {
            labels.0[transition] == Some(event.label)
                && model.transitions[transition].writes.iter().all(|&id| has(target, id, event.values[id]))
        };
        matching =
            matching.iter().flat_map(|&at| space.leaving(at)).filter(fits).map(|edge| edge.1).collect();
    }
    (
        if matching.iter().any(|&at| space.configurations[at].is_final()) { "finished" } else { "open" },
        events.len(),
    )
}

#[test]
fn cases_get_the_class_of_a_naive_replay() {
    cases(300, |random| {
        let (model, space) = listed_model(random, 3)?;
        let labels = Labels::random(random, &model);
        let log: Vec<Vec<Event>> = (0..12).map(|_| random_case(random, &model, &space, &labels)).collect();
        let text =
            format!("<log>{}</log>", log.iter().map(|events| trace(&model, events)).collect::<String>());
        let net = labels.net(&model);
        let settings =
            options(|own| own.log = Some(EventLog::from_bytes("log", text, LogColumns::default())));
        let result = Verifier::with_options(&net, settings).soundness(Notion::Weak).unwrap();
        let good = space.leading_to(Configuration::is_final);
        assert_eq!(result.log().unwrap().cases().len(), log.len());
        for (found, events) in result.log().unwrap().cases().iter().zip(&log) {
            if found.class == dpn_verify::CaseClass::Undecided {
                return None;
            }
            assert_eq!(
                (found.class.as_str(), found.event),
                class(&model, &space, &labels, &good, events),
                "{} {:?} {}",
                model.pnml(),
                labels.0,
                trace(&model, events)
            );
        }
        Some(())
    });
}
