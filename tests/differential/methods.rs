//! Each method alone against enumeration, so that a fast one cannot hide a wrong one.

use std::sync::atomic::{AtomicUsize, Ordering};

use dpn_verify::{Check, Method, Notion, Outcome, Reduction, Runs, Template, Verifier};
use fastrand::Rng;

use crate::guard::Guards;
use crate::model::{END, Model};
use crate::oracle::{Configuration, Space};
use crate::soundness::end_of;
use crate::temporal::{Evaluator, Formula};
use crate::{cases, listed_model, options, outcome, replayed};

/// A formula without temporal operators.
fn condition(random: &mut Rng, model: &Model, depth: u8) -> Formula {
    let inner = |random: &mut Rng| Box::new(condition(random, model, depth - 1));
    match random.u8(..if depth == 0 { 7 } else { 14 }) {
        0 => Formula::Final,
        1..=4 => Formula::Marked(random.usize(..model.places)),
        5 | 6 => Formula::Data(Guards { random, sorts: &model.sorts, writes: &[] }.atom()),
        7 | 8 => Formula::Prefix("!", inner(random)),
        _ => Formula::Infix(random.choice(["&&", "&&", "||"]).unwrap(), inner(random), inner(random)),
    }
}

fn prefixed(operators: &[&'static str], formula: Formula) -> Formula {
    operators.iter().rev().fold(formula, |inner, operator| Formula::Prefix(operator, Box::new(inner)))
}

/// Returns how many answers the methods gave. They need not give any.
fn compare(random: &mut Rng, model: &Model, space: &Space, methods: &[Method]) -> usize {
    let (net, text) = (model.net(), model.pnml());
    let chosen = options(|own| {
        (own.methods, own.reduction) = (Some(methods.to_vec()), Reduction::Always);
        own.max_markings = Some(300);
    });
    let mut verifier = Verifier::with_options(&net, chosen);
    let mut answers = 0;
    let mut agree = |found: &str, truth: bool, what: &str| {
        assert_ne!(found, outcome(!truth).as_str(), "{methods:?} on {what} in {text}");
        answers += usize::from(found != "unknown");
    };
    let good = space.leading_to(Configuration::is_final);
    for notion in [Notion::Classical, Notion::Relaxed, Notion::RelaxedLazy, Notion::Easy] {
        let result = verifier.soundness(notion).unwrap();
        let json = replayed(&net, &result);
        for &check in notion.checks() {
            let targets = match check {
                Check::NoDeadTransitions => vec![true; good.len()],
                Check::TransitionsCanFinish => good.clone(),
                Check::TransitionsCanMarkEnd => space.leading_to(|own| own.tokens[END] > 0),
                _ => {
                    let truth = match check {
                        Check::NoDeadlock => !good.contains(&false),
                        Check::ProperCompletion => {
                            !space.configurations.iter().any(Configuration::overshoots)
                        }
                        Check::EndMarkedOnce => space.configurations.iter().all(|own| own.tokens[END] < 2),
                        _ => good.contains(&true),
                    };
                    agree(result.outcome(check).as_str(), truth, check.as_str());
                    continue;
                }
            };
            let never = space.never_into(model, &targets);
            for id in (0..model.transitions.len()).map(|index| format!("t{index}")) {
                let is_among = |key: &str| {
                    json["checks"][check.as_str()][key]
                        .as_array()
                        .is_some_and(|ids| ids.contains(&id.as_str().into()))
                };
                let found =
                    if is_among("undecided") { Outcome::Unknown } else { outcome(!is_among("transitions")) };
                agree(found.as_str(), !never.contains(&id), &format!("{check:?} of {id}"));
            }
        }
        for stuck in json["checks"]["no_deadlock"]["stuck"].as_array().into_iter().flatten() {
            assert!(
                end_of(model, space, &stuck["witness"]).is_none_or(|end| !good[end]),
                "{methods:?}: {stuck} in {text}"
            );
        }
        for (id, cause) in json["checks"]["no_dead_transitions"]["causes"].as_object().into_iter().flatten() {
            let has_tokens = space
                .configurations
                .iter()
                .any(|own| own.tokens_after(model, id[1..].parse().unwrap()).is_some());
            assert_ne!(cause, if has_tokens { "tokens" } else { "guard" }, "{methods:?}: {id} in {text}");
        }
    }
    let oracle = Evaluator::new(space, Runs::Complete);
    for shape in [
        &["E", "F"][..],
        &["A", "G"],
        &["E", "F"],
        &["A", "G"],
        &["A", "G", "E", "F"],
        &["E", "F", "A", "G"],
        &[],
    ] {
        let formula = if shape.is_empty() {
            Formula::random(random, model, 3)
        } else {
            prefixed(shape, condition(random, model, 2))
        };
        let answer = replayed(&net, &verifier.check(&formula.to_string()).unwrap());
        agree(answer["result"].as_str().unwrap(), oracle.holds(&formula), &formula.to_string());
    }
    let reference = Verifier::new(&net).template(Template::WeakSoundness).unwrap();
    for (own, expected) in
        verifier.template(Template::WeakSoundness).unwrap().rows().into_iter().zip(reference.rows())
    {
        agree(own.2.as_str(), expected.2 == Outcome::Holds, own.1);
    }
    answers
}

/// Also fails if the methods hardly ever answer, since the comparison would then show nothing.
fn alone(count: u64, methods: &[Method]) {
    let (answers, models) = (AtomicUsize::new(0), AtomicUsize::new(0));
    cases(count, |random| {
        let (model, space) = listed_model(random, 3)?;
        answers.fetch_add(compare(random, &model, &space, methods), Ordering::Relaxed);
        models.fetch_add(1, Ordering::Relaxed);
        Some(())
    });
    let (answers, models) = (answers.into_inner(), models.into_inner());
    assert!(models < 20 || answers > models, "{methods:?} gave {answers} answers on {models} nets");
}

macro_rules! each_alone {
    ($($test:ident: $count:literal, $($method:ident),*;)*) => {
        $(
            #[test]
            fn $test() {
                alone($count, &[$(Method::$method),*]);
            }
        )*

        #[test]
        fn no_method_is_left_out() {
            // These nets have no products, so `loops` tests the samples.
            let tested = [Method::Samples, $($(Method::$method),*),*];
            assert!(Method::ALL.iter().all(|method| tested.contains(method)));
        }
    };
}

each_alone! {
    listing: 100, Listing;
    stubborn_sets: 200, StubbornSets;
    guarded_listing: 100, GuardedListing;
    coverability: 200, Coverability;
    walks: 60, Walks;
    state_equation: 150, StateEquation;
    local_invariants: 200, LocalInvariants;
    progress: 400, Progress;
    saturation: 200, Saturation;
    reduction: 60, Reduction;
    induction: 60, Induction;
    lemmas: 100, Lemmas, LocalInvariants, StubbornSets;
    // It draws conclusions from what others found.
    implications: 200, Implications, StubbornSets;
}
