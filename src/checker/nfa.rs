//! The automaton of a path formula. Its states are sets of formulas that the rest of a run must satisfy.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::logic::{Actions, Logic, Path, PathId, State, Strength};
use super::{Runs, StateId};
use crate::base::limits::{Budget, Limited};

/// One way to satisfy formulas: what must hold now, of the next step, and after it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    now: Vec<StateId>,
    actions: Vec<Actions>,
    next: Vec<PathId>,
    strength: Strength,
}

fn merged<T: Clone + Ord>(a: &[T], b: &[T]) -> Vec<T> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl Choice {
    const FREE: Self =
        Self { now: Vec::new(), actions: Vec::new(), next: Vec::new(), strength: Strength::Weak };

    fn step(strength: Strength, actions: Option<&Actions>, then: PathId) -> Self {
        let next = (then != PathId::TRUE).then_some(then).into_iter().collect();
        Self { now: Vec::new(), actions: actions.cloned().into_iter().collect(), next, strength }
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            now: merged(&self.now, &other.now),
            actions: merged(&self.actions, &other.actions),
            next: merged(&self.next, &other.next),
            strength: self.strength.max(other.strength),
        }
    }

    fn size(&self) -> usize {
        self.now.len() + self.actions.len() + self.next.len() + self.strength as usize
    }

    fn asks_no_more_than(&self, other: &Self) -> bool {
        fn within<T: Ord>(a: &[T], b: &[T]) -> bool {
            a.iter().all(|item| b.binary_search(item).is_ok())
        }
        self.strength <= other.strength
            && within(&self.now, &other.now)
            && within(&self.next, &other.next)
            && within(&self.actions, &other.actions)
    }
}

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
            let mut choices = vec![Choice::FREE];
            for formula in formulas {
                let own = expander.choices(formula)?;
                choices = expander.both(&choices, &own)?;
            }
            let mut own = Vec::new();
            for Choice { now, actions, next, strength } in choices {
                bytes += 256 + 8 * (now.len() + next.len());
                // Every configuration lies on a complete run, so with nothing left to ask there is no need to go on.
                if runs == Runs::Complete
                    && strength == Strength::Weak
                    && next.is_empty()
                    && actions.is_empty()
                {
                    own.push(Rule { now, actions, target: None });
                    continue;
                }
                if strength == Strength::Weak {
                    own.push(Rule { now: [&now[..], &[end]].concat(), actions: Vec::new(), target: None });
                }
                if !next.contains(&PathId::FALSE) {
                    own.push(Rule { now, actions, target: Some(states.insert_full(next).0) });
                }
            }
            budget.hold(bytes)?;
            rules.push(own);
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

struct Expander<'a> {
    logic: &'a Logic,
    budget: &'a Budget,
    known: FxHashMap<PathId, Rc<[Choice]>>,
}

impl Expander<'_> {
    fn choices(&mut self, id: PathId) -> Limited<Rc<[Choice]>> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let choices = match self.logic.path(id) {
            Path::State(StateId::FALSE) => Vec::new(),
            Path::State(StateId::TRUE) => vec![Choice::FREE],
            Path::State(state) => vec![Choice { now: vec![*state], ..Choice::FREE }],
            Path::Step(strength, actions, then) => vec![Choice::step(*strength, actions.as_ref(), *then)],
            path @ (Path::And(a, b) | Path::Or(a, b) | Path::Until(a, b) | Path::Release(a, b)) => {
                let (a, b) = (self.choices(*a)?, self.choices(*b)?);
                match path {
                    Path::And(..) => self.both(&a, &b)?,
                    Path::Or(..) => self.minimal([a, b].concat())?,
                    Path::Until(..) => self.minimal(
                        [&b[..], &self.both(&a, &[Choice::step(Strength::Strong, None, id)])?].concat(),
                    )?,
                    _ => self.both(&b, &[&a[..], &[Choice::step(Strength::Weak, None, id)]].concat())?,
                }
            }
        };
        Ok(self.known.entry(id).or_insert(choices.into()).clone())
    }

    fn both(&self, left: &[Choice], right: &[Choice]) -> Limited<Vec<Choice>> {
        self.budget.hold(256 * left.len() * right.len())?;
        let is_negated = |choice: &Choice| {
            choice
                .now
                .iter()
                .any(|&id| matches!(self.logic.state(id), State::Not(inner) if choice.now.contains(inner)))
        };
        let mut all = Vec::new();
        for choice in left.iter().flat_map(|a| right.iter().map(|b| a.and(b))) {
            self.budget.spend(1 + choice.size())?;
            all.extend((!is_negated(&choice)).then_some(choice));
        }
        self.minimal(all)
    }

    fn minimal(&self, mut choices: Vec<Choice>) -> Limited<Vec<Choice>> {
        choices.sort_by_key(Choice::size);
        let mut kept: Vec<Choice> = Vec::new();
        for choice in choices {
            self.budget.spend(1 + kept.len())?;
            if !kept.iter().any(|known| known.asks_no_more_than(&choice)) {
                kept.push(choice);
            }
        }
        Ok(kept)
    }
}
