//! The loop, with stand-ins for the methods.

use std::rc::Rc;
use std::sync::Arc;

use super::{
    Agenda, Context, Inference, Method, Need, Options, Portfolio, Procedure, Profile, Prospect, Question,
    Role, Scheduler, Supports, TUNING, Trace, Turn,
};
use crate::base::limits::{Limited, Stop};
use crate::base::outcome::Outcome;
use crate::model::{Control, Marking, Net};
use crate::sets::Scope;

/// Spends one operation per turn, so that the trace counts its turns. The field counts down the turns until
/// it answers.
struct AnswersInTurn(usize);

impl<'n> Procedure<'n> for AnswersInTurn {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, _turn: Turn) -> Limited<Prospect> {
        context.budget.spend(1)?;
        self.0 -= 1;
        if self.0 > 0 {
            return Err(Stop::Allowance);
        }
        let id = agenda.find(&Question::AlwaysFinishes).unwrap();
        agenda.answer(id, Outcome::Holds);
        Ok(Prospect::Exhausted)
    }
}

const LATE: usize = TUNING.speculative_rounds + 2;
const ANSWERS_AT_ONCE: Profile = Profile::new(Method::Lemmas, |_| Box::new(AnswersInTurn(1)));
const ANSWERS_LATE: Profile = Profile::new(Method::Listing, |_| Box::new(AnswersInTurn(LATE)));
const INCOMPLETE: Profile =
    Profile { is_incomplete: true, ..Profile::new(Method::Walks, |_| Box::new(AnswersInTurn(usize::MAX))) };

/// The verdict, and the turns that each method has had.
fn settle(
    in_turns: &'static [Profile],
    options: Options,
    mut agenda: Agenda,
) -> (Outcome, Vec<(Method, usize)>) {
    let after_answers = Inference { method: Method::Implications, conclude: |_, _| Ok(()) };
    let portfolio = Box::leak(Box::new(Portfolio { in_turns, after_answers }));
    let mut net = Net::empty(Control::Tokens);
    net.initial = Some(Marking::default());
    let trace = Arc::new(Trace::default());
    let options = Options { trace: Some(trace.clone()), timeout: None, ..options };
    let budget = Rc::new(options.budget());
    agenda.ask(Question::AlwaysFinishes, Role::Required(Outcome::Holds));
    Scheduler::new(portfolio, &net, Scope::Reachable, &options, &budget).unwrap().settle(&mut agenda);
    (agenda.verdict(), trace.take().iter().map(|entry| (entry.method, entry.work as usize)).collect())
}

#[test]
fn an_incomplete_method_alone_is_given_up() {
    let settled = settle(&[INCOMPLETE], Options::default(), Agenda::new());
    assert_eq!(settled, (Outcome::Unknown, vec![(Method::Walks, TUNING.speculative_rounds)]));
}

#[test]
fn an_incomplete_method_has_turns_for_as_long_as_a_complete_one() {
    let settled = settle(&[INCOMPLETE, ANSWERS_LATE], Options::default(), Agenda::new());
    assert_eq!(settled, (Outcome::Holds, vec![(Method::Walks, LATE), (Method::Listing, LATE)]));
}

#[test]
fn a_method_whose_need_is_not_met_has_no_turn() {
    const METHODS: &[Profile] = &[Profile { needs: &[Need::AnyWitness], ..ANSWERS_AT_ONCE }];
    assert_eq!(settle(METHODS, Options::default(), Agenda::new()).0, Outcome::Holds);
    let mut agenda = Agenda::new();
    agenda.needs_shortest_runs = true;
    assert_eq!(settle(METHODS, Options::default(), agenda), (Outcome::Unknown, Vec::new()));
}

#[test]
fn a_request_for_automata_goes_only_to_methods_that_support_it() {
    const METHODS: &[Profile] = &[
        Profile { supports: Supports::Ddsas, ..ANSWERS_AT_ONCE },
        Profile { supports: Supports::Automata, ..ANSWERS_LATE },
    ];
    let settled = settle(METHODS, Options { automata: true, ..Options::default() }, Agenda::new());
    assert_eq!(settled, (Outcome::Holds, vec![(Method::Listing, LATE)]));
}
