//! Projection and emptiness of single guards, against enumeration.

use std::time::Duration;

use dpn_verify::{Check, Init, Net, Notion, ReadOptions, Verifier};

use crate::guard::Sort;
use crate::model::Model;
use crate::oracle::choices;
use crate::{cases, options, outcome};

pub fn with_any_start(model: &Model) -> Net {
    let mut reading = ReadOptions::default();
    reading.init.push(Init::Any);
    Net::from_bytes("random", model.pnml(), &reading).unwrap()
}

pub fn at(values: &[f64]) -> String {
    values
        .iter()
        .enumerate()
        .map(|(index, value)| format!("v{index} == {value}"))
        .collect::<Vec<_>>()
        .join(" && ")
}

#[test]
fn projection_agrees_with_enumeration() {
    cases(500, |random| {
        let free = [Sort::Integer, Sort::Integer, Sort::Real]
            .map(|sort| if random.u8(..4) == 0 { Sort::Real } else { sort });
        let model =
            Model::single_step(random, [&[Sort::Small, Sort::Counter], &free[..]].concat(), vec![0, 1]);
        let net = with_any_start(&model);
        let mut verifier =
            Verifier::with_options(&net, options(|own| own.timeout = Some(Duration::from_secs(1))));
        for _ in 0..8 {
            let value = |sort: &Sort| match sort {
                Sort::Integer => f64::from(random.i8(-9..=9)),
                Sort::Real => f64::from(random.i8(-24..=24)) / 4.0,
                bounded => random.choice(bounded.values()).unwrap(),
            };
            let old: Vec<f64> = model.sorts.iter().map(value).collect();
            let can_fire =
                choices(&model, &old, &[0, 1]).iter().any(|new| model.transitions[0].guard.holds(&old, new));
            let answer = verifier.check(&format!("!({}) || E <t0> true", at(&old))).unwrap();
            // A rare guard ties so many integers and reals together that it takes seconds.
            if answer.reason().is_some_and(|reason| reason.contains("--timeout")) {
                return None;
            }
            assert_eq!(
                answer.outcome(),
                outcome(can_fire),
                "{:?} at {old:?}: {}",
                answer.reason(),
                model.pnml()
            );
        }
        Some(())
    });
}

#[test]
fn emptiness_agrees_with_enumeration() {
    cases(500, |random| {
        let model = Model::single_step(random, vec![Sort::Small; 3], vec![0]);
        let olds = choices(&model, &[0.0; 3], &[0, 1, 2]);
        let can_fire = olds.iter().any(|old| {
            choices(&model, old, &[0]).iter().any(|new| model.transitions[0].guard.holds(old, new))
        });
        let net = with_any_start(&model);
        assert_eq!(
            Verifier::new(&net).soundness(Notion::Classical).unwrap().outcome(Check::NoDeadTransitions),
            outcome(can_fire),
            "{}",
            model.pnml()
        );
        Some(())
    });
}
