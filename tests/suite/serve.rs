//! The server behind the workbench. `tests/external` has the page in a browser.

use serde_json::{Value as Json, json};

use crate::server::Server;
use crate::support::{run, sample};

fn uploaded(server: &Server, bytes: &[u8]) -> Json {
    let reply: Json = serde_json::from_slice(&server.call("POST", "/upload", bytes)).unwrap();
    json!({"id": reply, "name": "net.pnml"})
}

fn downloaded(server: &Server, draft: &Json) -> Vec<u8> {
    server.call("GET", &format!("/content/{}", server.ask("model", draft)["id"].as_str().unwrap()), b"")
}

#[test]
fn only_its_own_page_with_the_token_is_served() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let (host, token) = (&server.host, format!("token={}", server.token));
    let status = |line: &str, headers: &str| server.exchange(&format!("{line} HTTP/1.1\r\n{headers}"), b"").0;
    assert!(host.starts_with("127.0.0.1:") && server.token != Server::start(&[]).token);
    for route in ["GET /", "GET /file", "GET /session", "GET /sample", "POST /upload", "POST /ask/model"] {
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
    let draft = json!({"net": uploaded(&server, &stored(&text)), "guards": {"t3": "amount >= 1000"}});
    assert_eq!(server.ask("soundness", &draft)["verdict"], "sound");
    assert_eq!(downloaded(&server, &draft), stored(&text.replace("&gt; 1000", "&gt;= 1000")));
}

#[test]
fn an_edited_text_keeps_the_line_breaks_of_its_file() {
    let server = Server::start(&[]);
    let net = uploaded(&server, b"initial a\r\nfinal b\r\nGo: a -> b\r\n");
    let draft = json!({"net": net, "text": "initial a\nfinal b\nRun: a -> b\n"});
    assert_eq!(downloaded(&server, &draft), b"initial a\r\nfinal b\r\nRun: a -> b\r\n");
}

#[test]
fn an_error_names_the_guard_or_the_option_that_causes_it() {
    let server = Server::start(&[]);
    for (file, ids) in [("order.pnml", ["t2", "t3"]), ("voucher.dpn", ["Approve at once", "Redeem voucher"])]
    {
        let net = uploaded(&server, sample(file).as_bytes());
        let failure = |draft: Json| server.ask("soundness", &draft)["failure"].clone();
        for guard in ["amuont < 5", "amount <", "amount == \"open"] {
            let failure = failure(json!({"net": net, "guards": {ids[0]: guard, ids[1]: "amount > 1"}}));
            assert_eq!(
                (&failure["transition"], &failure["flag"]),
                (&json!(ids[0]), &Json::Null),
                "{file}: {guard}"
            );
        }
        for (flag, value) in
            [("final", "nowhere"), ("assume", "amount <"), ("init", "x=1"), ("timeout", "soon")]
        {
            let options = json!({"notion": "weak", flag: value});
            assert_eq!(failure(json!({"net": net, "options": options}))["flag"], flag, "{file}");
        }
    }
    assert!(server.ask("soundness", &json!({"net": 5}))["error"]["message"].is_string());
}

#[test]
fn the_token_game_takes_only_values_that_the_guard_allows() {
    let server = Server::start(&["pnml-samples/order.pnml"]);
    let play = |amount: &str| {
        server.ask("play", &json!({"net": server.file(), "inputs": {}, "steps": [{"transition": "t1", "values": {"amount": amount}}]}))
    };
    let enabled = |state: Json| -> Json {
        let offers = state["offers"].as_array().unwrap().iter();
        offers.filter(|offer| offer["readiness"] == "enabled").map(|offer| offer["id"].clone()).collect()
    };
    assert_eq!(
        ["999.5", "1000", "3001/3", ""].map(|amount| enabled(play(amount))),
        [json!(["t2"]), json!([]), json!(["t3"]), json!(["t2"])]
    );
    for (amount, refusal) in [
        ("0", "Place order needs amount' > 0, but amount' is 0"),
        ("-1", "`amount` must be at least 0, and is -1"),
        ("much", "`amount` is of type real, so it cannot be much"),
    ] {
        assert_eq!((&play(amount)["refusal"], &play(amount)["played"]), (&json!(refusal), &json!([])));
    }
}

#[test]
fn an_edit_among_decision_rules_leaves_the_other_guards_their_meaning() {
    let server = Server::start(&[]);
    for (file, name) in [("pm4py-hyphen", "team_north-east"), ("pm4py-space", "customer_new customer")] {
        let net = uploaded(&server, &std::fs::read(format!("tests/cases/faults/{file}.pnml")).unwrap());
        let verdict = |guard: String| {
            server.ask("soundness", &json!({"net": net, "guards": {"t1": guard}}))["verdict"].clone()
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
    let unnamed = ask(json!({}));
    assert!(unnamed["verdict"] == "unsound" && unnamed["logFailure"].is_object());
    let named = ask(json!({"case-column": "Vorgang", "activity-column": "Schritt"}));
    assert!(named["logFailure"].is_null() && named["view"].as_str().unwrap().contains("1 open"));
}

/// Reads the processor time that the server has used, in clock ticks, until two readings satisfy `has_enough`.
#[cfg(target_os = "linux")]
fn watch_processor_time(server: &Server, has_enough: impl Fn(u64, u64) -> bool) {
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.process_id())).unwrap();
        stat.rsplit(") ").next().unwrap().split(' ').nth(11).unwrap().parse::<u64>().unwrap()
    };
    let mut before = ticks();
    for _ in 0..1000 {
        std::thread::sleep(std::time::Duration::from_millis(200));
        let now = ticks();
        if has_enough(before, now) {
            return;
        }
        before = now;
    }
    panic!("the server's use of the processor does not change");
}

#[cfg(target_os = "linux")]
#[test]
fn closing_a_question_stops_its_work_and_no_other_question_does() {
    let server = Server::start(&[]);
    let collatz = "var n: integer\ninitial a\nfinal c\nPick: a -> b if n' > 0\nStop: b -> c if n == 1\n\
        Halve: b -> b if n % 2 == 0 && 2 * n' == n\nTriple: b -> b if n % 2 == 1 && n > 1 && n' == 3 * n + 1\n";
    let net = uploaded(&server, collatz.as_bytes());
    let endless = server.start_asking("soundness", &json!({"net": net, "options": {"timeout": "inf"}}));
    watch_processor_time(&server, |_, now| now > 20);
    assert!(
        server.ask("soundness", &json!({"net": net, "guards": {"Pick": "n' == 1"}}))["verdict"].is_string()
    );
    endless.set_nonblocking(true).unwrap();
    assert!(endless.peek(&mut [0]).is_err(), "the first question has been answered");
    drop(endless);
    watch_processor_time(&server, |before, now| before == now);
}
