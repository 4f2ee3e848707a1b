//! The parts of a net as the library's users see them.

use std::borrow::Cow;
use std::fmt;

use super::{Formula, Marking, Net, PlaceId, Sort, Time, TransitionId, Value, VariableId};
use crate::base::limits::with_deep_stack;
use crate::base::number::Number;

/// A place of a [`Net`], or a control state of a DDSA.
#[derive(Clone, Copy)]
pub struct PlaceRef<'n> {
    net: &'n Net,
    pub(crate) index: PlaceId,
}

impl<'n> PlaceRef<'n> {
    /// Its id in the file.
    pub fn id(&self) -> &'n str {
        &self.net.place(self.index).id
    }

    /// Its name, or else its id.
    pub fn name(&self) -> &'n str {
        &self.net.place(self.index).name
    }

    /// The most tokens that it can hold, if there is a limit.
    pub fn capacity(&self) -> Option<u64> {
        self.net.place(self.index).capacity
    }
}

/// A transition of a [`Net`].
#[derive(Clone, Copy)]
pub struct TransitionRef<'n> {
    net: &'n Net,
    pub(crate) index: TransitionId,
}

impl<'n> TransitionRef<'n> {
    /// Its id in the file.
    pub fn id(&self) -> &'n str {
        &self.net.transition(self.index).id
    }

    /// Its name, or else its id.
    pub fn name(&self) -> &'n str {
        &self.net.transition(self.index).name
    }

    /// Whether it leaves no event in a log.
    pub fn is_silent(&self) -> bool {
        self.net.transition(self.index).silent
    }

    /// Its guard; `true` if it has none.
    pub fn guard(&self) -> Condition<'n> {
        self.net.condition(&self.net.transition(self.index).guard)
    }

    /// The variables that get a new value when it fires.
    pub fn writes(&self) -> Vec<VariableRef<'n>> {
        self.net.variable_refs(&self.net.transition(self.index).writes)
    }

    /// The tokens that it takes.
    pub fn inputs(&self) -> MarkingRef<'n> {
        self.net.marking_ref(&self.net.transition(self.index).arcs.inputs)
    }

    /// The tokens that it gives.
    pub fn outputs(&self) -> MarkingRef<'n> {
        self.net.marking_ref(&self.net.transition(self.index).arcs.outputs)
    }

    /// The weights of its inhibitor arcs. It cannot fire while a place holds at least that many tokens.
    pub fn inhibitors(&self) -> MarkingRef<'n> {
        self.net.marking_ref(&self.net.transition(self.index).arcs.inhibitors)
    }

    /// The places that it empties.
    pub fn resets(&self) -> Vec<PlaceRef<'n>> {
        self.net
            .transition(self.index)
            .arcs
            .resets
            .places()
            .map(|index| PlaceRef { net: self.net, index })
            .collect()
    }
}

/// A variable of a [`Net`].
#[derive(Clone, Copy)]
pub struct VariableRef<'n> {
    net: &'n Net,
    pub(crate) index: VariableId,
}

impl<'n> VariableRef<'n> {
    /// Its name, with ProM's escapes decoded.
    pub fn name(&self) -> &'n str {
        &self.net.variable(self.index).name
    }

    /// Its name as the file declares it, which is its key in JSON.
    pub fn spelling(&self) -> &'n str {
        &self.net.variable(self.index).spelling
    }

    /// Its type.
    pub fn sort(&self) -> Sort {
        self.net.variable(self.index).sort
    }

    /// Whether null is one of its values.
    pub fn is_nullable(&self) -> bool {
        self.net.variable(self.index).nullable
    }

    /// The least number that can be written to it.
    pub fn min(&self) -> Option<&'n Number> {
        self.net.variable(self.index).min.as_ref()
    }

    /// The greatest number that can be written to it.
    pub fn max(&self) -> Option<&'n Number> {
        self.net.variable(self.index).max.as_ref()
    }

    /// The only strings that can be written to it, if they are listed.
    pub fn choices(&self) -> Option<Vec<&'n str>> {
        Some(self.net.variable(self.index).choices.as_ref()?.iter().map(|text| &**text).collect())
    }

    /// The value that every case starts with; `None` if it can be any.
    pub fn initial(&self) -> Option<&'n Value> {
        self.net.variable(self.index).initial()
    }
}

/// Tokens on places. It displays by name, as in `p1, 2·p2`, with at most twelve places.
#[derive(Clone, Copy)]
pub struct MarkingRef<'n> {
    net: &'n Net,
    pub(crate) marking: &'n Marking,
}

impl<'n> MarkingRef<'n> {
    /// The marked places, each with its tokens.
    pub fn tokens(&self) -> Vec<(PlaceRef<'n>, u64)> {
        self.marking
            .entries()
            .iter()
            .map(|&(index, tokens)| (PlaceRef { net: self.net, index }, tokens))
            .collect()
    }
}

impl fmt::Display for MarkingRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.net.marking_name(self.marking))
    }
}

/// A constraint on variables. It displays in the syntax of guards.
#[derive(Clone, Copy)]
pub struct Condition<'n> {
    net: &'n Net,
    pub(crate) formula: &'n Formula,
}

impl<'n> Condition<'n> {
    /// The condition's value, if it is the constant `true` or `false`.
    pub fn as_constant(&self) -> Option<bool> {
        if let Formula::Constant(truth) = self.formula { Some(*truth) } else { None }
    }

    /// The variables whose current values it reads.
    pub fn variables(&self) -> Vec<VariableRef<'n>> {
        let read = with_deep_stack(|| self.formula.variables(Time::Old));
        self.net.variable_refs(&self.net.with_owners(&read))
    }
}

impl fmt::Display for Condition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&with_deep_stack(|| self.net.show(self.formula)))
    }
}

/// Shows a view by its text, and not by the whole net that it points into.
macro_rules! debug_as {
    ($($view:ident: $text:ident,)*) => {$(
        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($view)).field(&self.$text()).finish()
            }
        }
    )*};
}

debug_as! { PlaceRef: id, TransitionRef: id, VariableRef: name, MarkingRef: to_string, Condition: to_string, }

impl Net {
    /// The name that the file gives the net.
    pub fn name(&self) -> &str {
        &self.title
    }

    /// The places, in the file's order. For a DDSA, its control states.
    pub fn places(&self) -> Vec<PlaceRef<'_>> {
        let count = self.states().map_or(self.places.len(), |table| table.is_final.len());
        self.place_ids().take(count).map(|index| PlaceRef { net: self, index }).collect()
    }

    /// The transitions, in the file's order.
    pub fn transitions(&self) -> Vec<TransitionRef<'_>> {
        self.transition_ids().map(|id| self.transition_ref(id)).collect()
    }

    /// The variables, in the file's order.
    pub fn variables(&self) -> Vec<VariableRef<'_>> {
        self.variable_ids()
            .take(self.declared().len())
            .map(|index| VariableRef { net: self, index })
            .collect()
    }

    /// The marking that every case starts in, if there is one.
    pub fn start(&self) -> Option<MarkingRef<'_>> {
        Some(self.marking_ref(self.initial.as_ref()?))
    }

    /// The final markings; `None` if any tokens on sink places are final.
    pub fn final_markings(&self) -> Option<Vec<MarkingRef<'_>>> {
        let super::Finals::Listed(finals) = &self.finals else { return None };
        Some(finals.iter().map(|marking| self.marking_ref(marking)).collect())
    }

    pub(crate) fn place_ref(&self, index: PlaceId) -> PlaceRef<'_> {
        PlaceRef { net: self, index }
    }

    pub(crate) fn transition_ref(&self, index: TransitionId) -> TransitionRef<'_> {
        TransitionRef { net: self, index }
    }

    /// The public views of these variables, without the hidden null flags.
    pub(crate) fn variable_refs(&self, ids: &[VariableId]) -> Vec<VariableRef<'_>> {
        ids.iter()
            .filter(|&&id| self.variable(id).null_of.is_none())
            .map(|&index| VariableRef { net: self, index })
            .collect()
    }

    pub(crate) fn marking_ref<'n>(&'n self, marking: &'n Marking) -> MarkingRef<'n> {
        MarkingRef { net: self, marking }
    }

    pub(crate) fn condition<'n>(&'n self, formula: &'n Formula) -> Condition<'n> {
        Condition { net: self, formula }
    }

    pub(crate) fn owned(net: Cow<'_, Self>) -> Cow<'static, Self> {
        Cow::Owned(with_deep_stack(|| net.into_owned()))
    }
}
