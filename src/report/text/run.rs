//! A run, one numbered step per line.

use super::{ALERT, FAINT, PLAIN, Page, padded, width};
use crate::base::number::Number;
use crate::base::text::{abridged, shortened};
use crate::model::{Net, Segment, Step, Value, VariableId};
use crate::report::story::Story;
use crate::report::wording::transition_name;

/// If a run has more segments, those in its middle are left out.
const MAX_SEGMENTS: usize = 60;
const MAX_VALUES: usize = 6;
/// Without `--all`, a longer run to a stuck marking is abridged.
const BRIEF_STEPS: usize = 8;

#[derive(Clone)]
struct Line {
    number: String,
    name: String,
    values: String,
    /// How many segments of the run are complete after this line. `None` if the line ends no segment.
    position: Option<usize>,
}

/// `name = value` for each variable. If there are too many, the `relevant` ones come first and are all kept.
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
        format!(
            "{} = {}",
            net.variable(id).name,
            shortened(&net.variable(id).show(net.value_in(values, id)), 60)
        )
    });
    shown.chain(is_cut.then(|| "…".to_owned())).collect::<Vec<_>>().join(", ")
}

/// If `is_brief`, only the relevant variables are shown.
fn lines(net: &Net, story: &Story<'_>, relevant: &[VariableId], is_brief: bool) -> Vec<Line> {
    let relevant = &net.with_owners(relevant)[..];
    let to_show = |variables: &[VariableId]| {
        variables.iter().copied().filter(|id| !is_brief || relevant.contains(id)).collect::<Vec<_>>()
    };
    let run = story.run;
    let free_at_start = to_show(
        &net.variable_ids().filter(|&id| net.variable(id).start.value().is_none()).collect::<Vec<_>>(),
    );
    let mut lines = Vec::new();
    if !free_at_start.is_empty()
        || run.segments.is_empty()
        || story.arrow.as_ref().is_some_and(|arrow| arrow.0 == 0)
    {
        let shown = if free_at_start.is_empty() { relevant.to_vec() } else { free_at_start };
        lines.push(Line {
            number: String::new(),
            name: "(start)".to_owned(),
            values: assignments(net, shown, &run.initial.values, relevant),
            position: Some(0),
        });
    }
    let line = |number: String, indent: &str, step: &Step, position| {
        let values =
            assignments(net, to_show(&net.transition(step.transition).writes), &step.after.values, relevant);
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
                let incremented: Vec<VariableId> =
                    net.variable_ids().filter(|id| !increments[id.index()].is_zero()).collect();
                let added: Vec<String> = incremented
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
                let end = segment.end().map(|end| assignments(net, incremented, &end.values, relevant));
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

/// In a long run, replaces three or more consecutive steps that show no values by one line. The last line
/// stays.
fn abridge(lines: &mut Vec<Line>) {
    if lines.len() <= BRIEF_STEPS {
        return;
    }
    let last = lines.split_off(lines.len() - 1);
    let mut kept = Vec::new();
    for stretch in std::mem::take(lines)
        .chunk_by(|a, b| [a, b].iter().all(|line| line.values.is_empty() && !line.number.is_empty()))
    {
        match stretch {
            [first, _, _, ..] => {
                kept.push(Line { name: format!("… {} steps", stretch.len()), ..first.clone() })
            }
            few => kept.extend_from_slice(few),
        }
    }
    *lines = [kept, last].concat();
}

impl Page {
    pub(in crate::report) fn story(&mut self, net: &Net, story: &Story<'_>) {
        let relevant = story.deciding_variables(net);
        let is_brief = story.stuck.is_some() && !self.layout.all;
        let mut lines = lines(net, story, &relevant, is_brief);
        if is_brief {
            abridge(&mut lines);
        }
        let [numbers, names] = [|line: &Line| line.number.len(), |line: &Line| width(&line.name)]
            .map(|size| lines.iter().map(size).max().unwrap_or(0));
        self.heading(&story.title);
        for Line { number, name, values, position } in &lines {
            let arrow = story
                .arrow
                .as_ref()
                .filter(|arrow| Some(arrow.0) == *position)
                .map(|arrow| format!("← {}", arrow.1))
                .unwrap_or_default();
            let (number, name) = (format!("  {number:>numbers$} "), padded(name, names + 3));
            let gap = if values.is_empty() { "" } else { "   " };
            let indent = number.len() + width(&name);
            if indent + width(values) + gap.len() + width(&arrow) <= self.layout.width {
                self.line(&[
                    (FAINT, &number),
                    (PLAIN, &name),
                    (PLAIN, values),
                    (PLAIN, gap),
                    (ALERT, &arrow),
                ]);
                continue;
            }
            self.wrapped((PLAIN, &(number.clone() + &name)), (PLAIN, values), indent.min(40));
            if !arrow.is_empty() {
                self.wrapped(
                    (PLAIN, &" ".repeat(number.len())),
                    (ALERT, &arrow.replacen('←', "↑", 1)),
                    number.len() + 2,
                );
            }
        }
        for line in story.epilogue_with_blockers() {
            self.remark(&line);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Abridges a run whose steps write these values.
    fn abridged_names(values: &[&str]) -> Vec<String> {
        let line = |(index, values): (usize, &&str)| Line {
            number: format!("{index}."),
            name: format!("t{index}"),
            values: (*values).to_owned(),
            position: Some(index),
        };
        let mut lines = values.iter().enumerate().map(line).collect();
        abridge(&mut lines);
        lines.into_iter().map(|line| line.name).collect()
    }

    #[test]
    fn three_or_more_steps_without_values_become_one_line_but_the_last_step_stays() {
        let names = abridged_names(&["", "", "x = 1", "", "", "", "", "", ""]);
        assert_eq!(names, ["t0", "t1", "t2", "… 5 steps", "t8"]);
    }

    #[test]
    fn a_short_run_stays_whole() {
        assert_eq!(abridged_names(&[""; BRIEF_STEPS]).len(), BRIEF_STEPS);
    }
}
