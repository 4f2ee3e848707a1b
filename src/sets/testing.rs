//! Sets written as text, for unit tests.

use std::rc::Rc;

use super::{Diagrams, Scope, Set, Sets, Universe};
use crate::base::limits::{Budget, Limited};
use crate::model::property::Property;
use crate::model::{Formula, Net, Time};

/// Diagrams over the integers `i`, `j` and `k`, and the reals `x`, `y` and `z`.
pub(super) struct Fixture {
    net: Net,
    pub(super) sets: Diagrams,
}

impl Fixture {
    pub(super) fn new() -> Self {
        use crate::{NetBuilder, NewTransition, NewVariable, Sort};

        let mut builder = NetBuilder::new("net")
            .places(["start", "end"])
            .transition(NewTransition::new("t").from("start").to("end"));
        for (names, sort) in [(["i", "j", "k"], Sort::Integer), (["x", "y", "z"], Sort::Real)] {
            for name in names {
                builder = builder.variable(NewVariable::new(name, sort));
            }
        }
        let net = builder.build().unwrap();
        let universe = Universe::new(&net, Scope::AllValuations);
        Self { net, sets: Diagrams::new(Rc::new(universe), Rc::new(Budget::timed(None))) }
    }

    pub(super) fn formula(&self, condition: &str) -> Formula {
        Property::condition(&self.net, condition).unwrap().0
    }

    pub(super) fn set(&mut self, condition: &str) -> Set {
        let formula = self.formula(condition);
        self.sets.satisfying(&formula).unwrap()
    }

    pub(super) fn exists(&mut self, variable: &str, condition: &str) -> Limited<Set> {
        let id = self.net.variable_ids().find(|&id| self.net.variable(id).name == variable).unwrap();
        let set = self.set(condition);
        self.sets.exists(set, &[id.at(Time::Old)])
    }

    /// Asserts that projecting `variable` from `condition` gives the set of `expected`.
    #[track_caller]
    pub(super) fn assert_projection(&mut self, variable: &str, condition: &str, expected: &str) {
        let projected = self.exists(variable, condition).unwrap();
        let wanted = self.set(expected);
        assert!(self.sets.includes(projected, wanted).unwrap(), "the projection lacks some of {expected}");
        assert!(self.sets.includes(wanted, projected).unwrap(), "the projection has more than {expected}");
    }
}
