//! The server behind the workbench. `tests/external` has the page in a browser.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::server::Server;
use crate::support::{run, sample};

fn uploaded(server: &Server, bytes: &[u8]) -> Json {
    let reply: Json = serde_json::from_slice(&server.call("POST", "/upload", bytes)).unwrap();
    json!({"id": reply["id"], "name": "net.pnml"})
}

#[test]
fn only_its_own_page_with_the_token_is_served() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let (host, token) = (&server.host, format!("token={}", server.token));
    let status = |line: &str, headers: &str| server.exchange(&format!("{line} HTTP/1.1\r\n{headers}"), b"").0;
    assert!(host.starts_with("127.0.0.1:") && server.token != Server::start(&[]).token);
    for route in ["GET /", "GET /file", "GET /sample", "POST /upload", "POST /ask/model"] {
        let own = format!("Host: {host}");
        assert_eq!(status(&format!("{route}?{token}"), &format!("{own}\r\nOrigin: http://{host}")), 200);
        for query in ["", "token=", &token[..token.len() - 1], &format!("{token}0")] {
            assert_eq!(status(&format!("{route}?{query}"), &own), 403);
        }
        for headers in [
            "Host: other.invalid".to_owned(),
            format!("{own}0"),
            format!("{own}\r\nOrigin: http://other.invalid"),
            format!("{own}\r\nOrigin: null"),
        ] {
            assert_eq!(status(&format!("{route}?{token}"), &headers), 403, "{headers}");
        }
    }
    assert_eq!(status(&format!("GET /../Cargo.toml?{token}"), &format!("Host: {host}")), 404);
    assert_eq!(
        status(&format!("POST /upload?{token}"), &format!("Host: {host}\r\nContent-Length: 200000000")),
        413
    );
    assert_eq!(run(&["serve", "no-such.pnml"]).code, 2);
}

#[test]
fn an_edit_keeps_the_rest_of_the_file_byte_for_byte() {
    let server = Server::start(&[]);
    let text =
        sample("order.pnml").replace('\n', "\r\n").replace("UTF-8", "UTF-16").replace("Ship", "Zustellen ü");
    let stored =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let draft =
        json!({"net": uploaded(&server, &stored(&text)), "edits": {"t3": "amount >= 1000", "gone": "false"}});
    assert_eq!(server.ask("soundness", &draft)["verdict"], "sound");
    assert_eq!(
        server.call("POST", "/ask/model", draft.to_string().as_bytes()),
        stored(&text.replace("&gt; 1000", "&gt;= 1000"))
    );
}

#[test]
fn a_bad_edit_is_blamed_on_its_guard() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let reply = server
        .ask("soundness", &json!({"net": server.file(), "edits": {"t2": "amuont < 5", "t3": "amount > 1"}}));
    assert_eq!((&reply["transition"], &reply["error"]["code"]), (&json!("t2"), &json!("unknown-name")));
    assert_eq!(server.ask("soundness", &json!({"net": 5}))["error"]["code"], "malformed");
}

#[test]
fn a_newer_question_cancels_the_older() {
    let mut collatz = Draft::new();
    collatz.variable("n", "Long", "").step("start", "p", "n' > 0").step("p", "end", "n == 1");
    collatz.step("p", "p", "n % 2 == 0 && 2 * n' == n").step(
        "p",
        "p",
        "n % 2 == 1 && n > 1 && n' == 3 * n + 1",
    );
    let server = Server::start(&["--timeout", "600"]);
    let net = uploaded(&server, collatz.pnml().as_bytes());
    std::thread::scope(|threads| {
        let older = threads.spawn(|| server.ask("soundness", &json!({"net": net})));
        while !older.is_finished() {
            server.ask("soundness", &json!({"net": net, "edits": {"t0": "n' == 1"}}));
        }
        assert!(older.join().unwrap().to_string().contains("cancelled"));
    });
}

#[test]
fn the_token_game_takes_only_values_that_the_guard_allows() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let play = |amount: &str| {
        server.ask("play", &json!({"net": server.file(), "start": {}, "steps": [{"transition": "t1", "values": {"amount": amount}}]}))
    };
    let open = |state: Json| -> Json {
        state["offers"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|offer| !offer["values"].is_null())
            .map(|offer| offer["id"].clone())
            .collect()
    };
    assert_eq!(
        ["999.5", "1000", "3001/3"].map(|amount| open(play(amount))),
        [json!(["t2"]), json!([]), json!(["t3"])]
    );
    for amount in ["0", "much"] {
        assert!(play(amount)["refusal"].is_string() && play(amount)["played"] == json!([]));
    }
}

#[test]
fn an_edit_among_decision_rules_leaves_the_other_guards_their_meaning() {
    let server = Server::start(&[]);
    for (file, name) in [("pm4py-hyphen", "team_north-east"), ("pm4py-space", "customer_new customer")] {
        let net = uploaded(&server, &std::fs::read(format!("tests/cases/faults/{file}.pnml")).unwrap());
        let verdict = |guard: String| {
            server.ask("soundness", &json!({"net": net, "edits": {"t1": guard}}))["verdict"].clone()
        };
        let encoded = name.replace('-', "$2D").replace(' ', "$20");
        for name in [name, &encoded] {
            let guards = [format!("({name} <= 0.50)"), format!("{name} <= 0.5"), format!("{name} < 0.5")];
            assert_eq!(guards.map(verdict), ["sound", "sound", "unsound"], "{name}");
        }
    }
}

#[test]
fn the_page_can_name_the_columns_of_a_log() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let log = uploaded(&server, b"Vorgang,Schritt\n1,Place order\n");
    let ask = |options: Json| {
        server.ask("soundness", &json!({"net": server.file(), "log": log, "options": options}))
    };
    assert_eq!(ask(json!({}))["error"]["code"], "unknown-name");
    assert_eq!(ask(json!({"case": "Vorgang", "activity": "Schritt"}))["verdict"], "unsound");
}
