//! A net with linear guards and finitely many markings that abstracts the user's net.
//!
//! A place that can get many tokens is replaced by an integer variable, its *counter*, which is exact. A product is
//! replaced by a variable too, which over-approximates: it gets a new value whenever a factor does, and that value
//! is only known to obey [`super::laws`].

use std::cell::RefCell;

use super::laws::{accumulations, at_constants, laws, thresholds};
use super::loops::{assignment, moved};
use crate::base::number::Number;
use crate::checker::certificate::{Extension, Mover};
use crate::explore::Effort;
use crate::model::{
    Configuration, DerivedNet, Formula, Marking, Net, Part, PlaceId, Slot, Sort, Start, Sum, Time,
    Transition, TransitionId, Value, Variable, VariableId,
};
use crate::syntax::Relation;

/// The deepest nesting of loops for which ranking functions are sought.
pub(super) const MOST_NESTED: usize = 5;

struct Product {
    variable: VariableId,
    /// The product. Its factors use old values, unless `local_to` is set.
    term: Part,
    /// Set if the product mixes old and new values, and so is defined only during this transition.
    local_to: Option<TransitionId>,
    /// Whether it occurs in no guard or property, and was added only so that invariants can mention it.
    is_auxiliary: bool,
    /// The constants that guards and properties compare it with.
    thresholds: Vec<Number>,
}

impl Product {
    fn laws(&self, net: &Net, time: Time, term: &Part, effort: Effort) -> Formula {
        let slot = self.variable.at(time);
        if self.is_auxiliary {
            at_constants(net, slot, term)
        } else {
            laws(net, slot, term, &self.thresholds, effort)
        }
    }
}

pub(super) struct LinearNet {
    /// If there are products, a lifted run may be spurious: the user's net may be unable to fire it.
    pub(super) derived: DerivedNet<'static>,
    original_variables: usize,
    counters: Vec<(PlaceId, VariableId)>,
    products: Vec<Product>,
    /// Per transition, the order in which new values are picked, each with its [`Mover`]. Written variables that
    /// are not listed come last.
    pub(super) movers: Vec<Vec<Mover>>,
    pub(super) initial_laws: Formula,
    /// Variables for ranking proofs, which no transition touches: two integers and two reals per level of nesting.
    parameters: Vec<VariableId>,
}

impl LinearNet {
    /// The places in `counted` become counters. `asked` has the constraints that [`Self::translated`] will be given.
    pub(super) fn new(original: &Net, counted: &[PlaceId], asked: &[Formula], effort: Effort) -> Self {
        let mut linear = Self {
            derived: DerivedNet::copy_of(original),
            original_variables: original.variables.len(),
            counters: Vec::new(),
            products: Vec::new(),
            movers: Vec::new(),
            initial_laws: Formula::TRUE,
            parameters: Vec::new(),
        };
        for &place in counted {
            linear.replace_by_counter(place);
        }
        let mut constraints = Vec::new();
        for formula in asked {
            let formula = linear.with_counters(formula);
            constraints.push(linear.without_products(&formula, None).0);
        }
        let mut named = Vec::new();
        for id in original.transition_ids() {
            let (guard, products) =
                linear.without_products(&linear.net().transition(id).guard.clone(), Some(id));
            linear.derived.net.transitions[id.index()].guard = guard;
            named.push(products);
        }
        for product in &mut linear.products {
            let guards = linear.derived.net.transitions.iter().map(|transition| &transition.guard);
            product.thresholds = thresholds(guards.chain(&constraints), product.variable);
        }
        let named_products = linear.products.len();
        for product in accumulations(&linear.derived.net, asked, effort) {
            linear.variable_for(&product, None);
        }
        for product in &mut linear.products[named_products..] {
            product.is_auxiliary = true;
        }
        for (id, named) in original.transition_ids().zip(named) {
            linear.rewrite_products(original, id, &named, effort);
        }
        let of_states = linear.products.iter().filter(|product| product.local_to.is_none());
        linear.initial_laws =
            Formula::all(of_states.map(|product| product.laws(original, Time::Old, &product.term, effort)));
        for sort in [Sort::Integer, Sort::Integer, Sort::Real, Sort::Real].repeat(MOST_NESTED) {
            let parameter = linear.add_variable(sort, Start::Free);
            linear.parameters.push(parameter);
        }
        linear
    }

    pub(super) fn net(&self) -> &Net {
        &self.derived.net
    }

    fn add_variable(&mut self, sort: Sort, start: Start) -> VariableId {
        let name = format!("aux{}", self.derived.net.variables.len());
        self.derived.add_variable(Variable { start, ..Variable::new(&name, sort) })
    }

    /// The variables that hold the earlier values of the ranking function and of its least decrease (its *fall*), at
    /// this level of nesting.
    pub(super) fn parameters(&self, level: usize, sort: Sort) -> [VariableId; 2] {
        let first = 4 * level + if sort == Sort::Real { 2 } else { 0 };
        [self.parameters[first], self.parameters[first + 1]]
    }

    /// Whether its runs are those of the user's net.
    pub(super) fn is_exact(&self) -> bool {
        self.products.is_empty()
    }

    pub(super) fn counters(&self) -> impl Iterator<Item = VariableId> {
        self.counters.iter().map(|entry| entry.1)
    }

    /// The variables whose values a configuration of the user's net determines.
    pub(super) fn meaningful(&self) -> impl Iterator<Item = VariableId> {
        let of_states =
            self.products.iter().filter(|product| product.local_to.is_none()).map(|product| product.variable);
        (0..self.original_variables).map(VariableId::new).chain(self.counters()).chain(of_states)
    }

    fn replace_by_counter(&mut self, place: PlaceId) {
        let tokens = self.derived.net.initial.as_ref().map_or(0, |start| start.tokens(place));
        let counter = self.add_variable(Sort::Integer, Start::Given(Value::Number(tokens.into())));
        self.counters.push((place, counter));
        self.derived.undo_when_lifting(move |configuration| {
            let tokens = configuration.values[counter.index()].number().and_then(Number::to_i64);
            configuration.marking.set(place, tokens.map_or(0, i64::unsigned_abs));
        });
        let capacity = self.derived.net.places[place.index()].capacity.take();
        if let Some(start) = &mut self.derived.net.initial {
            start.set(place, 0);
        }
        let (old, new) = (Sum::of(counter.at(Time::Old)), Sum::of(counter.at(Time::New)));
        let compare = |sum: &Sum, relation, tokens: u64| {
            Formula::compare(sum.clone(), relation, Sum::constant(tokens.into()))
        };
        for Transition { arcs, guard, writes, .. } in &mut self.derived.net.transitions {
            let [takes, gives, limit, resets] =
                [&mut arcs.inputs, &mut arcs.outputs, &mut arcs.inhibitors, &mut arcs.resets].map(|ends| {
                    let weight = ends.tokens(place);
                    ends.set(place, 0);
                    weight
                });
            let kept = if resets > 0 {
                Sum::default()
            } else {
                old.clone().plus(&Number::MINUS_ONE, Sum::constant(takes.into()))
            };
            let after = kept.plus(&Number::ONE, Sum::constant(gives.into()));
            let changes = after != old;
            let conditions = [
                (takes > 0).then(|| compare(&old, Relation::AtLeast, takes)),
                (limit > 0).then(|| compare(&old, Relation::Less, limit)),
                if gives > 0 { capacity.map(|most| compare(&after, Relation::AtMost, most)) } else { None },
                changes.then(|| Formula::compare(new.clone(), Relation::Equal, after)),
            ];
            *guard = Formula::all([guard.clone()].into_iter().chain(conditions.into_iter().flatten()));
            writes.extend(changes.then_some(counter));
        }
    }

    fn with_counters(&self, formula: &Formula) -> Formula {
        formula.substituted(&|part| {
            let counter = self.counters.iter().find(|entry| *part == Part::Tokens(entry.0))?;
            Some(Sum::of(counter.1.at(Time::Old)))
        })
    }

    /// Translates a constraint on the user's net into one on this net. Products that have no variable here
    /// are left as they are.
    pub(super) fn translated(&self, formula: &Formula) -> Formula {
        self.with_counters(formula).substituted(&|part| {
            // The old value of a local product is left over from an earlier step, and says nothing here.
            let product =
                self.products.iter().find(|product| product.local_to.is_none() && product.term == *part)?;
            Some(Sum::of(product.variable.at(Time::Old)))
        })
    }

    fn is_written(&self, variable: VariableId, transition: TransitionId) -> bool {
        match self.products.iter().find(|product| product.variable == variable) {
            Some(Product { local_to: Some(owner), .. }) => *owner == transition,
            Some(product) => Sum::part(product.term.clone())
                .slots()
                .iter()
                .any(|slot| self.is_written(slot.variable, transition)),
            None => self.net().transition(transition).writes(variable),
        }
    }

    /// The formula with a variable for each product, and those variables.
    fn without_products(&mut self, formula: &Formula, owner: Option<TransitionId>) -> (Formula, Vec<Slot>) {
        let state = RefCell::new((self, Vec::new()));
        let linear = formula.substituted(&|part| {
            part.operands()?;
            let (linear, named) = &mut *state.borrow_mut();
            let slot = linear.variable_for(part, owner)?;
            named.push(slot);
            Some(Sum::of(slot))
        });
        (linear, state.into_inner().1)
    }

    /// The slot that stands for the product `part`, added if it is new. `None` if a factor counts the tokens of a
    /// place that has no counter.
    fn variable_for(&mut self, part: &Part, owner: Option<TransitionId>) -> Option<Slot> {
        let whole = Sum::part(part.clone());
        if Formula::Compare(whole.clone(), Relation::Equal).counts_tokens() {
            return None;
        }
        let slots = whole.slots();
        let time = slots.iter().map(|slot| slot.time).max()?;
        let is_stale = |slot: &Slot| {
            slot.time < time && owner.is_some_and(|owner| self.is_written(slot.variable, owner))
        };
        let (term, local_to) = match moved(&whole, Time::New, Time::Old, |_| true).as_part() {
            Some(term) if !slots.iter().any(is_stale) => (term.clone(), None),
            _ => (part.clone(), owner),
        };
        if let Some(known) =
            self.products.iter().find(|product| product.term == term && product.local_to == local_to)
        {
            return Some(known.variable.at(time));
        }
        let is_whole = |factor: &Sum| {
            factor.denominator().is_one() && factor.parts.iter().all(|(_, part)| matches!(part, Part::Variable(slot) if self.net().variable(slot.variable).sort.is_integer()))
        };
        let sort = if matches!(&term, Part::Product(pair) if pair.iter().all(is_whole)) {
            Sort::Integer
        } else {
            Sort::Real
        };
        let variable = self.add_variable(sort, Start::Free);
        self.products.push(Product { variable, term, local_to, is_auxiliary: false, thresholds: Vec::new() });
        Some(variable.at(time))
    }

    /// Lets the transition write the products whose factors it writes. Those in `named`, which occur in its
    /// guard, come first.
    fn rewrite_products(&mut self, original: &Net, id: TransitionId, named: &[Slot], effort: Effort) {
        let mut written: Vec<&Product> =
            self.products.iter().filter(|product| self.is_written(product.variable, id)).collect();
        written.sort_by_key(|product| !named.contains(&product.variable.at(Time::New)));
        let mut movers = Vec::new();
        let mut all_laws = Vec::new();
        for product in &written {
            let before = Sum::part(product.term.clone());
            let after = |sum: &Sum| {
                moved(sum, Time::Old, Time::New, |variable| {
                    product.local_to.is_none() && self.is_written(variable, id)
                })
            };
            let term = match &product.term {
                Part::Quotient(pair) => Part::Quotient(Box::new(pair.each_ref().map(after))),
                Part::Product(pair) => Part::Product(Box::new(pair.each_ref().map(after))),
                other => other.clone(),
            };
            for slot in after(&before).slots().into_iter().filter(|slot| slot.time == Time::New) {
                if movers.iter().all(|mover: &Mover| mover.slot() != slot) {
                    movers.push(Mover::Case(slot));
                }
            }
            let slot = product.variable.at(Time::New);
            let laws = Formula::all([
                product.laws(original, Time::New, &term, effort),
                self.exact_update(id, slot, &term),
            ]);
            all_laws.push(laws.clone());
            movers.push(Mover::Arithmetic { slot, term, laws });
        }
        let written: Vec<VariableId> = written.iter().map(|product| product.variable).collect();
        let transition = &mut self.derived.net.transitions[id.index()];
        transition.guard = Formula::all([transition.guard.clone()].into_iter().chain(all_laws));
        transition.reads = transition.guard.variables(Time::Old);
        transition.writes.extend(written);
        transition.writes.sort_unstable();
        self.movers.push(movers);
    }

    /// An exact equation for the new value `result` of a product, if the guard's assignments make it linear in the
    /// old variables and products. With `n' == n + 1`, the new `n * rate` is the old one plus `rate`. The equation
    /// is conditional on those assignments, and the formula is `true` if there is no such equation.
    fn exact_update(&self, transition: TransitionId, result: Slot, term: &Part) -> Formula {
        let term = Sum::part(term.clone());
        let mut assigned: Vec<(Slot, Sum)> = Vec::new();
        for slot in term.slots().into_iter().filter(|slot| slot.time == Time::New) {
            assigned.extend(
                assignment(&self.net().transition(transition).guard, slot.variable)
                    .map(|value| (slot, value)),
            );
        }
        let value = term.substituted(&|part| {
            Some(assigned.iter().find(|entry| *part == Part::Variable(entry.0))?.1.clone())
        });
        let equation = self.translated(&Formula::compare(Sum::of(result), Relation::Equal, value));
        if assigned.is_empty() || !equation.products().is_empty() {
            return Formula::TRUE;
        }
        let otherwise = assigned
            .into_iter()
            .map(|(slot, value)| Formula::compare(Sum::of(slot), Relation::NotEqual, value));
        Formula::any(otherwise.chain([equation]))
    }

    /// The tokens or the product that a variable of this net stands for.
    fn original_term(&self, part: &Part) -> Option<Sum> {
        let Part::Variable(slot) = part else { return None };
        if let Some((place, _)) = self.counters.iter().find(|entry| entry.1 == slot.variable) {
            return Some(Sum::tokens([*place]));
        }
        let product = self
            .products
            .iter()
            .find(|product| product.variable == slot.variable && product.local_to.is_none())?;
        Some(Sum::part(product.term.clone()).substituted(&|inner| self.original_term(inner)))
    }

    /// Translates a constraint on this net back to the user's. `None` if it uses a variable with no counterpart there.
    pub(super) fn restored(&self, formula: &Formula) -> Option<Formula> {
        let restored = formula.substituted(&|part| self.original_term(part));
        restored
            .variables(Time::Old)
            .iter()
            .all(|id| id.index() < self.original_variables)
            .then_some(restored)
    }

    /// The condition that each place without a counter has as many tokens as in `marking`.
    pub(super) fn is_at(&self, marking: &Marking) -> Formula {
        let places =
            self.net().place_ids().filter(|&place| self.counters.iter().all(|entry| entry.0 != place));
        Formula::all(places.map(|place| {
            Formula::compare(
                Sum::tokens([place]),
                Relation::Equal,
                Sum::constant(marking.tokens(place).into()),
            )
        }))
    }

    /// Translates a configuration of the user's net into one of this net, with the exact value of each
    /// product.
    pub(super) fn configuration(&self, original: &Configuration) -> Configuration {
        let mut extended = original.clone();
        extended.values.resize(self.derived.net.variables.len(), Value::Number(Number::ZERO));
        for &(place, counter) in &self.counters {
            extended.values[counter.index()] = Value::Number(extended.marking.tokens(place).into());
            extended.marking.set(place, 0);
        }
        for product in self.products.iter().filter(|product| product.local_to.is_none()) {
            let value =
                Sum::part(product.term.clone()).evaluate(&crate::model::Firing(&extended.values, &[]));
            extended.values[product.variable.index()] = Value::Number(value);
        }
        extended
    }

    pub(super) fn extension(&self) -> Extension {
        let of_states = self.products.iter().filter(|product| product.local_to.is_none());
        Extension {
            counters: self.counters.clone(),
            products: of_states.map(|product| (product.variable, product.term.clone())).collect(),
            parameters: self.parameters.clone(),
            movers: self.movers.clone(),
        }
    }
}
