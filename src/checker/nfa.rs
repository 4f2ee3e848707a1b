//! The automaton of a path formula. Its states are sets of formulas that the rest of a run must satisfy.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::logic::{Actions, Logic, Path, PathId, State, Strength};
use super::{Runs, StateId};
use crate::base::limits::{Budget, Limited};

/// Estimates of memory: for a rule or obligation, and for each formula that it lists.
const RULE_BYTES: usize = 256;
const FORMULA_BYTES: usize = 8;

/// One way to satisfy a set of formulas: what must hold now, of the next step, and after it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Obligation {
    now: Vec<StateId>,
    actions: Vec<Actions>,
    next: Vec<PathId>,
    strength: Strength,
}

fn sorted_union<T: Clone + Ord>(a: &[T], b: &[T]) -> Vec<T> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl Obligation {
    const NONE: Self =
        Self { now: Vec::new(), actions: Vec::new(), next: Vec::new(), strength: Strength::Weak };

    fn step(strength: Strength, actions: Option<&Actions>, then: PathId) -> Self {
        let next = if then == PathId::TRUE { Vec::new() } else { vec![then] };
        Self { now: Vec::new(), actions: actions.cloned().into_iter().collect(), next, strength }
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            now: sorted_union(&self.now, &other.now),
            actions: sorted_union(&self.actions, &other.actions),
            next: sorted_union(&self.next, &other.next),
            strength: self.strength.max(other.strength),
        }
    }

    fn size(&self) -> usize {
        self.now.len() + self.actions.len() + self.next.len() + self.strength as usize
    }

    /// Whether every run that meets `other` also meets this.
    fn subsumes(&self, other: &Self) -> bool {
        fn is_subset<T: Ord>(a: &[T], b: &[T]) -> bool {
            a.iter().all(|item| b.binary_search(item).is_ok())
        }
        self.strength <= other.strength
            && is_subset(&self.now, &other.now)
            && is_subset(&self.next, &other.next)
            && is_subset(&self.actions, &other.actions)
    }
}

/// A transition of the automaton.
pub(crate) struct Rule {
    /// State formulas that hold in the current configuration.
    pub(crate) now: Vec<StateId>,
    pub(crate) actions: Vec<Actions>,
    /// The state after the next step, or `None` to accept here.
    pub(crate) target: Option<usize>,
}

/// The rules of each state, the initial one first.
pub(crate) struct Nfa(pub(crate) Vec<Vec<Rule>>);

impl Nfa {
    pub(crate) fn new(logic: &mut Logic, path: PathId, runs: Runs, budget: &Budget) -> Limited<Self> {
        let end = logic.end(runs);
        let mut expander = Expander { logic, budget, known: FxHashMap::default() };
        let mut states = IndexSet::from([vec![path]]);
        let mut rules = Vec::new();
        let mut bytes = 0;
        while let Some(formulas) = states.get_index(rules.len()).cloned() {
            let mut alternatives = vec![Obligation::NONE];
            for formula in formulas {
                let of_formula = expander.alternatives(formula)?;
                alternatives = expander.conjunction(&alternatives, &of_formula)?;
            }
            let mut state_rules = Vec::new();
            for Obligation { now, actions, next, strength } in alternatives {
                bytes += RULE_BYTES + FORMULA_BYTES * (now.len() + next.len());
                // Every run can be extended to a complete one, so the automaton can accept as soon as nothing
                // is left to check.
                if runs == Runs::Complete
                    && strength == Strength::Weak
                    && next.is_empty()
                    && actions.is_empty()
                {
                    state_rules.push(Rule { now, actions, target: None });
                    continue;
                }
                if strength == Strength::Weak {
                    state_rules.push(Rule {
                        now: [&now[..], &[end]].concat(),
                        actions: Vec::new(),
                        target: None,
                    });
                }
                if !next.contains(&PathId::FALSE) {
                    state_rules.push(Rule { now, actions, target: Some(states.insert_full(next).0) });
                }
            }
            budget.hold(bytes)?;
            rules.push(state_rules);
        }
        Ok(Self(rules))
    }

    pub(super) fn returns_to_initial_state(&self) -> bool {
        self.0.iter().flatten().any(|rule| rule.target == Some(0))
    }

    pub(crate) fn conditions(&self) -> impl Iterator<Item = StateId> {
        self.0.iter().flatten().flat_map(|rule| rule.now.iter().copied())
    }
}

/// Expands path formulas into their alternatives by the tableau rules.
struct Expander<'a> {
    logic: &'a Logic,
    budget: &'a Budget,
    known: FxHashMap<PathId, Rc<[Obligation]>>,
}

impl Expander<'_> {
    fn alternatives(&mut self, id: PathId) -> Limited<Rc<[Obligation]>> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let alternatives = match self.logic.path(id) {
            Path::State(StateId::FALSE) => Vec::new(),
            Path::State(StateId::TRUE) => vec![Obligation::NONE],
            Path::State(state) => vec![Obligation { now: vec![*state], ..Obligation::NONE }],
            Path::Step(strength, actions, then) => vec![Obligation::step(*strength, actions.as_ref(), *then)],
            path @ (Path::And(a, b) | Path::Or(a, b) | Path::Until(a, b) | Path::Release(a, b)) => {
                let (a, b) = (self.alternatives(*a)?, self.alternatives(*b)?);
                match path {
                    Path::And(..) => self.conjunction(&a, &b)?,
                    Path::Or(..) => self.without_subsumed([a, b].concat())?,
                    // a U b = b || (a && X (a U b))
                    Path::Until(..) => {
                        let postponed =
                            self.conjunction(&a, &[Obligation::step(Strength::Strong, None, id)])?;
                        self.without_subsumed([&b[..], &postponed].concat())?
                    }
                    // a R b = b && (a || WX (a R b))
                    _ => {
                        let released_or_postponed =
                            [&a[..], &[Obligation::step(Strength::Weak, None, id)]].concat();
                        self.conjunction(&b, &released_or_postponed)?
                    }
                }
            }
        };
        Ok(self.known.entry(id).or_insert(alternatives.into()).clone())
    }

    fn conjunction(&self, left: &[Obligation], right: &[Obligation]) -> Limited<Vec<Obligation>> {
        self.budget.hold(RULE_BYTES * left.len() * right.len())?;
        let is_contradictory = |obligation: &Obligation| {
            obligation.now.iter().any(
                |&id| matches!(self.logic.state(id), State::Not(inner) if obligation.now.contains(inner)),
            )
        };
        let mut all = Vec::new();
        for obligation in left.iter().flat_map(|a| right.iter().map(|b| a.and(b))) {
            self.budget.spend(1 + obligation.size())?;
            if !is_contradictory(&obligation) {
                all.push(obligation);
            }
        }
        self.without_subsumed(all)
    }

    fn without_subsumed(&self, mut alternatives: Vec<Obligation>) -> Limited<Vec<Obligation>> {
        alternatives.sort_by_key(Obligation::size);
        let mut kept: Vec<Obligation> = Vec::new();
        for obligation in alternatives {
            self.budget.spend(1 + kept.len())?;
            if !kept.iter().any(|known| known.subsumes(&obligation)) {
                kept.push(obligation);
            }
        }
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::property::Property;
    use crate::model::{Firing, Value};
    use crate::{NetBuilder, NewTransition, NewVariable, Sort};

    /// The automaton of `E (path)`, over an integer `x`.
    fn automaton(path: &str, runs: Runs) -> (Logic, Nfa) {
        let net = NetBuilder::new("net")
            .places(["start", "end"])
            .variable(NewVariable::new("x", Sort::Integer))
            .transition(NewTransition::new("t").from("start").to("end").writes("x"))
            .build()
            .unwrap();
        let mut logic = Logic::new();
        let root = logic.translate(&Property::parse(&net, &format!("E ({path})")).unwrap(), runs).root;
        let &State::Exists(path, _) = logic.state(root) else { panic!("not an E formula") };
        let nfa = Nfa::new(&mut logic, path, runs, &Budget::timed(None)).unwrap();
        (logic, nfa)
    }

    /// Whether `formula` holds in the first configuration of `rest`, whose last configuration is final.
    fn holds(logic: &Logic, formula: StateId, rest: &[i64]) -> bool {
        let values = [Value::Number(rest[0].into())];
        match logic.state(formula) {
            State::Constraint(constraint) => constraint.holds(&Firing(&values, &values)),
            State::Final => rest.len() == 1,
            State::Not(inner) => !holds(logic, *inner, rest),
            other => panic!("unexpected condition {other:?}"),
        }
    }

    fn accepts_from(logic: &Logic, nfa: &Nfa, state: usize, rest: &[i64]) -> bool {
        let mut enabled =
            nfa.0[state].iter().filter(|rule| rule.now.iter().all(|&id| holds(logic, id, rest)));
        enabled.any(|rule| {
            rule.target.is_none_or(|next| rest.len() > 1 && accepts_from(logic, nfa, next, &rest[1..]))
        })
    }

    /// Whether the automaton accepts the final run on which `x` has these values.
    fn accepts(path: &str, values: &[i64]) -> bool {
        let (logic, nfa) = automaton(path, Runs::Final);
        accepts_from(&logic, &nfa, 0, values)
    }

    #[test]
    fn only_the_weak_next_holds_at_the_end_of_a_run() {
        assert!(!accepts("X x == 1", &[1]));
        assert!(accepts("WX x == 1", &[0]));
        assert!(!accepts("WX x == 1", &[1, 0]));
        assert!(!accepts("G X true", &[0, 0, 0]));
    }

    #[test]
    fn until_must_be_fulfilled_and_release_need_not() {
        assert!(accepts("x == 0 U x == 1", &[0, 0, 1, 2]));
        assert!(!accepts("x == 0 U x == 1", &[0, 2, 1]));
        assert!(!accepts("x == 0 U x == 1", &[0, 0]));
        assert!(accepts("x == 1 R x < 2", &[0, 0]));
        assert!(accepts("x == 1 R x < 2", &[0, 1, 2]));
        assert!(!accepts("x == 2 R x < 2", &[0, 2]));
    }

    #[test]
    fn an_obligation_is_renewed_by_each_trigger() {
        assert!(accepts("G (x == 1 -> F x == 2)", &[1, 1, 0, 2, 0]));
        assert!(!accepts("G (x == 1 -> F x == 2)", &[1, 2, 1, 0]));
    }

    #[test]
    fn on_complete_runs_it_accepts_as_soon_as_nothing_is_left_to_check() {
        let (_, nfa) = automaton("F x == 1", Runs::Complete);
        let shape = |rule: &Rule| (rule.now.len(), rule.target);
        assert_eq!(nfa.0.len(), 1);
        assert_eq!(Vec::from_iter(nfa.0[0].iter().map(shape)), [(1, None), (0, Some(0))]);
    }

    #[test]
    fn a_contradiction_has_no_rules() {
        let (_, nfa) = automaton("G x == 1 && !(x == 1)", Runs::Final);
        assert!(nfa.0[0].is_empty());
    }
}
