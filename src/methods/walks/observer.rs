//! Watching a walk for whatever answers an open question.

use super::values::ValuePicker;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::model::Census;
use crate::scheduler::{Agenda, Context, Evidence, Goal, Question, QuestionId, Sequel};
use crate::techniques::simulation::stuck::StuckTest;
use crate::techniques::simulation::walker::{Walk, Walker};
use crate::techniques::simulation::witness::{getting_stuck, reaching};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Nothing can fire.
    Halted,
    CutShort,
    /// It has answered a question, or cannot be continued.
    Abandoned,
}

/// A walk that answers a question, and that is still to be shortened.
struct Finding {
    question: QuestionId,
    /// `None` if it ends stuck.
    goal: Option<Goal>,
    walk: Walk,
}

/// The open questions about one transition.
#[derive(Clone, Copy, Default)]
struct Interest {
    enables: Option<QuestionId>,
    fires: Option<QuestionId>,
    /// The `FiresThen` questions, indexed by `Sequel`.
    then: [Option<QuestionId>; 3],
}

pub(super) struct Observer {
    /// Per census of the walker: its goal, and the question whether that can be reached.
    goals: Vec<(Goal, Option<QuestionId>)>,
    interests: Vec<Interest>,
    watches_tokens: bool,
    finishing: Option<QuestionId>,
    stuck_test: Option<StuckTest>,
    /// Per sequel, how many leading steps of this run need no further look: their `FiresThen` questions are
    /// answered, or the sequel cannot follow them.
    credited: [usize; 3],
    is_final: bool,
    findings: Vec<Finding>,
    pub(super) was_user_waiting: bool,
}

impl Observer {
    pub(super) fn can_answer(question: &Question) -> bool {
        matches!(question, Question::Reaches(_) | Question::FiresThen(..) | Question::AlwaysFinishes)
    }

    pub(super) fn new(
        context: &Context<'_>,
        agenda: &Agenda,
        walker: &mut Walker<'_>,
        picker: &mut ValuePicker<'_>,
    ) -> Self {
        let net = context.net;
        let mut interests = vec![Interest::default(); net.transitions.len()];
        let mut goals = Vec::new();
        let mut finishing = None;
        let mut implied = Vec::new();
        for (id, question) in agenda.open(|question| Some(question.clone())) {
            match question {
                Question::Reaches(Goal::Enables(transition)) => {
                    interests[transition.index()].enables = Some(id)
                }
                Question::Reaches(Goal::Fires(transition)) => interests[transition.index()].fires = Some(id),
                Question::Reaches(goal) => goals.push((goal, Some(id))),
                Question::FiresThen(transition, sequel) => {
                    interests[transition.index()].then[sequel as usize] = Some(id);
                    implied.push(sequel);
                }
                Question::AlwaysFinishes => finishing = Some(id),
                _ => {}
            }
        }
        let seeks_stuck = finishing.is_some() || implied.contains(&Sequel::GetsStuck);
        for (goal, is_needed) in [
            (Goal::Final, seeks_stuck || !implied.is_empty()),
            (Goal::EndMarked, implied.contains(&Sequel::MarksEnd)),
        ] {
            if is_needed && goals.iter().all(|(known, _)| *known != goal) {
                goals.push((goal, None));
            }
        }
        walker.censuses.clear();
        for (goal, _) in &goals {
            let formula = goal.formula(net);
            picker.learn(&formula);
            walker.censuses.push((Census::new(&formula), true));
        }
        Self {
            goals,
            watches_tokens: interests.iter().any(|interest| interest.enables.is_some()),
            interests,
            finishing,
            stuck_test: seeks_stuck.then(|| StuckTest::new(context.structure.neighbours())),
            credited: [0; 3],
            is_final: false,
            findings: Vec::new(),
            was_user_waiting: agenda.is_user_waiting(),
        }
    }

    pub(super) fn begin_run(&mut self) {
        self.credited = [0; 3];
    }

    pub(super) fn has_findings(&self) -> bool {
        !self.findings.is_empty()
    }

    /// Looks at the configuration that the walker has just entered.
    pub(super) fn look(
        &mut self,
        context: &mut Context<'_>,
        agenda: &mut Agenda,
        walker: &mut Walker<'_>,
    ) -> Limited<()> {
        if let Some(transition) = walker.walk.choices.last().map(|choice| choice.transition)
            && let Some(id) = self.interests[transition.index()].fires.take()
        {
            context.facts.fires[transition.index()] = Outcome::Holds;
            if agenda.wants_run(id) {
                self.findings.push(Finding {
                    question: id,
                    goal: Some(Goal::Fires(transition)),
                    walk: walker.walk.clone(),
                });
            } else {
                agenda.answer(id, Outcome::Holds);
            }
        }
        if self.watches_tokens {
            context.budget.spend(walker.enabled().len() / 8)?;
            for &transition in walker.enabled() {
                if let Some(id) =
                    self.interests[transition.index()].enables.take_if(|_| walker.has_tokens(transition))
                {
                    agenda.answer(id, Outcome::Holds);
                }
            }
        }
        for index in 0..self.goals.len() {
            let (census, is_stale) = &mut walker.censuses[index];
            if !std::mem::take(is_stale) {
                continue;
            }
            context.budget.spend(1 + census.counts().len() / 2)?;
            let holds = census.holds(&walker.values);
            // Check a goal that holds again after the next step, since that step may answer a `FiresThen`
            // question.
            *is_stale = holds;
            if self.goals[index].0 == Goal::Final {
                self.is_final = holds;
            }
            if holds {
                self.reached(agenda, walker, index);
            }
        }
        Ok(())
    }

    fn reached(&mut self, agenda: &mut Agenda, walker: &Walker<'_>, index: usize) {
        match self.goals[index].1.take() {
            Some(id) if agenda.wants_run(id) => self.findings.push(Finding {
                question: id,
                goal: Some(self.goals[index].0.clone()),
                walk: walker.walk.clone(),
            }),
            Some(id) => agenda.answer(id, Outcome::Holds),
            None => {}
        }
        match self.goals[index].0 {
            Goal::Final => {
                self.credit(agenda, walker, Sequel::Finishes);
                // `GetsStuck` excludes every step so far, and also the step that leaves this final
                // configuration.
                self.credited[Sequel::GetsStuck as usize] = walker.walk.choices.len() + 1;
            }
            Goal::EndMarked => self.credit(agenda, walker, Sequel::MarksEnd),
            _ => {}
        }
    }

    /// Answers the `FiresThen` questions with this sequel for the steps of the run that were not yet
    /// considered.
    fn credit(&mut self, agenda: &mut Agenda, walker: &Walker<'_>, sequel: Sequel) {
        let first = std::mem::replace(&mut self.credited[sequel as usize], walker.walk.choices.len());
        for choice in walker.walk.choices.iter().skip(first) {
            if let Some(id) = self.interests[choice.transition.index()].then[sequel as usize].take() {
                agenda.answer(id, Outcome::Holds);
            }
        }
    }

    pub(super) fn end_run(
        &mut self,
        context: &mut Context<'_>,
        agenda: &mut Agenda,
        walker: &Walker<'_>,
        ending: Ending,
    ) -> Limited<()> {
        let Some(test) = &self.stuck_test else { return Ok(()) };
        if ending == Ending::Abandoned || self.is_final {
            return Ok(());
        }
        if ending == Ending::Halted
            || test.run(&mut context.engine, walker.tokens(), &walker.values)?.is_some()
        {
            self.credit(agenda, walker, Sequel::GetsStuck);
            if let Some(id) = self.finishing.take() {
                self.findings.push(Finding { question: id, goal: None, walk: walker.walk.clone() });
            }
        }
        Ok(())
    }

    /// Answers with the findings of the last run, shortened.
    pub(super) fn hand_over(&mut self, context: &mut Context<'_>, agenda: &mut Agenda) -> Limited<()> {
        for Finding { question, goal, walk } in std::mem::take(&mut self.findings) {
            match goal {
                Some(goal) => agenda.answer_with(question, Outcome::Holds, reaching(context, walk, &goal)?),
                None => agenda.answer_with(
                    question,
                    Outcome::Fails,
                    Evidence::StuckRun(Box::new(getting_stuck(context, walk)?)),
                ),
            }
        }
        Ok(())
    }
}
