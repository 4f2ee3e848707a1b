//! Loops and properties that relate an integer to a real, in either order of the variables.

use std::time::Duration;

use dpn_verify::{Check, Notion, Outcome, Runs, Verifier};

use crate::guard::Sort;
use crate::model::Model;
use crate::oracle::{Configuration, Space};
use crate::temporal::{Evaluator, Formula};
use crate::{cases, options, outcome, replayed};

#[test]
fn bounded_loops_agree_with_enumeration() {
    cases(80, |random| {
        let model = Model::mixed_loop(random, [Sort::Counter, Sort::Clock]);
        let (space, net) = (Space::of(&model)?, model.net());
        let mut verifier = Verifier::new(&net);
        let result = verifier.soundness(Notion::Classical).unwrap();
        replayed(&net, &result);
        let can_finish = space.leading_to(Configuration::is_final);
        assert_eq!(
            result.outcome(Check::NoDeadlock),
            outcome(!can_finish.contains(&false)),
            "{}",
            model.pnml()
        );
        for depth in [2, 3] {
            let formula = Formula::random(random, &model, depth);
            let answer = replayed(&net, &verifier.check(&formula.to_string()).unwrap());
            let truth = Evaluator::new(&space, Runs::Complete).holds(&formula);
            assert_eq!(answer["result"], outcome(truth).as_str(), "{answer} in {}", model.pnml());
        }
        Some(())
    });
}

#[test]
fn unbounded_loops_end_with_answers_that_fit_together() {
    cases(40, |random| {
        let model = Model::mixed_loop(random, [Sort::Integer, Sort::Real]);
        let net = model.net();
        let settings = options(|own| own.timeout = Some(Duration::from_millis(200)));
        let mut verifier = Verifier::with_options(&net, settings);
        replayed(&net, &verifier.soundness(Notion::Classical).unwrap());
        let relation = random.choice(["==", "<", ">="]).unwrap();
        let goal = format!("v0 {relation} v1 + {} && v1 > {}", random.i8(-3..3), random.u8(..40));
        let [possible, excluded] = [format!("E F ({goal})"), format!("A G !({goal})")].map(|property| {
            let answer = verifier.check(&property).unwrap();
            assert!(!replayed(&net, &answer).to_string().contains("internal check"), "{}", model.pnml());
            answer.outcome()
        });
        let is_decided = possible != Outcome::Unknown && excluded != Outcome::Unknown;
        is_decided
            .then(|| assert_ne!((possible, excluded), (Outcome::Holds, Outcome::Holds), "{}", model.pnml()))
    });
}
