//! What was released keeps working. This file is about the first release, and its modules about 9d5ed8f.

mod command;
mod library;

use std::sync::Arc;
use std::time::Duration;

use dpn_verify::*;

use crate::support::run;

fn stored(name: &str) -> String {
    std::fs::read_to_string(format!("tests/released/{name}")).unwrap()
}

#[test]
fn every_flag_is_still_there() {
    assert!(run(&["info", "--notion"]).err.contains("unexpected argument"));
    for line in stored("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        for flag in flags.split(' ') {
            let refusal = run(&[command, flag]).err;
            assert!(!refusal.contains("unexpected argument"), "{command} {flag}");
        }
    }
}

#[test]
fn every_exit_code_and_json_key_is_still_there() {
    for line in stored("keys.tsv").lines() {
        let [command, code, keys] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let output = run(&command.split(' ').chain(["--format", "json"]).collect::<Vec<_>>());
        assert_eq!(output.code.to_string(), code, "{command}");
        let result = output.json();
        for key in keys.split(' ') {
            assert!(result.pointer(key).is_some(), "{command} lacks {key}");
        }
    }
}

#[test]
fn stored_results_replay() {
    for (net, result) in
        [("road-fines", "soundness"), ("retry-counter", "folded-loop"), ("credit-approval", "properties")]
    {
        let (net, result) = (format!("pnml-samples/{net}.pnml"), format!("tests/released/{result}.json"));
        let replay = run(&["replay", &net, &result, "--format", "json"]).json();
        assert!(replay["valid"] == true && replay["witnesses"][0].is_object(), "{replay}");
    }
}

#[test]
fn a_stored_ddsa_and_a_stored_property_file_open_whole() {
    assert_eq!(run(&["convert", "tests/released/ddsa.json", "--to", "ddsa"]).out, stored("ddsa.json"));
    let arguments = [
        "check",
        "pnml-samples/credit-approval.pnml",
        "--properties",
        "tests/released/properties.ctl",
        "--format",
        "json",
    ];
    let gist = |text: &str| -> Vec<_> {
        let results = text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        results.map(|result| ["name", "property", "result"].map(|key| result[key].clone())).collect()
    };
    assert_eq!(gist(&run(&arguments).out), gist(&stored("properties.json")));
}

/// Uses every released function and field, with the types that it had.
#[test]
fn a_program_for_the_release_compiles_and_runs() -> Result<(), Error> {
    let path = "pnml-samples/order.pnml";
    let mut reading = ReadOptions::default();
    reading.init = vec![Init::Zero, Init::Value("amount".to_owned(), "0".to_owned()), "any".parse::<Init>()?];
    reading.init.clear();
    reading.strings = Strings::Any;
    reading.initial_marking = None::<String>;
    reading.final_markings = Vec::<String>::new();
    reading.net = None::<String>;
    reading.unprimed_writes = Some(UnprimedWrites::Old);
    reading.timeout = None::<Duration>;
    let bytes: Vec<u8> = read_file(path)?;
    let net: Net = Net::from_bytes(path, bytes.clone(), &reading)?;
    assert_eq!(Net::load(path)?.file(), Net::load_with(path, &reading)?.file());
    assert_eq!(Note::warnings(path, net.notes(), Palette::Plain), "");

    let progress = Arc::new(Progress::default());
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(60));
    options.max_markings = Some(1000_usize);
    options.max_megabytes = 100_usize;
    options.reduction = Reduction::WhenLarge;
    options.runs = Runs::Complete;
    options.map = true;
    options.automata = true;
    options.algorithm = Algorithm::Product;
    options.backend = Backend::Diagrams;
    options.progress = Some(progress.clone());

    let mut verifier: Verifier<'_> = Verifier::new(&net);
    let soundness: Soundness<'_> = verifier.soundness(Notion::Classical)?;
    match soundness.verdict() {
        Verdict::Unsound => assert_eq!(Outcome::from(Verdict::Unsound).as_str(), "fails"),
        verdict @ (Verdict::Sound | Verdict::Unknown) => panic!("{}", verdict.as_str()),
    }
    let checks: &'static [Check] = Notion::Classical.checks();
    assert_eq!((checks[0].as_str(), Notion::Weak.as_str()), ("no_deadlock", "weak"));
    assert!(match soundness.outcome(checks[1]) {
        Outcome::Holds => true,
        Outcome::Fails | Outcome::Unknown => false,
    });
    let (dead, reason, _): (Vec<&str>, Option<&str>, &[Note]) =
        (soundness.transitions(checks[2]), soundness.reason(), soundness.notes());
    assert_eq!((dead.len(), reason), (0, None));
    let witness: Witness<'_> = soundness.witness(Check::NoDeadlock).unwrap();
    assert_eq!(witness.length(), Number::from(witness.transitions().len() as u64));
    let Some(Value::Number(amount)) = witness.last_value("amount") else { panic!() };
    assert_eq!((amount.to_i64(), amount.to_f64(), amount.is_integer()), (Some(1000), 1000.0, true));
    assert!(soundness.to_html().contains("<svg") && soundness.to_svg()?.contains("<svg"));
    let replay: Replay<'_> = net.replay("result", soundness.to_json())?;
    assert!(replay.is_valid());
    let certificate: Certificate = verifier.certificate(&soundness)?;
    let script: Result<&str, &str> = certificate.script();
    let checked: Result<Outcome, Error> = Certificate::check(script.unwrap(), None);
    assert_eq!(checked.is_ok(), cfg!(feature = "z3"));
    let info: Info<'_> = verifier.info()?;
    assert_eq!((info.termination_is_guaranteed(), info.notes().len()), (Some(true), 0));
    assert!(
        verifier.convert(Format::Dot(Subject::Net))?.contains("digraph")
            && Format::Ddsa.losses(&net).is_empty()
    );
    assert_eq!(
        (verifier.template(Template::NoDeadlock)?.outcome(), Template::NoDeadlock.as_str()),
        (Outcome::Fails, "no-deadlock")
    );

    let named: Vec<NamedProperty> = NamedProperty::read_list("list", "ends: E F final", &net)?;
    assert_eq!((named[0].name.as_deref(), named[0].formula.as_str()), (Some("ends"), "E F final"));
    let answer: Answer<'_> = Verifier::with_options(&net, options).check_named(&named[0])?;
    let (map, sizes): (Vec<(String, Option<String>)>, Statistics) =
        (answer.map(), answer.statistics().unwrap());
    assert_eq!(map.len(), sizes.states);
    assert!(
        [sizes.checks, sizes.transitions, sizes.product_nodes, sizes.product_edges]
            .iter()
            .all(|&size: &usize| size > 0)
    );
    assert!(answer.reason().is_none() && answer.witness().is_some() && answer.notes().is_empty());
    assert!(answer.automata_dot().contains("digraph") && progress.work() + progress.markings() > 0);

    let error: Error = verifier.check("E F nothing").unwrap_err();
    let Location { line, column, excerpt, highlight, .. } = error.location().unwrap();
    assert_eq!(
        (*line, *column, &excerpt[highlight.clone()], error.code()),
        (1, 5, "nothing", ErrorCode::UnknownName)
    );
    let built = Error::new(ErrorCode::Usage, "message", "remedy").in_file("file");
    assert_eq!((built.message(), built.remedy(), built.file()), ("message", "remedy", Some("file")));
    assert_eq!(
        (NoteCode::GuardNeverTrue.as_str(), NoteCode::GuardNeverTrue.severity()),
        ("guard-never-true", Severity::Warning)
    );
    let records = [Record::from(&soundness), Record::from(&answer), Record::from(&error)];
    for document in [
        Record::sarif(&records),
        Record::junit(&records),
        Record::xes(&records),
        Record::table(&records, Palette::Ansi),
    ] {
        assert!(document.contains("order"));
    }
    assert!(Answer::to_html(&[answer]).is_some());

    let repair = Repair::new(path, &bytes, &reading, &Options::default(), DeadTransitions::Remove)?;
    let repaired: Result<&[u8], &str> = repair.bytes();
    assert!(
        repaired.is_ok()
            && repair.keeps_finishing_runs()
            && repair.to_text(Palette::Plain).contains(repair.original().file())
    );
    assert_eq!((repair.outcome(), repair.outcome().as_str()), (RepairOutcome::Repaired, "repaired"));
    Ok(())
}
