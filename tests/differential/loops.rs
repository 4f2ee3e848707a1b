//! Random loops with small constants, products and a place that fills, against a list of their configurations.

use std::collections::HashMap;

use dpn_verify::{Method, Net, Notion, ReadOptions, Verifier};
use fastrand::Rng;

use crate::draft::Draft;
use crate::{cases, options, outcome, replayed};

const NAMES: [&str; 3] = ["x", "y", "z"];
const PLACES: [&str; 4] = ["start", "end", "p", "q"];
const RANGE: std::ops::RangeInclusive<i64> = -1..=6;

#[derive(Clone, Copy)]
enum Term {
    Constant(i64),
    Shifted(usize, i64),
    Doubled(usize),
    Sum(usize, usize),
    Product(usize, usize),
}

impl Term {
    fn random(random: &mut Rng, own: usize) -> Self {
        let other = random.usize(..3);
        match random.u8(..10) {
            0 | 1 => Self::Constant(random.i64(0..4)),
            2..=5 => Self::Shifted(own, random.i64(-1..3)),
            6 => Self::Doubled(own),
            7 | 8 => Self::Sum(own, other),
            _ => Self::Product(own, other),
        }
    }

    fn value(self, values: [i64; 3]) -> i64 {
        match self {
            Self::Constant(constant) => constant,
            Self::Shifted(a, by) => values[a] + by,
            Self::Doubled(a) => 2 * values[a],
            Self::Sum(a, b) => values[a] + values[b],
            Self::Product(a, b) => values[a] * values[b],
        }
    }

    fn text(self) -> String {
        match self {
            Self::Constant(constant) => constant.to_string(),
            Self::Shifted(a, by) => format!("{} + ({by})", NAMES[a]),
            Self::Doubled(a) => format!("2 * {}", NAMES[a]),
            Self::Sum(a, b) => format!("{} + {}", NAMES[a], NAMES[b]),
            Self::Product(a, b) => format!("{} * {}", NAMES[a], NAMES[b]),
        }
    }
}

#[derive(Clone, Copy)]
struct Test(usize, &'static str, Term);

impl Test {
    fn random(random: &mut Rng) -> Self {
        let own = random.usize(..3);
        Self(
            own,
            random.choice(["<", "<", ">=", ">=", "==", "!="]).unwrap(),
            Term::random(random, (own + 1) % 3),
        )
    }

    fn holds(self, values: [i64; 3]) -> bool {
        let (left, right) = (values[self.0], self.2.value(values));
        match self.1 {
            "<" => left < right,
            ">=" => left >= right,
            "==" => left == right,
            _ => left != right,
        }
    }

    fn text(self) -> String {
        format!("{} {} {}", NAMES[self.0], self.1, self.2.text())
    }
}

struct Step {
    from: usize,
    to: usize,
    test: Option<Test>,
    /// Without a term, any value.
    updates: Vec<(usize, Option<Term>)>,
    /// What it does to the place `pile`.
    piles: i64,
    /// That the old value of one variable times the new value of another is at least a constant.
    mixed: Option<(usize, usize, i64)>,
}

type Configuration = (usize, i64, [i64; 3]);

fn program(random: &mut Rng) -> Vec<Step> {
    let plain = |from, to, test, updates| Step { from, to, test, updates, piles: 0, mixed: None };
    let first =
        (0..3).map(|index| (index, random.bool().then(|| Term::Constant(random.i64(0..3))))).collect();
    let stay = Test::random(random);
    let opposite = match stay.1 {
        "<" => ">=",
        ">=" => "<",
        "==" => "!=",
        _ => "==",
    };
    let leave = if random.u8(..4) == 0 { Test::random(random) } else { Test(stay.0, opposite, stay.2) };
    let update = |random: &mut Rng, own: usize| vec![(own, Some(Term::random(random, own)))];
    let mut steps = vec![
        plain(0, 2, None, first),
        plain(2, 1, Some(leave), Vec::new()),
        plain(2, 3, Some(stay), update(random, stay.0)),
    ];
    let other = random.usize(..3);
    steps.push(plain(3, 2, None, update(random, other)));
    if random.u8(..4) == 0 {
        let free = (stay.0 + 1) % 3;
        steps[2].updates.push((free, None));
        steps[2].mixed = Some((stay.0, free, random.i64(0..3)));
        steps[3].updates = steps[2].updates.clone();
    }
    if random.bool() {
        let (place, own) = (random.usize(2..4), random.usize(..3));
        steps.push(plain(place, place, Some(Test::random(random)), update(random, own)));
    }
    if random.u8(..4) == 0 {
        steps[2].piles = 1;
        steps.push(Step { piles: -1, ..plain(2, 2, None, Vec::new()) });
    }
    steps
}

fn pnml(steps: &[Step]) -> String {
    let mut draft = Draft::new();
    for name in NAMES {
        draft.variable(name, "Long", &format!("minValue='{}' maxValue='{}'", RANGE.start(), RANGE.end()));
    }
    for step in steps {
        let update = |&(own, term): &(usize, Option<Term>)| {
            format!(
                "{}' {}",
                NAMES[own],
                term.map_or_else(|| ">= 0".to_owned(), |term| format!("== {}", term.text()))
            )
        };
        let mixed =
            step.mixed.map(|(old, new, least)| format!("{} * {}' >= {least}", NAMES[old], NAMES[new]));
        let guard: Vec<String> = step
            .test
            .map(Test::text)
            .into_iter()
            .chain(step.updates.iter().map(update))
            .chain(mixed)
            .collect();
        let with_pile =
            |place: usize, has: bool| format!("{} {}", PLACES[place], if has { "pile" } else { "" });
        draft.step(
            &with_pile(step.from, step.piles < 0),
            &with_pile(step.to, step.piles > 0),
            &guard.join(" && "),
        );
    }
    draft.pnml()
}

/// The configurations and the edges with their steps, unless the pile has no end.
fn listed(steps: &[Step]) -> Option<(Vec<Configuration>, Vec<[usize; 3]>)> {
    let mut all: Vec<Configuration> = vec![(0, 0, [0; 3])];
    let mut numbers = HashMap::from([(all[0], 0)]);
    let (mut edges, mut next) = (Vec::new(), 0);
    while let Some(&(place, pile, values)) = all.get(next) {
        if pile > 12 {
            return None;
        }
        let can_fire = |step: &Step| {
            step.from == place && pile + step.piles >= 0 && step.test.is_none_or(|test| test.holds(values))
        };
        for (index, step) in steps.iter().enumerate().filter(|(_, step)| can_fire(step)) {
            let mut results = vec![values];
            for &(own, term) in &step.updates {
                let allowed: Vec<i64> = RANGE
                    .filter(|&value| term.map_or(value >= 0, |term| value == term.value(values)))
                    .collect();
                results = results
                    .iter()
                    .flat_map(|&before| {
                        allowed.iter().map(move |&value| {
                            std::array::from_fn(|at| if at == own { value } else { before[at] })
                        })
                    })
                    .collect();
            }
            results
                .retain(|after| step.mixed.is_none_or(|(old, new, least)| values[old] * after[new] >= least));
            for after in results.into_iter().map(|values| (step.to, pile + step.piles, values)) {
                let number = *numbers.entry(after).or_insert_with(|| {
                    all.push(after);
                    all.len() - 1
                });
                edges.push([next, index, number]);
            }
        }
        next += 1;
    }
    Some((all, edges))
}

fn leading_to(mut sets: Vec<bool>, edges: &[[usize; 3]]) -> Vec<bool> {
    while edges
        .iter()
        .rev()
        .filter(|&&[from, _, to]| sets[to] && !std::mem::replace(&mut sets[from], true))
        .count()
        > 0
    {}
    sets
}

/// Returns how many answers the method gave.
fn compare(random: &mut Rng, method: Method) -> Option<usize> {
    let steps = program(random);
    let (all, edges) = listed(&steps)?;
    let text = pnml(&steps);
    let net = Net::from_bytes("net", text.clone(), &ReadOptions::default()).unwrap();
    // The limit only keeps the test short, since an unknown is never wrong.
    let chosen = options(|own| {
        (own.methods, own.timeout) = (Some(vec![method]), Some(std::time::Duration::from_millis(300)))
    });
    let mut verifier = Verifier::with_options(&net, chosen);
    let mut answers = 0;
    let mut agree = |found: &serde_json::Value, truth: bool, what: &str| {
        assert_ne!(found, outcome(!truth).as_str(), "{method:?} on {what} in {text}");
        answers += usize::from(found != "unknown");
    };
    let result = replayed(&net, &verifier.soundness(Notion::Classical).unwrap());
    assert!(!result.to_string().contains("internal check"), "{result} in {text}");
    let finishing = leading_to(all.iter().map(|own| (own.0, own.1) == (1, 0)).collect(), &edges);
    let checks = &result["checks"];
    agree(&checks["no_deadlock"]["result"], !finishing.contains(&false), "no deadlock");
    agree(
        &checks["proper_completion"]["result"],
        all.iter().all(|own| own.0 != 1 || own.1 == 0),
        "proper completion",
    );
    agree(
        &checks["no_dead_transitions"]["result"],
        (0..steps.len()).all(|step| edges.iter().any(|edge| edge[1] == step)),
        "dead transitions",
    );
    let test = Test::random(random);
    let meeting = leading_to(all.iter().map(|own| own.0 == 2 && test.holds(own.2)).collect(), &edges);
    let always = all.iter().zip(&meeting).all(|(own, &can)| own.0 != 3 || can);
    for (property, truth) in [
        (format!("E F (p && {})", test.text()), meeting[0]),
        (format!("A G (q -> E F (p && {}))", test.text()), always),
    ] {
        agree(&replayed(&net, &verifier.check(&property).unwrap())["result"], truth, &property);
    }
    Some(answers)
}

fn alone(count: u64, method: Method) {
    let answers = std::sync::atomic::AtomicUsize::new(0);
    cases(count, |random| {
        Some(_ = answers.fetch_add(compare(random, method)?, std::sync::atomic::Ordering::Relaxed))
    });
    assert!(answers.into_inner() > 0, "{method:?} gave no answer");
}

#[test]
fn induction() {
    alone(60, Method::Induction);
}

#[test]
fn samples() {
    alone(40, Method::Samples);
}

#[test]
fn walks() {
    alone(30, Method::Walks);
}

#[test]
fn listing() {
    alone(40, Method::Listing);
}
