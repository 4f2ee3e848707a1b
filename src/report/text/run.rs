//! A run, one numbered step per line.

use super::{ALERT, FAINT, PLAIN, Page, padded, width};
use crate::base::number::Number;
use crate::base::text::{abridged, shortened};
use crate::model::{Net, Segment, Step, Value, VariableId};
use crate::report::wording::{Story, transition_name};

/// Of a longer run, the middle is left out.
const MAX_SEGMENTS: usize = 60;
const MAX_VALUES: usize = 6;

struct Line {
    number: String,
    name: String,
    values: String,
    /// How many segments are done after it.
    position: Option<usize>,
}

/// Those that matter come first, and are never cut off.
fn assignments(
    net: &Net,
    mut variables: Vec<VariableId>,
    values: &[Value],
    relevant: &[VariableId],
) -> String {
    variables.retain(|&id| net.variable(id).null_of.is_none());
    let room = MAX_VALUES.max(variables.iter().filter(|id| relevant.contains(id)).count());
    let is_cut = variables.len() > room;
    if is_cut {
        variables.sort_by_key(|id| !relevant.contains(id));
    }
    let shown = variables.iter().take(room).map(|&id| {
        format!("{} = {}", net.variable(id).name, shortened(&net.variable(id).show(&values[id.index()]), 60))
    });
    shown.chain(is_cut.then(|| "…".to_owned())).collect::<Vec<_>>().join(", ")
}

fn lines(net: &Net, story: &Story<'_>, relevant: &[VariableId]) -> Vec<Line> {
    let run = story.run;
    let open: Vec<VariableId> =
        net.variable_ids().filter(|&id| net.variable(id).start.value().is_none()).collect();
    let mut lines = Vec::new();
    if !open.is_empty() || run.segments.is_empty() || story.arrow.as_ref().is_some_and(|arrow| arrow.0 == 0) {
        let shown = if open.is_empty() { relevant.to_vec() } else { open };
        lines.push(Line {
            number: String::new(),
            name: "(start)".to_owned(),
            values: assignments(net, shown, &run.initial.values, relevant),
            position: Some(0),
        });
    }
    let line = |number: String, indent: &str, step: &Step, position| {
        let values =
            assignments(net, net.transition(step.transition).writes.clone(), &step.after.values, relevant);
        Line {
            number,
            name: format!("{indent}{}", abridged(&transition_name(net, step.transition), 60)),
            values,
            position,
        }
    };
    let remark =
        |name: String, values: String, position| Line { number: String::new(), name, values, position };
    let mut done = Number::ZERO;
    let hidden = MAX_SEGMENTS / 2..run.segments.len().saturating_sub(MAX_SEGMENTS / 2);
    for (index, segment) in run.segments.iter().enumerate() {
        let number = format!("{}.", &done + &Number::ONE);
        done = &done + &segment.length();
        match segment {
            _ if hidden.contains(&index) && story.arrow.as_ref().is_none_or(|arrow| arrow.0 != index + 1) => {
                lines.extend(
                    (index == hidden.start)
                        .then(|| remark("…".to_owned(), "--format json has every step".to_owned(), None)),
                );
            }
            Segment::Step(step) => lines.push(line(number, "", step, Some(index + 1))),
            Segment::Repeat { times, increments, steps } => {
                let moving: Vec<VariableId> =
                    net.variable_ids().filter(|id| !increments[id.index()].is_zero()).collect();
                let added: Vec<String> = moving
                    .iter()
                    .map(|&id| format!("{} to {}", increments[id.index()], net.variable(id).name))
                    .collect();
                lines.push(Line {
                    number,
                    name: format!("repeat {times} times"),
                    values: format!("each round adds {}", added.join(", ")),
                    position: None,
                });
                lines.extend(steps.iter().map(|step| line(String::new(), "  ", step, None)));
                let end = segment.end().map(|end| assignments(net, moving, &end.values, relevant));
                lines.push(remark(
                    "  (after the last round)".to_owned(),
                    end.unwrap_or_default(),
                    Some(index + 1),
                ));
            }
        }
    }
    lines
}

impl Page {
    pub(in crate::report) fn story(&mut self, net: &Net, story: &Story<'_>) {
        let condition = story.stuck.and_then(|stuck| stuck.condition());
        let relevant: Vec<VariableId> =
            condition.iter().flat_map(|own| own.variables()).map(|variable| variable.index).collect();
        let lines = lines(net, story, &relevant);
        let [numbers, names] = [|line: &Line| line.number.len(), |line: &Line| width(&line.name)]
            .map(|size| lines.iter().map(size).max().unwrap_or(0));
        self.heading(&story.title);
        for Line { number, name, values, position } in &lines {
            let arrow = story
                .arrow
                .as_ref()
                .filter(|arrow| Some(arrow.0) == *position)
                .map(|arrow| format!("{}← {}", if values.is_empty() { "" } else { "   " }, arrow.1));
            self.line(&[
                (FAINT, &format!("  {number:>numbers$} ")),
                (PLAIN, &padded(name, names + 3)),
                (PLAIN, values),
                (ALERT, &arrow.unwrap_or_default()),
            ]);
        }
        for line in &story.epilogue {
            self.plain(&format!("  {line}"));
        }
    }
}
