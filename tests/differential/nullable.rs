//! Nets with nullable integers, booleans and strings, against the interpreter.

use std::sync::atomic::{AtomicUsize, Ordering};

use dpn_verify::{
    CaseClass, Check, EventLog, Format, LogColumns, MarkingRef, Method, Notion, Outcome, Record, Reduction,
    Strategy, Value, Verifier, Witness,
};
use fastrand::Rng;

use crate::draft::Draft;
use crate::expression::{Expression, NULL};
use crate::interpreted::{
    Case, add_transitions, assert_conversions, assert_invariant, assert_verdicts, compare_repairs,
};
use crate::interpreter::{Flags, Interpreter, State, code};
use crate::model::Model;
use crate::{cases, guard, options, outcome, replayed};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Integer,
    Boolean,
    String,
}

#[derive(Clone, Copy)]
struct Variable {
    sort: Sort,
    is_nullable: bool,
}

struct Texts<'a> {
    random: &'a mut Rng,
    variables: &'a [Variable],
    /// The variables that may be primed.
    writes: &'a [usize],
}

impl Texts<'_> {
    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.random.usize(..items.len())]
    }

    fn name(&mut self, index: usize) -> String {
        format!("v{index}{}", if self.writes.contains(&index) && self.random.bool() { "'" } else { "" })
    }

    fn atom(&mut self) -> String {
        let index = self.random.usize(..self.variables.len());
        let Variable { sort, is_nullable } = self.variables[index];
        let alike = (0..self.variables.len()).filter(|&other| self.variables[other].sort == sort);
        let other = self.random.choice(Vec::from_iter(alike)).unwrap();
        let (a, b, equals) = (self.name(index), self.name(other), self.pick(&["==", "!="]));
        let (order, number) = (self.pick(&["<", "<=", ">", ">="]), self.random.u8(..3));
        match (sort, self.random.u8(..10)) {
            (_, 0 | 1) if is_nullable => format!("{a} {equals} null"),
            (_, 2 | 3) => format!("{a} {equals} {b}"),
            (Sort::String, _) => format!("{a} {equals} \"{}\"", self.pick(&["a", "b"])),
            (Sort::Boolean, 4 | 5) => format!("{a} {equals} {}", self.random.bool()),
            (Sort::Boolean, _) => format!("{}{a}", self.pick(&["", "!"])),
            (Sort::Integer, 4) => format!("{a} {equals} {b} + 1"),
            (Sort::Integer, 5) => format!("{a} {equals} {number}"),
            (Sort::Integer, 6) => {
                format!("{a} {} {b} {} {number}", self.pick(&["+", "-"]), self.pick(&["==", "<"]))
            }
            (Sort::Integer, 7) if self.random.u8(..4) == 0 => format!("2 / {a} {order} {b}"),
            (Sort::Integer, _) => format!("{a} {order} {number}"),
        }
    }

    fn condition(&mut self, depth: u8) -> String {
        match (depth, self.random.u8(..12)) {
            (0, _) | (_, 0..=3) => self.atom(),
            (_, 4) => format!("!({})", self.condition(depth - 1)),
            (_, 5) => format!("({}) == ({})", self.condition(depth - 1), self.atom()),
            _ => {
                let connective = self.pick(&["&&", "&&", "||", "||", "=>"]);
                format!("({} {connective} {})", self.condition(depth - 1), self.condition(depth - 1))
            }
        }
    }
}

fn declare(random: &mut Rng, draft: &mut Draft, index: usize, variable: Variable) {
    let (class, bounds, initial) = match variable.sort {
        Sort::Integer if random.bool() => ("Long", "minValue='-1' maxValue='2'", "1"),
        Sort::Integer => ("Long", "minValue='0' maxValue='2'", "0"),
        Sort::Boolean => ("Boolean", "", "true"),
        Sort::String => ("String", "", "a"),
    };
    let (name, start) = (format!("v{index}"), random.u8(..6));
    let attributes =
        if start == 0 { format!("{bounds} initialValue='{initial}'") } else { bounds.to_owned() };
    if variable.is_nullable {
        draft.nullable(&name, class, &attributes, if start == 1 { "start='null'" } else { "" });
    } else {
        draft.variable(&name, class, &attributes);
    }
}

/// A case, and a condition on its variables.
fn case_and_condition(random: &mut Rng) -> Option<(Case, String)> {
    let model = Model::random(random, &[guard::Sort::Small], 2);
    let (mut variables, mut draft) = (Vec::<Variable>::new(), Draft::new());
    for index in 0..model.sorts.len() {
        let sort = match variables.last() {
            // The interpreter has enough strings for two variables.
            _ if index >= 2 => random.choice([Sort::Integer, Sort::Boolean])?,
            Some(previous) if random.bool() => previous.sort,
            _ => random.choice([Sort::Integer, Sort::Integer, Sort::Boolean, Sort::String])?,
        };
        variables.push(Variable { sort, is_nullable: index == 0 || random.u8(..4) > 0 });
        declare(random, &mut draft, index, variables[index]);
    }
    let variables = &variables[..];
    add_transitions(random, &model, &mut draft, |random, writes| {
        Texts { random, variables, writes }.condition(2)
    });
    let assumption = (random.u8(..4) == 0).then(|| Texts { random, variables, writes: &[] }.condition(1));
    let flags = Flags { init_unset: random.u8(..5) == 0, assumption };
    let condition = Texts { random, variables, writes: &[] }.condition(2);
    Some((Case::new(draft.pnml(), flags, variables.len())?, condition))
}

fn random_case(random: &mut Rng) -> Option<Case> {
    case_and_condition(random).map(|(case, _)| case)
}

#[test]
fn verdicts_agree_with_the_interpreter() {
    cases(300, |random| random_case(random).map(|case| assert_verdicts(&case.net(), &case)));
}

#[test]
fn a_condition_in_a_property_is_evaluated_as_a_guard_is() {
    cases(200, |random| case_and_condition(random).and_then(|(case, text)| assert_invariant(&case, &text)));
}

/// Returns how many answers the methods gave.
fn compare_methods(case: &Case, text: &str, methods: &[Method]) -> usize {
    let net = case.net();
    let chosen = options(|settings| {
        (settings.methods, settings.reduction) = (Some(methods.to_vec()), Reduction::Always);
    });
    let mut verifier = Verifier::with_options(&net, chosen);
    let result = verifier.soundness(Notion::Classical).unwrap();
    replayed(&net, &result);
    let dead = case.listing.dead(&case.reference);
    for id in result.transitions(Check::NoDeadTransitions) {
        assert!(dead.contains(&id), "{methods:?}: {id} in {case}");
    }
    let mut answers = vec![
        (result.outcome(Check::NoDeadlock), !case.listing.can_finish().contains(&false)),
        (result.outcome(Check::ProperCompletion), !case.listing.overshoots()),
        (result.outcome(Check::NoDeadTransitions), dead.is_empty()),
    ];
    let (condition, answer) = (Expression::parse(text), verifier.check(&format!("A G ({text})")).unwrap());
    replayed(&net, &answer);
    answers.push((answer.outcome(), case.listing.states.iter().all(|state| condition.holds(state))));
    for (found, truth) in &answers {
        assert_ne!(*found, outcome(!truth), "{methods:?}: {answers:?} with {text} in {case}");
    }
    answers.iter().filter(|(found, _)| *found != Outcome::Unknown).count()
}

#[test]
fn each_method_alone_agrees_with_the_interpreter() {
    let (answers, runs) = (AtomicUsize::new(0), AtomicUsize::new(0));
    cases(20, |random| {
        let (case, text) = case_and_condition(random)?;
        for &method in Method::ALL.iter() {
            // These two draw conclusions from what others find.
            let helper =
                matches!(method, Method::Lemmas | Method::Implications).then_some(Method::StubbornSets);
            let methods = Vec::from_iter([method].into_iter().chain(helper));
            answers.fetch_add(compare_methods(&case, &text, &methods), Ordering::Relaxed);
            runs.fetch_add(1, Ordering::Relaxed);
        }
        Some(())
    });
    assert!(answers.into_inner() > runs.into_inner(), "the methods hardly ever answer");
}

#[test]
fn converted_nets_keep_their_verdicts() {
    cases(200, |random| assert_conversions(&random_case(random)?));
}

#[test]
fn printed_guards_allow_the_same_steps() {
    cases(300, |random| {
        let case = random_case(random).filter(|case| case.flags.assumption.is_none())?;
        let text = Verifier::new(&case.net()).convert(Format::Pnml).unwrap();
        let converted = Interpreter::read(&text, &Flags::default());
        for state in &case.listing.states {
            assert_eq!(converted.successors(state), case.reference.successors(state), "{text} from {case}");
        }
        Some(())
    });
}

/// A marking as the interpreter has it.
fn tokens_of(marking: MarkingRef<'_>) -> Vec<&str> {
    let marked = marking.tokens().into_iter();
    let mut tokens = Vec::from_iter(marked.flat_map(|(place, count)| vec![place.id(); count as usize]));
    tokens.sort_unstable();
    tokens
}

/// The values at the end of `witness`, as the interpreter has them.
fn last_state(case: &Case, witness: &Witness<'_>) -> State {
    let value = |index: usize| match witness.last_value(&format!("v{index}")).unwrap() {
        Value::Null => NULL,
        Value::Boolean(truth) => truth.into(),
        Value::String(text) => code(&text),
        number => number.to_string().parse().unwrap(),
    };
    let values = (0..case.variables).map(value).collect();
    State { tokens: Vec::new(), values, is_unset: vec![false; case.variables] }
}

#[test]
fn the_printed_condition_of_a_stuck_marking_holds_of_its_witness_and_of_no_state_that_can_finish() {
    cases(150, |random| {
        let is_stuck = |case: &Case| !case.flags.init_unset && case.listing.can_finish().contains(&false);
        let case = (0..20).find_map(|_| random_case(random).filter(is_stuck))?;
        let net = case.net();
        let result = Verifier::new(&net).soundness(Notion::Weak).unwrap();
        for stuck in result.stuck() {
            let Some(text) = stuck.condition().map(|condition| condition.to_string()) else { continue };
            let (condition, end) = (Expression::parse(&text), last_state(&case, &stuck.witness()));
            // The interpreter's number for an unnamed string would make two of them equal.
            if !end.values.starts_with(&[code("other"); 2]) {
                assert!(condition.holds(&end), "{text} of {end:?} in {case}");
            }
            let tokens = tokens_of(stuck.marking());
            for (state, can_finish) in case.listing.states.iter().zip(case.listing.can_finish()) {
                assert!(
                    !(can_finish && state.tokens == tokens && condition.holds(state)),
                    "{text} of {state:?} in {case}"
                );
            }
        }
        Some(())
    });
}

#[test]
fn the_printed_map_says_which_reachable_states_can_finish() {
    cases(150, |random| {
        let case = random_case(random)?;
        let net = case.net();
        let answer =
            Verifier::with_options(&net, options(|settings| settings.map = true)).check("E F final").unwrap();
        for (marking, condition) in answer.conditions() {
            let (tokens, text) = (tokens_of(marking), condition?.to_string());
            let condition = Expression::parse(&text);
            for (state, can_finish) in case.listing.states.iter().zip(case.listing.can_finish()) {
                assert!(
                    state.tokens != tokens || condition.holds(state) == can_finish,
                    "{text} of {state:?} in {case}"
                );
            }
        }
        Some(())
    });
}

#[test]
fn witnesses_replay_as_a_log_with_and_without_their_transitions() {
    cases(100, |random| {
        let case = random_case(random).filter(|case| case.flags.assumption.is_none())?;
        let net = case.net();
        let finishing = Verifier::new(&net).check("A G !final").unwrap();
        let can_finish = case.listing.can_finish().contains(&true);
        assert_eq!(finishing.outcome(), outcome(!can_finish), "{case}");
        let recorded = Record::xes(&[Record::from(&finishing)]);
        let by_label = recorded.replace("\"dpn:transition\" value=\"", "\"dpn:transition\" value=\"other ");
        for text in [recorded, by_label].into_iter().filter(|_| can_finish) {
            let log = EventLog::from_bytes("log", text.as_str(), LogColumns::default());
            let mut verifier = Verifier::with_options(&net, options(|settings| settings.log = Some(log)));
            let result = verifier.soundness(Notion::Easy).unwrap();
            assert_eq!(result.log().unwrap().cases()[0].class, CaseClass::Finished, "{text} of {case}");
        }
        Some(())
    });
}

#[test]
fn tightening_adds_no_run() {
    compare_repairs(80, random_case, Strategy::Tighten);
}

#[test]
fn loosening_loses_no_run() {
    compare_repairs(80, random_case, Strategy::Loosen);
}

#[test]
fn the_best_repair_removes_no_transition_where_one_guard_would_do() {
    compare_repairs(80, random_case, Strategy::Best);
}
