//! The classes of models on which verification is sure to end.
//!
//! Variables that never meet in an atom do not interact, so each group of them may be in a class of its own.

use petgraph::unionfind::UnionFind;

use crate::base::text::shortened;
use crate::explore::Shape;
use crate::model::property::Property;
use crate::model::{Formula, Net, Part, Sort, Sum, Variable};
use crate::syntax::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    FiniteDomains,
    Equalities,
    Monotonicity,
    Periodicity,
}

impl Kind {
    const ALL: [Self; 4] = [Self::FiniteDomains, Self::Equalities, Self::Monotonicity, Self::Periodicity];

    fn name(self) -> &'static str {
        match self {
            Self::FiniteDomains => "finite domains",
            Self::Equalities => "equalities between strings",
            Self::Monotonicity => "monotonicity constraints over the reals",
            Self::Periodicity => "integer periodicity constraints",
        }
    }

    fn admits(self, net: &Net, atom: &Formula) -> bool {
        let mut all = true;
        atom.visit_slots(&mut |slot| all &= self.admits_variable(net.variable(slot.variable)));
        all && atom.products().is_empty()
            && match (self, atom) {
                (Self::Monotonicity, Formula::Compare(sum, _)) => {
                    is_single(sum) || (is_difference(sum) && sum.constant.is_zero())
                }
                (Self::Periodicity, Formula::Compare(sum, relation)) => is_periodicity(sum, *relation),
                _ => true,
            }
    }

    fn admits_variable(self, variable: &Variable) -> bool {
        match self {
            Self::FiniteDomains => {
                variable.sort == Sort::Boolean
                    || variable.choices.is_some()
                    || (variable.sort.is_integer() && variable.min.is_some() && variable.max.is_some())
            }
            Self::Equalities => variable.sort == Sort::String,
            Self::Monotonicity => variable.sort == Sort::Real,
            Self::Periodicity => variable.sort.is_integer(),
        }
    }
}

fn is_single(sum: &Sum) -> bool {
    let mut parts = sum.parts.iter().filter(|(_, part)| !matches!(part, Part::Tokens(_)));
    matches!((parts.next(), parts.next()), (Some((_, Part::Variable(_))), None))
}

fn is_difference(sum: &Sum) -> bool {
    matches!(&sum.parts[..], [(a, Part::Variable(_)), (b, Part::Variable(_))] if *a == -b)
}

fn is_periodicity(sum: &Sum, relation: Relation) -> bool {
    let is_congruence = |(_, part): &(_, Part)| matches!(part, Part::Remainder(division) if is_single(&division.0) || is_difference(&division.0));
    is_single(sum)
        || (is_difference(sum) && sum.constant.is_zero() && !relation.is_order())
        || sum.parts.iter().all(is_congruence)
}

#[derive(Clone, Debug)]
pub(crate) struct Class {
    /// The classes that together cover the data, or else why none does.
    pub(crate) names: Result<Vec<&'static str>, String>,
    shape: Option<Shape>,
}

impl Class {
    pub(crate) fn of(net: &Net, shape: Option<Shape>, property: Option<&Property>) -> Self {
        let mut formulas = net
            .transitions
            .iter()
            .map(|transition| &transition.guard)
            .chain(property.into_iter().flat_map(Property::constraints));
        let has_products = formulas.any(|formula| !formula.products().is_empty());
        let names = match data_classes(net, property) {
            Err(_) if shape == Some(Shape::Acyclic) && !has_products => Ok(vec!["no cycles"]),
            names => names,
        };
        Self { names, shape }
    }

    /// `None` if that depends on whether the net is bounded, which is not known.
    pub(crate) fn is_guaranteed(&self) -> Option<bool> {
        match self.shape {
            Some(Shape::Unbounded) => Some(false),
            _ if self.names.is_err() => Some(false),
            shape => shape.map(|_| true),
        }
    }

    pub(crate) fn sentence(&self) -> String {
        match (&self.names, self.shape) {
            (Err(cause), _) => format!("the verifier is not guaranteed to end, because of {cause}"),
            (_, Some(Shape::Unbounded)) => {
                "the verifier is not guaranteed to end, because the net is unbounded when its guards are ignored"
                    .to_owned()
            }
            (Ok(names), Some(_)) => format!("the verifier is guaranteed to end ({})", names.join(", ")),
            (Ok(names), None) => {
                format!("the verifier is guaranteed to end if the net is bounded ({})", names.join(", "))
            }
        }
    }
}

fn data_classes(net: &Net, property: Option<&Property>) -> Result<Vec<&'static str>, String> {
    let guards = net.transitions.iter().map(|transition| (&transition.guard, Some(transition)));
    let mut atoms = Vec::new();
    let mut groups = UnionFind::<usize>::new(net.variables.len());
    for (formula, owner) in
        guards.chain(property.into_iter().flat_map(Property::constraints).map(|formula| (formula, None)))
    {
        formula.visit_atoms(&mut |atom| {
            let mut first = None;
            atom.visit_slots(&mut |slot| {
                _ = groups.union(*first.get_or_insert(slot.variable.index()), slot.variable.index())
            });
            atoms.extend(first.map(|variable| (variable, atom, owner)));
        });
    }
    // A product is the likeliest cause, so it is named first.
    atoms.sort_by_cached_key(|(_, atom, _)| atom.products().is_empty());
    let mut possible: Vec<Option<Vec<Kind>>> = vec![None; net.variables.len()];
    for (variable, atom, owner) in atoms {
        let kinds = possible[groups.find_mut(variable)].get_or_insert_with(|| Kind::ALL.to_vec());
        kinds.retain(|kind| kind.admits(net, atom));
        if kinds.is_empty() {
            let place = owner.map_or_else(
                || "the property".to_owned(),
                |transition| format!("the guard of `{}`", transition.name),
            );
            return Err(format!("`{}` in {place}", shortened(&net.show(atom), 200)));
        }
    }
    let used = Kind::ALL
        .into_iter()
        .filter(|kind| possible.iter().flatten().any(|kinds| kinds.first() == Some(kind)));
    Ok(Some(used.map(Kind::name).collect::<Vec<_>>())
        .filter(|names| !names.is_empty())
        .unwrap_or_else(|| vec!["no guards on data"]))
}
