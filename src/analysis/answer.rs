//! Checking one CTL*_f property.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::inquiry::Inquiry;
use super::templates::Row;
use super::verifier::{Session, notes};
use super::{Check, Findings, Outcome, Template, Verifier, Witness};
use crate::base::error::Error;
use crate::base::limits::{Expressible, Limited, Stop};
use crate::base::note::{Note, NoteCode};
use crate::checker::{
    Algorithm, AutomatonDrawing, Checker, Evidence, Extent, Remark, Runs, StateId, Statistics, Translation,
};
use crate::explore::{Effort, Vertex};
use crate::formats::NamedProperty;
use crate::model::property::Property;
use crate::model::{Formula, Marking, Net};
use crate::sets::{Engine, Scope, Set};

/// Where a property holds at one marking; `None` if that is not known.
#[derive(Debug)]
pub(crate) struct MapRow {
    pub(crate) marking: Marking,
    pub(crate) condition: Option<Formula>,
}

/// Whether a property or template holds, with the evidence.
#[derive(Debug)]
pub struct Answer<'n> {
    pub(crate) net: &'n Net,
    pub(crate) property: String,
    pub(crate) name: Option<String>,
    pub(crate) template: Option<Template>,
    pub(crate) runs: Runs,
    pub(super) truth: Option<bool>,
    pub(super) reason: Option<String>,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) rows: Vec<Row>,
    /// The checks of soundness, where those decided.
    pub(crate) findings: Findings,
    pub(crate) map: Option<Vec<MapRow>>,
    pub(super) statistics: Option<Statistics>,
    pub(crate) drawings: Vec<AutomatonDrawing>,
    pub(super) notes: Vec<Note>,
    /// The time limit, which holds again for a page.
    pub(crate) timeout: Option<std::time::Duration>,
}

/// Which initial configurations a formula must hold in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Initially {
    All,
    Some,
}

impl<'n> Answer<'n> {
    pub(super) fn unknown(net: &'n Net, property: &str, runs: Runs) -> Self {
        let (name, template, truth, reason, evidence, map, statistics) = Default::default();
        let (rows, findings, drawings, notes) = Default::default();
        Self {
            net,
            property: property.to_owned(),
            name,
            template,
            runs,
            truth,
            reason,
            evidence,
            rows,
            findings,
            map,
            statistics,
            drawings,
            notes,
            timeout: None,
        }
    }

    /// Holds, fails or unknown.
    pub fn outcome(&self) -> Outcome {
        Outcome::of(self.truth)
    }

    /// Why something is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The run that shows the outcome, where one run can.
    pub fn witness(&self) -> Option<Witness<'_>> {
        Some(Witness { net: self.net, run: &self.evidence.as_ref()?.run })
    }

    /// With [`Options::map`](crate::Options::map): each marking by name, and the condition under which the property holds there.
    pub fn map(&self) -> Vec<(String, Option<String>)> {
        let row = |row: &MapRow| {
            (
                self.net.marking_name(&row.marking),
                row.condition.as_ref().map(|condition| self.net.show(condition)),
            )
        };
        self.map.iter().flatten().map(row).collect()
    }

    /// With [`Algorithm::Product`]: the sizes that it worked with.
    pub fn statistics(&self) -> Option<Statistics> {
        self.statistics
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(super) fn adopt(&mut self, findings: Findings, needed: &[Check]) {
        self.truth = findings.verdict(needed);
        self.reason = findings.reason.clone();
        let stuck = findings.stuck.first().map(|stuck| {
            let remark =
                Remark { position: stuck.run.segments.len(), formula: "E F final".to_owned(), truth: false };
            Evidence { run: stuck.run.clone(), remark: Some(remark) }
        });
        let overshoot = || {
            findings
                .get(Check::ProperCompletion)?
                .witness
                .clone()
                .or(findings.covering.clone().map(|[_, larger]| larger))
        };
        self.evidence = stuck
            .or_else(|| Some(Evidence { run: overshoot()?, remark: None }))
            .filter(|_| self.truth == Some(false));
        self.findings = findings;
    }

    pub(super) fn finished(mut self, session: &mut Session<'n>) -> Self {
        self.timeout = session.options.timeout;
        self.notes.splice(0..0, notes(&mut session.engine));
        if self.net.finals.is_missing() {
            self.notes.push(Note::new(
                NoteCode::NoFinalMarking,
                "there is no final marking, so every configuration is stuck; name one with --final",
            ));
        }
        self
    }
}

impl<'n> Verifier<'n> {
    /// Decides whether a CTL*_f property holds in every initial configuration.
    pub fn check(&mut self, property: &str) -> Result<Answer<'n>, Error> {
        self.ask(|session| {
            let parsed =
                Property::parse(session.engine.net, property).map_err(|error| error.located_in(property))?;
            Ok(session.answer(&parsed)?.finished(session))
        })
    }

    /// Like [`Self::check`], for an entry of a property file.
    pub fn check_named(&mut self, property: &NamedProperty) -> Result<Answer<'n>, Error> {
        Ok(Answer { name: property.name.clone(), ..self.check(&property.formula)? })
    }
}

pub(super) fn stuck_ignored() -> Note {
    Note::new(NoteCode::StuckIgnored, "cases can get stuck, and --runs final ignores those runs")
}

fn truth_of(
    checker: &Checker,
    engine: &mut Engine<'_>,
    formula: StateId,
    initially: Initially,
) -> Limited<Option<bool>> {
    let initial = engine.initial(engine.net.variable_ids())?;
    let sought = initially == Initially::Some;
    let example = checker.where_it_is(engine, formula, sought, Vertex::START)?;
    if engine.sets.meets(initial, example)? {
        return Ok(Some(sought));
    }
    let otherwise = checker.where_it_is(engine, formula, !sought, Vertex::START)?;
    Ok(engine.sets.includes(otherwise, initial)?.then_some(!sought))
}

impl<'n> Session<'n> {
    pub(super) fn answer(&mut self, property: &Property) -> Result<Answer<'n>, Error> {
        let options = self.options.clone();
        let mut answer = Answer::unknown(self.engine.net, &property.text, options.runs);
        let mut stop = None;
        if property.is_no_deadlock()
            && options.runs == Runs::Complete
            && options.algorithm == Algorithm::Fixpoint
            && !options.automata
        {
            answer.adopt(self.never_stuck(), &[Check::NoDeadlock]);
        } else {
            stop = self.explained(property, &mut answer).err();
        }
        if options.map && stop.is_none() {
            stop = self.add_map(property, &mut answer)?.err();
        }
        if let Some(Stop::Internal(_)) = stop {
            answer.truth = None;
            answer.evidence = None;
            answer.map = None;
        }
        let lacks_map = options.map
            && answer.map.as_ref().is_none_or(|rows| rows.iter().any(|row| row.condition.is_none()));
        if answer.reason.is_none() && (answer.truth.is_none() || lacks_map) {
            answer.reason = Some(self.reason_for(stop.as_ref(), property));
        }
        Ok(answer)
    }

    /// The check of soundness that `A G E F final` is, with one place to get stuck.
    pub(super) fn never_stuck(&mut self) -> Findings {
        let findings = Findings::new(self.engine.net, [Check::NoDeadlock]);
        let mut inquiry = Inquiry::new(self, findings, &[Check::NoDeadlock]);
        inquiry.most_stuck = 1;
        inquiry.run()
    }

    pub(super) fn reason_for(&self, stop: Option<&Stop>, property: &Property) -> String {
        self.reason(stop, self.checker.as_ref().and_then(|checker| checker.obstacle.as_ref()), Some(property))
    }

    /// Evaluates the property with growing effort, until `judge` has a result or more effort cannot give one.
    fn attempts<T>(
        &mut self,
        property: &Property,
        (extent, most): (Extent, Effort),
        mut judge: impl FnMut(&mut Checker, &mut Engine<'n>, &Translation) -> Limited<Option<T>>,
    ) -> Limited<Option<T>> {
        let is_verdict = extent == Extent::Initial && self.options.algorithm == Algorithm::Fixpoint;
        let preview = if is_verdict { self.graphs.preview(&mut self.engine)? } else { None };
        let rounds = Effort::rising().take_while(|&effort| effort <= most).map(|effort| (None, effort));
        for (preview, effort) in preview.map(|graph| (Some(graph), Effort::LEAST)).into_iter().chain(rounds) {
            let is_preview = preview.is_some();
            let graph = preview.map_or_else(|| self.graphs.best(&mut self.engine, usize::MAX, effort), Ok)?;
            let checker =
                self.checker.get_or_insert_with(|| Checker::new(graph.clone(), self.options.algorithm));
            checker.drawings = self.options.automata.then(Vec::new);
            checker.begin(graph.clone(), effort);
            let translation = checker.translate(property, self.options.runs);
            checker.map(&mut self.engine, translation.root, extent)?;
            if let Some(result) = judge(checker, &mut self.engine, &translation)? {
                return Ok(Some(result));
            }
            if !is_preview
                && !checker.diverges()
                && (graph.frontier.is_empty() || self.graphs.is_exhausted(effort))
            {
                break;
            }
        }
        Ok(None)
    }

    pub(super) fn decide(&mut self, property: &Property, initially: Initially) -> Limited<Option<bool>> {
        self.attempts(property, (Extent::Initial, Effort::MOST), |checker, engine, translation| {
            truth_of(checker, engine, translation.root, initially)
        })
    }

    fn explained(&mut self, property: &Property, answer: &mut Answer<'n>) -> Limited<()> {
        answer.truth = self.decide(property, Initially::All)?;
        let (engine, Some(checker)) = (&mut self.engine, &mut self.checker) else { return Ok(()) };
        answer.statistics = (self.options.algorithm == Algorithm::Product).then_some(checker.statistics);
        answer.drawings = checker.drawings.take().unwrap_or_default();
        let Some(truth) = answer.truth else { return Ok(()) };
        let translation = checker.translate(property, self.options.runs);
        let initial = engine.initial(engine.net.variable_ids())?;
        answer.evidence = checker
            .evidence(engine, &translation, (translation.root, truth), initial)
            .expressible()?
            .flatten();
        // Where only some initial values fail, one of them is worth showing.
        if answer.evidence.is_none()
            && !truth
            && truth_of(checker, engine, translation.root, Initially::Some)? == Some(true)
        {
            let failing = checker.where_it_is(engine, translation.root, false, Vertex::START)?;
            answer.evidence = checker.start_in(engine, failing).expressible()?;
        }
        let mut can_hold = |checker: &mut Checker, formula: StateId| {
            checker
                .map(engine, formula, Extent::Initial)
                .and_then(|_| truth_of(checker, engine, formula, Initially::Some))
                .expressible()
                .map(Option::flatten)
        };
        for (premise, is_met) in translation.premises.iter().filter(|_| truth) {
            if can_hold(checker, *is_met)? == Some(false) {
                answer.notes.push(Note::new(
                    NoteCode::VacuousPremise,
                    format!(
                        "the premise `{premise}` is never met, so its implication holds for no better reason"
                    ),
                ));
            }
        }
        let can_get_stuck = checker.can_get_stuck();
        if self.options.runs == Runs::Final && can_hold(checker, can_get_stuck)? == Some(true) {
            answer.notes.push(stuck_ignored());
        }
        Ok(())
    }

    fn add_map(&mut self, property: &Property, answer: &mut Answer<'n>) -> Result<Limited<()>, Error> {
        let net = self.engine.net;
        // Treating a real counter as discrete is right for reachable values only.
        let mut general = if self.engine.universe.has_counting_reals() {
            Some(Session::new(net, Scope::AllValuations, &self.options, &self.engine.budget)?)
        } else {
            None
        };
        let mut work = || {
            let mut found = general
                .as_mut()
                .map(|session| session.map_rows(property))
                .transpose()
                .expressible()?
                .flatten();
            let is_whole = general
                .as_ref()
                .and_then(|session| session.checker.as_ref())
                .is_some_and(|checker| checker.graph.frontier.is_empty());
            found = found.filter(|(rows, _)| is_whole && rows.iter().all(|row| row.condition.is_some()));
            let (rows, extent) = found.map_or_else(|| self.map_rows(property), Ok)?;
            if extent < Extent::Everywhere {
                answer.notes.push(Note::new(
                    NoteCode::MapOnReachable,
                    "the configuration map is exact on reachable configurations only",
                ));
            }
            if self.checker.as_ref().is_some_and(|checker| !checker.graph.frontier.is_empty()) {
                answer.notes.push(Note::new(
                    NoteCode::MapPartial,
                    "the markings are too many to list, so the map has the nearest only",
                ));
            }
            answer.map = Some(rows);
            Ok(())
        };
        Ok(work())
    }

    fn map_rows(&mut self, property: &Property) -> Limited<(Vec<MapRow>, Extent)> {
        let mut latest = None;
        self.attempts(property, (Extent::Reachable, Effort::MODEST), |checker, engine, translation| {
            let map = latest.insert(checker.map(engine, translation.root, Extent::Reachable)?);
            Ok(map.bounds.is_exact().then_some(()))
        })?;
        let (engine, Some(checker), Some(mut map)) = (&mut self.engine, &mut self.checker, latest) else {
            return Ok((Vec::new(), Extent::Reachable));
        };
        // Runs that leave a cut-off graph can come back with other values, so nothing is known to be out of reach.
        let is_cut_off = !checker.graph.frontier.is_empty();
        if is_cut_off {
            checker.begin(self.graphs.beginning(Effort::LEAST)?, Effort::LEAST);
            let root = checker.translate(property, self.options.runs).root;
            map = checker.map(engine, root, Extent::Everywhere)?;
        }
        let extent = if engine.universe.has_counting_reals() { Extent::Reachable } else { map.extent };

        let reachable =
            if map.extent == Extent::Everywhere { None } else { Some(checker.reachable(engine)?) };
        let mut known = FxHashMap::<(Set, Set), Option<Formula>>::default();
        let mut rows = Vec::new();
        for vertex in checker.graph.vertices() {
            let (under, over) = (map.bounds.under[vertex.index()], map.bounds.over[vertex.index()]);
            let care = match &reachable {
                Some(sets) => sets[vertex.index()],
                None => {
                    let support = engine.sets.support(under);
                    engine.conceivable(support.iter().map(|slot| slot.variable))?
                }
            };
            let doubt = engine.sets.minus(over, under)?;
            if let Entry::Vacant(entry) = known.entry((under, care)) {
                entry.insert(engine.sets.describe(under, care, usize::MAX).expressible()?.flatten());
            }
            let is_exact = !engine.sets.meets(doubt, care)?;
            engine.budget.spend(1)?;
            rows.push(MapRow {
                marking: checker.graph.marking(vertex),
                condition: known[&(under, care)].clone().filter(|_| is_exact),
            });
        }
        Ok((rows, extent))
    }
}
