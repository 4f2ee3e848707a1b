//! Three-valued LTLf on one case, at 64 positions at a time.
//!
//! A case of `n` events has the positions 0 to `n`, and position `i` is bit `n - i`. Truth then flows from lower
//! to higher bits, so `X` is a shift, and `U` is the carry of an addition.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::base::id_type;
use crate::base::limits::{Budget, Limited};
use crate::base::outcome::Outcome;

id_type!(pub(super) AtomId);
id_type!(pub(super) OperationId);

const WORD_BITS: usize = u64::BITS as usize;
/// An operation takes a few instructions, so this many are one unit of work.
const OPERATIONS_PER_WORK: usize = 16;

/// The truth of a formula at 64 positions. It is unknown where it is possible and not certain.
#[derive(Clone, Copy, Default)]
pub(super) struct Truths {
    certain: u64,
    possible: u64,
}

impl Truths {
    fn map(self, operation: impl Fn(u64) -> u64) -> Self {
        Self { certain: operation(self.certain), possible: operation(self.possible) }
    }

    fn or(self, other: Self) -> Self {
        Self { certain: self.certain | other.certain, possible: self.possible | other.possible }
    }

    fn and(self, other: Self) -> Self {
        Self { certain: self.certain & other.certain, possible: self.possible & other.possible }
    }

    fn negated(self) -> Self {
        Self { certain: !self.possible, possible: !self.certain }
    }

    /// `self U goal`, where the lowest bit of `later` is its truth after these positions.
    fn until(self, goal: Self, later: Self) -> Self {
        let until = |holds: u64, goal: u64, later: u64| {
            let either = holds | goal;
            let carries = either.wrapping_add(goal).wrapping_add(later) ^ either ^ goal;
            goal | (holds & carries)
        };
        Self {
            certain: until(self.certain, goal.certain, later.certain),
            possible: until(self.possible, goal.possible, later.possible),
        }
    }
}

/// The truth of each atom at each position of a case.
pub(super) struct AtomTable {
    events: usize,
    words_per_atom: usize,
    words: Vec<Truths>,
}

impl AtomTable {
    pub(super) fn bytes(atoms: usize, events: usize) -> usize {
        atoms * (events / WORD_BITS + 1) * size_of::<Truths>()
    }

    /// Every atom is false at first.
    pub(super) fn new(atoms: usize, events: usize) -> Self {
        let words_per_atom = events / WORD_BITS + 1;
        Self { events, words_per_atom, words: vec![Truths::default(); atoms * words_per_atom] }
    }

    pub(super) fn set(&mut self, atom: AtomId, position: usize, truth: Outcome) {
        let bit = self.events - position;
        let word = &mut self.words[atom.index() * self.words_per_atom + bit / WORD_BITS];
        word.certain |= u64::from(truth == Outcome::Holds) << (bit % WORD_BITS);
        word.possible |= u64::from(truth != Outcome::Fails) << (bit % WORD_BITS);
    }

    /// The 64 bits of an atom from `first_bit` on.
    fn word(&self, atom: AtomId, first_bit: usize) -> Truths {
        let row = &self.words[atom.index() * self.words_per_atom..][..self.words_per_atom];
        let (index, offset) = (first_bit / WORD_BITS, first_bit % WORD_BITS);
        let low = row[index].map(|bits| bits >> offset);
        match row.get(index + 1) {
            Some(high) if offset > 0 => low.or(high.map(|bits| bits << (WORD_BITS - offset))),
            _ => low,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    True,
    /// An atom that depends only on the events before its position.
    Past(AtomId),
    /// An atom that depends on the next event, or on whether there is one.
    Ahead(AtomId),
    Not(OperationId),
    And(OperationId, OperationId),
    Or(OperationId, OperationId),
    Next(OperationId),
    Until(OperationId, OperationId),
}

/// How much of a case is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// So many events, after which anything may follow.
    Prefix(usize),
}

/// The result of one operation at the current positions, and what it hands on to the earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Register {
    truths: Truths,
    carry: Truths,
}

/// Operations, each once and after its operands.
#[derive(Default)]
pub(super) struct Program(IndexSet<Operation, FxBuildHasher>);

impl Program {
    pub(super) fn add(&mut self, operation: Operation) -> OperationId {
        OperationId::new(self.0.insert_full(operation).0)
    }

    /// The truth of `root` at the start of the case. `registers` is scratch space.
    pub(super) fn evaluate(
        &self,
        root: OperationId,
        atoms: &AtomTable,
        extent: Extent,
        registers: &mut Vec<Register>,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let (events, beyond) = match extent {
            Extent::Whole => (atoms.events, Truths::default()),
            Extent::Prefix(events) => (events, Truths { certain: 0, possible: 1 }),
        };
        registers.clear();
        registers.resize(self.0.len(), Register { truths: beyond, carry: beyond });
        for word in 0..=events / WORD_BITS {
            budget.spend(1 + self.0.len() / OPERATIONS_PER_WORK)?;
            let first_bit = atoms.events - events + word * WORD_BITS;
            for (index, operation) in self.0.iter().enumerate() {
                let of = |operand: &OperationId| registers[operand.index()].truths;
                let mut carry = registers[index].carry;
                let truths = match operation {
                    Operation::True => Truths::default().negated(),
                    Operation::Ahead(atom) if word == 0 && extent != Extent::Whole => {
                        atoms.word(*atom, first_bit).map(|bits| bits & !1).or(beyond)
                    }
                    Operation::Past(atom) | Operation::Ahead(atom) => atoms.word(*atom, first_bit),
                    Operation::Not(inner) => of(inner).negated(),
                    Operation::And(left, right) => of(left).and(of(right)),
                    Operation::Or(left, right) => of(left).or(of(right)),
                    Operation::Next(inner) => {
                        let shifted = of(inner).map(|bits| bits << 1).or(carry);
                        carry = of(inner).map(|bits| bits >> (WORD_BITS - 1));
                        shifted
                    }
                    Operation::Until(holds, goal) => {
                        let until = of(holds).until(of(goal), carry);
                        carry = until.map(|bits| bits >> (WORD_BITS - 1));
                        until
                    }
                };
                registers[index] = Register { truths, carry };
            }
        }
        Ok(match registers[root.index()].truths.map(|bits| (bits >> (events % WORD_BITS)) & 1) {
            Truths { certain: 1, .. } => Outcome::Holds,
            Truths { possible: 1, .. } => Outcome::Unknown,
            _ => Outcome::Fails,
        })
    }
}
