//! One self-contained page: the verdict, the net with its faults, and witnesses to step through.

use std::time::Duration;

use serde_json::{Value as Json, json};

use super::picture::{Drawing, automata};
use super::text::sign;
use super::wording::{
    Story, answer_stories, check_name, check_summary, dead_cause, stories, transition_name,
};
use crate::analysis::{Answer, Findings, Soundness, Verifier};
use crate::base::error::Error;
use crate::base::limits::{Budget, with_deep_stack};
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::base::text::printable;
use crate::checker::Runs;
use crate::methods::Options;
use crate::model::{Configuration, Net, Segment};

/// Of a longer table, the rest is left to JSON.
const MAX_ROWS: usize = 2000;
/// The time for all maps of a page that were not asked for.
const MAP_TIME: Duration = Duration::from_secs(2);

fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

fn table(title: &str, heads: [&str; 2], rows: Vec<(String, String)>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let body: String = rows
        .iter()
        .take(MAX_ROWS)
        .map(|(left, right)| format!("<tr><td>{}</td><td>{}</td></tr>", escaped(left), escaped(right)))
        .collect();
    let more = if rows.len() > MAX_ROWS {
        format!("<p>{} more rows are left out.</p>", rows.len() - MAX_ROWS)
    } else {
        String::new()
    };
    format!(
        "<section><h2>{title}</h2><table><thead><tr><th>{}</th><th>{}</th></tr></thead><tbody>{body}</tbody></table>{more}</section>",
        heads[0], heads[1]
    )
}

fn time_for_maps(timeout: Option<Duration>) -> Budget {
    Budget::timed(Some(timeout.map_or(MAP_TIME, |timeout| timeout.min(MAP_TIME))))
}

/// The answer's map, or one that is computed now if that is cheap.
fn map_table(
    title: &str,
    net: &Net,
    (property, runs): (&str, Runs),
    known: Option<&Answer<'_>>,
    time: &Budget,
) -> String {
    let options = Options {
        map: true,
        runs,
        max_markings: Some(MAX_ROWS),
        timeout: Some(time.time_left().ok().flatten().unwrap_or_default()),
        ..Options::default()
    };
    let computed = || {
        Verifier::with_options(net, options).check(property).map(|answer| answer.map()).unwrap_or_default()
    };
    let rows = known.filter(|answer| answer.map.is_some()).map_or_else(computed, Answer::map);
    if rows.is_empty() || rows.iter().filter(|row| row.1.is_none()).count() * 2 > rows.len() {
        return "<p>The configuration map is too large for this page.</p>".to_owned();
    }
    let row = |(marking, condition): (String, Option<String>)| {
        (marking, condition.unwrap_or_else(|| "(unknown)".to_owned()))
    };
    table(title, ["Marking", "Condition"], rows.into_iter().map(row).collect())
}

fn story_json(net: &Net, story: &Story<'_>) -> Json {
    let frame = |label: String, fired: Option<usize>, state: &Configuration, position: Option<usize>| {
        let tokens: Vec<(usize, String)> = state
            .marking
            .entries()
            .iter()
            .map(|(place, tokens)| (place.index(), tokens.to_string()))
            .collect();
        let values: Vec<String> = state
            .values
            .iter()
            .zip(net.declared())
            .map(|(value, variable)| printable(&variable.show(value)).into_owned())
            .collect();
        let remark =
            story.arrow.as_ref().filter(|arrow| Some(arrow.0) == position).map(|arrow| printable(&arrow.1));
        json!({"label": printable(&label), "fired": fired, "tokens": tokens, "values": values, "remark": remark})
    };
    let mut frames = vec![frame("Start".to_owned(), None, &story.run.initial, Some(0))];
    for (index, segment) in story.run.segments.iter().enumerate() {
        let position = matches!(segment, Segment::Step(_)).then_some(index + 1);
        frames.extend(segment.steps().iter().map(|step| {
            frame(transition_name(net, step.transition), Some(step.transition.index()), &step.after, position)
        }));
        if let (Segment::Repeat { times, .. }, Some(end)) = (segment, segment.end()) {
            frames.push(frame(format!("… and so on, {times} rounds in all"), None, &end, Some(index + 1)));
        }
    }
    json!({"title": printable(&story.title), "frames": frames, "epilogue": story.epilogue.iter().map(|line| printable(line)).collect::<Vec<_>>()})
}

struct Content<'a> {
    net: &'a Net,
    outcome: Outcome,
    word: &'a str,
    subject: String,
    /// An outcome, its name, and a few words on it.
    checks: Vec<(Outcome, String, String)>,
    reason: Option<&'a str>,
    findings: Vec<&'a Findings>,
    stories: Vec<Story<'a>>,
    tables: String,
    notes: &'a [Note],
    timeout: Option<Duration>,
}

impl Content<'_> {
    fn page(self) -> String {
        let net = self.net;
        let drawing = self
            .findings
            .iter()
            .fold(Drawing::of_net(net), |drawing, findings| drawing.marked(net, findings))
            .laid_out(self.timeout);
        let picture = drawing.map_or_else(
            |error| format!("<p class=\"absent\">No picture: {}.</p>", escaped(error.message())),
            |drawing| drawing.svg_element(),
        );
        let check = |(outcome, name, summary): &(Outcome, String, String)| {
            format!(
                "<li><b class=\"{}\">{}</b> {} <span>{}</span></li>",
                outcome.as_str(),
                sign(*outcome),
                escaped(name),
                escaped(summary)
            )
        };
        let checks: String = self
            .checks
            .iter()
            .map(check)
            .chain(self.reason.map(|reason| format!("<li>{}</li>", escaped(reason))))
            .collect();
        let notes = table(
            "Notes",
            ["Code", "Note"],
            self.notes.iter().map(|note| (note.code.as_str().to_owned(), note.message.clone())).collect(),
        );
        let variables: Vec<_> = net.declared().iter().map(|variable| printable(&variable.name)).collect();
        // With no `<` left, nothing in the data can end its element.
        let data = json!({"variables": variables, "stories": self.stories.iter().map(|story| story_json(net, story)).collect::<Json>()}).to_string().replace('<', "\\u003c");
        format!(
            include_str!("page.html"),
            file = escaped(net.file()),
            class = self.outcome.as_str(),
            word = self.word.to_uppercase(),
            subject = escaped(&self.subject),
            checks = checks,
            picture = picture,
            tables = self.tables + &notes,
            data = data,
            style = include_str!("page.css"),
            script = include_str!("page.js"),
        )
    }
}

impl Soundness<'_> {
    /// A page that needs no network, with the faults marked on the net.
    pub fn to_html(&self) -> String {
        with_deep_stack(|| {
            let net = self.net();
            let findings = &self.findings;
            let checks = findings.list.iter().map(|finding| {
                let aside =
                    if self.notion().checks().contains(&finding.check) { "" } else { " (not required)" };
                (finding.outcome(), check_name(finding.check), check_summary(net, findings, finding) + aside)
            });
            let stuck_row = |stuck: crate::analysis::StuckMarking<'_>| {
                let condition =
                    stuck.condition().map_or_else(|| "(too long to show)".to_owned(), |own| own.to_string());
                (stuck.marking().to_string(), condition)
            };
            let stuck = table(
                "Where cases get stuck",
                ["Marking", "Condition"],
                self.stuck().into_iter().map(stuck_row).collect(),
            );
            let dead_row = |(dead, cause): (crate::model::TransitionRef<'_>, _)| {
                (transition_name(net, dead.index), dead_cause(dead, cause))
            };
            let dead = table(
                "Dead transitions",
                ["Transition", "Cause"],
                self.dead_transitions().into_iter().map(dead_row).collect(),
            );
            let outcome = self.verdict().into();
            let word = self.verdict().as_str();
            let subject = format!("{} soundness", self.notion().as_str());
            let reason = self.reason();
            let stories = stories(net, findings);
            let notes = self.notes();
            Content {
                net,
                outcome,
                word,
                subject,
                checks: checks.collect(),
                reason,
                findings: vec![findings],
                stories,
                tables: stuck
                    + &dead
                    + &map_table(
                        "Configuration map: where a case can still finish",
                        net,
                        ("E F final", Runs::Complete),
                        None,
                        &time_for_maps(self.timeout),
                    ),
                notes,
                timeout: self.timeout,
            }
            .page()
        })
    }

    /// The net with its faults marked. It is an error if the net is too large to draw.
    pub fn to_svg(&self) -> Result<String, Error> {
        with_deep_stack(|| {
            Ok(Drawing::of_net(self.net())
                .marked(self.net(), &self.findings)
                .laid_out(self.timeout)?
                .svg_document())
        })
        .map_err(|error: Error| error.in_file(self.net().file()))
    }
}

impl Answer<'_> {
    /// One page for these answers, which must be about the same net. `None` if there are none.
    pub fn to_html(answers: &[Self]) -> Option<String> {
        let net = answers.first()?.net();
        let answers: Vec<&Self> = answers.iter().filter(|answer| answer.net().is_copy_of(net)).collect();
        let outcome = [Outcome::Fails, Outcome::Unknown]
            .into_iter()
            .find(|&worst| answers.iter().any(|answer| answer.outcome() == worst))
            .unwrap_or(Outcome::Holds);
        let subject = if let [only] = answers[..] {
            only.property.clone()
        } else {
            format!("{} properties", answers.len())
        };
        let reason = answers.iter().find_map(|answer| answer.reason());
        let mut notes = Vec::<Note>::new();
        for note in answers.iter().flat_map(|answer| answer.notes()) {
            notes.extend((!notes.contains(note)).then(|| note.clone()));
        }
        let findings = answers.iter().map(|answer| &answer.findings).collect();
        let mut content = Content {
            net,
            outcome,
            word: outcome.as_str(),
            subject,
            checks: Vec::new(),
            reason,
            findings,
            stories: Vec::new(),
            tables: String::new(),
            notes: &notes,
            timeout: answers[0].timeout,
        };
        let map_time = time_for_maps(content.timeout);
        with_deep_stack(|| {
            for answer in &answers {
                let name = answer.name.as_ref().unwrap_or(&answer.property);
                if answers.len() > 1 {
                    content.checks.push((
                        answer.outcome(),
                        name.clone(),
                        answer.name.as_ref().map(|_| answer.property.clone()).unwrap_or_default(),
                    ));
                }
                content.stories.extend(
                    answer_stories(answer)
                        .into_iter()
                        .map(|story| Story { title: format!("{name}: {}", story.title), ..story }),
                );
                let rows = answer.rows.iter().map(|row| {
                    (
                        format!("{} {}", sign(row.outcome), transition_name(net, row.transition)),
                        row.formula.clone(),
                    )
                });
                content.tables += &table("Formulas", ["Transition", "Formula"], rows.collect());
                if answer.rows.is_empty() {
                    content.tables += &map_table(
                        &format!("Configuration map: where {} holds", escaped(name)),
                        net,
                        (&answer.property, answer.runs),
                        Some(answer),
                        &map_time,
                    );
                }
            }
            Some(content.page())
        })
    }

    /// With [`Options::automata`](crate::Options::automata): the automata behind the answer, in Graphviz's language.
    pub fn automata_dot(&self) -> String {
        automata(&self.drawings)
    }
}
