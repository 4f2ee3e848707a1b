//! Each output format, and that users' text stays text in all of them.

use serde_json::Value as Json;

use crate::support::{pipe, run, sample, snapshot};

const HOSTILE: &str = "</script><img src=x> \"q\" 'q' \\N ]]> {0} \u{9b}31m\n(assert false)";

#[test]
fn snapshots() {
    for format in ["json", "junit", "sarif", "xes"] {
        snapshot(
            &format!("format-{format}"),
            &run(&["soundness", "pnml-samples/order.pnml", "--format", format])
                .out
                .replace(env!("CARGO_PKG_VERSION"), "VERSION"),
        );
    }
    for format in ["ddsa", "pnml", "dot"] {
        snapshot(
            &format!("convert-{format}"),
            &run(&["convert", "pnml-samples/livelock.pnml", "--to", format]).out,
        );
    }
}

/// JSON can carry an escape character, which XML cannot.
fn hostile_models() -> [String; 2] {
    let escaped = quick_xml::escape::escape(HOSTILE).replace('\n', "&#10;");
    let net = sample("order.pnml")
        .replace("Place order", &escaped)
        .replace(">placed<", &format!(">{escaped}<"))
        .replace("Approve at once", &escaped);
    let label = Json::from(format!("{HOSTILE}\u{1b}[2J")).to_string();
    [
        net,
        sample("monotonicity.json")
            .replace("\"a3\"", &label)
            .replace("\"name\": \"b1\"", &format!("\"name\": {label}")),
    ]
}

#[test]
fn a_hostile_label_stays_text() {
    for model in hostile_models() {
        let output = |arguments: &[&str]| pipe(&model, arguments).out;
        for arguments in [
            &["soundness", "-"][..],
            &["info", "-"],
            &["check", "-", "E F final", "--map"],
            &["check", "-", "--template", "weak-soundness"],
            &["convert", "-", "--to", "dot"],
        ] {
            let text = output(arguments);
            assert!(
                !text.is_empty() && !text.contains(['\u{1b}', '\u{9b}']) && !text.contains("\n(assert"),
                "{arguments:?}"
            );
        }
        for arguments in [
            &["soundness", "-", "--format", "junit"][..],
            &["soundness", "-", "--format", "xes"],
            &["convert", "-", "--to", "svg"],
            &["convert", "-", "--to", "svg", "--graph", "ddsa"],
            &["convert", "-", "--to", "pnml"],
        ] {
            let text = output(arguments);
            assert!(
                text.contains("img src=x")
                    && roxmltree::Document::parse(&text)
                        .unwrap()
                        .descendants()
                        .all(|node| !node.has_tag_name("img")),
                "{arguments:?}"
            );
        }
        let page = output(&["soundness", "-", "--format", "json", "--html", "-"]);
        let (result, page) = page.split_once('\n').unwrap();
        assert!(
            serde_json::from_str::<Json>(result).is_ok()
                && !page.contains("<img")
                && page.matches("</script>").count() == 2
        );
        assert!(output(&["convert", "-", "--to", "dot"]).contains("\\\"q\\\" 'q' \\\\N"));
        assert!(!output(&["soundness", "-", "--certificate", "-"]).contains("\n(assert false)"));
        assert!(output(&["soundness", "-", "--format", "sarif"]).contains("{{0}}"));
    }
}

#[test]
fn coordinates_are_used_unless_nodes_share_a_spot() {
    let centres = |[a, b]: [u32; 2]| {
        let place =
            |id, y| format!("<place id='{id}'><graphics><position x='100' y='{y}'/></graphics></place>");
        let net = format!(
            "<pnml><net id='n'>{}{}<transition id='t'><graphics><position x='100' y='200'/></graphics></transition><arc id='x' source='a' target='t'/><arc id='y' source='t' target='b'/></net></pnml>",
            place("a", a),
            place("b", b)
        );
        let svg = pipe(net, &["convert", "-", "--to", "svg"]).out;
        let circles = roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .filter(|node| node.has_tag_name("circle") && node.attribute("class") == Some("body"))
            .map(|node| ["cx", "cy"].map(|key| node.attribute(key).unwrap().to_owned()))
            .collect::<Vec<_>>();
        circles.concat()
    };
    assert_eq!(centres([0, 400]), ["100", "0", "100", "400"]);
    assert_ne!(centres([200, 200])[0], centres([200, 200])[2]);
}

#[test]
fn coordinates_on_one_line_are_not_trusted_if_arcs_run_through_nodes() {
    let mut text = sample("parallel-checks.pnml");
    for (index, (at, _)) in text.clone().rmatch_indices("</name>").enumerate() {
        text.insert_str(
            at + "</name>".len(),
            &format!("<graphics><position x='{}' y='50'/></graphics>", 200 * index),
        );
    }
    let svg = pipe(text, &["convert", "-", "--to", "svg"]).out;
    let heights: std::collections::BTreeSet<&str> =
        svg.split("cy=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(heights.len() > 1, "{svg}");
}

#[test]
fn a_long_guard_can_be_read_whole_in_svg() {
    let guard = (0..40).map(|index| format!("amount != {index}")).collect::<Vec<_>>().join(" && ");
    let svg = pipe(
        sample("order.pnml").replace("amount &lt; 1000", &guard.replace('&', "&amp;")),
        &["convert", "-", "--to", "svg"],
    )
    .out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let lines =
        document.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text());
    assert!(lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").contains(&guard));
}
