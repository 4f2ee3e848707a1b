//! The result of checking a property or a template.

use std::borrow::Cow;

use super::Template;
use crate::analysis::soundness::{Check, CheckResults, StuckMarking};
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::checker::{AutomatonDrawing, Explanation, Remark, Runs, Statistics};
use crate::model::{
    Condition, MarkingRef, Net, PlaceId, PlaceRef, TransitionId, TransitionRef, VariableId, Witness,
};
use crate::scheduler::MapRow;

/// One formula of a template.
#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) transition: TransitionId,
    pub(crate) formula: String,
    pub(crate) outcome: Outcome,
}

/// Whether a property or template holds, with the evidence.
#[derive(Debug)]
pub struct Answer<'n> {
    net: Cow<'n, Net>,
    pub(crate) property: String,
    pub(crate) name: Option<String>,
    pub(crate) template: Option<Template>,
    pub(crate) runs: Runs,
    pub(super) outcome: Outcome,
    pub(super) reason: Option<String>,
    pub(crate) explanation: Option<Explanation>,
    /// The variables that the property names.
    pub(crate) variables: Vec<VariableId>,
    pub(crate) rows: Vec<Row>,
    /// The results of soundness checks, if the property was decided by such checks.
    pub(crate) checks: CheckResults,
    pub(crate) map: Option<Vec<MapRow>>,
    pub(super) map_places: Option<Vec<PlaceId>>,
    pub(super) statistics: Option<Statistics>,
    pub(crate) drawings: Vec<AutomatonDrawing>,
    pub(crate) notes: Vec<Note>,
    /// The time limit, which applies afresh to rendering the result as a page.
    pub(crate) timeout: Option<std::time::Duration>,
}

impl<'n> Answer<'n> {
    pub(super) fn unknown(net: &'n Net, property: &str, runs: Runs) -> Self {
        Self {
            net: Cow::Borrowed(net),
            property: property.to_owned(),
            name: None,
            template: None,
            runs,
            outcome: Outcome::Unknown,
            reason: None,
            explanation: None,
            variables: Vec::new(),
            rows: Vec::new(),
            checks: CheckResults::default(),
            map: None,
            map_places: None,
            statistics: None,
            drawings: Vec::new(),
            notes: Vec::new(),
            timeout: None,
        }
    }

    /// The net that it is about.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The same result with a copy of its net, so that it can outlive the original.
    pub fn into_owned(self) -> Answer<'static> {
        let Self {
            net,
            property,
            name,
            template,
            runs,
            outcome,
            reason,
            explanation,
            variables,
            rows,
            checks,
            map,
            map_places,
            statistics,
            drawings,
            notes,
            timeout,
        } = self;
        Answer {
            net: Net::owned(net),
            property,
            name,
            template,
            runs,
            outcome,
            reason,
            explanation,
            variables,
            rows,
            checks,
            map,
            map_places,
            statistics,
            drawings,
            notes,
            timeout,
        }
    }

    /// The text of the property, or the name of the template.
    pub fn property(&self) -> &str {
        &self.property
    }

    /// Holds, fails or unknown.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Why something is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The run that shows the outcome, where one run can.
    pub fn witness(&self) -> Option<Witness<'_>> {
        Some(self.net.witness(&self.explanation.as_ref()?.run))
    }

    /// Where a case gets stuck, if that is why `A G E F final` or a template fails.
    pub fn stuck(&self) -> Vec<StuckMarking<'_>> {
        self.checks.stuck_markings(&self.net)
    }

    /// For a template with one formula per transition: the transition, the formula and its outcome.
    pub fn rows(&self) -> Vec<(TransitionRef<'_>, &str, Outcome)> {
        self.rows
            .iter()
            .map(|row| (self.net.transition_ref(row.transition), row.formula.as_str(), row.outcome))
            .collect()
    }

    /// With [`Options::map`](crate::Options::map): each marking, and the condition under which the property holds there, if that is known.
    pub fn conditions(&self) -> Vec<(MarkingRef<'_>, Option<Condition<'_>>)> {
        let rows = self.map.iter().flatten();
        rows.map(|row| {
            (
                self.net.marking_ref(&row.marking),
                row.condition.as_ref().map(|condition| self.net.condition(condition)),
            )
        })
        .collect()
    }

    /// If the markings were too many to list: the places on which the map depends. Each row then stands for
    /// all reachable markings that agree with the row on these places.
    pub fn map_places(&self) -> Option<Vec<PlaceRef<'_>>> {
        Some(self.map_places.as_ref()?.iter().map(|&id| self.net.place_ref(id)).collect())
    }

    /// [`Self::conditions`] as text.
    pub fn map(&self) -> Vec<(String, Option<String>)> {
        let name = |marking: MarkingRef<'_>| match &self.map_places {
            Some(places) if places.is_empty() => "any marking".to_owned(),
            Some(_) if marking.tokens().is_empty() => "none of those places".to_owned(),
            _ => marking.to_string(),
        };
        let rows = self.conditions().into_iter();
        rows.map(|(marking, condition)| (name(marking), condition.map(|condition| condition.to_string())))
            .collect()
    }

    /// With [`Algorithm::Product`](crate::Algorithm::Product): the sizes that it worked with.
    pub fn statistics(&self) -> Option<Statistics> {
        self.statistics
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Removes the `known` notes, which the report gives elsewhere. Returns the notes as they were before.
    #[cfg(feature = "cli")]
    pub(crate) fn remove_notes(&mut self, known: &[Note]) -> Vec<Note> {
        let others = self.notes.iter().filter_map(|note| note.without(known)).collect();
        std::mem::replace(&mut self.notes, others)
    }

    /// Takes the outcome and its explanation from checks of soundness.
    pub(super) fn adopt(&mut self, checks: CheckResults, needed: &[Check]) {
        self.outcome = checks.verdict(needed);
        self.reason.clone_from(&checks.reason);
        let witness = |check: Check| checks.get(check)?.witness.clone();
        if let Some(run) = witness(Check::NoDeadlock) {
            let remark = Remark::new(run.segments.len(), "E F final".to_owned(), false);
            self.explanation = Some(Explanation { run, remark: Some(remark) });
        } else if let Some(run) =
            witness(Check::ProperCompletion).or(checks.covering.clone().map(|[_, larger]| larger))
        {
            self.explanation = Some(Explanation { run, remark: None });
        }
        self.checks = checks;
    }
}
