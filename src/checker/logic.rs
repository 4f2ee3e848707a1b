//! CTL*_f in a normal form: `E` is the only quantifier, and negation stops at state formulas.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::id_type;
use crate::model::property::{Property, Subformula, SubformulaId};
use crate::model::{Formula, Time, TransitionId, VariableId};
use crate::syntax::{Modality, Temporal};

id_type!(pub(crate) StateId);
id_type!(pub(crate) PathId);

/// The runs that `A` and `E` range over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Runs {
    /// Those that end in a final or a stuck configuration.
    #[default]
    Complete,
    /// Those that end in a final configuration.
    Final,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum State {
    Constraint(Formula),
    Final,
    Not(StateId),
    And(StateId, StateId),
    Or(StateId, StateId),
    Exists(PathId, Runs),
}

/// Which transitions the next step may fire.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Actions {
    Only(Vec<TransitionId>),
    Except(Vec<TransitionId>),
}

impl Actions {
    pub(crate) fn allows(&self, transition: TransitionId) -> bool {
        match self {
            Self::Only(listed) => listed.contains(&transition),
            Self::Except(listed) => !listed.contains(&transition),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Strength {
    /// Also true at the end of a run.
    Weak,
    Strong,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    State(StateId),
    And(PathId, PathId),
    Or(PathId, PathId),
    Step(Strength, Option<Actions>, PathId),
    Until(PathId, PathId),
    Release(PathId, PathId),
}

/// Interns state and path formulas, so that properties share the results for their common subformulas.
pub(crate) struct Logic {
    states: IndexSet<State, FxBuildHasher>,
    paths: IndexSet<Path, FxBuildHasher>,
}

/// A subformula in normal form: as a path formula, negated, and as a state formula if it is one.
#[derive(Clone, Copy)]
struct Translated {
    state: Option<StateId>,
    positive: PathId,
    negative: PathId,
}

/// A property in normal form, and the text that its parts came from.
pub(crate) struct Translation {
    pub(crate) root: StateId,
    /// Per `E` formula: the text that it came from, and the formula for that text.
    pub(super) sources: FxHashMap<StateId, (String, StateId)>,
    /// The text of each implication's premise, and a formula that is true where a run meets it.
    pub(crate) premises: Vec<(String, StateId)>,
}

impl StateId {
    pub(super) const FALSE: Self = Self::new(0);
    pub(crate) const TRUE: Self = Self::new(1);
}

impl PathId {
    pub(super) const FALSE: Self = Self::new(0);
    pub(crate) const TRUE: Self = Self::new(1);
}

impl Logic {
    pub(super) fn new() -> Self {
        let states = [Formula::FALSE, Formula::TRUE].map(State::Constraint).into_iter().collect();
        Self { states, paths: [StateId::FALSE, StateId::TRUE].map(Path::State).into_iter().collect() }
    }

    /// Whether any property was translated.
    pub(crate) fn is_used(&self) -> bool {
        self.states.len() > [StateId::FALSE, StateId::TRUE].len()
    }

    pub(crate) fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    pub(crate) fn path(&self, id: PathId) -> &Path {
        &self.paths[id.index()]
    }

    pub(super) fn add_state(&mut self, state: State) -> StateId {
        if let State::Not(inner) = state
            && let State::Not(positive) = self.state(inner)
        {
            return *positive;
        }
        match state {
            State::Not(StateId::TRUE) => StateId::FALSE,
            State::Not(StateId::FALSE) => StateId::TRUE,
            _ => StateId::new(self.states.insert_full(state).0),
        }
    }

    fn add_path(&mut self, path: Path) -> PathId {
        PathId::new(self.paths.insert_full(path).0)
    }

    /// The constraints of all formulas so far.
    pub(crate) fn constraints(&self) -> Vec<Formula> {
        let constraint = |state: &State| match state {
            State::Constraint(formula) => Some(formula.clone()),
            _ => None,
        };
        self.states.iter().filter_map(constraint).collect()
    }

    /// The variables that any formula so far speaks about.
    pub(super) fn variables(&self) -> Vec<VariableId> {
        self.constraints().iter().flat_map(|formula| formula.variables(Time::Old)).collect()
    }

    fn eventually(&mut self, path: PathId, runs: Runs) -> StateId {
        let finally = self.add_path(Path::Until(PathId::TRUE, path));
        self.add_state(State::Exists(finally, runs))
    }

    /// `E F final`
    pub(crate) fn can_finish(&mut self) -> StateId {
        let is_final = self.add_state(State::Final);
        let is_final = self.add_path(Path::State(is_final));
        self.eventually(is_final, Runs::Final)
    }

    fn stuck(&mut self) -> StateId {
        let can_finish = self.can_finish();
        self.add_state(State::Not(can_finish))
    }

    /// The state formula that holds where a run of this kind may end.
    pub(super) fn end(&mut self, runs: Runs) -> StateId {
        let is_final = self.add_state(State::Final);
        if runs == Runs::Final {
            return is_final;
        }
        let stuck = self.stuck();
        self.add_state(State::Or(is_final, stuck))
    }

    pub(crate) fn translate(&mut self, property: &Property, runs: Runs) -> Translation {
        let mut translation =
            Translation { root: StateId::TRUE, sources: FxHashMap::default(), premises: Vec::new() };
        let mut translations: Vec<Translated> = Vec::new();
        for (index, subformula) in property.subformulas().enumerate() {
            let translated = self.translate_subformula(subformula, &translations, runs);
            if let (Subformula::Temporal(Temporal::All | Temporal::Exists, _), Some(state)) =
                (subformula, translated.state)
            {
                let exists = if let State::Not(inner) = self.state(state) { *inner } else { state };
                translation
                    .sources
                    .insert(exists, (property.source(SubformulaId::new(index)).to_owned(), state));
            }
            translations.push(translated);
        }
        let root = translations[property.root().index()];
        translation.root = root.state.unwrap_or_else(|| self.for_all(root, runs));
        // Collect the premises for the vacuity check. One under a temporal operator may be met anywhere on a run.
        let mut open = vec![(property.root(), false)];
        while let Some((id, is_under_temporal)) = open.pop() {
            match *property.subformula(id) {
                Subformula::Implies(premise, conclusion) => {
                    let path = translations[premise.index()].positive;
                    let is_met = if is_under_temporal {
                        self.eventually(path, runs)
                    } else {
                        self.add_state(State::Exists(path, runs))
                    };
                    translation.premises.push((property.source(premise).to_owned(), is_met));
                    open.push((conclusion, is_under_temporal));
                }
                Subformula::And(a, b) => open.extend([(b, is_under_temporal), (a, is_under_temporal)]),
                Subformula::Temporal(Temporal::All | Temporal::Exists, inner) => {
                    open.push((inner, is_under_temporal))
                }
                Subformula::Temporal(_, inner) | Subformula::Action(_, _, inner) => open.push((inner, true)),
                _ => {}
            }
        }
        translation
    }

    fn for_all(&mut self, translated: Translated, runs: Runs) -> StateId {
        let counterexample = self.add_state(State::Exists(translated.negative, runs));
        self.add_state(State::Not(counterexample))
    }

    fn of_state(&mut self, state: StateId) -> Translated {
        let negation = self.add_state(State::Not(state));
        Translated {
            state: Some(state),
            positive: self.add_path(Path::State(state)),
            negative: self.add_path(Path::State(negation)),
        }
    }

    fn of_paths(&mut self, positive: Path, negative: Path) -> Translated {
        Translated { state: None, positive: self.add_path(positive), negative: self.add_path(negative) }
    }

    fn not(&mut self, translated: Translated) -> Translated {
        Translated {
            state: translated.state.map(|state| self.add_state(State::Not(state))),
            positive: translated.negative,
            negative: translated.positive,
        }
    }

    fn or(&mut self, a: Translated, b: Translated) -> Translated {
        match a.state.zip(b.state).map(|(a, b)| self.add_state(State::Or(a, b))) {
            Some(state) => self.of_state(state),
            None => self.of_paths(Path::Or(a.positive, b.positive), Path::And(a.negative, b.negative)),
        }
    }

    fn until(&mut self, a: Translated, b: Translated) -> Translated {
        self.of_paths(Path::Until(a.positive, b.positive), Path::Release(a.negative, b.negative))
    }

    /// `<transitions> then`, or `X then`. It fails if the run ends, fires another transition, or goes on with `!then`.
    fn next(&mut self, transitions: Option<&Vec<TransitionId>>, then: Translated) -> Translated {
        let positive = Path::Step(Strength::Strong, transitions.cloned().map(Actions::Only), then.positive);
        let mut negative = Path::Step(Strength::Weak, None, then.negative);
        if let Some(transitions) = transitions {
            let another = self.add_path(Path::Step(
                Strength::Weak,
                Some(Actions::Except(transitions.clone())),
                PathId::TRUE,
            ));
            negative = Path::Or(another, self.add_path(negative));
        }
        self.of_paths(positive, negative)
    }

    /// `!operator(!a, !b)`
    fn dual(
        &mut self,
        a: Translated,
        b: Translated,
        operator: impl FnOnce(&mut Self, Translated, Translated) -> Translated,
    ) -> Translated {
        let (a, b) = (self.not(a), self.not(b));
        let inner = operator(self, a, b);
        self.not(inner)
    }

    fn translate_subformula(
        &mut self,
        subformula: &Subformula,
        translations: &[Translated],
        runs: Runs,
    ) -> Translated {
        let of = |id: &SubformulaId| translations[id.index()];
        let truth = self.of_state(StateId::TRUE);
        let state = match subformula {
            Subformula::Constraint(formula) => self.add_state(State::Constraint(formula.clone())),
            Subformula::Final => self.add_state(State::Final),
            Subformula::Temporal(Temporal::Exists, inner) => {
                self.add_state(State::Exists(of(inner).positive, runs))
            }
            Subformula::Temporal(Temporal::All, inner) => self.for_all(of(inner), runs),
            Subformula::And(a, b) => match of(a).state.zip(of(b).state) {
                Some((a, b)) => self.add_state(State::And(a, b)),
                None => return self.dual(of(a), of(b), Self::or),
            },
            Subformula::Not(inner) => return self.not(of(inner)),
            Subformula::Or(a, b) => return self.or(of(a), of(b)),
            Subformula::Implies(a, b) => {
                let premise = self.not(of(a));
                return self.or(premise, of(b));
            }
            Subformula::Until(a, b) => return self.until(of(a), of(b)),
            Subformula::Release(a, b) => return self.dual(of(a), of(b), Self::until),
            Subformula::Temporal(Temporal::Finally, inner) => return self.until(truth, of(inner)),
            Subformula::Temporal(Temporal::Globally, inner) => {
                return self.dual(truth, of(inner), |logic, _, b| logic.until(truth, b));
            }
            Subformula::Temporal(Temporal::Next, inner) => return self.next(None, of(inner)),
            Subformula::Temporal(Temporal::WeakNext, inner) => {
                return self.dual(truth, of(inner), |logic, _, b| logic.next(None, b));
            }
            Subformula::Action(Modality::Diamond, listed, inner) => {
                return self.next(Some(listed), of(inner));
            }
            Subformula::Action(Modality::Square, listed, inner) => {
                return self.dual(truth, of(inner), |logic, _, b| logic.next(Some(listed), b));
            }
        };
        self.of_state(state)
    }
}
