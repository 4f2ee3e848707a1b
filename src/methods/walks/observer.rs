//! Watching a walk for whatever answers an open question.

use fastrand::Rng;

use super::shorten::shorten;
use super::values::ValuePicker;
use super::walker::{Walk, Walker};
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::methods::stuck::StuckTest;
use crate::methods::{Agenda, Context, Evidence, Goal, Question, QuestionId, Sequel, StuckRun};
use crate::model::{Census, Configuration, Formula, Net, TokenCondition, TransitionId};
use crate::sets::Engine;

/// The work for shortening a witness: this much, and more for each of its steps.
const SHORTENING_WORK: u64 = 100_000;
const SHORTENING_WORK_PER_STEP: u64 = 500;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Nothing can fire.
    Halted,
    CutShort,
    /// It has served its purpose, or cannot be followed.
    Abandoned,
}

/// What a guided run makes for.
pub(super) struct Target {
    pub(super) question: QuestionId,
    pub(super) tokens: TokenCondition,
    pub(super) values: Formula,
    pub(super) firing: Option<TransitionId>,
}

/// A walk that answers a question, and that is still to be shortened.
enum Finding {
    /// The number of the census that holds at its end.
    Reached(QuestionId, usize, Walk),
    Fired(QuestionId, TransitionId, Walk),
    Stuck(QuestionId, Walk, Option<Configuration>),
}

/// The open questions about one transition.
#[derive(Clone, Copy, Default)]
struct Interest {
    enables: Option<QuestionId>,
    fires: Option<QuestionId>,
    /// By sequel.
    then: [Option<QuestionId>; 3],
}

pub(super) struct Observer {
    /// Per census of the walker: its goal, and the question whether that can be reached.
    goals: Vec<(Goal, Option<QuestionId>)>,
    interests: Vec<Interest>,
    watches_tokens: bool,
    finishing: Option<QuestionId>,
    stuck_test: Option<StuckTest>,
    /// Per sequel, the steps of this run that it has been credited to, or that it cannot follow.
    credited: [usize; 3],
    is_final: bool,
    findings: Vec<Finding>,
    pub(super) began_pressing: bool,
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
            if is_needed && goals.iter().all(|(own, _)| *own != goal) {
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
            stuck_test: seeks_stuck.then(|| StuckTest::new(net)),
            credited: [0; 3],
            is_final: false,
            findings: Vec::new(),
            began_pressing: agenda.is_pressing(),
        }
    }

    /// One of the open goals.
    pub(super) fn next_target(&self, net: &Net, agenda: &Agenda, random: &mut Rng) -> Option<Target> {
        let open = agenda.open(|question| match question {
            Question::Reaches(goal) => Some(goal.clone()),
            Question::FiresThen(transition, _) => Some(Goal::Fires(*transition)),
            _ => None,
        });
        let (question, goal) = random.choice(open)?;
        let firing = if let Goal::Fires(transition) = goal { Some(transition) } else { None };
        let values = firing.map_or(Formula::TRUE, |id| net.transition(id).guard.clone());
        Some(Target { question, tokens: TokenCondition::new(&goal.formula(net)), values, firing })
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
        context: &Context<'_>,
        agenda: &mut Agenda,
        walker: &mut Walker<'_>,
    ) -> Limited<()> {
        if let Some(transition) = walker.walk.choices.last().map(|choice| choice.transition)
            && let Some(id) = self.interests[transition.index()].fires.take()
        {
            if agenda.wants_run(id) {
                self.findings.push(Finding::Fired(id, transition, walker.walk.clone()));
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
            // A goal that holds is looked at after every step, since each can be credited with it.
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
            Some(id) if agenda.wants_run(id) => {
                self.findings.push(Finding::Reached(id, index, walker.walk.clone()))
            }
            Some(id) => agenda.answer(id, Outcome::Holds),
            None => {}
        }
        match self.goals[index].0 {
            Goal::Final => {
                self.credit(agenda, walker, Sequel::Finishes);
                // The step that leaves a final configuration does not count either.
                self.credited[Sequel::GetsStuck as usize] = walker.walk.choices.len() + 1;
            }
            Goal::EndMarked => self.credit(agenda, walker, Sequel::MarksEnd),
            _ => {}
        }
    }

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
        let Some(test) = self.stuck_test.as_ref().filter(|_| ending != Ending::Abandoned && !self.is_final)
        else {
            return Ok(());
        };
        if ending == Ending::Halted
            || test.run(&mut context.engine, walker.tokens(), &walker.values)?.is_some()
        {
            self.credit(agenda, walker, Sequel::GetsStuck);
            if let Some(id) = self.finishing.take() {
                let halt = (ending == Ending::Halted).then(|| walker.configuration());
                self.findings.push(Finding::Stuck(id, walker.walk.clone(), halt));
            }
        }
        Ok(())
    }

    /// Answers with the findings of the last run, shortened.
    pub(super) fn hand_over<'n>(
        &mut self,
        context: &mut Context<'n>,
        agenda: &mut Agenda,
        walker: &mut Walker<'n>,
    ) -> Limited<()> {
        // An answer that was found must not be lost to the end of the allowance.
        let budget = context.budget.clone();
        budget.beyond_ceiling(|| {
            for finding in std::mem::take(&mut self.findings) {
                let (id, outcome, evidence) = match finding {
                    Finding::Reached(id, index, walk) => {
                        let walk = shortened(context, walker, walk, &|_, walker| {
                            Ok(walker.censuses[index].0.holds(&walker.values))
                        })?;
                        (
                            id,
                            Outcome::Holds,
                            Evidence::Run(walk.to_run(context.net, context.graphs.start, &budget)?),
                        )
                    }
                    Finding::Fired(id, transition, walk) => {
                        let ends_with_it = |_: &mut Engine<'_>, walker: &Walker<'_>| {
                            Ok(walker.walk.choices.last().is_some_and(|last| last.transition == transition))
                        };
                        let walk = shortened(context, walker, walk, &ends_with_it)?;
                        (
                            id,
                            Outcome::Holds,
                            Evidence::Run(walk.to_run(context.net, context.graphs.start, &budget)?),
                        )
                    }
                    Finding::Stuck(id, walk, halt) => {
                        (id, Outcome::Fails, self.stuck_run(context, walker, walk, halt)?)
                    }
                };
                agenda.answer_with(id, outcome, evidence);
            }
            Ok(())
        })
    }

    fn stuck_run<'n>(
        &self,
        context: &mut Context<'n>,
        walker: &mut Walker<'n>,
        walk: Walk,
        halt: Option<Configuration>,
    ) -> Limited<Evidence> {
        let Some(test) = &self.stuck_test else { return Ok(Evidence::None) };
        let is_stuck = |engine: &mut Engine<'_>, walker: &Walker<'_>| {
            Ok(test.run(engine, walker.tokens(), &walker.values)?.is_some())
        };
        let short = shortened(context, walker, walk.clone(), &is_stuck)?;
        walker.restart(&short.initial, &context.budget)?;
        for choice in &short.choices {
            walker.fire(choice.clone());
        }
        let run = short.to_run(context.net, context.graphs.start, &context.budget)?;
        let evidence = match test.run(&mut context.engine, walker.tokens(), &walker.values)? {
            Some(standstill) => {
                let halt = if short.choices.len() == walk.choices.len() {
                    halt
                } else {
                    halt_ahead(context, walker)?
                };
                StuckRun { run, refused: standstill.refused, changing: standstill.changing, halt }
            }
            // The test does not see inhibitors and capacities, so it may miss even a deadlock.
            None => {
                let refused = walker.enabled().iter().copied().filter(|&id| walker.has_tokens(id)).collect();
                StuckRun { run, refused, changing: Vec::new(), halt }
            }
        };
        Ok(Evidence::StuckRun(Box::new(evidence)))
    }
}

fn shortened<'n>(
    context: &mut Context<'n>,
    walker: &mut Walker<'n>,
    mut walk: Walk,
    is_enough: super::shorten::IsEnough<'_, 'n>,
) -> Limited<Walk> {
    let work = SHORTENING_WORK + SHORTENING_WORK_PER_STEP * walk.choices.len() as u64;
    context.budget.clone().within(work, || shorten(&mut context.engine, walker, &mut walk, is_enough))?;
    Ok(walk)
}

/// Goes on with the transitions that have fired least, in the hope that the case comes to a halt.
fn halt_ahead(context: &mut Context<'_>, walker: &mut Walker<'_>) -> Limited<Option<Configuration>> {
    let mut firings = vec![0_u32; context.net.transitions.len()];
    'steps: for _ in 0..4 * firings.len() + 16 {
        let mut candidates: Vec<TransitionId> =
            walker.enabled().iter().copied().filter(|&id| walker.has_tokens(id)).collect();
        candidates.sort_by_key(|id| firings[id.index()]);
        context.budget.spend(1 + candidates.len() / 4)?;
        for transition in candidates {
            let step = context.engine.own_move(transition)?;
            let Some(chosen) =
                context.engine.choose(step, &walker.values, crate::sets::Set::FULL, &[]).expressible()?
            else {
                return Ok(None);
            };
            if let Some(written) = chosen {
                firings[transition.index()] += 1;
                if !walker.fire(super::walker::Choice { transition, written: written.into() }) {
                    return Ok(None);
                }
                continue 'steps;
            }
        }
        return Ok(Some(walker.configuration()));
    }
    Ok(None)
}
