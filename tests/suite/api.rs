//! Building nets, reading results as data, threads, cancellation and the trace.

use std::sync::Arc;

use dpn_verify::*;

use crate::support::{load, pipe, run, sample};

fn order() -> NetBuilder {
    NetBuilder::new("order")
        .places(["start", "end"])
        .place(NewPlace::new("p").name("<placed>").capacity(3))
        .variable(NewVariable::new("amount", Sort::Integer).min(1_i64).max(5000_i64))
        .variable(NewVariable::new("rush", Sort::Boolean).initial(Value::Boolean(true)))
        .transition(NewTransition::new("place").name("Place & pay").from("start").to("p").writes("amount"))
        .transition(NewTransition::new("small").from("p").to("end").guard("amount < 1000").silent())
        .transition(NewTransition::new("large").from("p").to("end").guard("rush && amount > 1000"))
}

#[test]
fn a_built_net_has_the_parts_that_it_was_given() {
    let special = NewTransition::new("odd")
        .arc("p", ArcKind::Input(2))
        .arc("start", ArcKind::Inhibitor(3))
        .arc("end", ArcKind::Reset);
    let net = order()
        .place(NewPlace::new("q").tokens(2))
        .variable(NewVariable::new("rate", Sort::Real).any_initial())
        .transition(special.arc("q", ArcKind::Output(4)).guard("rate' > rate"))
        .final_marking([("end", 1)])
        .final_marking([("q", 6)])
        .build()
        .unwrap();
    let places: Vec<_> =
        net.places().iter().map(|place| (place.id(), place.name(), place.capacity())).collect();
    assert_eq!(places[2..], [("p", "<placed>", Some(3)), ("q", "q", None)]);
    let [place, small, _, odd] = net.transitions()[..] else { panic!() };
    assert_eq!(
        (place.name(), place.writes()[0].name(), place.guard().as_constant()),
        ("Place & pay", "amount", Some(true))
    );
    assert!(small.is_silent() && small.guard().to_string() == "amount < 1000");
    assert_eq!(
        [odd.inputs(), odd.outputs(), odd.inhibitors()].map(|tokens| tokens.to_string()),
        ["2·<placed>", "4·q", "3·start"]
    );
    assert_eq!(odd.resets()[0].id(), "end");
    let [amount, rush, rate] = net.variables()[..] else { panic!() };
    assert_eq!(
        (amount.sort(), amount.min(), amount.max()),
        (Sort::Integer, Some(&1_i64.into()), Some(&5000_i64.into()))
    );
    assert_eq!((rush.initial(), rate.initial()), (Some(&Value::Boolean(true)), None));
    assert_eq!((net.name(), net.start().unwrap().to_string()), ("order", "2·q".to_owned()));
    assert_eq!(
        net.final_markings().unwrap().iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["end", "6·q"]
    );
}

#[test]
fn a_faulty_part_is_an_error_that_names_it() {
    let error = order().transition(NewTransition::new("t").from("nowhere")).build().unwrap_err();
    assert!(error.message().contains("nowhere"), "{error}");
    assert_eq!(
        order().transition(NewTransition::new("t").guard("amount <")).build().unwrap_err().code(),
        ErrorCode::Syntax
    );
}

#[test]
fn a_fault_and_its_repair_can_be_read_as_data() {
    let net = order().build().unwrap();
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    let [stuck] = result.stuck()[..] else { panic!() };
    assert_eq!(
        (result.stuck_count(), stuck.dead_end(), stuck.marking().tokens()[0].0.id()),
        (Some(1), DeadEnd::Deadlock, "p")
    );
    assert_eq!(stuck.condition().unwrap().to_string(), "amount == 1000");
    let blocked: Vec<_> = stuck.blocked().iter().map(|guard| (guard.transition.id(), guard.needs)).collect();
    assert_eq!(blocked, [("small", "amount < 1000"), ("large", "amount > 1000")]);
    let steps: Vec<_> = stuck.witness().steps().collect();
    assert_eq!(
        (steps.len(), steps[0].transition().id(), steps[0].written()[0].1.to_string()),
        (1, "place", "1000".to_owned())
    );
    assert_eq!(
        (steps[0].values().len(), stuck.witness().initial_marking().to_string()),
        (2, "start".to_owned())
    );

    let repair = Repair::new(
        "order",
        order().to_pnml().as_bytes(),
        &ReadOptions::default(),
        &Options::default(),
        DeadTransitions::Remove,
    )
    .unwrap();
    let [change] = repair.changes()[..] else { panic!() };
    assert_eq!(
        (change.transition.id(), change.before, change.added.to_string()),
        ("place", "", "amount' != 1000".to_owned())
    );
    assert!(repair.removed().is_empty() && repair.lost_run().is_none());
}

#[test]
fn the_steps_of_a_witness_unfold_its_loops() {
    let net = load(sample("retry-counter.pnml"));
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    let witness = result.witness(Check::NoDeadlock).unwrap();
    let (count, last) = witness.steps().enumerate().last().unwrap();
    assert_eq!(Number::from(count as u64 + 1), witness.length());
    let (variable, value) = last.values()[0];
    assert_eq!(Some(value), witness.last_value(variable.name()).as_ref());
}

#[test]
fn nets_and_results_move_between_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(
        Net,
        Options,
        Soundness<'_>,
        Answer<'_>,
        Info<'_>,
        Replay<'_>,
        Repair,
        Certificate,
        Error,
        Record,
    )>();
    let net = load(sample("dead-transition.pnml"));
    let worker = std::thread::spawn(move || {
        let mut verifier = Verifier::new(&net);
        (
            verifier.soundness(Notion::Classical).unwrap().into_owned(),
            verifier.check("E F final").unwrap().into_owned(),
        )
    });
    let (soundness, answer) = worker.join().unwrap();
    assert_eq!((soundness.dead_transitions()[0].1, answer.outcome()), (DeadCause::Guard, Outcome::Holds));
    assert!(Verifier::new(&soundness.net().clone()).certificate(&soundness).unwrap().script().is_ok());
}

#[test]
fn a_caller_can_cancel_work_that_would_not_end() {
    let doubling = NewTransition::new("double").from("p").to("p").guard("x' == 3 * x + y && y' == x + y + 1");
    let net = NetBuilder::new("endless")
        .place(NewPlace::new("p").tokens(1))
        .variable(NewVariable::new("x", Sort::Integer))
        .variable(NewVariable::new("y", Sort::Integer))
        .transition(doubling)
        .final_marking([("p", 1)])
        .build()
        .unwrap();
    let (cancellation, progress) = (Cancellation::default(), Arc::new(Progress::default()));
    let mut options = Options::default();
    (options.timeout, options.cancellation, options.progress) =
        (None, Some(cancellation.clone()), Some(progress.clone()));
    let worker = std::thread::spawn(move || {
        Verifier::with_options(&net, options).check("E F x == 2 * y + 1234567").unwrap().into_owned()
    });
    while progress.work() == 0 {
        std::thread::yield_now();
    }
    cancellation.cancel();
    let answer = worker.join().unwrap();
    assert!(
        answer.outcome() == Outcome::Unknown && answer.reason().unwrap().contains("cancelled"),
        "{:?}",
        answer.reason()
    );
}

#[test]
fn verbose_names_the_method_that_settled_each_question() {
    let listed = run(&["soundness", "pnml-samples/order.pnml", "--verbose"]);
    assert!(listed.err.contains("listing: ") && listed.err.contains(" operations, "), "{}", listed.err);
    assert_eq!(listed.out, run(&["soundness", "pnml-samples/order.pnml"]).out);
    let walked = pipe(sample("order.pnml"), &["check", "-", "A G E F final", "-v", "--methods", "walks"]);
    assert!(
        walked.code == 1
            && walked.err.contains("walks: ")
            && walked.err.contains("every case can finish (fails)"),
        "{}",
        walked.err
    );
    let unknown = run(&["soundness", "pnml-samples/order.pnml", "--methods", "guessing"]);
    assert!(unknown.code == 2 && unknown.err.contains("stubborn-sets"));
}
