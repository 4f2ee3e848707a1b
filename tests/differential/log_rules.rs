//! Rules on random logs, judged position by position from their definitions.

use dpn_verify::{
    ConformOptions, EventLog, Judgement, LogColumns, NamedProperty, Net, ReadOptions, Verifier,
};
use fastrand::Rng;

use crate::{cases, rules};

/// The log also has `c` and `d`, and no rule names `d`.
const NET: &str = "var x: int\nvar y: int\ninitial p\nfinal p\na: p -> p writes x\nb: p -> p writes y\n";
const VARIABLES: [&str; 2] = ["x", "y"];

/// Kleene's three values, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    fn of(known: Option<bool>) -> Self {
        known.map_or(Self::Unknown, |truth| if truth { Self::True } else { Self::False })
    }

    fn not(self) -> Self {
        [Self::True, Self::Unknown, Self::False][self as usize]
    }
}

#[derive(Clone, Copy)]
struct Event {
    activity: char,
    values: [Option<u8>; 2],
}

fn random_case(random: &mut Rng, most_events: usize) -> Vec<Event> {
    // Long stretches of one activity carry truth across the words of a bit vector.
    let (usual, rarity) = (random.char('a'..='d'), random.choice([1, 2, 40]).unwrap());
    let length = random.usize(1..=most_events);
    let mut event = |_| Event {
        activity: if random.u8(..rarity) == 0 { random.char('a'..='d') } else { usual },
        values: [(); 2].map(|()| (random.u8(..=rarity) == 0).then(|| random.u8(..3))),
    };
    (0..length).map(&mut event).collect()
}

fn value_after(events: &[Event], variable: usize) -> Option<u8> {
    events.iter().rev().find_map(|event| event.values[variable])
}

/// Per case, the judgement of each rule.
fn judged(formulas: &[String], log: &[Vec<Event>]) -> Vec<Vec<Judgement>> {
    let net = Net::from_bytes("net.dpn", NET, &ReadOptions::default()).unwrap();
    let mut text = String::from("case,activity,x,y\n");
    for (id, events) in log.iter().enumerate() {
        for Event { activity, values } in events {
            let [x, y] = values.map(|value| value.map(|value| value.to_string()).unwrap_or_default());
            text += &format!("{id},{activity},{x},{y}\n");
        }
    }
    let mut request = ConformOptions::default();
    request.rules = NamedProperty::read_rules("rules", formulas.join("\n"), &net).unwrap();
    let log = EventLog::from_bytes("log", text, LogColumns::default());
    let result = Verifier::new(&net).conform(&log, &request).unwrap();
    result.cases().map(|case| (0..formulas.len()).map(|rule| case.judgement(rule)).collect()).collect()
}

enum Formula {
    Final,
    Above(usize, u8),
    Equal,
    IsNull(usize),
    Unary(&'static str, Box<Self>),
    Step(bool, char, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
}

impl Formula {
    fn random(random: &mut Rng, depth: u8) -> Self {
        let inner = |random: &mut Rng| Self::random(random, depth - 1);
        match random.u8(..if depth == 0 { 5 } else { 20 }) {
            0 => Self::Final,
            1 => Self::Equal,
            2 => Self::IsNull(random.usize(..2)),
            3 | 4 => Self::Above(random.usize(..2), random.u8(..2)),
            5..11 => {
                Self::Unary(random.choice(["!", "X", "WX", "F", "G", "G"]).unwrap(), inner(random).into())
            }
            11..15 => Self::Step(random.bool(), random.char('a'..='c'), inner(random).into()),
            _ => Self::Binary(
                random.choice(["&&", "||", "->", "U", "R"]).unwrap(),
                [inner(random), inner(random)].into(),
            ),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Final => "final".to_owned(),
            Self::Above(variable, bound) => format!("{} > {bound}", VARIABLES[*variable]),
            Self::Equal => "x == y".to_owned(),
            Self::IsNull(variable) => format!("{} == null", VARIABLES[*variable]),
            Self::Unary(operator, inner) => format!("{operator} ({})", inner.text()),
            Self::Step(true, activity, inner) => format!("<{activity}> ({})", inner.text()),
            Self::Step(false, activity, inner) => format!("[{activity}] ({})", inner.text()),
            Self::Binary(operator, pair) => format!("({}) {operator} ({})", pair[0].text(), pair[1].text()),
        }
    }

    /// The truth at each position. `goes_on` says whether there is an event after these.
    fn truths(&self, events: &[Event], goes_on: Truth) -> Vec<Truth> {
        let end = events.len();
        let each = |truth: &dyn Fn(usize) -> Truth| (0..=end).map(truth).collect::<Vec<_>>();
        let not = |truths: &[Truth]| each(&|at| truths[at].not());
        let next = |truths: &[Truth]| each(&|at| truths.get(at + 1).copied().unwrap_or(goes_on));
        let until = |holds: &[Truth], goal: &[Truth]| {
            each(&|from| {
                let (mut so_far, mut best) = (Truth::True, Truth::False);
                for at in from..=end {
                    best = best.max(so_far.min(goal[at]));
                    so_far = so_far.min(holds[at]);
                }
                best.max(so_far.min(goes_on))
            })
        };
        let value = |at: usize, variable: usize| value_after(&events[..at], variable);
        let always = each(&|_| Truth::True);
        match self {
            Self::Final => not(&next(&always)),
            Self::Above(variable, bound) => {
                each(&|at| Truth::of(value(at, *variable).map(|value| value > *bound)))
            }
            Self::Equal => each(&|at| Truth::of(value(at, 0).zip(value(at, 1)).map(|(x, y)| x == y))),
            Self::IsNull(variable) => each(&|at| Truth::of(Some(value(at, *variable).is_none()))),
            Self::Unary(operator, inner) => {
                let inner = inner.truths(events, goes_on);
                match *operator {
                    "!" => not(&inner),
                    "X" => next(&inner),
                    "WX" => not(&next(&not(&inner))),
                    "F" => until(&always, &inner),
                    _ => not(&until(&always, &not(&inner))),
                }
            }
            Self::Step(is_diamond, activity, inner) => {
                let inner = inner.truths(events, goes_on);
                each(&|at| match events.get(at) {
                    Some(event) if event.activity == *activity => inner[at + 1],
                    Some(_) => Truth::of(Some(!is_diamond)),
                    None if *is_diamond => goes_on,
                    None => goes_on.not(),
                })
            }
            Self::Binary(operator, pair) => {
                let [left, right] = [&pair[0], &pair[1]].map(|operand| operand.truths(events, goes_on));
                match *operator {
                    "&&" => each(&|at| left[at].min(right[at])),
                    "||" => each(&|at| left[at].max(right[at])),
                    "->" => each(&|at| left[at].not().max(right[at])),
                    "U" => until(&left, &right),
                    _ => not(&until(&not(&left), &not(&right))),
                }
            }
        }
    }

    fn allows(&self, events: &[Event], judgement: Judgement) -> bool {
        let is_lost = |length: usize| self.truths(&events[..length], Truth::Unknown)[0] == Truth::False;
        match (self.truths(events, Truth::False)[0], judgement) {
            (Truth::True, Judgement::Kept) | (Truth::Unknown, Judgement::Undecided) => true,
            (Truth::False, Judgement::BrokenAtEnd) => !is_lost(events.len()),
            (Truth::False, Judgement::BrokenAt(event)) => {
                is_lost(event) && (event == 0 || !is_lost(event - 1))
            }
            _ => false,
        }
    }
}

#[test]
fn formulas_on_a_log_have_their_three_valued_meaning() {
    cases(50, |random| {
        let formulas: Vec<Formula> = (0..20).map(|_| Formula::random(random, 4)).collect();
        let texts: Vec<String> = formulas.iter().map(Formula::text).collect();
        let log = [3, 6, 6, 70, 200].map(|most_events| random_case(random, most_events));
        for (index, judgements) in judged(&texts, &log).into_iter().enumerate() {
            for (formula, judgement) in formulas.iter().zip(judgements) {
                assert!(
                    formula.allows(&log[index], judgement),
                    "case {index}: {judgement:?} {}",
                    formula.text()
                );
            }
        }
        Some(())
    });
}

#[test]
fn a_template_is_decided_only_if_no_missing_value_could_change_it() {
    cases(100, |random| {
        let activities = [(); 2].map(|()| random.char('a'..='c'));
        let has_condition = [random.bool(), random.bool()];
        let [first, second] = [0, 1].map(|which| {
            let condition =
                if has_condition[which] { format!(" when {} > 0", VARIABLES[which]) } else { String::new() };
            format!("{}{condition}", activities[which])
        });
        let text = |(index, rule): (usize, &&str)| {
            if index < 2 { format!("{rule}({first})") } else { format!("{rule}({first}, {second})") }
        };
        let texts: Vec<String> = rules::RULES.iter().enumerate().map(text).collect();
        let log: Vec<Vec<Event>> = (0..10).map(|_| random_case(random, 6)).collect();
        // `before` has the values that the variables had before the case gave them any.
        let trace = |events: &[Event], before: [u8; 2]| -> Vec<[bool; 2]> {
            let matches = |at: usize, which: usize| {
                let value = value_after(&events[..=at], which).unwrap_or(before[which]);
                events[at].activity == activities[which] && (!has_condition[which] || value > 0)
            };
            (0..events.len()).map(|at| [matches(at, 0), matches(at, 1)]).collect()
        };
        let traces = |events: &[Event]| [[0, 0], [0, 1], [1, 0], [1, 1]].map(|before| trace(events, before));
        for (events, judgements) in log.iter().zip(judged(&texts, &log)) {
            for ((rule, text), judgement) in rules::RULES.iter().zip(&texts).zip(judgements) {
                let is_always = |events: &[Event], truth: bool| {
                    traces(events).iter().all(|trace| rules::holds(rule, trace) == truth)
                };
                let is_right = match judgement {
                    Judgement::Kept => is_always(events, true),
                    Judgement::Undecided => trace(events, [0, 0]) != trace(events, [1, 1]),
                    Judgement::BrokenAt(event) => {
                        let continued = [&events[..event], &random_case(random, 3)].concat();
                        [events, &events[..event], &continued].iter().all(|events| is_always(events, false))
                    }
                    _ => is_always(events, false),
                };
                assert!(is_right, "{text}: {judgement:?} on {:?}", traces(events));
            }
        }
        Some(())
    });
}
