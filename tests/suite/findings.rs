//! The analysis decides what is to blame, and every output shows the same elements.

use std::collections::BTreeSet;

use dpn_verify::{Diagnostic, Net, Notion, Record, Report, Severity, Soundness, Verdict, Verifier};
use serde_json::{Value as Json, json};

use crate::server::Server;
use crate::support::{load, run, sample};

const NOTIONS: [Notion; 5] =
    [Notion::Classical, Notion::Weak, Notion::Relaxed, Notion::RelaxedLazy, Notion::Easy];
const FAULTY: [&str; 7] = [
    "order.pnml",
    "road-fines.pnml",
    "auction.pnml",
    "livelock.pnml",
    "dead-transition.pnml",
    "improper-completion.pnml",
    "unbounded.pnml",
];

/// Cases first get stuck in `p`, for either of two decisions that lie ahead.
const TWO_DECISIONS: &str = r#"<pnml><net id="n">
    <place id="start"/><place id="p"/><place id="q"/><place id="r"/><place id="end"/>
    <transition id="enter" guard="x' &gt;= 0 &amp;&amp; y' &gt;= 0"/><transition id="go"/>
    <transition id="first" guard="x != 1"/><transition id="second" guard="y != 2"/>
    <arc source="start" target="enter"/><arc source="enter" target="p"/>
    <arc source="p" target="go"/><arc source="go" target="q"/>
    <arc source="q" target="first"/><arc source="first" target="r"/>
    <arc source="r" target="second"/><arc source="second" target="end"/>
</net></pnml>"#;

const END_MARKED_TWICE: &str = r#"<pnml><net id="n">
    <place id="start"/><place id="p"/><place id="end"/><transition id="split"/><transition id="late"/>
    <arc source="start" target="split"/><arc source="split" target="end"/><arc source="split" target="p"/>
    <arc source="p" target="late"/><arc source="late" target="end"/>
</net></pnml>"#;

fn faulty_nets() -> Vec<String> {
    let mut texts = FAULTY.map(sample).to_vec();
    texts.extend([
        TWO_DECISIONS.to_owned(),
        END_MARKED_TWICE.to_owned(),
        sample("order.pnml").replace("amount' &gt; 0", "amount' == 1000"),
    ]);
    texts
}

fn elements(finding: &Diagnostic<'_>) -> Vec<String> {
    finding.element().into_iter().chain(finding.related()).map(str::to_owned).collect()
}

fn strings(list: &Json) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap()
}

/// Of a finding in JSON, or of the properties of a result in SARIF.
fn elements_in(object: &Json) -> Vec<String> {
    [vec![object["element"].as_str().unwrap().to_owned()], strings(&object["related"])].concat()
}

fn sarif_results(result: &Soundness<'_>) -> Vec<Json> {
    let log: Json = serde_json::from_str(&Record::sarif(&[Record::from(result)])).unwrap();
    log["runs"][0]["results"].as_array().unwrap().clone()
}

fn badged_in_picture(net: &Net, svg: &str) -> BTreeSet<String> {
    let picture = roxmltree::Document::parse(svg).unwrap();
    let badges = picture.descendants().filter(|node| node.attribute("class") == Some("badge"));
    let id = |group: roxmltree::Node<'_, '_>| match group.attribute("data-place") {
        Some(index) => net.places()[index.parse::<usize>().unwrap()].id(),
        None => net.transitions()[group.attribute("data-transition").unwrap().parse::<usize>().unwrap()].id(),
    };
    badges.map(|badge| id(badge.parent().unwrap()).to_owned()).collect()
}

fn selected_in_viewer(net: &Net, page: &str) -> BTreeSet<String> {
    let data = page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Json = serde_json::from_str(data).unwrap();
    let indices = |nodes: &Json| {
        nodes.as_array().unwrap().clone().into_iter().map(|node| node["index"].as_u64().unwrap() as usize)
    };
    let mut ids = BTreeSet::new();
    for scene in data["scenes"].as_array().unwrap() {
        ids.extend(indices(&scene["places"]).map(|index| net.places()[index].id().to_owned()));
        ids.extend(indices(&scene["transitions"]).map(|index| net.transitions()[index].id().to_owned()));
    }
    ids
}

#[test]
fn every_output_blames_the_same_elements() {
    let (server, mut codes) = (Server::start(&[]), BTreeSet::new());
    for text in faulty_nets() {
        let net = load(text.as_str());
        let upload: Json = serde_json::from_slice(&server.call("POST", "/upload", text.as_bytes())).unwrap();
        for notion in NOTIONS {
            let result = Verifier::new(&net).soundness(notion).unwrap();
            let findings = result.findings();
            let errors: Vec<_> =
                findings.iter().filter(|finding| finding.severity() == Severity::Error).collect();
            assert_eq!(errors.is_empty(), result.verdict() != Verdict::Unsound);
            codes.extend(errors.iter().map(|error| error.code().as_str()));

            let json: Json = serde_json::from_str(&result.to_json()).unwrap();
            let in_json: Vec<_> = json["findings"].as_array().unwrap().iter().map(elements_in).collect();
            assert_eq!(in_json, Vec::from_iter(findings.iter().map(elements)));

            let sarif_errors = sarif_results(&result).into_iter().filter(|entry| entry["level"] == "error");
            let in_sarif: Vec<_> = sarif_errors.map(|entry| elements_in(&entry["properties"])).collect();
            assert_eq!(in_sarif, Vec::from_iter(errors.iter().copied().map(elements)));

            let blamed: BTreeSet<String> = findings.iter().flat_map(elements).collect();
            assert_eq!(badged_in_picture(&net, &result.to_svg().unwrap()), blamed);
            assert_eq!(selected_in_viewer(&net, &result.to_html()), blamed);
            let question =
                json!({"net": {"id": upload, "name": "net"}, "options": {"notion": notion.as_str()}});
            assert_eq!(BTreeSet::from_iter(strings(&server.ask("soundness", &question)["atFault"])), blamed);
        }
    }
    assert_eq!(codes.len(), 8, "some code was not met: {codes:?}");
}

#[test]
fn a_marking_that_is_stuck_for_two_decisions_has_a_finding_for_each() {
    let net = load(TWO_DECISIONS);
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    assert_eq!(result.stuck().len(), 1);
    let gist = |finding: &Diagnostic<'_>| {
        format!("{} {}", elements(finding).join(" "), finding.condition().unwrap())
    };
    let found: BTreeSet<String> = result.findings().iter().map(gist).collect();
    assert_eq!(Vec::from_iter(found), ["first p x == 1", "second p y == 2"]);
    let junit = Record::junit(&[Record::from(&result)]);
    assert!(junit.contains("first needs x != 1") && junit.contains("second needs y != 2"));
}

#[test]
fn a_finding_has_its_condition_its_witness_and_its_part_of_the_fix() {
    let net = load(sample("order.pnml"));
    let mut result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    result.find_fix(&Default::default(), &Default::default());
    let json: Json = serde_json::from_str(&result.to_json()).unwrap();
    let expected = json!([{
        "code": "no-deadlock",
        "severity": "error",
        "message": "Stuck in placed when amount == 1000",
        "element": "t2",
        "related": ["t3", "placed"],
        "condition": "amount == 1000",
        "witness": json["checks"]["no_deadlock"]["witness"],
        "fix": [json["fix"][0]],
    }]);
    assert_eq!(json["findings"], expected);
}

#[test]
fn a_fault_that_the_notion_allows_is_a_warning() {
    let result =
        run(&["soundness", "pnml-samples/dead-transition.pnml", "--notion", "weak", "--format", "json"])
            .json();
    let [root, starved] = &result["findings"].as_array().unwrap()[..] else { panic!("{result}") };
    assert!(
        result["verdict"] == "sound"
            && root["severity"] == "warning"
            && root["code"] == "no-dead-transitions"
    );
    assert_eq!((&root["related"], &starved["related"]), (&json!([]), &json!([root["element"]])));
}

#[test]
fn notes_on_the_file_name_their_elements() {
    let result = crate::support::soundness(TWO_DECISIONS.replace("y' &gt;= 0", "z &gt;= 0"));
    let elements_of = |code: &str| {
        let note = result["notes"].as_array().unwrap().iter().find(|note| note["code"] == code).unwrap();
        json!([note["element"], note["related"]])
    };
    assert_eq!(elements_of("inferred-initial-marking"), json!(["start", null]));
    assert_eq!(elements_of("inferred-final-marking"), json!(["end", null]));
    assert_eq!(elements_of("input-variable"), json!(["z", ["y"]]));
}

#[test]
fn a_note_on_a_transition_points_at_its_guard() {
    let text = sample("order.pnml").replace("amount &gt; 1000", "amount &gt; 1000 &amp;&amp; amount &lt; 5");
    let net = load(text.as_str());
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    assert_eq!(result.notes()[0].elements(), ["t3"]);
    let note =
        sarif_results(&result).into_iter().find(|entry| entry["ruleId"] == "guard-never-true").unwrap();
    let line = note["locations"][0]["physicalLocation"]["region"]["startLine"].as_u64().unwrap();
    assert!(text.lines().nth(line as usize - 1).unwrap().contains("amount &lt; 5"));
}
