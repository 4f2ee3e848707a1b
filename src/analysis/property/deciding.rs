//! The position of a run at which a property is decided, and the part of it that decides.

use crate::base::limits::{Budget, Limited};
use crate::checker::Remark;
use crate::model::property::{Property, Subformula, SubformulaId};
use crate::model::{Census, Configuration, Formula, Net, Run, Segment, TransitionId};
use crate::syntax::{Modality, Temporal};

/// The limit on subformulas times positions. A larger table is not built, and the run gets no remark.
const MOST_ENTRIES: usize = 20_000_000;

/// Three-valued truth. `None` means that one run does not determine it, as for a formula under `A` or `E`.
type Truth = Option<bool>;

fn and(a: Truth, b: Truth) -> Truth {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

fn not(truth: Truth) -> Truth {
    truth.map(|truth| !truth)
}

fn or(a: Truth, b: Truth) -> Truth {
    not(and(not(a), not(b)))
}

/// Per subformula, its truth at each position. A folded loop counts as one step, which has no transition.
struct TruthTable<'a> {
    property: &'a Property,
    fired: Vec<Option<TransitionId>>,
    truths: Vec<Vec<Truth>>,
}

/// The subformula that decides the result, with its truth and the position at which it does.
#[derive(Clone, Copy)]
struct Reason {
    position: usize,
    part: SubformulaId,
    truth: bool,
    /// Whether that truth depends on the run ending where it does.
    needs_the_end: bool,
}

/// Why `run` shows that the property has this truth, unless that depends on a quantified part.
pub(super) fn remark(
    net: &Net,
    property: &Property,
    run: &Run,
    truth: bool,
    budget: &Budget,
) -> Limited<Option<Remark>> {
    let mut states = vec![run.initial.clone()];
    states.extend(run.segments.iter().filter_map(Segment::end));
    if states.len() * property.subformulas().count() > MOST_ENTRIES {
        return Ok(None);
    }
    let fired = run
        .segments
        .iter()
        .map(|segment| if let Segment::Step(step) = segment { Some(step.transition) } else { None })
        .collect();
    let mut table = TruthTable { property, fired, truths: Vec::new() };
    for subformula in property.subformulas() {
        budget.spend(states.len())?;
        table.truths.push(table.evaluated(net, subformula, &states));
    }
    let Some(reason) = table.top_level_reason(property.root(), truth) else { return Ok(None) };
    let part = reason.part;
    let shows_values =
        property.is_rule(part) || matches!(property.subformula(part), Subformula::Constraint(_));
    let variables = if shows_values { property.variables_in(part) } else { Vec::new() };
    Ok(Some(Remark {
        variables,
        needs_the_end: reason.needs_the_end,
        ..Remark::new(reason.position, property.source(part).to_owned(), reason.truth)
    }))
}

fn holds(net: &Net, constraint: &Formula, state: &Configuration) -> bool {
    let mut census = Census::new(constraint);
    let visible = net.visible(&state.marking).beyond(&state.marking);
    for &(place, tokens) in state.marking.entries().iter().chain(visible.entries()) {
        census.update(place, 0, tokens);
    }
    census.holds(&state.values)
}

impl TruthTable<'_> {
    fn truth(&self, id: SubformulaId, position: usize) -> Truth {
        self.truths[id.index()][position]
    }

    fn evaluated(&self, net: &Net, subformula: &Subformula, states: &[Configuration]) -> Vec<Truth> {
        let mut truths: Vec<Truth> = vec![None; states.len()];
        for at in (0..states.len()).rev() {
            let now = |id: &SubformulaId| self.truth(*id, at);
            let later = |otherwise: bool| truths.get(at + 1).copied().unwrap_or(Some(otherwise));
            let next =
                |id: &SubformulaId, otherwise: bool, is_listed: &dyn Fn(TransitionId) -> bool| match self
                    .fired
                    .get(at)
                {
                    Some(Some(transition)) if is_listed(*transition) => self.truth(*id, at + 1),
                    Some(None) => None,
                    _ => Some(otherwise),
                };
            truths[at] = match subformula {
                Subformula::Constraint(constraint) => Some(holds(net, constraint, &states[at])),
                Subformula::Final => Some(net.is_final(&states[at].marking)),
                Subformula::Not(a) => not(now(a)),
                Subformula::And(a, b) => and(now(a), now(b)),
                Subformula::Or(a, b) => or(now(a), now(b)),
                Subformula::Implies(a, b) => or(not(now(a)), now(b)),
                Subformula::Until(a, b) => or(now(b), and(now(a), later(false))),
                Subformula::Release(a, b) => and(now(b), or(now(a), later(true))),
                Subformula::Temporal(Temporal::Finally, a) => or(now(a), later(false)),
                Subformula::Temporal(Temporal::Globally, a) => and(now(a), later(true)),
                Subformula::Temporal(Temporal::Next, a) => next(a, false, &|_| true),
                Subformula::Temporal(Temporal::WeakNext, a) => next(a, true, &|_| true),
                Subformula::Temporal(Temporal::All | Temporal::Exists, _) => None,
                Subformula::Action(modality, listed, a) => {
                    next(a, *modality == Modality::Square, &|id| listed.contains(&id))
                }
            };
        }
        truths
    }

    /// Why the formula has `truth` at the start. Looks inside an outermost `A` or `E`, because the run is a witness
    /// or counterexample for that quantifier's path formula.
    fn top_level_reason(&self, id: SubformulaId, truth: bool) -> Option<Reason> {
        match *self.property.subformula(id) {
            _ if self.truth(id, 0) == Some(truth) => self.reason(id, 0),
            Subformula::Not(inner) => self.top_level_reason(inner, !truth),
            Subformula::And(a, b) | Subformula::Or(a, b) => {
                self.top_level_reason(b, truth).or_else(|| self.top_level_reason(a, truth))
            }
            Subformula::Implies(_, b) => self.top_level_reason(b, truth),
            Subformula::Temporal(Temporal::All | Temporal::Exists, inner)
                if self.truth(inner, 0) == Some(truth) =>
            {
                self.reason(inner, 0)
            }
            _ => None,
        }
    }

    fn reason(&self, id: SubformulaId, at: usize) -> Option<Reason> {
        let inner = self.inner_reason(id, at)?;
        if !self.property.is_rule(id) {
            return Some(inner);
        }
        // A Declare rule is about steps, so its remark goes after the deciding step and not before it.
        let is_step =
            matches!(self.property.subformula(inner.part), Subformula::Action(..)) && !inner.needs_the_end;
        Some(Reason {
            part: id,
            position: inner.position + usize::from(is_step),
            truth: self.truth(id, at)?,
            ..inner
        })
    }

    fn inner_reason(&self, id: SubformulaId, at: usize) -> Option<Reason> {
        let truth = self.truth(id, at)?;
        let last = self.fired.len();
        let itself = |needs_the_end| Some(Reason { position: at, part: id, truth, needs_the_end });
        let reason_at_first = |part: SubformulaId, wanted: bool| {
            (at..=last)
                .find(|&later| self.truth(part, later) == Some(wanted))
                .and_then(|later| self.reason(part, later))
        };
        let reason_if = |part: SubformulaId, wanted: bool| {
            if self.truth(part, at) == Some(wanted) { self.reason(part, at) } else { None }
        };
        // Prefer a reason that needs the end of the run, then one that names variables, then the later one.
        let more_informative = |a: Option<Reason>, b: Option<Reason>| {
            a.into_iter().chain(b).max_by_key(|reason| {
                (reason.needs_the_end, !self.property.variables_in(reason.part).is_empty(), reason.position)
            })
        };
        match *self.property.subformula(id) {
            Subformula::Constraint(_) | Subformula::Final => itself(false),
            Subformula::Not(a) => self.reason(a, at),
            Subformula::And(a, b) | Subformula::Or(a, b) => {
                more_informative(reason_if(a, truth), reason_if(b, truth))
            }
            Subformula::Implies(a, b) => reason_if(b, truth).or_else(|| reason_if(a, !truth)),
            Subformula::Until(_, b) | Subformula::Temporal(Temporal::Finally, b) if truth => {
                reason_at_first(b, true)
            }
            Subformula::Release(_, b) | Subformula::Temporal(Temporal::Globally, b) if !truth => {
                reason_at_first(b, false)
            }
            Subformula::Until(a, _) | Subformula::Release(a, _) => {
                reason_at_first(a, truth).or_else(|| itself(true))
            }
            Subformula::Temporal(Temporal::Finally | Temporal::Globally, _) => itself(true),
            Subformula::Temporal(..) | Subformula::Action(..) if at == last => itself(true),
            Subformula::Action(_, ref listed, _)
                if self.fired[at].is_none_or(|transition| !listed.contains(&transition)) =>
            {
                itself(false)
            }
            Subformula::Action(_, _, a)
                if matches!(self.property.subformula(a), Subformula::Constraint(Formula::Constant(_))) =>
            {
                itself(false)
            }
            Subformula::Temporal(_, a) | Subformula::Action(_, _, a) => self.reason(a, at + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantified_operand_matters_only_if_the_other_does_not_decide() {
        assert_eq!([and(None, Some(false)), and(Some(true), None)], [Some(false), None]);
        assert_eq!([or(None, Some(true)), or(Some(false), None)], [Some(true), None]);
        assert_eq!([and(Some(true), Some(true)), or(Some(false), Some(false))], [Some(true), Some(false)]);
    }
}
