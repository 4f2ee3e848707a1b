//! Guards with divisions, null tests, `=>` and constants, under `--init unset` and assumptions, against the interpreter.

use std::collections::BTreeSet;

use dpn_verify::{
    Check, Format, Init, Net, Notion, Options, Outcome, ReadOptions, Repair, RepairOptions, Report, Strategy,
    Verifier,
};
use fastrand::Rng;
use serde_json::Value as Json;

use crate::draft::Draft;
use crate::expression::Expression;
use crate::guard::Sort;
use crate::interpreter::{Flags, Interpreter, Listing};
use crate::model::{Model, place_name};
use crate::{cases, outcome, replayed};

struct Texts<'a> {
    random: &'a mut Rng,
    variables: usize,
    /// The variables that may be primed.
    writes: &'a [usize],
    has_null_tests: bool,
}

impl Texts<'_> {
    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.random.usize(..items.len())]
    }

    fn variable(&mut self) -> String {
        let index = self.random.usize(..self.variables);
        format!("v{index}{}", if self.writes.contains(&index) && self.random.bool() { "'" } else { "" })
    }

    fn number(&mut self) -> String {
        let (a, b) = (self.variable(), self.variable());
        match self.random.u8(..14) {
            0 | 1 => format!("{} / {a}", self.random.u8(..4)),
            2 => format!("{a} / ({b} - 1)"),
            3 => format!("0 * (1 / {a})"),
            4 => format!("2 / {a} - 2 / {a}"),
            5 => format!("{a} - {a}"),
            6 => format!("{a} * {b}"),
            7 => format!("{a} + {b}"),
            _ => a,
        }
    }

    /// With few parentheses, so that the order of operators matters.
    fn condition(&mut self, depth: u8) -> String {
        match (depth, self.random.u8(..12)) {
            (0, 0) => self.pick(&["true", "false"]).to_owned(),
            (0, 1 | 2) if self.has_null_tests => {
                format!("{} {} null", self.variable(), self.pick(&["==", "!="]))
            }
            (0, _) => {
                let relation = self.pick(&["==", "!=", "!=", "<", "<=", ">", ">="]);
                format!("{} {relation} {}", self.number(), self.random.u8(..3))
            }
            (_, 0..=3) => self.condition(0),
            (_, 4) => format!("!({})", self.condition(depth - 1)),
            (_, 5) => format!("({}) == ({})", self.condition(depth - 1), self.condition(0)),
            _ => {
                let connective = self.pick(&["&&", "||", "||", "=>"]);
                let whole =
                    format!("{} {connective} {}", self.condition(depth - 1), self.condition(depth - 1));
                if self.random.u8(..4) == 0 { format!("({whole})") } else { whole }
            }
        }
    }
}

struct Case {
    pnml: String,
    flags: Flags,
    variables: usize,
    reference: Interpreter,
    listing: Listing,
}

impl Case {
    fn random(random: &mut Rng) -> Option<Self> {
        let model = Model::random(random, &[Sort::Small], 2);
        let (variables, mut draft) = (model.sorts.len(), Draft::new());
        for index in 0..variables {
            let initial = if random.u8(..5) == 0 { "initialValue='1'" } else { "" };
            draft.variable(&format!("v{index}"), "Long", &format!("minValue='-1' maxValue='2' {initial}"));
        }
        for transition in &model.transitions {
            let [inputs, outputs] = [&transition.inputs, &transition.outputs].map(|places| {
                let distinct: BTreeSet<String> = places.iter().copied().map(place_name).collect();
                Vec::from_iter(distinct).join(" ")
            });
            let writes = &transition.writes;
            let guard = if random.u8(..5) < 2 {
                "true".to_owned()
            } else {
                Texts { random, variables, writes, has_null_tests: true }.condition(2)
            };
            let listed: Vec<String> =
                writes.iter().filter(|_| random.bool()).map(|index| format!("v{index}")).collect();
            draft.writing(&inputs, &outputs, &guard, &listed);
        }
        let assumption = (random.u8(..3) == 0)
            .then(|| Texts { random, variables, writes: &[], has_null_tests: false }.condition(1));
        let (pnml, flags) = (draft.pnml(), Flags { init_unset: random.u8(..3) == 0, assumption });
        let reference = Interpreter::read(&pnml, &flags);
        Some(Self { listing: reference.listing()?, pnml, flags, variables, reference })
    }

    fn reading(&self) -> ReadOptions {
        let mut reading = ReadOptions::default();
        reading.init.extend(self.flags.init_unset.then_some(Init::Unset));
        reading.assumptions.extend(self.flags.assumption.clone());
        reading
    }

    fn net(&self) -> Net {
        Net::from_bytes("random", self.pnml.as_str(), &self.reading())
            .unwrap_or_else(|error| panic!("{error}\n{self}"))
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}\n{}", self.flags, self.pnml)
    }
}

#[track_caller]
fn assert_verdicts(net: &Net, case: &Case) {
    let result = Verifier::new(net).soundness(Notion::Classical).unwrap();
    let json = replayed(net, &result);
    let finishes = !case.listing.can_finish().contains(&false);
    assert_eq!(result.outcome(Check::NoDeadlock), outcome(finishes), "{json} for {case}");
    assert_eq!(
        result.outcome(Check::ProperCompletion),
        outcome(!case.listing.overshoots()),
        "{json} for {case}"
    );
    let dead = BTreeSet::from_iter(result.transitions(Check::NoDeadTransitions));
    assert_eq!(dead, BTreeSet::from_iter(case.listing.dead(&case.reference)), "{json} for {case}");
}

#[test]
fn verdicts_on_partial_guards_agree_with_the_interpreter() {
    cases(300, |random| Case::random(random).map(|case| assert_verdicts(&case.net(), &case)));
}

#[test]
fn a_condition_in_a_property_is_evaluated_as_a_guard_is() {
    cases(200, |random| {
        let case = Case::random(random)?;
        let text =
            Texts { random, variables: case.variables, writes: &[], has_null_tests: false }.condition(2);
        let (net, condition) = (case.net(), Expression::parse(&text));
        let answer = Verifier::new(&net).check(&format!("A G ({text})")).unwrap();
        let holds = case.listing.states.iter().all(|state| condition.holds(state));
        assert_ne!(answer.outcome(), outcome(!holds), "{text} in {case}");
        (answer.outcome() != Outcome::Unknown).then_some(())
    });
}

#[test]
fn converted_nets_keep_their_verdicts_without_the_flags() {
    cases(200, |random| {
        let case = Case::random(random)?;
        let net = case.net();
        for format in [Format::Pnml, Format::Ddsa] {
            let text = Verifier::new(&net).convert(format).unwrap_or_else(|error| panic!("{error}\n{case}"));
            assert_verdicts(&crate::model::load(&text), &case);
            if format == Format::Pnml {
                let converted = Interpreter::read(&text, &Flags::default());
                let listing = converted.listing()?;
                assert_eq!(listing.is_weakly_sound(), case.listing.is_weakly_sound(), "{text} from {case}");
                assert_eq!(
                    listing.dead(&converted),
                    case.listing.dead(&case.reference),
                    "{text} from {case}"
                );
            }
        }
        Some(())
    });
}

fn compare_repairs(strategy: Strategy) {
    cases(120, |random| {
        let is_unsound =
            |case: &Case| !case.listing.is_weakly_sound() || !case.listing.dead(&case.reference).is_empty();
        let case = (0..20).find_map(|_| Case::random(random).filter(is_unsound))?;
        let mut wanted = RepairOptions::default();
        wanted.strategy = strategy;
        let repair =
            Repair::with("random", case.pnml.as_bytes(), &case.reading(), &Options::default(), &wanted)
                .unwrap();
        let report: Json = serde_json::from_str(&repair.to_json()).unwrap();
        let reason = report["reason"].as_str().unwrap_or("");
        assert!(!reason.contains("report it") && !reason.contains("rules out"), "{report} for {case}");
        let removes_fewer = || mends_without_one_guard(&case);
        let Ok(bytes) = repair.bytes() else {
            assert!(strategy == Strategy::Tighten || !removes_fewer(), "{report} for {case}");
            return Some(());
        };
        let repaired = Interpreter::read(std::str::from_utf8(bytes).unwrap(), &case.flags);
        let after = repaired.listing()?;
        assert!(after.is_weakly_sound(), "{report} for {case}");
        assert_eq!(serde_json::json!(after.dead(&repaired)), report["kept_dead"], "{report} for {case}");

        let all = |listing: &Listing| vec![true; listing.states.len()];
        let adds_none = Interpreter::has_runs(&case.reference, &after, &all(&after));
        let keeps_finishing = Interpreter::has_runs(&repaired, &case.listing, &case.listing.can_finish());
        for (key, is_none) in [("added_runs", adds_none), ("lost_runs", keeps_finishing)] {
            assert_ne!(report[key], if is_none { "some" } else { "none" }, "{key} in {report} for {case}");
        }
        let is_kept = match strategy {
            Strategy::Tighten => adds_none,
            Strategy::Loosen => Interpreter::has_runs(&repaired, &case.listing, &all(&case.listing)),
            _ => true,
        };
        assert!(is_kept, "{report} for {case}");
        if strategy != Strategy::Tighten
            && (!repair.removed().is_empty() || repair.is_least() && repair.changes().len() > 1)
        {
            assert!(!removes_fewer(), "{report} for {case}");
        }
        Some(())
    });
}

/// Whether the net is sound, with all its transitions, once one guard is true.
fn mends_without_one_guard(case: &Case) -> bool {
    case.reference.transition_ids().any(|id| {
        let mut net = Interpreter::read(&case.pnml, &case.flags);
        net.remove_guard(id);
        net.listing().is_some_and(|listing| listing.is_weakly_sound() && listing.dead(&net).is_empty())
    })
}

#[test]
fn tightening_partial_guards_adds_no_run() {
    compare_repairs(Strategy::Tighten);
}

#[test]
fn loosening_partial_guards_loses_no_run() {
    compare_repairs(Strategy::Loosen);
}

#[test]
fn the_best_repair_of_partial_guards_removes_no_transition_where_one_guard_would_do() {
    compare_repairs(Strategy::Best);
}
