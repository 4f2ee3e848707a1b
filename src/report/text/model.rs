//! Descriptions of a model and of a replay as text.

use super::{Layout, PLAIN, Page, STRONG, sign, style_of};
use crate::analysis::{Info, Replay};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed};

use crate::model::{Finals, Formula, Net, Start, Value, Variable};

fn final_markings(net: &Net) -> String {
    match &net.finals {
        Finals::Listed(finals) if finals.is_empty() => "none (--final)".to_owned(),
        Finals::Listed(finals) => {
            finals.iter().map(|marking| net.marking_name(marking)).collect::<Vec<_>>().join("  or  ")
        }
        Finals::OnSinks(sinks) => {
            format!("any tokens on {}", listed(sinks.iter().map(|&place| &net.place(place).name), 12))
        }
    }
}

fn variable_row(variable: &Variable) -> (String, String) {
    let bounds =
        [(&variable.min, "from"), (&variable.max, "up to")].into_iter().filter_map(|(bound, word)| {
            Some(format!(" {word} {}", variable.show(&Value::Number(bound.clone()?))))
        });
    let choices = variable.choices.iter().map(|choices| {
        format!(" among {}", listed(choices.iter().map(|text| Value::String(text.clone()).to_string()), 8))
    });
    let or_null = variable.nullable.then(|| " or null".to_owned());
    let initial = variable.initial().map(|value| variable.show(value)).unwrap_or_default();
    let start = match &variable.start {
        Start::Given(_) => format!("starts as {initial}"),
        Start::Default(_) => format!("starts as {initial} by default"),
        Start::Free => "starts with any value".to_owned(),
        Start::Input => "an input, with any value".to_owned(),
    };
    (
        variable.name.clone(),
        format!(
            "{}{}, {start}",
            variable.sort.as_str(),
            bounds.chain(choices).chain(or_null).collect::<String>()
        ),
    )
}

pub(in crate::report) fn info(info: &Info<'_>, layout: &Layout) -> String {
    let net = info.net;
    let mut page = Page::with(layout);
    page.line(&[
        (STRONG, net.file()),
        (PLAIN, if net.states().is_some() { ": a DDSA" } else { ": a Data Petri net" }),
    ]);
    page.gap();
    let guarded = net.transitions.iter().filter(|transition| transition.guard != Formula::TRUE).count();
    let silent = net.transitions.iter().filter(|transition| transition.silent).count();
    let size = |size: &crate::scheduler::Size| {
        let plural = |count: &crate::base::number::Number| if count.is_one() { "" } else { "s" };
        format!(
            "{} marking{}, {} edge{}",
            size.markings,
            plural(&size.markings),
            size.edges,
            plural(&size.edges)
        )
    };
    let rows = [
        Some(net.states().map_or_else(
            || ("places", net.places.len().to_string()),
            |table| ("states", table.is_final.len().to_string()),
        )),
        Some(("transitions", format!("{} ({guarded} guarded, {silent} silent)", net.transitions.len()))),
        Some((
            "initial marking",
            net.initial
                .as_ref()
                .map_or_else(|| "none (--initial)".to_owned(), |marking| net.marking_name(marking)),
        )),
        Some(("final marking", final_markings(net))),
        Some(("DDSA", info.ddsa.as_ref().map_or_else(|reason| format!("not counted: {reason}"), size))),
        info.reachable.as_ref().map(|reachable| ("reachable with data", size(reachable))),
        Some(("class", info.class.sentence())),
    ];
    page.columns(
        &rows.into_iter().flatten().map(|(name, value)| (name.to_owned(), value)).collect::<Vec<_>>(),
    );
    if !net.declared().is_empty() {
        page.heading(&counted(net.declared().len(), "variable"));
        page.columns(&net.declared().iter().map(variable_row).collect::<Vec<_>>());
    }
    page.notes(info.notes());
    page.text
}

pub(in crate::report) fn replay(replay: &Replay<'_>, layout: &Layout) -> String {
    let mut page = Page::with(layout);
    let (outcome, word) =
        if replay.is_valid() { (Outcome::Holds, "VALID") } else { (Outcome::Fails, "INVALID") };
    page.line(&[
        (STRONG, replay.net.file()),
        (PLAIN, ": "),
        (style_of(outcome), word),
        (PLAIN, if replay.witnesses.is_empty() { "  the result has no witness" } else { "" }),
    ]);
    for (path, result) in &replay.witnesses {
        let outcome = Outcome::of(result.is_ok());
        let details = result.as_ref().map_or_else(Clone::clone, |length| {
            format!("{length} step{}", if length.is_one() { "" } else { "s" })
        });
        page.line(&[
            (style_of(outcome), &format!("  {} ", sign(outcome))),
            (PLAIN, &format!("{path}: {details}")),
        ]);
    }
    page.text
}
