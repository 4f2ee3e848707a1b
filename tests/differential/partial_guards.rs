//! Guards with divisions, null tests, `=>` and constants, under `--init unset` and assumptions, against the interpreter.

use dpn_verify::Strategy;
use fastrand::Rng;

use crate::cases;
use crate::draft::Draft;
use crate::guard::Sort;
use crate::interpreted::{
    Case, add_transitions, assert_conversions, assert_invariant, assert_verdicts, compare_repairs,
};
use crate::interpreter::Flags;
use crate::model::Model;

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

fn random_case(random: &mut Rng) -> Option<Case> {
    let model = Model::random(random, &[Sort::Small], 2);
    let (variables, mut draft) = (model.sorts.len(), Draft::new());
    for index in 0..variables {
        let initial = if random.u8(..5) == 0 { "initialValue='1'" } else { "" };
        draft.variable(&format!("v{index}"), "Long", &format!("minValue='-1' maxValue='2' {initial}"));
    }
    add_transitions(random, &model, &mut draft, |random, writes| {
        Texts { random, variables, writes, has_null_tests: true }.condition(2)
    });
    let assumption = (random.u8(..3) == 0)
        .then(|| Texts { random, variables, writes: &[], has_null_tests: false }.condition(1));
    Case::new(draft.pnml(), Flags { init_unset: random.u8(..3) == 0, assumption }, variables)
}

#[test]
fn verdicts_on_partial_guards_agree_with_the_interpreter() {
    cases(300, |random| random_case(random).map(|case| assert_verdicts(&case.net(), &case)));
}

#[test]
fn a_condition_in_a_property_is_evaluated_as_a_guard_is() {
    cases(200, |random| {
        let case = random_case(random)?;
        let text =
            Texts { random, variables: case.variables, writes: &[], has_null_tests: false }.condition(2);
        assert_invariant(&case, &text)
    });
}

#[test]
fn converted_nets_keep_their_verdicts_without_the_flags() {
    cases(200, |random| assert_conversions(&random_case(random)?));
}

#[test]
fn tightening_partial_guards_adds_no_run() {
    compare_repairs(120, random_case, Strategy::Tighten);
}

#[test]
fn loosening_partial_guards_loses_no_run() {
    compare_repairs(120, random_case, Strategy::Loosen);
}

#[test]
fn the_best_repair_of_partial_guards_removes_no_transition_where_one_guard_would_do() {
    compare_repairs(120, random_case, Strategy::Best);
}
