//! The limits of one attempt at a search that may not terminate.

/// The limits at [`Effort::LEAST`].
const LEAST_VISITS: u32 = 32;
const LEAST_WORK: u64 = 250_000;
const LEAST_MARKINGS: usize = 128;

/// A level of iterative deepening. Searches that may not terminate take turns at each level, so that none can keep
/// another from answering. Each level has four times the limits of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effort(u32);

impl Effort {
    pub(crate) const LEAST: Self = Self(0);

    /// The most that is spent on a search that may never end, where no verdict depends on it.
    pub(crate) const MODEST: Self = Self(2);

    pub(crate) const GENEROUS: Self = Self(5);
    pub(crate) const MOST: Self = Self(12);

    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1).min(Self::MOST)
    }

    /// The number of the level, from 0.
    pub(crate) fn level(self) -> u32 {
        self.0
    }

    /// The factor by which the limits exceed those of the least effort.
    fn factor(self) -> u32 {
        1 << (2 * self.0)
    }

    /// How often a fixpoint may return to one vertex.
    pub(crate) fn visits(self) -> u32 {
        LEAST_VISITS * self.factor()
    }

    /// The work that a fixpoint may spend on one component, besides a share for each of its edges.
    pub(crate) fn work(self) -> u64 {
        LEAST_WORK * u64::from(self.factor())
    }

    /// How many markings a graph with a frontier may expand.
    pub(crate) fn markings(self) -> usize {
        LEAST_MARKINGS * self.factor() as usize
    }
}
