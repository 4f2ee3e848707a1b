//! CTL*_f formulas, their laws and their maps.

use dpn_verify::{Algorithm, Format, Outcome, Runs, Verifier};

use crate::guard::Sort;
use crate::model::{Model, load, place_name};
use crate::temporal::{Evaluator, Formula};
use crate::{cases, listed_model, options, outcome, replayed};

fn iff(a: &str, b: &str) -> String {
    format!("((({a}) -> ({b})) && (({b}) -> ({a})))")
}

#[test]
fn formulas_agree_with_enumeration() {
    cases(200, |random| {
        let (model, space) = listed_model(random, 2)?;
        let (net, formulas) = (model.net(), [3, 3, 4].map(|depth| Formula::random(random, &model, depth)));
        let ddsa = load(&Verifier::new(&net).convert(Format::Ddsa).unwrap());
        for runs in [Runs::Complete, Runs::Final] {
            let (oracle, limit) = (Evaluator::new(&space, runs), random.usize(1..6));
            let mut verifiers =
                [&net, &ddsa].map(|net| (net, Verifier::with_options(net, options(|own| own.runs = runs))));
            let mut cut_off = Verifier::with_options(
                &net,
                options(|own| (own.runs, own.max_markings) = (runs, Some(limit))),
            );
            for (formula, truth) in
                formulas.iter().map(|formula| (formula.to_string(), oracle.holds(formula)))
            {
                for (net, verifier) in &mut verifiers {
                    let answer = replayed(net, &verifier.check(&formula).unwrap());
                    assert_eq!(
                        answer["result"],
                        outcome(truth).as_str(),
                        "{runs:?} {answer} in {}",
                        model.pnml()
                    );
                }
                assert_ne!(
                    cut_off.check(&formula).unwrap().outcome(),
                    outcome(!truth),
                    "{runs:?} {formula} with {limit} markings in {}",
                    model.pnml()
                );
            }
        }
        Some(())
    });
}

#[test]
fn dualities_and_expansion_laws_hold() {
    cases(40, |random| {
        let (model, _) = listed_model(random, 2)?;
        let (net, [p, q]) = (model.net(), [1, 2].map(|depth| Formula::random(random, &model, depth)));
        let laws = [
            (format!("A {p}"), format!("!E !{p}")),
            (format!("G {p}"), format!("!F !{p}")),
            (format!("WX {p}"), format!("!X !{p}")),
            (format!("[t0] {p}"), format!("!<t0> !{p}")),
            (format!("{p} R {q}"), format!("!(!{p} U !{q})")),
            (format!("{p} U {q}"), format!("{q} || {p} && X ({p} U {q})")),
            (format!("G {q}"), format!("{q} && WX G {q}")),
            (format!("E ({p} || {q})"), format!("E {p} || E {q}")),
        ];
        for runs in [Runs::Complete, Runs::Final] {
            let mut verifier = Verifier::with_options(&net, options(|own| own.runs = runs));
            for (left, right) in &laws {
                assert_eq!(
                    verifier.check(&format!("A G {}", iff(left, right))).unwrap().outcome(),
                    Outcome::Holds,
                    "{left} in {}",
                    model.pnml()
                );
            }
        }
        Some(())
    });
}

#[test]
fn both_algorithms_give_the_map_that_the_checker_reads_back() {
    cases(60, |random| {
        let model = Model::random(random, &[Sort::Small, Sort::Flag, Sort::Text, Sort::Graded], 2);
        crate::oracle::Space::of(&model)?;
        let (net, formula) = (model.net(), format!("E {}", Formula::random(random, &model, 3)));
        let [fixpoint, product] = [Algorithm::Fixpoint, Algorithm::Product].map(|algorithm| {
            replayed(
                &net,
                &Verifier::with_options(&net, options(|own| (own.algorithm, own.map) = (algorithm, true)))
                    .check(&formula)
                    .unwrap(),
            )
        });
        assert_eq!(fixpoint["result"], product["result"], "{formula} in {}", model.pnml());
        let (anything, is_general) = (
            Model { transitions: Vec::new(), ..model.clone() }.net(),
            !fixpoint["notes"].to_string().contains("map-on-reachable"),
        );
        let mut verifier = Verifier::new(&net);
        for (ours, theirs) in
            fixpoint["map"].as_array().unwrap().iter().zip(product["map"].as_array().unwrap())
        {
            let [a, b] = [ours, theirs].map(|row| row["condition"].as_str().unwrap());
            let at: Vec<String> = (0..model.places)
                .map(place_name)
                .map(|place| format!("tokens({place}) == {}", ours["marking"][&place].as_u64().unwrap_or(0)))
                .collect();
            assert_eq!(
                verifier
                    .check(&format!("A G ({} -> {})", at.join(" && "), iff(a, &formula)))
                    .unwrap()
                    .outcome(),
                Outcome::Holds,
                "{formula}: {ours} in {}",
                model.pnml()
            );
            assert!(
                !is_general
                    || Verifier::new(&anything).check(&iff(a, b)).unwrap().outcome() == Outcome::Holds,
                "{formula}: {a} or {b} in {}",
                model.pnml()
            );
        }
        Some(())
    });
}
