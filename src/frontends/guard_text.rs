//! Adding a condition or an alternative to the text of a guard, with only the parentheses that its meaning needs.

use super::guards::is_trivial;
use crate::model::{Formula, IsPossible, Net, NewGuard, Time};
use crate::syntax::{Binary, Node, NodeId, parse_guard};

pub(super) fn with_condition(guard: &str, condition: &str) -> String {
    if is_trivial(guard) {
        condition.to_owned()
    } else {
        format!("{} && {}", operand(guard, Binary::And), operand(condition, Binary::And))
    }
}

/// Where the text of a new guard's alternative goes.
pub(super) enum Placement {
    /// The alternative replaces the old guard, which allows nothing beyond it.
    Alone,
    /// Before the old guard, because evaluation stops where that guard is undefined.
    First,
    Last,
}

impl Placement {
    /// `text` is the guard so far.
    pub(super) fn of(net: &Net, new: &NewGuard, text: &str, is_possible: IsPossible<'_>) -> Self {
        let old = &net.as_drawn().transition(new.transition).guard;
        // A prime writes its variable, so a guard that contains a prime cannot be dropped.
        let is_subsumed = (*old == Formula::FALSE && !text.contains('\''))
            || (old.variables(Time::New).is_empty()
                && !is_possible(&Formula::all([old.clone(), new.otherwise.clone().negated()])));
        if is_subsumed {
            Self::Alone
        } else if net.transition(new.transition).origin.may_be_undefined {
            Self::First
        } else {
            Self::Last
        }
    }

    pub(super) fn join(self, guard: &str, alternative: &str) -> String {
        match self {
            Self::Alone => alternative.to_owned(),
            Self::First => format!("{alternative} || {}", operand(guard.trim(), Binary::Or)),
            Self::Last => format!("{} || {alternative}", guard.trim()),
        }
    }
}

/// Whether `text` keeps its meaning between two `&&`, or two `||`, without parentheses.
pub(super) fn stands_alone(text: &str, connective: Binary) -> bool {
    let symbol = if connective == Binary::And { "&&" } else { "||" };
    let probe = format!("true {symbol} {text} {symbol} true");
    parse_guard(&probe).is_ok_and(|tree| {
        let operands = tree.chain(tree.root(), connective);
        let is_probe = |id: &NodeId| matches!(tree.node(*id), Node::Bool(_));
        operands.len() > 2 && operands.first().is_some_and(is_probe) && operands.last().is_some_and(is_probe)
    })
}

fn operand(text: &str, connective: Binary) -> String {
    if stands_alone(text, connective) { text.to_owned() } else { format!("({text})") }
}

#[cfg(test)]
mod tests {
    use super::with_condition;

    #[test]
    fn only_a_looser_connective_gets_parentheses() {
        assert_eq!(with_condition("a && b", "c || d"), "a && b && (c || d)");
        assert_eq!(with_condition("(a) || (b)", "c"), "((a) || (b)) && c");
        assert_eq!(with_condition(" true ", "c || d"), "c || d");
    }
}
