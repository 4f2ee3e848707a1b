//! Repaired nets, enumerated by firing every conceivable step concretely.

use dpn_verify::{DeadTransitions, Options, ReadOptions, Repair, RepairOutcome, Report};
use serde_json::{Map, Value as Json, json};

use crate::guard::Sort;
use crate::model::{Model, load, place_name};
use crate::oracle::{Configuration, Space, choices};
use crate::{cases, replayed};

fn state(model: &Model, own: &Configuration) -> Json {
    let marking: Map<String, Json> = own
        .tokens
        .iter()
        .enumerate()
        .filter(|entry| *entry.1 > 0)
        .map(|(place, &tokens)| (place_name(place), tokens.into()))
        .collect();
    let values: Map<String, Json> = model
        .sorts
        .iter()
        .zip(&own.values)
        .enumerate()
        .map(|(index, (sort, &value))| (format!("v{index}"), sort.json(value)))
        .collect();
    json!({"marking": marking, "values": values})
}

/// The part of `space` that the repaired net keeps, with the same numbers. Fails on a step that `space` lacks.
pub fn kept(model: &Model, space: &Space, repaired: &dpn_verify::Net) -> (Space, Vec<bool>) {
    let mut runs: Vec<Option<Json>> = space
        .configurations
        .iter()
        .enumerate()
        .map(|(index, own)| {
            (index < space.initial).then(|| json!({"initial": state(model, own), "steps": []}))
        })
        .collect();
    let (mut open, mut edges): (std::collections::VecDeque<usize>, _) =
        ((0..space.initial).collect(), Vec::new());
    while let Some(source) = open.pop_front() {
        let current = &space.configurations[source];
        for (transition, tokens) in (0..model.transitions.len())
            .filter_map(|index| Some((index, current.tokens_after(model, index)?)))
        {
            for values in choices(model, &current.values, &model.transitions[transition].writes) {
                let (next, mut run) =
                    (Configuration { tokens: tokens.clone(), values }, runs[source].clone().unwrap());
                let mut step = state(model, &next);
                step["transition"] = format!("t{transition}").into();
                run["steps"].as_array_mut().unwrap().push(step);
                if repaired.replay("run", run.to_string()).unwrap().is_valid() {
                    let edge = *space
                        .edges
                        .iter()
                        .find(|edge| {
                            (edge.0, edge.1) == (source, transition) && space.configurations[edge.2] == next
                        })
                        .expect("a repair adds no step");
                    open.extend(runs[edge.2].is_none().then_some(edge.2));
                    runs[edge.2].get_or_insert(run);
                    edges.push(edge);
                }
            }
        }
    }
    (
        Space { configurations: space.configurations.clone(), initial: space.initial, edges },
        runs.iter().map(Option::is_some).collect(),
    )
}

#[test]
fn repaired_nets_are_sound_and_keep_what_they_promise() {
    cases(150, |random| {
        let model = Model::random(random, &[Sort::Small, Sort::Small, Sort::Flag, Sort::Graded], 2);
        let (space, text) = (Space::of(&model).filter(|space| space.edges.len() < 1500)?, model.pnml());
        let repair = Repair::new(
            "random",
            text.as_bytes(),
            &ReadOptions::default(),
            &Options::default(),
            DeadTransitions::Remove,
        )
        .unwrap();
        let (good, report) =
            (space.leading_to(Configuration::is_final), replayed(repair.original(), &repair));
        let Ok(bytes) = repair.bytes() else {
            // With one token, a transition has one marking, so only a hopeless start stands in the way.
            let is_sequential = space.configurations.iter().all(|own| own.tokens.iter().sum::<u8>() <= 1);
            assert!(
                !is_sequential
                    || (repair.outcome() == RepairOutcome::Impossible
                        && good[..space.initial].contains(&false)),
                "{} for {text}",
                repair.to_json()
            );
            return Some(());
        };
        let (after, is_reached) = kept(&model, &space, &load(std::str::from_utf8(bytes).unwrap()));
        let still_good = after.leading_to(Configuration::is_final);
        assert!(
            (0..good.len()).all(|index| !is_reached[index]
                || (still_good[index] && !space.configurations[index].overshoots())),
            "{report} for {text}"
        );
        assert_eq!(json!(after.never_into(&model, &is_reached)), report["removed"], "{text}");
        let keeps_all = space.edges.iter().filter(|edge| good[edge.2]).all(|edge| after.edges.contains(edge));
        assert_eq!(repair.keeps_finishing_runs(), keeps_all, "{report} for {text}");
        assert_eq!(repair.outcome() == RepairOutcome::Unchanged, bytes == text.as_bytes());
        Some(())
    });
}
