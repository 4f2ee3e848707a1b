//! Converts loops over cheap items into the units of work that a budget counts.
//!
//! One unit stands for one elementary operation on a diagram or marking. Scheduling decisions depend on these
//! ratios, so changing one can change which method answers first.

/// The work of reading `items` items in a row.
#[inline]
pub(crate) const fn of_scanning(items: usize) -> usize {
    items / 16
}

/// The work of copying or combining `items` items.
#[inline]
pub(crate) const fn of_copying(items: usize) -> usize {
    items / 8
}

/// The work of looking up, or doing arithmetic on, `items` items.
#[inline]
pub(crate) const fn of_lookups(items: usize) -> usize {
    items / 4
}
