//! Every condition in a map, a diagnosis or a repair parses again, and means what it was printed for.

use dpn_verify::{
    DeadTransitions, Format, Init, Net, Notion, Options, Outcome, ReadOptions, Repair, RepairOptions, Report,
    Strategy, Strings, Verifier,
};
use fastrand::Rng;
use serde_json::Value as Json;

use crate::guard::Sort;
use crate::model::{Model, place_name};
use crate::oracle::Space;
use crate::{cases, options, replayed};

/// Names, as a guard spells them, that could be taken for an operator, a keyword, a place or a comment.
const NAMES: [&str; 19] = [
    "writes",
    "unless",
    "a#b",
    "F",
    "AG",
    "U",
    "final",
    "end",
    "and",
    "distinct",
    "max",
    "tokens",
    "org:unit",
    "two$20words",
    "$31st",
    "$74rue",
    "$23tag",
    "größe",
    "a$2Db",
];

/// A random net with awkward names and strings, whose counters are sometimes declared as reals.
fn awkward(random: &mut Rng) -> Option<(Model, String, ReadOptions)> {
    let model = Model::random(random, &[Sort::Small, Sort::Counter, Sort::Flag, Sort::Text, Sort::Graded], 2);
    Space::of(&model)?;
    let (mut text, mut names) = (model.pnml(), NAMES);
    random.shuffle(&mut names);
    for (index, name) in names.iter().enumerate().take(model.sorts.len()) {
        text = text.replace(&format!("v{index}"), name);
    }
    text = text.replace("&quot;a&quot;", r"&quot;\&quot;it's\t\\&quot;");
    if random.bool() {
        text = text.replace("Long\" minValue='0'", "Double\" minValue='0'");
    }
    let mut reading = ReadOptions::default();
    reading.strings = random.choice([Strings::Any, Strings::Mentioned])?;
    reading.init.extend(random.bool().then_some(Init::Unset));
    Some((model, text, reading))
}

fn at(model: &Model, marking: &Json) -> String {
    let has = |place: String| format!("tokens(@{place}) == {}", marking[&place].as_u64().unwrap_or(0));
    (0..model.places).map(place_name).map(has).collect::<Vec<_>>().join(" && ")
}

fn patient() -> Options {
    options(|own| own.timeout = Some(std::time::Duration::from_secs(1)))
}

#[track_caller]
fn outcome_of(net: &Net, property: &str, text: &str) -> Outcome {
    let answer = Verifier::with_options(net, patient()).check(property);
    answer.unwrap_or_else(|error| panic!("{error}\n{property} in {text}")).outcome()
}

#[test]
fn the_conditions_of_maps_read_back_also_where_the_graph_is_cut_off() {
    cases(100, |random| {
        let (model, text, reading) = awkward(random)?;
        let net = Net::from_bytes("random", text.as_str(), &reading).ok()?;
        let mut settings = patient();
        (settings.map, settings.max_markings) = (true, random.choice([None, Some(2), Some(4)])?);
        let answer = replayed(&net, &Verifier::with_options(&net, settings).check("E F final").unwrap());
        for row in answer["map"].as_array()? {
            let Some(condition) = row["condition"].as_str() else { continue };
            let here = at(&model, &row["marking"]);
            let same =
                format!("A G ({here} -> (({condition}) -> E F final) && (E F final -> ({condition})))");
            assert_ne!(outcome_of(&net, &same, &text), Outcome::Fails, "{row} in {text}");
        }
        Some(())
    });
}

#[test]
fn the_conditions_of_diagnoses_read_back() {
    cases(150, |random| {
        let (model, text, reading) = awkward(random)?;
        let net = Net::from_bytes("random", text.as_str(), &reading).ok()?;
        let result =
            replayed(&net, &Verifier::with_options(&net, patient()).soundness(Notion::Weak).unwrap());
        for stuck in result["checks"]["no_deadlock"]["stuck"].as_array().into_iter().flatten() {
            let Some(condition) = stuck["condition"].as_str() else { continue };
            let never_finishes =
                format!("A G ({} && ({condition}) -> !E F final)", at(&model, &stuck["marking"]));
            assert_ne!(outcome_of(&net, &never_finishes, &text), Outcome::Fails, "{stuck} in {text}");
            for blocked in stuck["blocked"].as_array().unwrap() {
                assert_is_a_guard(blocked["needs"].as_str().unwrap(), &text, &reading);
            }
        }
        Some(())
    });
}

#[test]
fn the_conditions_of_repairs_read_back() {
    cases(150, |random| {
        let (_, text, reading) = awkward(random)?;
        let repair =
            Repair::new("random", text.as_bytes(), &reading, &patient(), DeadTransitions::Remove).ok()?;
        let report: Json = serde_json::from_str(&repair.to_json()).unwrap();
        let reason = report["reason"].as_str().unwrap_or("");
        assert!(
            !reason.contains("could not be verified") || reason.contains("--timeout"),
            "{reason} in {text}"
        );
        for change in report["changes"].as_array().into_iter().flatten() {
            assert_is_a_guard(change["added"].as_str().unwrap(), &text, &reading);
        }
        Some(())
    });
}

/// It parses as the guard of a further transition.
#[track_caller]
fn assert_is_a_guard(condition: &str, text: &str, reading: &ReadOptions) {
    let guard = quick_xml::escape::escape(condition);
    let extended = text.replace("</page>", &format!("<transition id='probe' guard=\"{guard}\"/></page>"));
    if let Err(error) = Net::from_bytes("extended", extended, reading) {
        // A free write can turn a real that only counts into one that does not.
        assert!(condition.contains('%') && error.message().contains('%'), "{error} in {text}");
    }
}

/// `text` with a numbered comment after each line, and with its guards broken over several lines.
fn commented(text: &str) -> (String, usize) {
    let text = text.replace(" && ", "\n    && ");
    let lines = text.lines().enumerate().map(|(number, line)| format!("{line} # it's comment {number}.\n"));
    (lines.collect(), text.lines().count())
}

#[test]
fn a_net_is_repaired_alike_as_text_and_keeps_its_comments() {
    cases(150, |random| {
        let (_, pnml, mut reading) = awkward(random)?;
        reading.init.clear();
        let net = Net::from_bytes("random", pnml.as_str(), &reading).ok()?;
        let (text, comment_count) = commented(&Verifier::new(&net).convert(Format::Dpn).unwrap());
        let mut wishes = RepairOptions::default();
        wishes.strategy = random.choice([Strategy::Tighten, Strategy::Loosen, Strategy::Best])?;
        let repair = |text: &str| Repair::with("random", text.as_bytes(), &reading, &patient(), &wishes);
        let (as_pnml, as_text) =
            (repair(&pnml).ok()?, repair(&text).unwrap_or_else(|error| panic!("{error} in {text}")));
        let reports =
            [&as_pnml, &as_text].map(|repair| serde_json::from_str::<Json>(&repair.to_json()).unwrap());
        if reports
            .iter()
            .any(|report| report["reason"].as_str().is_some_and(|reason| reason.contains("--timeout")))
        {
            return None;
        }
        assert!(
            !reports[1]["reason"].as_str().unwrap_or("").contains("could not be verified"),
            "{} in {text}",
            reports[1]
        );
        if wishes.strategy == Strategy::Tighten {
            assert_eq!(
                [&reports[0]["result"], &reports[0]["removed"]],
                [&reports[1]["result"], &reports[1]["removed"]],
                "{text}"
            );
        }
        if let Ok(bytes) = as_text.bytes() {
            let repaired = String::from_utf8_lossy(bytes);
            let is_kept = |number: usize| repaired.matches(&format!("# it's comment {number}.")).count() == 1;
            assert!((0..comment_count).all(is_kept), "{repaired} from {text}");
        }
        Some(())
    });
}
