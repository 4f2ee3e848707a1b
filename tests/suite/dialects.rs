//! Each way in which exporters write places, arcs and markings.

use serde_json::{Value as Json, json};

use crate::support::{holds, note_codes, pipe, soundness};

const START: &str = "<place id='a'><initialMarking><text>1</text></initialMarking></place>";
const STEP: &str =
    "<transition id='t'/><arc id='x' source='a' target='t'/><arc id='y' source='t' target='b'/>";

fn net(body: &str) -> String {
    format!("<pnml><net id='n'>{body}</net></pnml>")
}

fn info(text: &str, flags: &[&str]) -> Json {
    pipe(text, &[&["info", "-", "--format", "json"], flags].concat()).json()
}

#[track_caller]
fn assert_refused(text: &str, code: &str, words: &str) {
    let output = pipe(text, &["soundness", "-", "--format", "json"]);
    assert_eq!((output.code, output.json()["error"]["code"].as_str()), (2, Some(code)), "{}", output.out);
    assert!(output.err.contains(words), "{}", output.err);
}

#[test]
fn namespaces_pages_and_references_are_flattened() {
    let plain = net(&format!("{START}<place id='b'/>{STEP}"));
    let prefixed = plain
        .replace("</", "\0")
        .replace('<', "<p:")
        .replace('\0', "</p:")
        .replace("<p:pnml", "<p:pnml xmlns:p='http://www.pnml.org/version-2009/grammar/pnml'");
    let references = "<referencePlace id='r1' ref='r2'/><referencePlace id='r2' ref='a'/><referenceTransition id='u' ref='t'/><transition id='t'/><arc id='x' source='r1' target='u'/><arc id='y' source='u' target='b'/>";
    let variants = [
        plain.replace("<pnml", "<pnml xmlns='http://www.pnml.org/version-2009/grammar/pnml'"),
        prefixed,
        plain.replace("<net", "<module><net").replace("</net>", "</net></module>"),
        net(&format!(
            "<page id='g'>{START}<page id='h'><place id='b'/></page></page><page id='i'>{STEP}</page>"
        )),
        net(&format!("{START}<place id='b'/>{references}")),
        plain.replace("<pnml>", "<pnml><!-- a -- b -->"),
        plain.replace("id='x'", "id='a'").replace("'t'", "'t##1'"),
    ];
    variants
        .iter()
        .for_each(|variant| assert_eq!(soundness(variant.as_str())["verdict"], "sound", "{variant}"));
    assert_refused(
        &net(&format!("{START}<place id='b'/>{}", references.replace("ref='a'", "ref='r1'"))),
        "structure",
        "r1",
    );
}

#[test]
fn several_nets_need_a_choice() {
    let two =
        format!("<pnml><net id='one'>{START}</net><net id='two'>{START}<place id='b'/>{STEP}</net></pnml>");
    assert_refused(&two, "several-nets", "`one`, `two`");
    assert_eq!(info(&two, &["--net", "two"])["places"], 2);
}

#[test]
fn a_subprocess_replaces_its_transition() {
    let inner = "<place id='a'/><place id='m'/><place id='b'/><transition id='first'/><transition id='second'/><arc id='x' source='a' target='first'/><arc id='y' source='first' target='m'/><arc id='z' source='m' target='second'/><arc id='w' source='second' target='b'/>";
    let text = net(&format!(
        "{START}<place id='b'/>{}<page id='sub1'><net>{inner}</net></page>",
        STEP.replace("'t'", "'sub1'")
    ));
    assert_eq!(info(&text, &[])["transitions"], 2);
    assert!(holds(&text, "A (<first> <second> final)"));
}

#[test]
fn initial_markings() {
    let spellings = [
        ("<initialMarking><value>1</value></initialMarking>", 1),
        ("<initialMarking><value>Default,2</value></initialMarking>", 2),
        ("<initialMarking tokens='3'/>", 3),
        ("<initialMarking><text>4000000000</text></initialMarking>", 4_000_000_000_u64),
    ];
    for (spelling, tokens) in spellings {
        assert_eq!(
            info(
                &net(&format!("<place id='a'>{spelling}</place><place id='b'/>{STEP}")),
                &["--max-markings", "9"]
            )["initial_marking"],
            json!({"a": tokens})
        );
    }
    let bare = format!("<place id='a'/><place id='b'/>{STEP}");
    assert_eq!(
        info(
            &net(&format!(
                "{bare}<initialmarkings><marking><place idref='b'><text>2</text></place></marking></initialmarkings>"
            )),
            &[]
        )["initial_marking"],
        json!({"b": 2})
    );
    assert_eq!(
        note_codes(&info(&net(&bare), &[])),
        ["inferred-initial-marking", "inferred-final-marking", "no-guards"]
    );
    let two_sources = net(&format!("{bare}<place id='c'/><arc id='z' source='c' target='t'/>"));
    assert_refused(&two_sources, "no-initial-marking", "--initial");
    assert_eq!(pipe(&two_sources, &["soundness", "-", "--initial", "a,c=1"]).code, 0);
}

#[test]
fn final_markings() {
    let finals = |more: &str| {
        let marked = ["b", "c"]
            .map(|id| format!("<place id='{id}'><finalMarking><text>1</text></finalMarking></place>"))
            .concat();
        info(&net(&format!("{START}{marked}{STEP}{more}")), &[])["final_markings"].clone()
    };
    let listed = |a: u8, b: u8| {
        format!(
            "<marking><place idref='a'><text>{a}</text></place><place idref='b'><text>{b}</text></place></marking>"
        )
    };
    for beside in [
        String::new(),
        "<finalmarkings/>".to_owned(),
        format!("<finalmarkings>{}</finalmarkings>", listed(0, 0)),
    ] {
        assert_eq!(finals(&beside), json!([{"b": 1, "c": 1}]));
    }
    assert_eq!(
        finals(&format!("<finalmarkings>{}{}</finalmarkings>", listed(2, 0), listed(0, 1))),
        json!([{"a": 2}, {"b": 1}])
    );
}

#[test]
fn several_sinks_or_none() {
    let fork =
        net(&format!("{START}<place id='b'/><place id='c'/>{STEP}<arc id='z' source='t' target='c'/>"));
    assert_refused(&fork, "no-final-marking", "--final");
    let code = |flags: &[&str]| pipe(&fork, &[&["soundness", "-"], flags].concat()).code;
    assert_eq!(
        [code(&["--final", "sinks"]), code(&["--final", "b"]), code(&["--final", "b", "--final", "b,c"])],
        [0, 1, 0]
    );
    let endless = net(&format!("{START}{}", STEP.replace("'b'", "'a'")));
    assert_eq!(
        [
            &["info", "-"][..],
            &["convert", "-", "--to", "ddsa"],
            &["check", "-", "A G a"],
            &["soundness", "-"]
        ]
        .map(|command| pipe(&endless, command).code),
        [0, 0, 0, 2]
    );
}

#[test]
fn under_final_sinks_only_a_second_token_on_a_sink_is_improper_also_after_conversion() {
    let mut optional_end = crate::draft::Draft::new();
    optional_end.step("start", "end", "").step("start", "end p", "").step("p", "other", "");
    let mut vanishing = optional_end.clone();
    vanishing.step("start", "", "");
    let mut twice = optional_end.clone();
    twice.step("p", "end", "");
    for (draft, expected) in [(optional_end, "holds"), (vanishing, "holds"), (twice, "fails")] {
        let converted =
            |format| pipe(draft.pnml(), &["convert", "-", "--final", "sinks", "--to", format]).out;
        let sinks = &["--final", "sinks"][..];
        for (text, flags) in [
            (draft.pnml(), sinks),
            (converted("pnml"), &[]),
            (converted("ddsa"), &[]),
            (converted("ddsa"), sinks),
        ] {
            let result = pipe(&text, &[&["soundness", "-", "--format", "json"], flags].concat()).json();
            assert_eq!(result["checks"]["no_deadlock"]["result"], "holds", "{text}");
            assert_eq!(result["checks"]["proper_completion"]["result"], expected, "{text}");
        }
    }
}

#[test]
fn nothing_that_could_matter_is_dropped_in_silence() {
    let inside = |content: &str| {
        net(&format!(
            "{START}<place id='b'/>{}",
            STEP.replace("<transition id='t'/>", &format!("<transition id='t'>{content}</transition>"))
        ))
    };
    assert_eq!(soundness(inside("<Guard>false</Guard>"))["verdict"], "unsound");
    assert_refused(&inside("<toolspecific guard='false'/>"), "unsupported", "guard");
    let weighted = |content: &str| {
        inside("").replace("target='b'/>", &format!("target='b'><inscription>{content}</inscription></arc>"))
    };
    assert_refused(&weighted("<token><value>2</value></token>"), "unsupported", "<token>");
    assert_refused(
        &weighted("<text>2</text>")
            .replace("</net>", "<page id='t'><net><transition id='u'/></net></page></net>"),
        "unsupported",
        "subprocess",
    );
    assert_eq!(
        note_codes(&soundness(
            crate::support::sample("periodicity.json").replace("\"guard\"", "\"condition\"")
        ))[0],
        "unknown-field"
    );
    let ddsa = pipe(crate::support::sample("parallel-checks.pnml"), &["convert", "-", "--to", "ddsa"]).out;
    assert!(pipe(ddsa, &["convert", "-", "--to", "pnml"]).err.contains("lossy-conversion"));
}

#[test]
fn weights() {
    let weighted = |content: &str| {
        net(&format!(
            "{START}<place id='b'/>{}",
            STEP.replace("target='b'/>", &format!("target='b'>{content}</arc>"))
        ))
    };
    let label = |tag: &str, text: &str| format!("<{tag}><text>{text}</text></{tag}>");
    for (content, tokens) in [
        (label("name", "4") + &label("weight", "3") + &label("inscription", "2"), 2),
        (label("name", "4") + &label("weight", "3"), 3),
        (label("name", "4"), 4),
        (label("name", "four"), 1),
    ] {
        assert!(holds(&weighted(&content), &format!("E X tokens(b) == {tokens}")), "{content}");
    }
    let twice = net(&format!("{START}<place id='b'/>{STEP}<arc id='z' source='t' target='b'/>"));
    assert!(holds(&twice, "E X tokens(b) == 2") && note_codes(&info(&twice, &[])).contains(&"repeated-arc"));
}

#[test]
fn arc_types_and_capacities() {
    let with = |arc: &str| {
        net(&format!(
            "{START}<place id='b'/><place id='c'><initialMarking><text>2</text></initialMarking></place>{STEP}<arc id='z' source='c' target='t' {arc}</arc>"
        ))
    };
    for inhibitor in [
        "><arctype><text>inhibitor</text></arctype>",
        "><type><text>inhibitor</text></type>",
        "><type value='inhibitor'/>",
        "type='inhibitor'>",
        "type='tapnInhibitor'>",
    ] {
        assert!(!holds(&with(inhibitor), "E X true"), "{inhibitor}");
    }
    assert!(
        holds(&with("type='reset'>"), "E X tokens(c) == 0")
            && holds(&with("type='read'>"), "E X tokens(c) == 2")
    );
    assert_refused(&with("type='teleport'>"), "unsupported", "teleport");
    assert_refused(
        &with("type='inhibitor'>").replace("source='c' target='t'", "source='t' target='c'"),
        "structure",
        "inhibitor",
    );
    let pump = net(&format!(
        "{START}<place id='b'><capacity><value>3</value></capacity></place>{STEP}<arc id='z' source='t' target='a'/>"
    ));
    assert!(holds(&pump, "E F tokens(b) == 3 && A G tokens(b) <= 3"));
}

#[test]
fn silent_transitions_priorities_and_loose_nodes() {
    let name = "<name><text>x</text></name>";
    let silent = [
        format!("invisible='true'>{name}"),
        format!(">{name}<toolspecific tool='ProM' activity='$invisible$'/>"),
        format!(">{name}<toolspecific tool='x'><property key='invisible'>true</property></toolspecific>"),
        ">".to_owned(),
    ];
    let transitions: String = silent
        .iter()
        .chain([&format!(">{name}")])
        .enumerate()
        .map(|(index, rest)| {
            format!(
                "<transition id='s{index}' {rest}<priority><value>{index}</value></priority></transition>"
            )
        })
        .collect();
    let result = info(&net(&format!("{START}{transitions}")), &[]);
    assert_eq!((&result["transitions"], &result["silent"]), (&json!(5), &json!(4)));
    assert!(["priorities-ignored", "isolated-node"].iter().all(|code| note_codes(&result).contains(code)));
}

#[test]
fn what_is_no_net_is_named() {
    for (text, words) in [
        ("", "empty"),
        ("<definitions/>", "BPMN"),
        ("<log/>", "XES"),
        (
            "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>",
            "coloured",
        ),
        ("<pnml><net id='n' type='ocpn'/></pnml>", "object-centric"),
    ] {
        assert_refused(text, "not-a-net", words);
    }
    assert_refused(&net(&format!("{START}{START}")), "structure", "`a`");
    assert_refused(&net(&format!("{START}{STEP}")), "structure", "`b`");
    assert_refused("<pnml>\n<net id='n'>\n<place id='a'>\n</net></pnml>", "malformed", "-:4:");
}

#[test]
fn entities_are_never_followed() {
    let secret = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&secret, "confidential").unwrap();
    let laughs: String = (1..12)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    for entities in [
        format!("<!ENTITY e11 SYSTEM 'file://{}'>", secret.path().display()),
        format!("<!ENTITY e0 'ha'>{laughs}"),
        "<!ENTITY e11 'confidential'>".to_owned(),
    ] {
        let output = pipe(
            format!(
                "<!DOCTYPE pnml [{entities}]>\n{}",
                net("<place id='a'><name><text>&e11;</text></name></place>")
            ),
            &["convert", "-", "--to", "pnml"],
        );
        assert_eq!((output.code, output.out.as_str()), (2, ""), "{}", output.err);
    }
}

#[test]
fn a_clean_file_keeps_names_layout_and_silence() {
    let text = net(&format!(
        "<place id='a'><name><text>Café</text></name><graphics><position x='12.5' y='40'/></graphics></place><place id='b'/>{STEP}"
    ));
    let clean = pipe(text, &["convert", "-", "--to", "pnml"]).out;
    assert!(
        ["Café", "x=\"12.5\"", "$invisible$", "<finalmarkings>", "<initialMarking>"]
            .iter()
            .all(|part| clean.contains(part)),
        "{clean}"
    );
    assert_eq!(pipe(&clean, &["convert", "-", "--to", "pnml"]).out, clean);
}
