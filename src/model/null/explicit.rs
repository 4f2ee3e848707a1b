//! Formulas as they must be written, so that they read back with the same meaning where a variable is null.
//!
//! While `x` is null, `x < 5` in a [`Formula`] compares the placeholder value, but the same comparison in a
//! guard's text is undefined. So each use of a nullable variable gets a test against null before it, unless
//! the use is an equality that implies the test. The result is defined whichever variables are null, and can
//! be negated or joined with other texts.

use std::borrow::Cow;

use super::any_nullable;
use crate::model::{Formula, Net, Part, Slot, Sort, Value};
use crate::syntax::Relation;

impl Net {
    /// `formula` with the tests against null that its text needs. The result is for printing, not for evaluating.
    pub(crate) fn with_null_tests<'f>(&self, formula: &'f Formula) -> Cow<'f, Formula> {
        if !self.names_nullable(formula) {
            return Cow::Borrowed(formula);
        }
        Cow::Owned(NullTests { net: self, not_null: Vec::new() }.add(formula))
    }

    pub(crate) fn names_nullable(&self, formula: &Formula) -> bool {
        any_nullable(&self.variables) && !self.nullable_slots(formula).is_empty()
    }

    /// The `failing` conjuncts of `guard` as one formula, with the guard's tests that their variables are not null.
    ///
    /// If such a test is itself failing, the other conjuncts about that variable are left out, because they
    /// were evaluated on its placeholder.
    pub(crate) fn excerpt(&self, guard: &Formula, failing: Vec<Formula>) -> Formula {
        let is_about_a_placeholder = |conjunct: &Formula| {
            let mut tests =
                self.nullable_slots(conjunct).into_iter().map(|slot| self.is_null(slot).negated());
            tests.any(|test| test != *conjunct && failing.contains(&test))
        };
        let excerpt =
            Formula::all(failing.iter().filter(|conjunct| !is_about_a_placeholder(conjunct)).cloned());
        let tests = self.nullable_slots(&excerpt).into_iter().map(|slot| self.is_null(slot).negated());
        let tests: Vec<Formula> = tests.filter(|test| guard.conjuncts().contains(test)).collect();
        Formula::all(tests.into_iter().chain([excerpt]))
    }

    /// The nullable variables whose values or flags `formula` names, in the order of their first use.
    fn nullable_slots(&self, formula: &Formula) -> Vec<Slot> {
        let mut slots = indexmap::IndexSet::new();
        formula.visit_slots(&mut |slot| {
            if self.variable(slot.variable).nullable {
                slots.insert(self.owner(slot.variable).at(slot.time));
            }
        });
        slots.into_iter().collect()
    }

    /// The condition that a variable is null; false unless it is nullable.
    pub(crate) fn is_null(&self, slot: Slot) -> Formula {
        let flag = self.null_flag(slot.variable).filter(|&flag| self.variable(flag).nullable);
        flag.map_or(Formula::FALSE, |flag| Formula::Flag(flag.at(slot.time)))
    }

    /// What remains of `formula` if `slot` is null, and if it is not.
    fn null_cases(&self, formula: &Formula, slot: Slot) -> [Formula; 2] {
        let Formula::Flag(flag) = self.is_null(slot) else { return [formula.clone(), formula.clone()] };
        let [if_null, if_not_null] =
            [true, false].map(|is_null| formula.with_value(flag, &Value::Boolean(is_null)));
        [if_null.with_value(slot, &self.variable(slot.variable).placeholder()), if_not_null]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Junction {
    And,
    Or,
}

impl Junction {
    /// The connective whose result is `truth` as soon as one operand is: `||` for true, `&&` for false.
    fn decided_by(truth: bool) -> Self {
        if truth { Self::Or } else { Self::And }
    }

    fn dual(self) -> Self {
        Self::decided_by(self == Self::And)
    }

    fn operands(self, formula: &Formula) -> &[Formula] {
        if self == Self::And { formula.conjuncts() } else { formula.disjuncts() }
    }

    fn join(self, operands: Vec<Formula>) -> Formula {
        if self == Self::And { Formula::all(operands) } else { Formula::any(operands) }
    }

    /// `formula` in a conjunction, and its negation in a disjunction, so that one rule serves both.
    fn signed(self, formula: Formula) -> Formula {
        formula.equal_to(self == Self::And)
    }
}

struct NullTests<'n> {
    net: &'n Net,
    /// The variables that an enclosing test has shown not to be null.
    not_null: Vec<Slot>,
}

impl NullTests<'_> {
    fn untested(&self, formula: &Formula) -> Vec<Slot> {
        let mut slots = self.net.nullable_slots(formula);
        slots.retain(|slot| !self.not_null.contains(slot));
        slots
    }

    fn add(&mut self, formula: &Formula) -> Formula {
        let untested = self.untested(formula);
        // A single test suffices if one of its outcomes decides the whole formula.
        for &slot in &untested {
            match self.net.null_cases(formula, slot) {
                [Formula::Constant(truth), rest] => {
                    return self.after_not_null(slot, &rest, Junction::decided_by(truth));
                }
                [rest, Formula::Constant(truth)] => {
                    return self.after_null(slot, &rest, Junction::decided_by(truth));
                }
                _ => {}
            }
        }
        match (formula, untested.first()) {
            (Formula::And(operands), _) => self.add_to_each(operands, Junction::And),
            (Formula::Or(operands), _) => self.add_to_each(operands, Junction::Or),
            (Formula::Not(inner), Some(_)) if matches!(**inner, Formula::And(_) | Formula::Or(_)) => {
                self.add(&inner.as_ref().clone().complement())
            }
            (Formula::Not(inner), _) if matches!(**inner, Formula::Iff(_)) => self.add(inner).complement(),
            (Formula::Iff(pair), _) if self.equated_variables(formula).is_none() => {
                Formula::iff(self.add(&pair[0]), self.add(&pair[1]))
            }
            (_, Some(&slot)) => {
                let [if_null, if_not_null] = self.net.null_cases(formula, slot);
                Formula::any([
                    self.after_null(slot, &if_null, Junction::And),
                    self.after_not_null(slot, &if_not_null, Junction::And),
                ])
            }
            (Formula::Iff(_), None) => match self.equated_variables(formula) {
                // This prints as `a == b` for any two variables, where `Iff` would use each as a condition.
                Some([left, right]) if self.net.names_nullable(formula) => Formula::SameText(left, right),
                _ => formula.clone(),
            },
            (_, None) => formula.clone(),
        }
    }

    /// `x == null && rest`, or `x != null || rest`.
    fn after_null(&mut self, slot: Slot, rest: &Formula, junction: Junction) -> Formula {
        junction.join(vec![junction.signed(self.net.is_null(slot)), self.add(rest)])
    }

    /// `x != null && rest`, or `x == null || rest`, with the test just before the first use of `x`.
    fn after_not_null(&mut self, slot: Slot, rest: &Formula, junction: Junction) -> Formula {
        self.not_null.push(slot);
        let rest = self.add(rest);
        self.not_null.pop();
        let mut operands = junction.operands(&rest).to_vec();
        let first_use = operands.iter().position(|operand| self.net.nullable_slots(operand).contains(&slot));
        if !first_use.is_some_and(|at| self.excludes_null(&junction.signed(operands[at].clone()), slot)) {
            operands.insert(first_use.unwrap_or(0), junction.signed(self.net.is_null(slot).negated()));
        }
        junction.join(operands)
    }

    /// Whether `atom` is printed as `slot == e`, or the other way round, with an `e` that is not null.
    fn excludes_null(&self, atom: &Formula, slot: Slot) -> bool {
        let stands_alone = match atom {
            Formula::TextIs(..) | Formula::SameText(..) => true,
            Formula::Compare(sum, Relation::Equal) => {
                // For ProM, the equality of a date and a number is printed as two inequalities.
                let is_plain = |part: &Part| matches!(part, Part::Variable(used) if self.net.variable(used.variable).sort != Sort::Date);
                let is_first_and_alone = sum.parts.split_first().is_some_and(|((factor, part), others)| {
                    *part == Part::Variable(slot)
                        && factor.abs().is_one()
                        && others.iter().all(|(other, _)| other.is_negative() != factor.is_negative())
                });
                (is_first_and_alone || self.equated_variables(atom).is_some())
                    && sum.parts.iter().all(|(_, part)| is_plain(part))
            }
            _ => false,
        };
        stands_alone
            && !matches!(atom, Formula::SameText(left, right) if left == right)
            && self.untested(atom) == [slot]
    }

    fn add_to_each(&mut self, operands: &[Formula], junction: Junction) -> Formula {
        let joined = junction.join(operands.iter().map(|operand| self.add(operand)).collect());
        let mut operands = junction.operands(&joined).to_vec();
        while let Some((both_null, same_value, equality)) = self.spelled_out_equality(&operands, junction) {
            operands[same_value] = equality;
            operands.remove(both_null);
        }
        junction.join(operands)
    }

    /// Finds `x == null && y == null` beside `x != null && x == y`, which together are `x == y`, or their negations.
    fn spelled_out_equality(&self, operands: &[Formula], outer: Junction) -> Option<(usize, usize, Formula)> {
        let inner = outer.dual();
        operands.iter().enumerate().find_map(|(same_value, operand)| {
            let [test, equality] = inner.operands(operand) else { return None };
            let slots = self.equated_variables(&inner.signed(equality.clone()))?;
            let are_null = slots.map(|slot| inner.signed(self.net.is_null(slot)));
            let is_both_null = |other: &Formula| {
                let tests = inner.operands(other);
                tests.len() == 2 && are_null.iter().all(|is_null| tests.contains(is_null))
            };
            let both_null = operands.iter().position(is_both_null)?;
            let has_one_sort =
                self.net.variable(slots[0].variable).sort == self.net.variable(slots[1].variable).sort;
            (has_one_sort && are_null.contains(&test.clone().negated()))
                .then(|| (both_null, same_value, equality.clone()))
        })
    }

    /// The two sides of `x == y`, if they are distinct declared variables.
    fn equated_variables(&self, atom: &Formula) -> Option<[Slot; 2]> {
        let slots = match atom {
            Formula::SameText(left, right) => [*left, *right],
            Formula::Iff(pair) => match **pair {
                [Formula::Flag(left), Formula::Flag(right)] => [left, right],
                _ => return None,
            },
            Formula::Compare(sum, Relation::Equal) if sum.constant.is_zero() => match &sum.parts[..] {
                [(a, Part::Variable(left)), (b, Part::Variable(right))] if *a == -b && a.abs().is_one() => {
                    [*left, *right]
                }
                _ => return None,
            },
            _ => return None,
        };
        let are_declared = slots.iter().all(|slot| self.net.variable(slot.variable).null_of.is_none());
        (are_declared && slots[0] != slots[1]).then_some(slots)
    }
}
