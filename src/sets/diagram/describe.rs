//! Short formulas for sets: an irredundant cover by widened conjunctions, with common factors pulled out.

use super::Diagrams;
use super::interval::{Cut, Interval};
use super::nodes::Operation;
use super::pick::Point;
use super::term::{Dim, Linear};
use crate::base::limits::{Budget, Limited};
use crate::model::Formula;
use crate::sets::{Kind, Set, Sets};

/// The first limit on the number of cubes in a cover, and the factor by which that limit grows.
const FIRST_MAX_CUBES: usize = 8;
const MAX_CUBES_GROWTH: usize = 4;

/// A conjunction of diagrams that have one node each.
type Cube = Vec<Set>;

/// What a cover must achieve: it includes `wanted` and is disjoint from `banned`. Its tests are taken from
/// `guide`, a set that meets both conditions.
#[derive(Clone, Copy)]
struct Goal {
    wanted: Set,
    banned: Set,
    guide: Set,
}

impl Diagrams {
    pub(super) fn shortest_formula(&mut self, set: Set, care: Set, most: usize) -> Limited<Option<Formula>> {
        let inside = self.and(set, care)?;
        let outside = self.minus(care, set)?;
        if self.is_empty(inside)? {
            return Ok(Some(Formula::FALSE));
        }
        if self.is_empty(outside)? {
            return Ok(Some(Formula::TRUE));
        }
        let guide = self.tidy(set)?;
        let direct = Goal { wanted: inside, banned: outside, guide };
        let opposite = Goal { wanted: outside, banned: inside, guide: self.not(guide)? };
        // The cover of the set can be exponentially larger than the cover of its complement, or the reverse,
        // so both are tried with a growing limit.
        let mut max_cubes = FIRST_MAX_CUBES;
        loop {
            let positive = self.cover(direct, max_cubes.min(most))?;
            let size = positive.as_ref().map(Formula::atom_count);
            if size == Some(1) {
                return Ok(positive);
            }
            let negative =
                self.cover(opposite, size.unwrap_or(max_cubes).min(most))?.map(Formula::complement);
            let best = positive.into_iter().chain(negative).min_by_key(Formula::atom_count);
            if best.is_some() || max_cubes >= most {
                return Ok(best);
            }
            max_cubes *= MAX_CUBES_GROWTH;
        }
    }

    /// A disjunction of at most `most` cubes. Each starts as the path of one uncovered point through the guide, and is
    /// then widened. At the end, cubes that the others cover are dropped.
    fn cover(&mut self, goal: Goal, most: usize) -> Limited<Option<Formula>> {
        let dims: Vec<Dim> =
            [goal.wanted, goal.guide, goal.banned].into_iter().flat_map(|set| self.dims(set)).collect();
        let mut cubes = Vec::<(Cube, Set)>::new();
        let mut uncovered = goal.wanted;
        while let Some(point) = self.plain_point(uncovered, dims.clone())? {
            if cubes.len() >= most {
                return Ok(None);
            }
            let path = self.path(goal.guide, &point)?;
            let mut cube = self.minimal_excluding(goal.banned, &path)?;
            for index in 0..cube.len() {
                self.budget.spend(cube.len())?;
                let literal = std::mem::replace(&mut cube[index], Set::FULL);
                let others = self.fold(Operation::And, &cube)?;
                cube[index] = self.widened(literal, others, goal)?;
            }
            let set = self.fold(Operation::And, &cube)?;
            uncovered = self.minus(uncovered, set)?;
            cubes.push((cube, set));
        }
        for index in (0..cubes.len()).rev() {
            self.budget.spend(cubes.len())?;
            let mut others: Vec<Set> = cubes.iter().map(|(_, set)| *set).collect();
            let covered = self.and(others.remove(index), goal.wanted)?;
            let covered_only_here =
                others.into_iter().try_fold(covered, |rest, other| self.minus(rest, other))?;
            if self.is_empty(covered_only_here)? {
                cubes.remove(index);
            }
        }
        let conjunction = |(cube, _): &(Cube, Set)| {
            let mut tests: Vec<Formula> =
                cube.iter().flat_map(|&literal| self.literal_formula(literal).conjuncts().to_vec()).collect();
            tests.sort_by_cached_key(|test| {
                let mut first = None;
                test.visit_slots(&mut |slot| _ = first.get_or_insert(slot));
                first
            });
            tests
        };
        factored(cubes.iter().map(conjunction).collect(), &self.budget).map(Some)
    }

    /// The tests that `point` passes on its way through `set`.
    fn path(&mut self, mut set: Set, point: &Point) -> Limited<Cube> {
        let mut cube = Cube::new();
        while !set.is_constant() {
            let child = self.child_at(set, &point.value_of(self.terms.term(self.node(set).term)));
            cube.push(self.leading_to(set, child)?);
            set = child;
        }
        Ok(cube)
    }

    /// A minimal part of `literals` that still excludes `banned`, found by halving.
    fn minimal_excluding(&mut self, banned: Set, literals: &[Set]) -> Limited<Cube> {
        if self.is_empty(banned)? {
            return Ok(Cube::new());
        }
        if literals.len() <= 1 {
            return Ok(literals.to_vec());
        }
        let (left, right) = literals.split_at(literals.len() / 2);
        let mut given = |kept: &[Set], open: &[Set]| {
            let kept = self.fold(Operation::And, kept)?;
            let banned = self.and(banned, kept)?;
            self.minimal_excluding(banned, open)
        };
        let right = given(left, right)?;
        Ok([given(&right, left)?, right].concat())
    }

    /// Widens one literal of a cube as far as possible, such that its conjunction with the `others` stays
    /// disjoint from `goal.banned`.
    fn widened(&mut self, literal: Set, others: Set, goal: Goal) -> Limited<Set> {
        let node = self.node(literal);
        let banned = self.and(goal.banned, others)?;
        if matches!(self.kind(node.footprint.last), Kind::Text(_)) && node.is_univariate {
            let wanted = self.and(goal.wanted, others)?;
            return self.widened_text(node.footprint.last, Goal { wanted, banned, ..goal });
        }
        let [(_, ref interval)] = self.cube_prefix(literal)[..] else { return Ok(literal) };
        let nodes = self
            .inner_nodes(goal.guide, |other| other.position <= node.position)
            .into_iter()
            .filter(|&other| self.node(other).term == node.term);
        let mut cuts: Vec<Cut> =
            nodes.flat_map(|other| self.edges(other)).map(|(cut, _)| cut.clone()).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let Interval { low, high } = interval.clone();
        let lower = cuts.iter().rev().filter(|&cut| low.as_ref().is_some_and(|low| cut < low));
        let low = self.furthest(low.clone(), lower.collect(), |diagrams, low| {
            let wider = diagrams.literal(node.term, Interval { low, high: high.clone() })?;
            diagrams.meets(wider, banned)
        })?;
        let higher = cuts.iter().filter(|&cut| high.as_ref().is_some_and(|high| cut > high));
        let high = self.furthest(high.clone(), higher.collect(), |diagrams, high| {
            let wider = diagrams.literal(node.term, Interval { low: low.clone(), high })?;
            diagrams.meets(wider, banned)
        })?;
        // An equation is more informative than a range, so it stays unless the range covers more of what is wanted.
        let wider = self.literal(node.term, Interval { low, high })?;
        let wanted = self.and(goal.wanted, others)?;
        let gained = self.minus(wider, literal)?;
        let is_equation = interval.only_value(self.terms.facts(node.term).is_integral).is_some();
        Ok(if is_equation && !self.meets(gained, wanted)? { literal } else { wider })
    }

    /// The widest bound for which `clashes` is false. From narrowest to widest, the candidates are `current`,
    /// the cuts in `further`, and no bound (`None`).
    fn furthest(
        &mut self,
        current: Option<Cut>,
        further: Vec<&Cut>,
        mut clashes: impl FnMut(&mut Self, Option<Cut>) -> Limited<bool>,
    ) -> Limited<Option<Cut>> {
        if current.is_none() || !clashes(self, None)? {
            return Ok(None);
        }
        let mut furthest_safe = 0;
        let mut too_far = further.len() + 1;
        while furthest_safe + 1 < too_far {
            let middle = furthest_safe.midpoint(too_far);
            if clashes(self, Some(further[middle - 1].clone()))? {
                too_far = middle;
            } else {
                furthest_safe = middle;
            }
        }
        Ok(if furthest_safe == 0 { current } else { Some(further[furthest_safe - 1].clone()) })
    }

    /// A widened test on a string. It lists either the allowed string literals or the excluded ones,
    /// whichever meets the goal and is shorter.
    fn widened_text(&mut self, dim: Dim, goal: Goal) -> Limited<Set> {
        let mut codes: Vec<_> = [goal.guide, goal.wanted, goal.banned]
            .into_iter()
            .flat_map(|set| self.codes_tested(set, dim))
            .collect();
        codes.sort_unstable();
        codes.dedup();
        let mut allowed = Vec::new();
        let mut excluded = Vec::new();
        let mut unnamed = Set::FULL;
        for code in codes {
            let value = self.test(Linear::of(dim), Interval::point(code))?;
            unnamed = self.minus(unnamed, value)?;
            if self.meets(value, goal.banned)? {
                excluded.push(value);
            } else if self.meets(value, goal.wanted)? {
                allowed.push(value);
            }
        }
        if self.meets(unnamed, goal.banned)?
            || (allowed.len() <= excluded.len() && !self.meets(unnamed, goal.wanted)?)
        {
            return self.fold(Operation::Or, &allowed);
        }
        let excluded = self.fold(Operation::Or, &excluded)?;
        self.not(excluded)
    }
}

/// `a && b || a && c` becomes `a && (b || c)`.
fn factored(mut cubes: Vec<Vec<Formula>>, budget: &Budget) -> Limited<Formula> {
    let mut alternatives = Vec::new();
    loop {
        budget.spend(cubes.iter().map(Vec::len).sum())?;
        let mut uses = indexmap::IndexMap::<&Formula, usize>::new();
        for test in cubes.iter().flatten() {
            *uses.entry(test).or_default() += 1;
        }
        let shared = uses.into_iter().rev().filter(|&(_, count)| count > 1);
        let Some((common, _)) = shared.max_by_key(|&(_, count)| count) else { break };
        let common = common.clone();
        let mut sharing: Vec<Vec<Formula>> = cubes.extract_if(.., |cube| cube.contains(&common)).collect();
        for cube in &mut sharing {
            cube.retain(|test| *test != common);
        }
        alternatives.push(Formula::all([common, factored(sharing, budget)?]));
    }
    Ok(Formula::any(alternatives.into_iter().chain(cubes.into_iter().map(Formula::all))))
}
