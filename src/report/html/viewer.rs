//! The markup of the viewer, which pages, notebooks and the workbench share.

use std::time::Duration;

use serde_json::json;

use super::log_view::LogView;
use super::scenes::{Scene, ViewerData};
use super::script::joined_modules;
use super::tables::{escaped, table};
use crate::analysis::Diagnostic;
use crate::base::limits::Budget;
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::model::Net;
use crate::report::picture::{Drawing, Frequency, Layouts, drawing_budget};
use crate::report::text::sign;

/// A question and its answer.
pub(super) struct Headline {
    pub(super) question: String,
    pub(super) outcome: Outcome,
    pub(super) word: &'static str,
}

pub(crate) struct Viewer<'a> {
    pub(super) net: &'a Net,
    pub(super) headline: Option<Headline>,
    /// For each check or property: its outcome, its name and a short summary.
    pub(super) checks: Vec<(Outcome, String, String)>,
    pub(super) remarks: Vec<String>,
    pub(super) findings: Vec<Diagnostic<'a>>,
    pub(super) scenes: Vec<Scene>,
    pub(super) frequencies: Vec<Frequency>,
    pub(super) log: Option<LogView>,
    pub(super) tables: String,
    pub(super) notes: Vec<&'a Note>,
    pub(super) timeout: Option<Duration>,
}

impl<'a> Viewer<'a> {
    pub(crate) const STYLE: &'static str = include_str!("../../../web/viewer/viewer.css");
    pub(crate) const MODULES: [&'static str; 12] = [
        include_str!("../../../web/viewer/dom.js"),
        include_str!("../../../web/viewer/bidi.js"),
        include_str!("../../../web/viewer/camera.js"),
        include_str!("../../../web/viewer/gestures.js"),
        include_str!("../../../web/viewer/picture.js"),
        include_str!("../../../web/viewer/detail.js"),
        include_str!("../../../web/viewer/pager.js"),
        include_str!("../../../web/viewer/run.js"),
        include_str!("../../../web/viewer/witness.js"),
        include_str!("../../../web/viewer/alignment.js"),
        include_str!("../../../web/viewer/log.js"),
        include_str!("../../../web/viewer/viewer.js"),
    ];

    /// The picture of a net alone. The net needs no initial or final marking.
    pub(crate) fn of_net(net: &'a Net) -> Self {
        Self {
            net,
            headline: None,
            checks: Vec::new(),
            remarks: Vec::new(),
            findings: Vec::new(),
            scenes: Vec::new(),
            frequencies: Vec::new(),
            log: None,
            tables: String::new(),
            notes: Vec::new(),
            timeout: None,
        }
    }

    fn word(&self) -> String {
        self.headline.as_ref().map_or_else(String::new, |headline| headline.word.to_uppercase())
    }

    /// The HTML that the script's `mountViewer` makes interactive.
    pub(crate) fn markup(&self, layouts: &Layouts, budget: &Budget) -> String {
        let net = self.net;
        let drawing = Drawing::of_net(net).marked(&self.findings).with_frequencies(net, &self.frequencies);
        let picture = layouts.lay_out(drawing, budget).map_or_else(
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
        let question = self.headline.as_ref().map(|headline| headline.question.as_str());
        let assumed = (question.is_some() && !net.assumptions().is_empty())
            .then(|| format!("Assuming {}", net.assumptions().join("; ")));
        let remarks =
            self.remarks.iter().chain(&assumed).map(|remark| format!("<li>{}</li>", escaped(remark)));
        let notes = self.notes.iter().map(|note| (note.code.as_str().to_owned(), note.message.clone()));
        format!(
            include_str!("../../../web/viewer/viewer.html"),
            file = escaped(net.file()),
            class = self.headline.as_ref().map_or("", |headline| headline.outcome.as_str()),
            word = self.word(),
            subject = escaped(question.unwrap_or_default()),
            checks = self.checks.iter().map(check).chain(remarks).collect::<String>(),
            picture = picture,
            tables = self.tables,
            notes = table("Notes", ["Code", "Note"], notes.collect()),
            // With no `<` left, nothing in the data can end its element.
            data = json!(ViewerData::new(net, question, &self.scenes, self.log.as_ref()))
                .to_string()
                .replace('<', "\\u003c"),
        )
    }

    pub(super) fn page(&self) -> String {
        let title = format!("{}: {}", self.word(), escaped(self.net.file()));
        format!(
            include_str!("../../../web/viewer/page.html"),
            title = title,
            style = Self::STYLE,
            viewer = self.markup(&Layouts::default(), &drawing_budget(self.timeout)),
            script = joined_modules(
                Self::MODULES.into_iter().chain([include_str!("../../../web/viewer/page.js")])
            )
        )
    }
}
