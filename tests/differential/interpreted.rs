//! A net in PNML with all that the interpreter finds in it, and the comparisons of the library with that.

use std::collections::BTreeSet;

use dpn_verify::{
    Check, Format, Init, Net, Notion, Options, Outcome, ReadOptions, Repair, RepairOptions, Report, Strategy,
    Verifier,
};
use fastrand::Rng;
use serde_json::Value as Json;

use crate::draft::Draft;
use crate::expression::Expression;
use crate::interpreter::{Flags, Interpreter, Listing};
use crate::model::{Model, place_name};
use crate::{cases, outcome, replayed};

/// Adds the control flow of `model`. `guard` makes a guard that primes only the given variables.
pub fn add_transitions(
    random: &mut Rng,
    model: &Model,
    draft: &mut Draft,
    guard: impl Fn(&mut Rng, &[usize]) -> String,
) {
    for transition in &model.transitions {
        let [inputs, outputs] = [&transition.inputs, &transition.outputs].map(|places| {
            let distinct: BTreeSet<String> = places.iter().copied().map(place_name).collect();
            Vec::from_iter(distinct).join(" ")
        });
        let writes = &transition.writes;
        let guard = if random.u8(..5) < 2 { "true".to_owned() } else { guard(random, writes) };
        let listed: Vec<String> =
            writes.iter().filter(|_| random.bool()).map(|index| format!("v{index}")).collect();
        draft.writing(&inputs, &outputs, &guard, &listed);
    }
}

pub struct Case {
    pub pnml: String,
    pub flags: Flags,
    pub variables: usize,
    pub reference: Interpreter,
    pub listing: Listing,
}

impl Case {
    /// `None` if the interpreter cannot list its states.
    pub fn new(pnml: String, flags: Flags, variables: usize) -> Option<Self> {
        let reference = Interpreter::read(&pnml, &flags);
        Some(Self { listing: reference.listing()?, pnml, flags, variables, reference })
    }

    pub fn reading(&self) -> ReadOptions {
        let mut reading = ReadOptions::default();
        reading.init.extend(self.flags.init_unset.then_some(Init::Unset));
        reading.assumptions.extend(self.flags.assumption.clone());
        reading
    }

    pub fn net(&self) -> Net {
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
pub fn assert_verdicts(net: &Net, case: &Case) {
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

/// Compares the answer to `A G (text)`. `None` if it is unknown.
pub fn assert_invariant(case: &Case, text: &str) -> Option<()> {
    let (net, condition) = (case.net(), Expression::parse(text));
    let answer = Verifier::new(&net).check(&format!("A G ({text})")).unwrap();
    let holds = case.listing.states.iter().all(|state| condition.holds(state));
    assert_ne!(answer.outcome(), outcome(!holds), "{text} in {case}");
    (answer.outcome() != Outcome::Unknown).then_some(())
}

pub fn assert_conversions(case: &Case) -> Option<()> {
    let net = case.net();
    for format in [Format::Pnml, Format::Dpn, Format::Ddsa] {
        let text = Verifier::new(&net).convert(format).unwrap_or_else(|error| panic!("{error}\n{case}"));
        assert_verdicts(&crate::model::load(&text), case);
        if format == Format::Pnml {
            let converted = Interpreter::read(&text, &Flags::default());
            let listing = converted.listing()?;
            assert_eq!(listing.is_weakly_sound(), case.listing.is_weakly_sound(), "{text} from {case}");
            assert_eq!(listing.dead(&converted), case.listing.dead(&case.reference), "{text} from {case}");
        }
    }
    Some(())
}

pub fn compare_repairs(count: u64, random_case: fn(&mut Rng) -> Option<Case>, strategy: Strategy) {
    cases(count, |random| {
        let is_unsound =
            |case: &Case| !case.listing.is_weakly_sound() || !case.listing.dead(&case.reference).is_empty();
        let case = (0..20).find_map(|_| random_case(random).filter(is_unsound))?;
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
