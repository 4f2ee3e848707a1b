//! The order in which to unite the disjuncts, here called rules, of a large disjunction.
//!
//! Mined guards list the leaves of a decision tree. If the rules are united in file order, the intermediate
//! diagrams grow much faster than the number of rules. If they are united along the tree, neighbouring leaves
//! merge at once. The tree is reconstructed by looking for cuts such that each rule lies wholly on one side.

use smallvec::SmallVec;

use super::Diagrams;
use super::interval::Interval;
use super::nodes::Operation;
use super::term::TermId;
use crate::base::limits::Limited;
use crate::sets::Set;

/// Up to this many rules, the order does not matter.
const FEW_RULES: usize = 8;

struct Rule {
    set: Set,
    /// For some terms, an interval in which the term lies for every valuation of the rule.
    bounds: SmallVec<[(TermId, Interval); 3]>,
}

impl Rule {
    fn on(&self, term: TermId) -> &Interval {
        const EVERYTHING: &Interval = &Interval { low: None, high: None };
        self.bounds.iter().find(|(bounded, _)| *bounded == term).map_or(EVERYTHING, |(_, interval)| interval)
    }
}

impl Diagrams {
    pub(super) fn union_of_rules(&mut self, sets: Vec<Set>) -> Limited<Set> {
        if sets.len() <= FEW_RULES {
            return self.fold(Operation::Or, &sets);
        }
        let rules: Vec<Rule> =
            sets.into_iter().map(|set| Rule { set, bounds: self.cube_prefix(set) }).collect();
        self.unite(&mut rules.iter().collect::<Vec<_>>())
    }

    /// The tests from the top of a diagram down, for as long as only one branch is not empty.
    pub(super) fn cube_prefix(&self, mut set: Set) -> SmallVec<[(TermId, Interval); 3]> {
        let mut literals = SmallVec::new();
        while !set.is_constant() {
            let mut open = self.branches(set).into_iter().filter(|(_, child)| *child != Set::EMPTY);
            let (Some((interval, child)), None) = (open.next(), open.next()) else { break };
            literals.push((self.node(set).term, interval));
            set = child;
        }
        literals
    }

    fn unite(&mut self, rules: &mut [&Rule]) -> Limited<Set> {
        // A term that separates the rules is bounded in each of them, so it is enough to try the terms of the
        // first rule.
        let candidates = match *rules {
            [first, _, _, ..] => &first.bounds[..],
            _ => &[],
        };
        for &(term, _) in candidates {
            self.budget.spend(rules.len())?;
            let mut sorted: Vec<(&Interval, &Rule)> =
                rules.iter().map(|&rule| (rule.on(term), rule)).collect();
            sorted.sort_unstable_by(|(a, _), (b, _)| a.low.cmp(&b.low));
            // A new group starts at each rule that begins after all earlier ones have ended.
            let mut starts = vec![0];
            let mut furthest_end = sorted[0].0.high.as_ref();
            for (index, (Interval { low, high }, _)) in sorted.iter().enumerate().skip(1) {
                let Some(end) = furthest_end else { break };
                if low.as_ref().is_some_and(|low| end <= low) {
                    starts.push(index);
                }
                furthest_end = high.as_ref().map(|high| high.max(end));
            }
            if starts.len() > 1 {
                starts.push(rules.len());
                for (slot, (_, rule)) in rules.iter_mut().zip(sorted) {
                    *slot = rule;
                }
                let groups = starts
                    .windows(2)
                    .map(|pair| self.unite(&mut rules[pair[0]..pair[1]]))
                    .collect::<Limited<Vec<_>>>()?;
                return self.fold(Operation::Or, &groups);
            }
        }
        self.fold(Operation::Or, &rules.iter().map(|rule| rule.set).collect::<Vec<_>>())
    }
}
