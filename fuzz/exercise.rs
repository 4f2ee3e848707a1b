//! What every target does with a model that was read.

use std::time::Duration;

use dpn_verify::{
    ErrorCode, EventLog, Format, LogColumns, Net, NetBuilder, NewPlace, NewTransition, NewVariable, Notion,
    Options, Palette, ReadOptions, Report, Sort, Verifier,
};

fn options() -> Options {
    let mut options = Options::default();
    (options.timeout, options.max_markings, options.max_megabytes) =
        (Some(Duration::from_millis(20)), Some(200), 200);
    options
}

pub fn verifier(net: &Net) -> Verifier<'_> {
    Verifier::with_options(net, options())
}

/// Renders a result, which must never be withheld for a failed cross-check.
pub fn show(result: Result<impl Report, dpn_verify::Error>) {
    let text = result.map_or_else(
        |error| error.to_text(Palette::Plain),
        |report| report.to_json() + &report.to_text(Palette::Plain),
    );
    assert!(!text.contains("an internal check failed, please"), "{text}");
}

pub fn model(bytes: &[u8]) {
    let mut reading = ReadOptions::default();
    reading.timeout = Some(Duration::from_secs(1));
    match Net::from_bytes("input", bytes, &reading) {
        Err(error) => show(Ok(error)),
        Ok(net) => {
            show(verifier(&net).soundness(Notion::Classical));
            _ = verifier(&net).convert(Format::Pnml);
            if let Ok(text) = verifier(&net).convert(Format::Dpn) {
                let error = Net::from_bytes("converted", text.as_str(), &reading).err();
                assert!(
                    error.as_ref().is_none_or(|error| error.code() != ErrorCode::Syntax),
                    "{error:?} in {text}"
                );
            }
        }
    }
}

/// Replays a log of any format on a net that writes a variable of each type.
pub fn log(bytes: &[u8]) {
    let mut builder = NetBuilder::new("net").place(NewPlace::new("p").tokens(1)).final_marking([("p", 1)]);
    let mut step = NewTransition::new("A").from("p").to("p");
    for (name, sort) in
        [("amount", Sort::Real), ("kind", Sort::String), ("ok", Sort::Boolean), ("due", Sort::Date)]
    {
        builder = builder.variable(NewVariable::new(name, sort));
        step = step.writes(name);
    }
    let net = builder.transition(step).build().unwrap();
    let mut options = options();
    options.log = Some(EventLog::from_bytes("input", bytes, LogColumns::default()));
    show(Verifier::with_options(&net, options).soundness(Notion::Classical));
}
