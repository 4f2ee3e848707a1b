//! Linear expressions, and the normalised terms that nodes test.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::base::id_type;
use crate::base::number::Number;

id_type!(
    /// One copy of one variable. Smaller ones are nearer the top of a diagram.
    pub(super) Dim
);
id_type!(pub(super) TermId);

/// An estimate of the memory of one term, with its facts and its entry in the table.
const TERM_BYTES: usize = 160;

/// The position of a term has its last dimension in the highest bits, then a bit that is set unless the term is one
/// variable, and then the term's id.
const COMPOUND_SHIFT: u32 = u32::BITS;
const DIM_SHIFT: u32 = COMPOUND_SHIFT + 1;

/// A lower bound on the positions of all terms whose last dimension is `dim`.
pub(super) fn first_position(dim: Dim) -> u64 {
    (dim.index() as u64) << DIM_SHIFT
}

/// The index of the last dimension of the term at `position`.
pub(super) fn dim_index_at(position: u64) -> u64 {
    position >> DIM_SHIFT
}

pub(super) type Coefficients = SmallVec<[(Dim, Number); 2]>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    /// Sorted by dimension. No coefficient is zero.
    pub(super) coefficients: Coefficients,
    pub(super) constant: Number,
}

impl Linear {
    pub(super) fn constant(constant: Number) -> Self {
        Self { coefficients: Coefficients::new(), constant }
    }

    pub(super) fn of(dim: Dim) -> Self {
        Self { coefficients: smallvec![(dim, Number::ONE)], constant: Number::ZERO }
    }

    pub(super) fn as_constant(&self) -> Option<&Number> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    pub(super) fn add(&mut self, dim: Dim, coefficient: Number) {
        match self.coefficients.binary_search_by_key(&dim, |(dim, _)| *dim) {
            Ok(index) => {
                self.coefficients[index].1 = &self.coefficients[index].1 + &coefficient;
                if self.coefficients[index].1.is_zero() {
                    self.coefficients.remove(index);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(index) => self.coefficients.insert(index, (dim, coefficient)),
        }
    }

    /// `self + factor * other`
    pub(super) fn plus(mut self, factor: &Number, other: &Self) -> Self {
        for (dim, coefficient) in &other.coefficients {
            self.add(*dim, factor * coefficient);
        }
        self.shifted(&(factor * &other.constant))
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.clone().plus(&Number::MINUS_ONE, other)
    }

    pub(super) fn times(&self, factor: &Number) -> Self {
        Self::default().plus(factor, self)
    }

    pub(super) fn shifted(mut self, by: &Number) -> Self {
        self.constant = &self.constant + by;
        self
    }

    /// The least factor that makes all coefficients and the constant whole.
    pub(super) fn denominator(&self) -> Number {
        self.coefficients
            .iter()
            .fold(self.constant.denominator(), |all, (_, coefficient)| all.lcm(&coefficient.denominator()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// The sum itself. Its coefficients are coprime integers, and the last is positive.
    Sum,
    /// The remainder of the sum, from 0 to `modulus - 1`.
    Remainder(Number),
    /// 1 if two strings are equal, else 0.
    SameText,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) coefficients: Coefficients,
    pub(super) shape: Shape,
}

impl Term {
    pub(super) fn linear(&self) -> Linear {
        Linear { coefficients: self.coefficients.clone(), constant: Number::ZERO }
    }

    pub(super) fn dims(&self) -> impl Iterator<Item = Dim> {
        self.coefficients.iter().map(|(dim, _)| *dim)
    }

    pub(super) fn value(&self, at: impl Fn(Dim) -> Number) -> Number {
        let sum = self
            .coefficients
            .iter()
            .fold(Number::ZERO, |sum, (dim, coefficient)| &sum + &(coefficient * &at(*dim)));
        match &self.shape {
            Shape::Sum => sum,
            Shape::Remainder(modulus) => sum.modulo(modulus),
            Shape::SameText => i64::from(sum.is_zero()).into(),
        }
    }

    /// The coefficient of `dim`, and the other summands.
    pub(super) fn split_off(&self, dim: Dim) -> Option<(Number, Linear)> {
        let index = self.dims().position(|other| other == dim)?;
        let mut rest = self.linear();
        Some((rest.coefficients.remove(index).1, rest))
    }
}

/// A quick over-approximation of the dimensions that a term or diagram tests.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    /// A Bloom filter with one bit per dimension, modulo the size of the word.
    bits: u64,
    pub(super) first: Dim,
    pub(super) last: Dim,
}

impl Footprint {
    pub(super) const NONE: Self = Self { bits: 0, first: Dim::new(u32::MAX as usize), last: Dim::new(0) };

    pub(super) fn of(dims: impl IntoIterator<Item = Dim>) -> Self {
        dims.into_iter().fold(Self::NONE, |all, dim| {
            all.with(Self { bits: 1 << (dim.index() % u64::BITS as usize), first: dim, last: dim })
        })
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self {
            bits: self.bits | other.bits,
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.bits & other.bits != 0 && self.first <= other.last && other.first <= self.last
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TermFacts {
    /// The position in the order of terms: by last dimension, and single variables first.
    pub(super) position: u64,
    pub(super) footprint: Footprint,
    /// Whether it takes integer values only.
    pub(super) is_integral: bool,
    /// Whether it is one variable on its own.
    pub(super) is_univariate: bool,
}

#[derive(Default)]
pub(super) struct TermTable {
    terms: IndexSet<Term, FxBuildHasher>,
    facts: Vec<TermFacts>,
}

impl TermTable {
    pub(super) fn intern(&mut self, term: Term, is_integral: bool) -> TermId {
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            let term = &self.terms[index];
            let footprint = Footprint::of(term.dims());
            let is_univariate = term.coefficients.len() == 1 && term.shape == Shape::Sum;
            let position =
                first_position(footprint.last) | u64::from(!is_univariate) << COMPOUND_SHIFT | index as u64;
            self.facts.push(TermFacts { position, footprint, is_integral, is_univariate });
        }
        TermId::new(index)
    }

    pub(super) fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }

    pub(super) fn facts(&self, id: TermId) -> TermFacts {
        self.facts[id.index()]
    }

    pub(super) fn bytes(&self) -> usize {
        TERM_BYTES * self.terms.len()
    }
}
