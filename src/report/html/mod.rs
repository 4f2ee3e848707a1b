//! Results in the viewer: the verdict, the net with its faults, and witnesses to step through.

mod cases;
mod conformance;
mod log_view;
mod scenes;
pub(crate) mod script;
mod tables;
mod viewer;

use self::scenes::Scene;
use self::tables::{computed_map, map_table, table, table_with, time_for_maps};
use self::viewer::Headline;
pub(crate) use self::viewer::Viewer;
#[cfg(feature = "cli")]
pub(crate) use self::{cases::CaseTable, conformance::Medium};
use super::picture::{Drawing, automata, drawing_budget};
use super::story::{Story, answer_stories};
use super::text::sign;
use super::wording::{
    case_row, change_phrase, check_name, check_summary, dead_cause, log_sentence, transition_name,
};
use crate::analysis::{Answer, CaseClass, Diagnostic, Soundness, StuckMarking};
use crate::base::error::Error;
use crate::base::limits::with_deep_stack;
use crate::base::outcome::Outcome;
use crate::checker::Runs;

/// Further findings without a run, such as dead transitions, are marked on the net and get no scene.
const MOST_SCENES_WITHOUT_RUN: usize = 50;

fn unlisted_faults_remark(findings: &[Diagnostic<'_>]) -> Option<String> {
    let count = findings.iter().filter(|finding| finding.witness().is_none()).count();
    (count > MOST_SCENES_WITHOUT_RUN).then(|| {
        format!("Of {count} faults without a run, the first {MOST_SCENES_WITHOUT_RUN} can be selected")
    })
}

impl Soundness<'_> {
    fn scenes(&self, findings: &[Diagnostic<'_>]) -> Vec<Scene> {
        let stories =
            findings.iter().flat_map(Story::of_finding).chain(Story::of_finishing_run(&self.checks));
        let without_run = findings.iter().filter(|finding| finding.witness().is_none());
        stories
            .map(|story| Scene::of_story(self.net(), &story, &[]))
            .chain(without_run.take(MOST_SCENES_WITHOUT_RUN).map(Scene::without_run))
            .collect()
    }

    /// Says so if the table of stuck markings does not have them all.
    fn stuck_table_remark(&self) -> Option<String> {
        let described = self.stuck().len();
        match self.stuck_count() {
            Some(count) if count > described => Some(format!(
                "these are the nearest {described} of {count} markings where a case can get stuck"
            )),
            Some(_) => None,
            None => Some("these are examples, and a case may get stuck in other markings too".to_owned()),
        }
    }

    fn tables(&self) -> String {
        let stuck_row = |stuck: StuckMarking<'_>| {
            (
                stuck.marking().to_string(),
                stuck
                    .condition()
                    .map_or_else(|| "(too long to show)".to_owned(), |condition| condition.to_string()),
            )
        };
        let dead = self
            .dead_transitions()
            .into_iter()
            .map(|(dead, cause)| (transition_name(self.net(), dead.index), dead_cause(dead, cause)));
        let mut cases: Vec<_> = self
            .log()
            .iter()
            .flat_map(|log| log.cases())
            .filter(|case| !matches!(case.class, CaseClass::Finished | CaseClass::Open))
            .collect();
        cases.sort_by_key(|case| case.class != CaseClass::Stuck);
        [
            table_with(
                "Where cases get stuck",
                ["Marking", "Condition"],
                self.stuck().into_iter().map(stuck_row).collect(),
                self.stuck_table_remark().as_deref(),
            ),
            table("Dead transitions", ["Transition", "Cause"], dead.collect()),
            table(
                "Cases of the log that go wrong",
                ["Case", "Class"],
                cases.into_iter().map(case_row).collect(),
            ),
        ]
        .concat()
    }

    pub(crate) fn viewer(&self) -> Viewer<'_> {
        let (net, findings) = (self.net(), self.findings());
        let checks = self.checks.list.iter().map(|result| {
            let aside = if self.notion().checks().contains(&result.check) { "" } else { " (not required)" };
            (result.outcome(), check_name(result.check), check_summary(net, &self.checks, result) + aside)
        });
        Viewer {
            net,
            headline: Some(Headline {
                question: format!("{} soundness", self.notion().as_str()),
                outcome: self.verdict().into(),
                word: self.verdict().as_str(),
            }),
            checks: checks.collect(),
            remarks: self
                .reason()
                .map(str::to_owned)
                .into_iter()
                .chain(self.log().map(log_sentence))
                .chain(unlisted_faults_remark(&findings))
                .collect(),
            scenes: self.scenes(&findings),
            findings,
            tables: self.tables(),
            notes: self.notes().iter().collect(),
            timeout: self.timeout,
            ..Viewer::of_net(net)
        }
    }

    /// A page that needs no network, with the faults marked on the net.
    pub fn to_html(&self) -> String {
        with_deep_stack(|| {
            let mut viewer = self.viewer();
            let fix: Vec<String> =
                self.fix().iter().map(|change| change_phrase(self.net(), change)).collect();
            viewer.remarks.extend((!fix.is_empty()).then(|| format!("Fix: {}", fix.join("; "))));
            let title = "Configuration map: where a case can still finish";
            viewer.tables +=
                &computed_map(title, self.net(), ("E F final", Runs::Complete), &time_for_maps(self.timeout));
            viewer.page()
        })
    }

    /// The net with its faults marked. It is an error if the net is too large to draw.
    pub fn to_svg(&self) -> Result<String, Error> {
        with_deep_stack(|| {
            let drawing = Drawing::of_net(self.net()).marked(&self.findings());
            Ok(drawing.laid_out(&drawing_budget(self.timeout))?.svg_document())
        })
        .map_err(|error: Error| error.in_file(self.net().file()))
    }
}

impl Answer<'_> {
    fn title(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.property)
    }

    /// The viewer for this answer and the `others`, which are about the same net.
    pub(crate) fn viewer<'a>(&'a self, others: &[&'a Self]) -> Viewer<'a> {
        let (net, answers) = (self.net(), [&[self], others].concat());
        let outcome = Outcome::all(answers.iter().map(|answer| answer.outcome()));
        let question =
            if others.is_empty() { self.property.clone() } else { format!("{} properties", answers.len()) };
        let mut viewer = Viewer {
            headline: Some(Headline { question, outcome, word: outcome.as_str() }),
            remarks: answers
                .iter()
                .find_map(|answer| answer.reason())
                .map(str::to_owned)
                .into_iter()
                .collect(),
            findings: answers.iter().flat_map(|answer| answer.findings()).collect(),
            timeout: self.timeout,
            ..Viewer::of_net(net)
        };
        for answer in answers {
            if !others.is_empty() {
                let formula = answer.name.as_ref().map(|_| answer.property.clone()).unwrap_or_default();
                viewer.checks.push((answer.outcome(), answer.title().to_owned(), formula));
            }
            let remark = answer.explanation.as_ref().and_then(|explanation| explanation.remark.as_ref());
            let of_remark = remark.map_or(&[][..], |remark| &remark.variables);
            let deciding = [of_remark, &answer.variables].concat();
            for mut story in answer_stories(answer) {
                if !others.is_empty() {
                    story.title = format!("{}: {}", answer.title(), story.title);
                }
                viewer.scenes.push(Scene::of_story(net, &story, &deciding));
            }
            let rows = answer.rows.iter().map(|row| {
                (
                    format!("{} {}", sign(row.outcome), transition_name(net, row.transition)),
                    row.formula.clone(),
                )
            });
            viewer.tables += &table("Formulas", ["Transition", "Formula"], rows.collect());
            for note in answer.notes() {
                if !viewer.notes.contains(&note) {
                    viewer.notes.push(note);
                }
            }
        }
        viewer
    }

    /// One page for these answers, which must be about the same net. `None` if there are none.
    pub fn to_html(answers: &[Self]) -> Option<String> {
        let (first, others) = answers.split_first()?;
        let others: Vec<&Self> =
            others.iter().filter(|answer| answer.net().is_copy_of(first.net())).collect();
        let time = time_for_maps(first.timeout);
        with_deep_stack(|| {
            let mut viewer = first.viewer(&others);
            for answer in [first].iter().chain(&others).filter(|answer| answer.rows.is_empty()) {
                let title = format!("Configuration map: where {} holds", answer.title());
                viewer.tables += &match answer.map {
                    Some(_) => map_table(&title, answer),
                    None => computed_map(&title, answer.net(), (&answer.property, answer.runs), &time),
                };
            }
            Some(viewer.page())
        })
    }

    /// With [`Options::automata`](crate::Options::automata): the automata behind the answer, in Graphviz's language.
    pub fn automata_dot(&self) -> String {
        automata(&self.drawings)
    }
}
