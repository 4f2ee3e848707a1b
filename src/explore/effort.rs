//! How hard an attempt tries.

/// Searches that may not end take turns with growing effort, so none hides another's answer.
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

    /// How many efforts lie below it.
    pub(crate) fn level(self) -> u32 {
        self.0
    }

    /// How often a fixpoint may return to one vertex.
    pub(crate) fn visits(self) -> u32 {
        32 << (2 * self.0)
    }

    /// The work that a fixpoint may spend on one component, besides a share for each of its edges.
    pub(crate) fn work(self) -> u64 {
        250_000 << (2 * self.0)
    }

    pub(crate) fn markings(self) -> usize {
        128 << (2 * self.0)
    }
}
