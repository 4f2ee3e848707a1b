//! Optimal alignments of cases with a net, with data. Conformance and the replay of a log both rest on them.

mod concrete;
mod control_flow;
mod covered;
mod data;
mod estimate;
mod finishing;
mod product;
mod search;
mod stubborn;
mod values;

use rustc_hash::FxHashMap;

pub(super) use self::concrete::Alignments;
pub(crate) use self::concrete::{AlignedMove, Alignment};
pub(super) use self::control_flow::Goal;
pub(super) use self::covered::Covered;
pub(super) use self::finishing::{Configurations, Finishing};
pub(super) use self::product::{Edge, Ends, Product, Variant, logged_input};
pub(super) use self::search::{Found, Limits};
use self::search::{Search, Tables};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::outcome::Outcome;
use crate::logs::Case;
use crate::model::Net;

/// With more entries, the tables of values no longer fit the processor's cache, and are emptied between cases.
const MAX_DATA_ENTRIES: usize = 1 << 15;
const MAX_VARIANTS: usize = 1 << 16;
/// A worker whose markings or sets take more than this starts afresh.
const MAX_BYTES_KEPT: usize = 48 << 20;

/// Where the run of an alignment ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Final,
    /// The steps after the last event cost nothing.
    WhereItCanFinish,
}

/// What one worker keeps from case to case, with a result `R` for each variant.
pub(super) struct Aligner<'n, R> {
    pub(super) product: Product<'n>,
    pub(super) finishing: Finishing,
    tables: Tables,
    pub(super) alignments: Alignments,
    pub(super) results: FxHashMap<Variant, R>,
}

impl<'n, R> Aligner<'n, R> {
    /// `always_finishes` says whether every case of `net` is already known to be able to finish.
    pub(super) fn new(net: &'n Net, always_finishes: Outcome, budget: &Budget) -> Result<Self, Error> {
        let (tables, alignments, results) = Default::default();
        Ok(Self {
            product: Product::new(net, net.initial_marking()?, budget)?,
            finishing: Finishing::new(always_finishes),
            tables,
            alignments,
            results,
        })
    }

    /// The variant of the next case. Earlier variants become invalid, since the tables may be emptied first.
    pub(super) fn begin_case(&mut self, case: &Case) -> Variant {
        if self.product.data.len() > MAX_DATA_ENTRIES || self.results.len() > MAX_VARIANTS {
            self.product.data.clear();
            self.results.clear();
        }
        if self.alignments.len() > MAX_VARIANTS {
            self.alignments = Alignments::default();
        }
        self.product.variant(case)
    }

    pub(super) fn search<'a>(
        &'a mut self,
        variant: &'a Variant,
        ending: Ending,
        limits: Limits,
    ) -> Search<'a, 'n> {
        Search::new((&mut self.product, &mut self.finishing), (variant, ending), limits, &mut self.tables)
    }

    /// Whether the worker should drop this aligner and its sets, which take `set_bytes`.
    pub(super) fn is_too_large(&self, set_bytes: usize) -> bool {
        self.product.bytes() + set_bytes > MAX_BYTES_KEPT
    }
}
