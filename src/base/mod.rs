//! What every layer shares: exact numbers, limits, errors, notes, and the reading of files.

pub(crate) mod cost;
pub(crate) mod encoding;
pub(crate) mod error;
pub(crate) mod input;
pub(crate) mod limits;
mod memory;
pub(crate) mod note;
pub(crate) mod number;
pub(crate) mod outcome;
pub(crate) mod text;
pub(crate) mod xml_writer;

/// Declares a `u32` newtype that indexes one kind of table.
macro_rules! id_type {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        $visibility struct $name(u32);

        impl $name {
            // The limits keep every table far below 2^32 entries.
            pub(crate) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id_type;

/// Shortens a hash to the 32 bits that are stored with a table's entry.
#[inline]
pub(crate) fn short_hash(hash: u64) -> u32 {
    (hash >> 16) as u32
}

/// Repeats a [`short_hash`] in both halves, because `hashbrown` uses the highest bits as well as the lowest.
#[inline]
pub(crate) fn spread_hash(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
