//! Deciding one CTL*_f property, and explaining the outcome.

use super::explanation::add_explanation;
use super::shape::{goal_of, has_fixed_initial_values};
use super::{Answer, deciding, endless, maps};
use crate::analysis::Verifier;
use crate::analysis::soundness::{Check, Checklist, Demand, Detail};
use crate::base::error::Error;
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::checker::{Algorithm, Explanation, Initially, Runs, State, StateId, Translation};
use crate::frontends::{NamedProperty, unknown_strings};
use crate::model::property::Property;
use crate::scheduler::{Agenda, Context, Evidence, Question, QuestionId, Role, Scheduler};

impl<'n> Verifier<'n> {
    /// Decides whether a CTL*_f property holds in every initial configuration.
    pub fn check(&mut self, property: &str) -> Result<Answer<'n>, Error> {
        self.answer(|scheduler| {
            let parsed = Property::parse(scheduler.context.net, property)
                .map_err(|error| error.located_in(property))?;
            check(scheduler, &parsed)
        })
    }

    /// Like [`Self::check`], for an entry of a property file.
    pub fn check_named(&mut self, property: &NamedProperty) -> Result<Answer<'n>, Error> {
        let mut answer = self.check(&property.formula)?;
        answer.name.clone_from(&property.name);
        Ok(answer)
    }

    /// Runs a request, and adds the time limit and the file's notes to its answer. The outcome is withheld if
    /// an internal check has failed.
    pub(super) fn answer(
        &mut self,
        request: impl Fn(&mut Scheduler<'n>) -> Result<Answer<'n>, Error>,
    ) -> Result<Answer<'n>, Error> {
        let withhold_if_compromised = |scheduler: &mut Scheduler<'n>| {
            let answer = request(scheduler)?;
            if !scheduler.context.is_compromised() {
                return Ok(answer);
            }
            let mut withheld = Answer::unknown(scheduler.context.net, &answer.property, answer.runs);
            withheld.reason = Some(scheduler.context.reason(None));
            Ok(withheld)
        };
        let mut answer = self.ask_until(withhold_if_compromised, |answer| answer.outcome.is_known())?;
        answer.timeout = self.options.timeout;
        answer.notes = Note::one_per_kind(self.file_notes().into_iter().chain(answer.notes));
        Ok(answer)
    }

    /// The notes that every answer of this verifier has. To be called after a request.
    pub(crate) fn file_notes(&mut self) -> Vec<Note> {
        let mut notes = self.notes();
        if self.net.finals.is_missing() {
            let message = "there is no final marking, so every configuration is stuck; name one with --final";
            notes.push(Note::new(NoteCode::NoFinalMarking, message));
        }
        if let Some(log) = &self.options.log {
            let message = format!(
                "this judges the model, with all its runs; the cases of {} were not judged, and may break what holds here; `conform --properties` judges them",
                log.name()
            );
            notes.push(Note::new(NoteCode::LogNotJudged, message));
        }
        notes
    }
}

fn check<'n>(scheduler: &mut Scheduler<'n>, property: &Property) -> Result<Answer<'n>, Error> {
    let net = scheduler.context.net;
    let options = scheduler.context.options.clone();
    let mut answer = Answer::unknown(net, &property.text, options.runs);
    answer.variables = property.variables_in(property.root());
    answer.notes =
        unknown_strings::notes(net, property.constraints(), options.log.as_ref(), &scheduler.context.budget);
    if property.is_no_deadlock()
        && options.runs == Runs::Complete
        && options.algorithm == Algorithm::Fixpoint
        && !options.automata
    {
        let checklist = Checklist::new(net).with(&[Check::NoDeadlock], Demand::Verdict);
        answer.adopt(checklist.decide(scheduler, Detail::OneFault), &[Check::NoDeadlock]);
    } else {
        let translation = scheduler.context.checker.logic.translate(property, options.runs);
        let (outcome, evidence) = decide(scheduler, translation.root, Initially::All, &mut answer);
        answer.outcome = outcome;
        if outcome.is_known() {
            add_explanation(scheduler, &translation, evidence, &mut answer);
        }
        if let Some(Explanation { run, remark: remark @ None }) = &mut answer.explanation {
            *remark =
                deciding::remark(net, property, run, outcome == Outcome::Holds, &scheduler.context.budget)
                    .ok()
                    .flatten();
        }
        if outcome == Outcome::Holds {
            answer.notes.extend(vacuous_premises(scheduler, &translation));
            answer.notes.extend(endless::note(scheduler, property));
        }
        if outcome.is_known() {
            answer.notes.extend(stuck_ignored(scheduler));
        } else {
            answer.reason = Some(scheduler.context.reason(Some(property)));
        }
    }
    if options.map {
        maps::add_map(scheduler, property, &mut answer)?;
    }
    Ok(answer)
}

/// Asks whether `formula` holds at the start, as the agenda's verdict. Returns the question that has the evidence.
fn ask(context: &Context<'_>, agenda: &mut Agenda, formula: StateId, initially: Initially) -> QuestionId {
    if let State::Not(inner) = context.checker.logic.state(formula)
        && initially == Initially::All
        && let Some(goal) = goal_of(context, *inner)
    {
        return agenda.ask_for_run(Question::Reaches(goal), Role::Required(Outcome::Fails));
    }
    if let Some(goal) = goal_of(context, formula) {
        if initially == Initially::Some || has_fixed_initial_values(context.net, &goal) {
            return agenda.ask_for_run(Question::Reaches(goal), Role::Required(Outcome::Holds));
        }
        agenda.ask(Question::Reaches(goal), Role::Refuting(Outcome::Fails));
    }
    agenda.ask_for_run(Question::Holds(formula, initially), Role::Required(Outcome::Holds))
}

/// Decides whether `formula` holds initially, and adds its statistics and automata to `answer`.
pub(super) fn decide(
    scheduler: &mut Scheduler<'_>,
    formula: StateId,
    initially: Initially,
    answer: &mut Answer<'_>,
) -> (Outcome, Evidence) {
    let mut agenda = Agenda::new();
    let id = ask(&scheduler.context, &mut agenda, formula, initially);
    scheduler.context.checker.drawings = scheduler.context.options.automata.then(Vec::new);
    scheduler.settle(&mut agenda);
    let Context { checker, options, .. } = &mut scheduler.context;
    answer.drawings.extend(checker.drawings.take().unwrap_or_default());
    if options.algorithm == Algorithm::Product {
        let earlier = answer.statistics.unwrap_or_default();
        let sum = answer.statistics.insert(checker.statistics);
        sum.checks += earlier.checks;
        sum.product_nodes += earlier.product_nodes;
        sum.product_edges += earlier.product_edges;
    }
    (agenda.verdict(), scheduler.evidence(&mut agenda, id))
}

fn vacuous_premises(scheduler: &mut Scheduler<'_>, translation: &Translation) -> Vec<Note> {
    let mut agenda = Agenda::new();
    let mut questions = Vec::new();
    for (premise, is_met) in &translation.premises {
        let question = goal_of(&scheduler.context, *is_met)
            .map_or(Question::Holds(*is_met, Initially::Some), Question::Reaches);
        questions.push((premise, agenda.ask(question, Role::Extra)));
    }
    scheduler.settle(&mut agenda);
    questions.retain(|&(_, id)| agenda.outcome(id) == Outcome::Fails);
    let note = |(premise, _)| {
        Note::new(
            NoteCode::VacuousPremise,
            format!("the premise `{premise}` is never met, so its implication holds for no better reason"),
        )
    };
    questions.into_iter().map(note).collect()
}

pub(super) fn stuck_ignored(scheduler: &mut Scheduler<'_>) -> Option<Note> {
    if scheduler.context.options.runs != Runs::Final {
        return None;
    }
    let checklist = Checklist::new(scheduler.context.net).with(&[Check::NoDeadlock], Demand::IfCheap);
    let gets_stuck =
        checklist.decide(scheduler, Detail::OutcomesOnly).outcome(Check::NoDeadlock) == Outcome::Fails;
    gets_stuck.then(|| {
        Note::new(NoteCode::StuckIgnored, "cases can get stuck, and --runs final ignores those runs")
    })
}
