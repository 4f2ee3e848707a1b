//! Unbounded integers and reals, against Z3. Where either side says unknown there is nothing to compare.

use std::time::Duration;

use dpn_verify::{Algorithm, Backend, Certificate, Check, Net, Notion, Outcome, Runs, Verifier};

use crate::arithmetic::{at, with_any_start};
use crate::guard::Sort;
use crate::model::Model;
use crate::temporal::{Evaluator, Formula};
use crate::{cases, listed_model, options, outcome, replayed};

const PATIENCE: Option<Duration> = Some(Duration::from_secs(1));

fn on(net: &Net, backend: Backend) -> Verifier<'_> {
    Verifier::with_options(net, options(|own| (own.backend, own.timeout) = (backend, PATIENCE)))
}

fn known(outcome: Outcome) -> Option<Outcome> {
    (outcome != Outcome::Unknown).then_some(outcome)
}

/// Whether Z3 finds the guard satisfiable, which takes no elimination.
fn is_satisfiable(pnml: &str) -> Option<Outcome> {
    let mut reading = dpn_verify::ReadOptions::default();
    reading.init.push(dpn_verify::Init::Any);
    let net = Net::from_bytes("random", pnml.replace("v0'", "w0").replace("v1'", "w1"), &reading).unwrap();
    known(on(&net, Backend::Z3).template(dpn_verify::Template::DeadTransitions).unwrap().outcome())
}

#[test]
fn projection_and_emptiness_agree_with_z3() {
    cases(150, |random| {
        let palette =
            random.choice([&[Sort::Integer][..], &[Sort::Real], &[Sort::Integer, Sort::Real]]).unwrap();
        let sorts: Vec<Sort> = (0..3).map(|_| palette[random.usize(..palette.len())]).collect();
        let model = Model::single_step(random, sorts.clone(), vec![0, 1]);
        let given = |condition: &str| {
            let mut draft = crate::draft::Draft::new();
            ["v0", "v1", "v2", "w0", "w1"]
                .iter()
                .zip(sorts.iter().cycle())
                .for_each(|(name, sort)| _ = draft.variable(name, sort.declaration().0, ""));
            is_satisfiable(
                &draft.step("start", "end", &format!("{condition} && {}", model.transitions[0].guard)).pnml(),
            )
        };
        let net = with_any_start(&model);
        let mut verifier = on(&net, Backend::Diagrams);
        assert_eq!(
            known(verifier.template(dpn_verify::Template::DeadTransitions).unwrap().outcome())?,
            given("true")?,
            "{}",
            model.pnml()
        );
        for _ in 0..2 {
            let old: Vec<f64> = sorts
                .iter()
                .map(|&sort| f64::from(random.i8(-12..=12)) / if sort == Sort::Real { 4.0 } else { 1.0 })
                .collect();
            assert_eq!(
                known(verifier.check(&format!("!({}) || E <t0> true", at(&old))).unwrap().outcome())?,
                given(&at(&old))?,
                "at {old:?}: {}",
                model.pnml()
            );
        }
        Some(())
    });
}

#[test]
fn verdicts_agree_with_z3() {
    cases(40, |random| {
        let model =
            Model::random(random, &[Sort::Integer, Sort::Real, Sort::Real, Sort::Text, Sort::Flag], 2);
        let net = model.net();
        let [ours, theirs] = [Backend::Diagrams, Backend::Z3]
            .map(|backend| on(&net, backend).soundness(Notion::Classical).unwrap());
        for result in [&ours, &theirs] {
            assert!(
                !replayed(&net, result).to_string().contains("internal check"),
                "{:?} in {}",
                result.reason(),
                model.pnml()
            );
        }
        for check in [Check::NoDeadlock, Check::ProperCompletion, Check::NoDeadTransitions] {
            assert_eq!(
                known(ours.outcome(check))?,
                known(theirs.outcome(check))?,
                "{check:?} in {}",
                model.pnml()
            );
        }
        Some(())
    });
}

#[test]
fn both_algorithms_on_z3_agree_with_enumeration() {
    cases(20, |random| {
        let (model, space) = listed_model(random, 1)?;
        let (net, formula) = (model.net(), Formula::random(random, &model, 3));
        for algorithm in [Algorithm::Fixpoint, Algorithm::Product] {
            let settings = options(|own| {
                (own.backend, own.algorithm, own.timeout, own.map) = (Backend::Z3, algorithm, PATIENCE, true)
            });
            let answer = Verifier::with_options(&net, settings).check(&formula.to_string()).unwrap();
            assert!(
                !answer.reason().unwrap_or("").contains("internal check"),
                "{formula} in {}",
                model.pnml()
            );
            assert_eq!(
                known(answer.outcome())?,
                outcome(Evaluator::new(&space, Runs::Complete).holds(&formula)),
                "{formula} in {}",
                model.pnml()
            );
        }
        Some(())
    });
}

#[test]
fn z3_accepts_certificates() {
    cases(60, |random| {
        let model = Model::random(
            random,
            &[Sort::Small, Sort::Counter, Sort::Integer, Sort::Real, Sort::Text, Sort::Flag],
            2,
        );
        let net = model.net();
        let mut verifier = on(&net, Backend::Diagrams);
        let result = verifier.soundness(random.choice([Notion::Classical, Notion::Weak]).unwrap()).unwrap();
        let certificate = verifier.certificate(&result).unwrap();
        assert_eq!(
            known(Certificate::check(certificate.script().ok()?, PATIENCE).unwrap())?,
            Outcome::Holds,
            "{}",
            model.pnml()
        );
        Some(())
    });
}
