//! The witnesses of random nets, written as XES and replayed.

use std::time::Duration;

use dpn_verify::{CaseClass, EventLog, LogColumns, Net, Notion, Outcome, Record, Verifier};
use fastrand::Rng;

use crate::guard::Sort;
use crate::model::{Labels, Model};
use crate::{cases, listed_model, options};

/// Only the arithmetic that nothing decides gets this far.
const TIME_LIMIT: Option<Duration> = Some(Duration::from_secs(2));

fn classes(net: &Net, log: &str) -> Vec<CaseClass> {
    let log = EventLog::from_bytes("log", log, LogColumns::default());
    let settings = options(|settings| (settings.log, settings.timeout) = (Some(log), TIME_LIMIT));
    let result = Verifier::with_options(net, settings).soundness(Notion::Easy).unwrap();
    result.log().unwrap().cases().iter().map(|case| case.class).collect()
}

/// With other ids, the traces are no runs of the net, and are matched by their labels like any log.
fn without_ids(log: &str) -> String {
    log.replace("\"dpn:transition\" value=\"", "\"dpn:transition\" value=\"other ")
}

fn round_trip(random: &mut Rng, model: &Model) -> Option<()> {
    let net = Labels::random(random, model).net(model);
    let mut verifier = Verifier::with_options(&net, options(|settings| settings.timeout = TIME_LIMIT));
    let finishing = verifier.check("A G !final").unwrap();
    let soundness = verifier.soundness(Notion::Classical).unwrap();

    if finishing.outcome() == Outcome::Fails {
        let log = Record::xes(&[Record::from(&finishing)]);
        assert_eq!(*classes(&net, &log).first()?, CaseClass::Finished, "{}{log}", model.pnml());
        let matched = *classes(&net, &without_ids(&log)).first()?;
        assert!(matches!(matched, CaseClass::Finished | CaseClass::Undecided), "{}{log}", model.pnml());
    }
    let log = Record::xes(&[Record::from(&soundness)]);
    let fired = classes(&net, &log);
    for class in fired.iter().take(soundness.stuck().len()) {
        assert!(matches!(class, CaseClass::Stuck | CaseClass::Undecided), "{}{log}", model.pnml());
    }
    let matched = classes(&net, &without_ids(&log));
    assert!(![fired, matched].concat().contains(&CaseClass::Deviating), "{}{log}", model.pnml());
    Some(())
}

#[test]
fn witnesses_of_finite_nets_replay() {
    cases(200, |random| {
        let (model, _) = listed_model(random, 3)?;
        round_trip(random, &model)
    });
}

#[test]
fn witnesses_with_unbounded_numbers_replay() {
    cases(60, |random| {
        let model = Model::random(random, &[Sort::Integer, Sort::Real, Sort::Real, Sort::Text], 2);
        round_trip(random, &model)
    });
}
