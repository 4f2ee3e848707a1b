//! Real variables that only ever count.
//!
//! ProM declares most numbers as doubles. Linear constraints over the reals cannot describe the values {0, 1,
//! 2, …} of such a counter, but constraints over the integers can.

use super::{Formula, Net, Part, Sort, Sum, Time, Value, VariableId};
use crate::base::number::Number;
use crate::syntax::Relation;

/// The most passes of the search. Only a long chain of variables that copy each other needs more, and then no
/// real is treated as discrete.
const MAX_PASSES: usize = 64;

/// The real variables that hold a multiple of 1/scale in every reachable configuration.
pub(crate) struct CountingReals {
    /// Empty unless some guard computes such a variable by arithmetic, as in `x' == x + 1`. Treating them as
    /// discrete gains nothing otherwise.
    pub(crate) variables: Vec<VariableId>,
    pub(crate) scale: Number,
}

impl CountingReals {
    pub(crate) fn of(net: &Net) -> Self {
        let may_count =
            |id: VariableId| net.variable(id).sort == Sort::Real && net.variable(id).start.value().is_some();
        let is_discrete =
            net.variable_ids().map(|id| net.variable(id).sort.is_integer() || may_count(id)).collect();
        let mut search = CountingRealSearch { net, is_discrete, scale: Number::ONE, computes: false };
        let is_settled = (0..MAX_PASSES).any(|_| !search.has_candidates() || !search.drop_candidates());
        search.computes &= is_settled;
        let variables: Vec<VariableId> =
            net.variable_ids().filter(|&id| search.computes && search.is_candidate(id)).collect();
        let starts =
            variables.iter().filter_map(|&id| net.variable(id).start.value().and_then(Value::number));
        let scale = starts.fold(search.scale, |scale, start| scale.lcm(&start.denominator()));
        Self { variables, scale }
    }

    /// Whether each of these multiples of a real is always an integer.
    pub(crate) fn are_whole(&self, multiples: &[(Number, VariableId)]) -> bool {
        multiples.iter().all(|(factor, variable)| {
            self.variables.contains(variable) && factor.over(&self.scale).is_integer()
        })
    }
}

/// Finds the counting reals: it starts from all candidates, and drops those that may take other values.
struct CountingRealSearch<'n> {
    net: &'n Net,
    is_discrete: Vec<bool>,
    scale: Number,
    computes: bool,
}

impl CountingRealSearch<'_> {
    fn is_candidate(&self, id: VariableId) -> bool {
        self.is_discrete[id.index()] && self.net.variable(id).sort == Sort::Real
    }

    fn has_candidates(&self) -> bool {
        self.net.variable_ids().any(|id| self.is_candidate(id))
    }

    /// One pass over the net. Returns whether a candidate was dropped.
    fn drop_candidates(&mut self) -> bool {
        let before = self.is_discrete.clone();
        self.scale = Number::ONE;
        self.computes = false;
        for transition in &self.net.transitions {
            for &variable in &transition.writes {
                if self.is_candidate(variable) && !self.fixes(&transition.guard, variable) {
                    self.is_discrete[variable.index()] = false;
                }
            }
        }
        if !self.computes {
            return false;
        }
        // Projection is harder if a comparison mixes discrete and real variables, so keep those real.
        for transition in &self.net.transitions {
            transition.guard.visit_atoms(&mut |atom| {
                let mut variables = Vec::new();
                atom.visit_slots(&mut |slot| variables.push(slot.variable));
                if variables.iter().any(|id| !self.is_discrete[id.index()]) {
                    let reals = variables.into_iter().filter(|&id| self.net.variable(id).sort == Sort::Real);
                    for id in reals {
                        self.is_discrete[id.index()] = false;
                    }
                }
            });
        }
        before != self.is_discrete
    }

    /// Whether `guard` forces the new value of `variable` to a multiple of 1/scale.
    fn fixes(&mut self, guard: &Formula, variable: VariableId) -> bool {
        match guard {
            Formula::And(operands) => operands.iter().any(|operand| self.fixes(operand, variable)),
            Formula::Or(operands) => operands.iter().all(|operand| self.fixes(operand, variable)),
            Formula::Compare(sum, Relation::Equal) => self.assigns(sum, variable),
            _ => false,
        }
    }

    fn assigns(&mut self, sum: &Sum, variable: VariableId) -> bool {
        let target = Part::Variable(variable.at(Time::New));
        let Some((factor, _)) = sum.parts.iter().find(|(_, part)| *part == target) else { return false };
        let keeps_discrete = |(coefficient, part): &(Number, Part)| {
            let is_old_discrete_value = match part {
                Part::Variable(slot) => slot.time == Time::Old && self.is_discrete[slot.variable.index()],
                _ => false,
            };
            *part == target || (is_old_discrete_value && coefficient.over(factor).is_integer())
        };
        let assigns = sum.parts.iter().all(keeps_discrete);
        if assigns {
            self.scale = self.scale.lcm(&sum.constant.over(factor).denominator());
            self.computes |= sum.parts.len() > 2 || (sum.parts.len() == 2 && !sum.constant.is_zero());
        }
        assigns
    }
}
