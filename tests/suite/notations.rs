//! The notations of other tools: prefix form, pm4py's decision rules, and the inhibitors of SNAKES.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{holds, note_codes, pipe, soundness};

fn guarded(guard: &str) -> String {
    Draft::new().variable("x", "Long", "").variable("y", "Long", "").step("start", "end", guard).pnml()
}

fn info(text: &str) -> Json {
    pipe(text, &["info", "-", "--format", "json"]).json()
}

#[test]
fn prefix_form_and_yapnes_operators_mean_what_their_infix_forms_do() {
    for (written, meant) in [
        ("x distinct 7", "x != 7"),
        ("x > 1 => y > 1 => x == y", "x <= 1 || y <= 1 || x == y"),
        ("(> x 7)", "x > 7"),
        ("(and (>= x 1) (not (= y (- 2))) (distinct x y))", "x >= 1 && y != -2 && x != y"),
        ("(=> (< x 0) (or (= y 1) (<= (* 2 y) (- x y 3))))", "x >= 0 || y == 1 || 3 * y <= x - 3"),
        ("(= (mod (+ x (abs y) -1) 3) (max 0 (- x -1)))", "(x + abs(y) - 1) % 3 == max(0, x + 1)"),
        ("(+ x y) > (- x 2) && (< y 9)", "y > -2 && y < 9"),
        ("(- x + 2) > (- y) && (+ x * 2) > 0 && (abs (x - 1) < 9)", "2 - x > -y && x > 0 && x < 10"),
        ("pre: (> x 0) | pre: y = 1", "x > 0 && y == 1"),
    ] {
        let same = format!("(E X true -> {meant}) && ({meant} -> E X true)");
        assert!(holds(&guarded(written), &same), "{written}");
    }
    for unclear in ["(- x -1) > 0", "(< 1 x y)", "(= y (ite (> x 0) 1 2))", "(> x"] {
        assert_eq!(info(&guarded(unclear))["error"]["code"], "syntax", "{unclear}");
    }
}

#[test]
fn the_left_side_of_a_decision_rule_is_one_variable() {
    let names =
        ["case:amount (EUR)", "(gross) weight", "team_north-east", "a.b / c", "age_>= 65", "O'Neil", "2020"];
    for name in names {
        let mut draft = Draft::new();
        draft.step("start", "end", &format!("({name} <= -0.50) || ({name} >  -0.50 && other <= 12.00)"));
        draft.step("start", "end", &format!("(other >  12.00 && {name} >  -0.50)"));
        let read = info(&draft.pnml());
        assert_eq!([&read["variables"][0]["name"], &read["variables"][1]["name"]], [name, "other"]);
        assert!(note_codes(&read).contains(&"column-name") && read["variables"][2].is_null());
        assert_eq!(soundness(draft.pnml())["verdict"], "sound");
        assert_eq!(soundness(pipe(draft.pnml(), &["convert", "-", "--to", "pnml"]).out)["verdict"], "sound");
    }
    let ordinary = Draft::new().step("start", "end", "a-b <= 0.50").step("start", "end", "a-b > 0.5").pnml();
    assert_eq!(info(&ordinary)["variables"].as_array().unwrap().len(), 2);
}

#[test]
fn a_repair_of_decision_rules_reads_back_with_the_same_variables() {
    let mut input = Draft::new();
    input.step("start", "p", "").step("start", "end", "").step("p", "end", "(north-east >  0.50)");
    let mut written = Draft::new();
    written.writing("start", "p", "", &["north-east".to_owned()]).step("p", "end", "(north-east >  0.50)");
    for draft in [input, written] {
        let repaired = pipe(draft.pnml(), &["repair", "-", "-o", "-"]);
        assert_eq!(repaired.code, 0, "{}", repaired.err);
        assert_eq!(info(&repaired.out)["variables"].as_array().unwrap().len(), 1);
        assert!(holds(&repaired.out, "A G (p -> north$2Deast > 0.5)"));
    }
}

#[test]
fn no_node_or_arc_is_dropped_wherever_it_stands() {
    let net = Draft::new().step("start", "end", "").pnml();
    let arc = "<arc id='x' source='end' target='t0'/>";
    for (anchor, stray) in [
        ("</page>", format!("<group>{arc}</group>")),
        ("</page>", "<layer><place id='q'/></layer>".to_owned()),
        ("</page>", "<inhibitor><transition id='u'/></inhibitor>".to_owned()),
        ("</page>", format!("<toolspecific tool='other'>{arc}</toolspecific>")),
        ("</page>", "<resetArc id='x' source='end' target='t0'/>".to_owned()),
        ("</transition>", arc.to_owned()),
        ("</pnml>", arc.to_owned()),
    ] {
        let error = &info(&net.replace(anchor, &format!("{stray}{anchor}")))["error"];
        assert!(error["code"] == "unsupported" && error["line"].is_number(), "{stray}: {error}");
    }
    let about_a_node =
        net.replace("</page>", "<toolspecific tool='other'><place id='end'/></toolspecific></page>");
    assert_eq!(soundness(about_a_node)["verdict"], "sound");
}

#[test]
fn an_inhibitor_of_snakes_counts_plain_tokens_only() {
    let with = |content: &str| {
        let inscription = format!("<inscription><inhibitor>{content}</inhibitor></inscription>");
        let net = Draft::new().step("start", "end", "").arc("start", "t0", &inscription).pnml();
        let result = pipe(net, &["soundness", "-", "--format", "json"]).json();
        result.get("verdict").unwrap_or(&result["error"]["code"]).clone()
    };
    let dot = "<value><token/></value>";
    assert_eq!(
        with(&format!("<annotation>{dot}</annotation><condition><expression>True</expression></condition>")),
        "unsound"
    );
    assert_eq!(with(&format!("<annotation><multiarc>{dot}{dot}</multiarc></annotation>")), "sound");
    assert_eq!(with("<annotation><variable>x</variable></annotation>"), "unsupported");
    assert_eq!(
        with(&format!("<annotation>{dot}</annotation><condition><expression>x</expression></condition>")),
        json!("unsupported")
    );
}

#[test]
fn a_net_without_guards_says_that_no_data_was_checked() {
    assert!(note_codes(&soundness(guarded("true"))).contains(&"no-guards"));
    assert!(!note_codes(&soundness(guarded("x > 0"))).contains(&"no-guards"));
}
