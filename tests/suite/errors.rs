//! Bad input exits 2 with its cause, its place and a remedy.

use crate::support::{pipe, run, sample, snapshot};

#[test]
fn in_a_net() {
    let guards = [
        "amount &lt; 1000 &amp;&amp;",
        "amuont &lt; 1000",
        "amount % amount &lt; 1000",
        "amount == &quot;high&quot;",
        "&quot;a&quot; &lt; &quot;b&quot;",
        "amount / 0 &lt; 1",
        "amount % 2 == 0",
    ];
    let texts = guards.map(|guard| sample("order.pnml").replace("amount &lt; 1000", guard));
    let outputs = texts
        .into_iter()
        .chain([sample("order.pnml").replace("</page>", "")])
        .map(|text| pipe(text, &["soundness", "-"]));
    snapshot(
        "errors-in-a-net",
        &outputs
            .inspect(|output| assert_eq!((output.code, output.out.as_str()), (2, "")))
            .map(|output| output.err)
            .collect::<Vec<_>>()
            .join("\n"),
    );
}

#[test]
fn in_a_property() {
    let properties = [
        "E F aproved",
        "E F amuont > 5",
        "E F <\"Shipp\"> true",
        "E F @plcaed",
        "A G (final",
        "E X amount' > 1",
    ];
    let outputs = properties.map(|property| run(&["check", "pnml-samples/order.pnml", property]));
    let listed = pipe(
        "fine: E F final\nwrong: E F finl\n",
        &["check", "pnml-samples/order.pnml", "--properties", "-"],
    );
    snapshot(
        "errors-in-a-property",
        &outputs
            .into_iter()
            .chain([listed])
            .inspect(|output| assert_eq!((output.code, output.out.as_str()), (2, "")))
            .map(|output| output.err)
            .collect::<Vec<_>>()
            .join("\n"),
    );
}

#[test]
fn in_a_ddsa() {
    let changes = [
        ("\"version\": 1", "\"version\": 2"),
        ("\"target\": \"b3\"", "\"target\": \"b4\""),
        ("x == y", "x == z"),
        ("\"rat\"", "\"ratio\""),
        ("],", "]"),
    ];
    let outputs = changes
        .map(|(from, to)| pipe(sample("monotonicity.json").replacen(from, to, 1), &["soundness", "-"]));
    snapshot(
        "errors-in-a-ddsa",
        &outputs
            .into_iter()
            .inspect(|output| assert_eq!(output.code, 2))
            .map(|output| output.err)
            .collect::<Vec<_>>()
            .join("\n"),
    );
}

#[test]
fn as_json() {
    let result =
        pipe(sample("order.pnml").replace("amount &lt;", "amuont &lt;"), &["info", "-", "--format", "json"])
            .json();
    assert_eq!(
        (result["schema"].as_u64(), result["file"].as_str(), result["error"]["code"].as_str()),
        (Some(1), Some("-"), Some("unknown-name"))
    );
    let place = ["line", "column"].map(|key| result["error"][key].as_u64().unwrap() as usize - 1);
    assert!(sample("order.pnml").lines().nth(place[0]).unwrap()[place[1]..].starts_with("amount &lt;"));
}

#[test]
fn a_tampered_witness_is_no_run() {
    let result = run(&["soundness", "pnml-samples/order.pnml", "--format", "json"]).out;
    let replay = |result: String| pipe(result, &["replay", "pnml-samples/order.pnml", "-"]).code;
    let changes = [
        ("", ""),
        ("\"amount\":\"1000\"", "\"amount\":\"0\""),
        ("\"transition\":\"t1\"", "\"transition\":\"t4\""),
        ("\"placed\":1", "\"placed\":2"),
        ("\"amount\":\"0\"", "\"amount\":\"1\""),
        ("{", "["),
    ];
    assert_eq!(changes.map(|(from, to)| replay(result.replace(from, to))), [0, 1, 1, 1, 1, 2]);
}

#[test]
fn replay_picks_its_own_results_and_refuses_an_error() {
    let both =
        run(&["soundness", "pnml-samples/livelock.pnml", "pnml-samples/order.pnml", "--format", "json"]).out;
    let replay = |result: &str| pipe(result, &["replay", "./pnml-samples/order.pnml", "-"]).code;
    assert_eq!([replay(&both), replay(&run(&["soundness", "missing", "--format", "json"]).out)], [0, 2]);
}

#[cfg(not(feature = "z3"))]
#[test]
fn without_z3_its_flags_say_how_to_get_it() {
    for flags in [&["--backend", "z3"][..], &["--certify"]] {
        let output = run(&[&["soundness", "pnml-samples/order.pnml"], flags].concat());
        assert!(output.code == 2 && output.err.contains("--features z3"), "{}", output.err);
    }
}

#[test]
fn help_points_the_right_way() {
    let order = "pnml-samples/order.pnml";
    for (arguments, expected) in [
        (&["E F Ship"][..], "`<Ship> true`"),
        (&["E F \"Place order\""], "`<\"Place order\"> true`"),
        (&["pnml-samples/credit-approval.ctl"], "--properties"),
        (&["E F final", "--assume", "amount' > 0"], "after each step that writes"),
    ] {
        let output = crate::support::run(&[&["check", order], arguments].concat());
        assert!(output.code == 2 && output.err.contains(expected), "{}", output.err);
    }
}

#[test]
fn a_string_that_nothing_else_has_gets_a_warning_with_the_nearest() {
    let net = tempfile::NamedTempFile::new().unwrap();
    let mut draft = crate::draft::Draft::new();
    draft.variable("code", "String", "").step("start", "end", r#"code' != "NIL""#);
    std::fs::write(&net, draft.pnml()).unwrap();
    let warnings = |log: &str, arguments: &[&str]| {
        crate::support::pipe(log, &[&["check", net.path().to_str().unwrap()], arguments].concat()).err
    };
    let (right, wrong) = (r#"E F code == "NIL""#, r#"E F code == "NILL""#);
    let expected = r#"no guard has the string "NILL"; did you mean "NIL"?"#;
    assert!(warnings("", &[wrong]).contains(expected));
    assert!(warnings("", &[r#"existence(t0 when code == "NILL")"#]).contains(expected));
    assert!(warnings("", &[right, "--assume", r#"code != "NILL""#]).contains(expected));
    assert_eq!(warnings("", &[right]), "");
    assert_eq!(warnings("case,activity,code\n1,t0,NILL\n", &[wrong, "--log", "-"]), "");
}
