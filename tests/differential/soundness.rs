//! All notions of soundness, their diagnosis and the templates, with and without reduction.

use dpn_verify::{Check, Format, Notion, Outcome, Reduction, Template, Verifier};
use serde_json::Value as Json;

use crate::guard::{STRINGS, Sort};
use crate::model::{END, Model, load, place_name};
use crate::oracle::{Configuration, Space};
use crate::{cases, listed_model, options, outcome, replayed};

/// The listed configuration that stands for the last one of a witness, where that is easy to tell.
pub fn end_of(model: &Model, space: &Space, witness: &Json) -> Option<usize> {
    let end = witness["steps"].as_array()?.last().unwrap_or(&witness["initial"]);
    let value = |(index, sort): (usize, &Sort)| match (sort, &end["values"][format!("v{index}")]) {
        (Sort::Flag, value) => value.as_bool().map(f64::from),
        (Sort::Text, value) => STRINGS.iter().position(|text| value == text).map(|code| code as f64),
        (Sort::Graded, value) => {
            value.as_str()?.parse::<f64>().ok().map(|real| (real.floor() + real.ceil()) / 2.0)
        }
        (_, value) => value.as_str()?.parse().ok(),
    };
    let tokens = (0..model.places)
        .map(|place| end["marking"][place_name(place)].as_u64().unwrap_or(0) as u8)
        .collect();
    let end =
        Configuration { tokens, values: model.sorts.iter().enumerate().map(value).collect::<Option<_>>()? };
    Some(
        space
            .configurations
            .iter()
            .position(|own| *own == end)
            .expect("a witness ends in a reachable configuration"),
    )
}

fn compare(model: &Model, space: &Space, reduction: Reduction) {
    let (net, good, all) =
        (model.net(), space.leading_to(Configuration::is_final), vec![true; space.configurations.len()]);
    let mut verifier = Verifier::with_options(&net, options(|own| own.reduction = reduction));
    let result = verifier.soundness(Notion::Classical).unwrap();
    let (json, text) = (replayed(&net, &result), model.pnml());
    assert_eq!(result.reason(), None, "{text}");
    assert_eq!(result.outcome(Check::NoDeadlock), outcome(!good.contains(&false)), "{text}");
    assert_eq!(
        result.outcome(Check::ProperCompletion),
        outcome(!space.configurations.iter().any(Configuration::overshoots)),
        "{text}"
    );
    assert_eq!(result.transitions(Check::NoDeadTransitions), space.never_into(model, &all), "{text}");
    for check in [Check::NoDeadlock, Check::ProperCompletion] {
        assert_eq!(result.witness(check).is_some(), result.outcome(check) == Outcome::Fails, "{text}");
    }
    for (id, cause) in json["checks"]["no_dead_transitions"]["causes"].as_object().into_iter().flatten() {
        let has_tokens = space
            .configurations
            .iter()
            .any(|own| own.tokens_after(model, id[1..].parse().unwrap()).is_some());
        assert_eq!(cause, if has_tokens { "guard" } else { "tokens" }, "{id} in {text}");
    }
    let mut halts = vec![true; all.len()];
    space.edges.iter().for_each(|edge| halts[edge.0] = false);
    let can_halt = space.leading_to(|own| halts[space.configurations.element_offset(own).unwrap()]);
    for stuck in json["checks"]["no_deadlock"]["stuck"].as_array().into_iter().flatten() {
        let Some(end) = end_of(model, space, &stuck["witness"]) else { continue };
        let kind = if halts[end] {
            "deadlock"
        } else if can_halt[end] {
            "leads-to-deadlock"
        } else {
            "livelock"
        };
        assert!(
            !good[end] && (stuck["kind"] == kind || stuck["kind"] == "undetermined"),
            "{stuck} is no {kind} in {text}"
        );
    }
    if reduction == Reduction::Never
        && !model.sorts.contains(&Sort::Counter)
        && result.outcome(Check::NoDeadlock) == Outcome::Fails
        && json["covering"].is_null()
    {
        let stuck: Vec<bool> = good.iter().map(|good| !good).collect();
        assert_eq!(
            result.witness(Check::NoDeadlock).map(|witness| witness.transitions().len()),
            space.distance(&stuck),
            "{text}"
        );
    }

    assert_eq!(
        verifier.soundness(Notion::Relaxed).unwrap().transitions(Check::TransitionsCanFinish),
        space.never_into(model, &good),
        "{text}"
    );
    assert_eq!(
        verifier.soundness(Notion::Easy).unwrap().outcome(Check::FinalReachable),
        outcome(good.contains(&true)),
        "{text}"
    );
    let lazy = verifier.soundness(Notion::RelaxedLazy).unwrap();
    assert_eq!(
        lazy.transitions(Check::TransitionsCanMarkEnd),
        space.never_into(model, &space.leading_to(|own| own.tokens[END] > 0)),
        "{text}"
    );
    assert_eq!(
        lazy.outcome(Check::EndMarkedOnce),
        outcome(space.configurations.iter().all(|own| own.tokens[END] < 2)),
        "{text}"
    );
}

#[test]
fn verdicts_agree_with_enumeration() {
    cases(400, |random| {
        listed_model(random, 3).map(|(model, space)| compare(&model, &space, Reduction::Never))
    });
}

#[test]
fn a_loop_that_fills_a_place_is_found_beside_branches_with_more_tokens() {
    let (model, space) = listed_model(&mut fastrand::Rng::with_seed(501_574), 3).unwrap();
    compare(&model, &space, Reduction::Never);
}

#[test]
fn reduced_graphs_agree_with_enumeration() {
    cases(400, |random| {
        listed_model(random, 3).map(|(model, space)| compare(&model, &space, Reduction::Always))
    });
}

#[test]
fn reduction_changes_nothing_on_larger_nets() {
    cases(60, |random| {
        let model = Model::random(random, &[Sort::Small, Sort::Flag, Sort::Graded], 4);
        let net = model.net();
        let [whole, reduced] = [Reduction::Never, Reduction::Always].map(|reduction| {
            let mut verifier = Verifier::with_options(
                &net,
                options(|own| (own.reduction, own.max_markings) = (reduction, Some(1500))),
            );
            let result = verifier.soundness(Notion::Relaxed).unwrap();
            let checks = [
                Check::NoDeadlock,
                Check::ProperCompletion,
                Check::NoDeadTransitions,
                Check::TransitionsCanFinish,
            ];
            result
                .reason()
                .is_none()
                .then(|| checks.map(|check| (result.outcome(check), result.transitions(check).join(" "))))
        });
        assert_eq!(whole?, reduced?, "{}", model.pnml());
        Some(())
    });
}

#[test]
fn template_rows_are_their_formulas() {
    cases(100, |random| {
        let (model, _) = listed_model(random, 3)?;
        let net = model.net();
        for reduction in [Reduction::Never, Reduction::Always] {
            let mut verifier = Verifier::with_options(&net, options(|own| own.reduction = reduction));
            for row in replayed(&net, &verifier.template(Template::WeakSoundness).unwrap())["rows"]
                .as_array()
                .unwrap()
            {
                assert_eq!(
                    row["result"],
                    verifier.check(row["property"].as_str().unwrap()).unwrap().outcome().as_str(),
                    "{row} in {}",
                    model.pnml()
                );
            }
            for row in replayed(&net, &verifier.template(Template::DeadTransitions).unwrap())["rows"]
                .as_array()
                .unwrap()
            {
                let never = verifier.check(&format!("!({})", row["property"].as_str().unwrap())).unwrap();
                assert_eq!(
                    row["result"],
                    outcome(never.outcome() == Outcome::Fails).as_str(),
                    "{row} in {}",
                    model.pnml()
                );
            }
        }
        Some(())
    });
}

#[test]
fn converted_models_keep_their_verdicts() {
    cases(100, |random| {
        let (model, space) = listed_model(random, 3)?;
        for format in [Format::Pnml, Format::Dpn, Format::Ddsa] {
            let copy = load(&Verifier::new(&model.net()).convert(format).unwrap());
            let result = Verifier::new(&copy).soundness(Notion::Classical).unwrap();
            let mut dead = result.transitions(Check::NoDeadTransitions);
            dead.sort_by_key(|id| id[1..].parse::<usize>().unwrap());
            assert_eq!(
                result.outcome(Check::NoDeadlock),
                outcome(!space.leading_to(Configuration::is_final).contains(&false)),
                "{}",
                model.pnml()
            );
            assert_eq!(
                result.outcome(Check::ProperCompletion),
                outcome(!space.configurations.iter().any(Configuration::overshoots)),
                "{}",
                model.pnml()
            );
            assert_eq!(
                dead,
                space.never_into(&model, &vec![true; space.configurations.len()]),
                "{}",
                model.pnml()
            );
        }
        Some(())
    });
}

#[test]
fn a_cut_off_search_is_never_wrong() {
    cases(200, |random| {
        let (model, space) = listed_model(random, 3)?;
        let (net, limit) = (model.net(), random.usize(1..12));
        let result = Verifier::with_options(&net, options(|own| own.max_markings = Some(limit)))
            .soundness(Notion::Relaxed)
            .unwrap();
        let good = space.leading_to(Configuration::is_final);
        let truths = [
            (Check::NoDeadlock, !good.contains(&false)),
            (Check::ProperCompletion, !space.configurations.iter().any(Configuration::overshoots)),
            (Check::NoDeadTransitions, space.never_into(&model, &vec![true; good.len()]).is_empty()),
            (Check::TransitionsCanFinish, space.never_into(&model, &good).is_empty()),
        ];
        truths.into_iter().for_each(|(check, truth)| {
            assert_ne!(
                result.outcome(check),
                outcome(!truth),
                "{check:?} with {limit} markings in {}",
                model.pnml()
            )
        });
        Some(())
    });
}

#[test]
fn final_sinks_agree_with_enumeration() {
    cases(300, |random| {
        let mut model = Model::random(random, &[Sort::Small, Sort::Flag], 3);
        for _ in 0..random.u8(..3) {
            let transition = random.usize(..model.transitions.len());
            model.transitions[transition].outputs.push(model.places);
            model.places += 1;
        }
        let space = Space::of(&model)?;
        let is_sink = |place: &usize| {
            model.transitions.iter().any(|own| own.outputs.contains(place))
                && model.transitions.iter().all(|own| !own.inputs.contains(place))
        };
        let (sinks, others): (Vec<usize>, Vec<usize>) = (0..model.places).partition(is_sink);
        let can_finish = space.leading_to(|own| others.iter().all(|&place| own.tokens[place] == 0));
        let is_proper = space.configurations.iter().all(|own| sinks.iter().all(|&sink| own.tokens[sink] < 2));
        let mut reading = dpn_verify::ReadOptions::default();
        reading.final_markings.push("sinks".to_owned());
        let net = dpn_verify::Net::from_bytes("random", model.pnml(), &reading).ok()?;
        for reduction in [Reduction::Never, Reduction::Always] {
            let mut verifier = Verifier::with_options(&net, options(|own| own.reduction = reduction));
            let result = verifier.soundness(Notion::Classical).unwrap();
            replayed(&net, &result);
            assert_eq!(
                result.outcome(Check::NoDeadlock),
                outcome(!can_finish.contains(&false)),
                "{}",
                model.pnml()
            );
            assert_eq!(result.outcome(Check::ProperCompletion), outcome(is_proper), "{}", model.pnml());
        }
        Some(())
    });
}
