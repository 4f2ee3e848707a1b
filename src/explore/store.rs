//! Markings packed into about one byte per marked place, each stored once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Vertex;
use crate::base::{short_hash, spread_hash};
use crate::model::{Marking, PlaceId};

/// A varint has seven bits per byte. This bit says that another byte follows.
const CONTINUES: u8 = 0x80;
const BITS_PER_BYTE: u32 = 7;
/// Memory per marking for its offset and its entry in the hash table.
const INDEX_BYTES: usize = 24;

/// A marking as a sequence of varints. Each marked place has one for its distance from the previous marked place,
/// shifted left by a bit. If that bit is set, the place has several tokens, and their number follows.
#[derive(Default)]
pub(super) struct Packed {
    bytes: Vec<u8>,
    next_place: usize,
    hash: u32,
}

impl Packed {
    pub(super) fn of(marking: &Marking) -> Self {
        let mut packed = Self::default();
        for &(place, tokens) in marking.entries() {
            packed.push(place, tokens);
        }
        packed.finish();
        packed
    }

    /// Computes the hash. It must be called after the last entry is pushed.
    #[inline]
    pub(super) fn finish(&mut self) {
        self.hash = short_hash(FxBuildHasher.hash_one(&self.bytes[..]));
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.next_place = 0;
    }

    /// Places must come in order.
    #[inline]
    pub(super) fn push(&mut self, place: PlaceId, tokens: u64) {
        if tokens > 0 {
            let gap = (place.index() - self.next_place) as u64;
            self.push_varint(gap << 1 | u64::from(tokens > 1));
            self.next_place = place.index() + 1;
        }
        if tokens > 1 {
            self.push_varint(tokens);
        }
    }

    /// Appends a range of the entries of another marking. Only the first gap changes, so the rest is copied.
    #[inline]
    pub(super) fn push_entries_of(&mut self, source: &Unpacked, range: std::ops::Range<usize>) {
        if range.is_empty() {
            return;
        }
        let (place, tokens) = source.entries[range.start];
        self.push(place, tokens);
        self.bytes.extend_from_slice(&source.bytes[source.ends[range.start]..source.ends[range.end - 1]]);
        self.next_place = source.entries[range.end - 1].0.index() + 1;
    }

    #[inline]
    fn push_varint(&mut self, mut value: u64) {
        while value >= u64::from(CONTINUES) {
            self.bytes.push(value as u8 | CONTINUES);
            value >>= BITS_PER_BYTE;
        }
        self.bytes.push(value as u8);
    }
}

/// A marking's entries together with its packed form.
#[derive(Default)]
pub(super) struct Unpacked {
    pub(super) entries: Vec<(PlaceId, u64)>,
    bytes: Vec<u8>,
    /// Where in `bytes` each entry ends.
    ends: Vec<usize>,
}

pub(crate) struct Entries<'s> {
    bytes: &'s [u8],
    next_place: usize,
}

impl Entries<'_> {
    #[inline]
    fn read_varint(&mut self) -> Option<u64> {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = *self.bytes.split_off_first()?;
            value |= u64::from(byte & !CONTINUES) << shift;
            if byte < CONTINUES {
                return Some(value);
            }
            shift += BITS_PER_BYTE;
        }
    }
}

impl Iterator for Entries<'_> {
    type Item = (PlaceId, u64);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let head = self.read_varint()?;
        let place = self.next_place + (head >> 1) as usize;
        self.next_place = place + 1;
        Some((PlaceId::new(place), if head & 1 == 0 { 1 } else { self.read_varint()? }))
    }
}

#[derive(Debug, Default)]
pub(super) struct Store {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    index: HashTable<(Vertex, u32)>,
}

impl Store {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.len() + INDEX_BYTES * self.ends.len()
    }

    #[inline]
    fn packed(&self, vertex: Vertex) -> &[u8] {
        let index = vertex.index();
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.bytes[start..self.ends[index]]
    }

    pub(super) fn entries(&self, vertex: Vertex) -> Entries<'_> {
        Entries { bytes: self.packed(vertex), next_place: 0 }
    }

    pub(super) fn unpack(&self, vertex: Vertex, into: &mut Unpacked) {
        let mut entries = self.entries(vertex);
        into.entries.clear();
        into.ends.clear();
        into.bytes.clear();
        into.bytes.extend_from_slice(entries.bytes);
        while let Some(entry) = entries.next() {
            into.entries.push(entry);
            into.ends.push(into.bytes.len() - entries.bytes.len());
        }
    }

    /// Looks for all the markings at once, by their hashes alone. The memory accesses then overlap, and
    /// [`Self::intern`] finds what it needs in the cache.
    pub(super) fn prefetch(&self, markings: &[Packed]) {
        let candidate = |marking: &Packed| {
            let entry = self.index.find(spread_hash(marking.hash), |&(_, hash)| hash == marking.hash);
            entry.map(|&(vertex, _)| vertex)
        };
        let candidates: SmallVec<[Vertex; 32]> = markings.iter().filter_map(candidate).collect();
        // Reading one byte of each loads it into the cache. `black_box` keeps the reads from being optimised away.
        let last_byte = |vertex| self.packed(vertex).last().copied().unwrap_or(0);
        std::hint::black_box(candidates.into_iter().fold(0, |checksum, vertex| checksum ^ last_byte(vertex)));
    }

    #[inline]
    pub(super) fn find(&self, marking: &Packed) -> Option<Vertex> {
        let is_same =
            |&(known, hash): &(Vertex, u32)| hash == marking.hash && self.packed(known) == marking.bytes;
        self.index.find(spread_hash(marking.hash), is_same).map(|(known, _)| *known)
    }

    #[inline]
    pub(super) fn intern(&mut self, marking: &Packed) -> Vertex {
        self.find(marking).unwrap_or_else(|| {
            let vertex = Vertex::new(self.len());
            let hash = marking.hash;
            self.bytes.extend_from_slice(&marking.bytes);
            self.ends.push(self.bytes.len());
            self.index.insert_unique(spread_hash(hash), (vertex, hash), |&(_, hash)| spread_hash(hash));
            vertex
        })
    }
}
