//! Markings, stored sparsely because a case marks few of a net's places.

use smallvec::SmallVec;

use crate::base::id_type;

id_type!(pub(crate) PlaceId);

/// The marked places in order, each with its tokens.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marking(SmallVec<[(PlaceId, u64); 2]>);

impl Marking {
    /// Stands for "arbitrarily many" in a coverability graph.
    pub(crate) const OMEGA: u64 = u64::MAX;
    pub(crate) const MAX_TOKENS: u64 = 1 << 63;

    pub(crate) fn single(place: PlaceId) -> Self {
        [(place, 1)].into_iter().collect()
    }

    pub(crate) fn entries(&self) -> &[(PlaceId, u64)] {
        &self.0
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.0.iter().map(|(place, _)| *place)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn tokens(&self, place: PlaceId) -> u64 {
        self.0.binary_search_by_key(&place, |(place, _)| *place).map_or(0, |index| self.0[index].1)
    }

    pub(crate) fn set(&mut self, place: PlaceId, tokens: u64) {
        match (self.0.binary_search_by_key(&place, |(place, _)| *place), tokens) {
            (Ok(index), 0) => _ = self.0.remove(index),
            (Ok(index), _) => self.0[index].1 = tokens,
            (Err(_), 0) => {}
            (Err(index), _) => self.0.insert(index, (place, tokens)),
        }
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        other.0.len() <= self.0.len() && other.0.iter().all(|&(place, tokens)| self.tokens(place) >= tokens)
    }

    pub(crate) fn strictly_covers(&self, other: &Self) -> bool {
        self != other && self.covers(other)
    }

    /// The tokens that `self` has beyond those of `other`.
    pub(crate) fn beyond(&self, other: &Self) -> Self {
        self.0.iter().map(|&(place, tokens)| (place, tokens.saturating_sub(other.tokens(place)))).collect()
    }
}

/// Adds up the tokens of places that occur twice.
impl FromIterator<(PlaceId, u64)> for Marking {
    fn from_iter<I: IntoIterator<Item = (PlaceId, u64)>>(entries: I) -> Self {
        let mut entries: SmallVec<[(PlaceId, u64); 2]> =
            entries.into_iter().filter(|(_, tokens)| *tokens > 0).collect();
        entries.sort_unstable();
        entries.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 = earlier.1.saturating_add(later.1).min(Self::MAX_TOKENS);
            }
            same
        });
        Self(entries)
    }
}

/// Which markings are final.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finals {
    /// Exactly these markings are final. The list is empty if the file has none and none can be inferred.
    Listed(Vec<Marking>),
    /// A marking is final if all its tokens lie on these places, which are sorted.
    OnSinks(Vec<PlaceId>),
}

impl Finals {
    pub(crate) fn contains(&self, marking: &Marking) -> bool {
        match self {
            Self::Listed(finals) => finals.contains(marking),
            Self::OnSinks(sinks) => marking.places().all(|place| sinks.binary_search(&place).is_ok()),
        }
    }

    /// The most tokens that a final marking has on `place`.
    pub(crate) fn most_tokens(&self, place: PlaceId) -> u64 {
        match self {
            Self::Listed(finals) => finals.iter().map(|marking| marking.tokens(place)).max().unwrap_or(0),
            Self::OnSinks(sinks) => sinks.binary_search(&place).map_or(0, |_| Marking::OMEGA),
        }
    }

    /// Every marking that violates proper completion covers one of these. An empty final marking is left out,
    /// because every marking covers it.
    pub(crate) fn overshoot_bounds(&self) -> Vec<Marking> {
        match self {
            Self::Listed(finals) => finals.iter().filter(|marking| !marking.is_empty()).cloned().collect(),
            Self::OnSinks(sinks) => sinks.iter().map(|&sink| Marking::from_iter([(sink, 2)])).collect(),
        }
    }

    pub(crate) fn single(&self) -> Option<&Marking> {
        match self {
            Self::Listed(finals) if finals.len() == 1 => finals.first(),
            _ => None,
        }
    }

    pub(crate) fn are_sinks(&self) -> bool {
        matches!(self, Self::OnSinks(_))
    }

    pub(crate) fn is_missing(&self) -> bool {
        matches!(self, Self::Listed(finals) if finals.is_empty())
    }
}
