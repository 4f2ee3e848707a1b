//! How work is divided: between rounds, between methods, and between a verdict and what follows it.

use crate::model::Net;

/// Every number that decides who gets how much work. None of them can make an answer wrong.
///
/// Work is counted in the operations of [`Budget`](crate::base::limits::Budget).
pub(crate) struct Tuning {
    /// Up to this many markings a graph is small, and listing it is the first choice.
    pub(crate) small_graph_markings: usize,

    /// The allowance of the first round, for a net without any nodes.
    pub(super) first_allowance: u64,
    /// What each unit of the net's size adds to `first_allowance`.
    pub(super) first_allowance_per_size: u64,
    /// The factor by which the allowance grows from round to round.
    pub(super) allowance_growth: u64,
    /// The round from which the second core is used. Before it, a thread costs more than it saves.
    pub(super) first_round_on_two_cores: usize,
    /// How many rounds a request may have once only speculative methods are left.
    pub(super) speculative_rounds: usize,
    /// A method counts as productive for this many rounds after an answer.
    pub(super) productive_rounds: usize,
    /// While some method is productive, the allowance of those that have not answered is divided by this.
    pub(super) unproductive_divisor: u64,

    /// The work for the other questions once the verdict is settled, in first allowances.
    pub(super) post_verdict_factor: ByData,
    /// Replaces `post_verdict_factor` on a small graph, where users expect every answer.
    pub(super) post_verdict_factor_if_small: u64,
    /// The work for replacing a witness by a shortest one is the post-verdict budget divided by this.
    pub(super) shortest_run_divisor: u64,
    /// The work for finding a shortest witness where the exact iteration may never end, in first allowances.
    pub(super) shortest_run_factor_if_diverging: u64,
    /// The work for explaining a verdict, in multiples of what the verdict took.
    pub(super) explanation_factor: u64,

    /// The work for a map, or for the rows of a template.
    pub(super) detail_work: u64,
    /// Replaces `detail_work` on an unbounded net, where more work rarely helps.
    pub(super) detail_work_if_unbounded: u64,
    /// Replaces `detail_work` where guards compute values, so that an iteration may never end.
    pub(super) detail_work_with_arithmetic: u64,
    /// The further work on details for each marking that `Options::max_markings` allows.
    pub(super) detail_work_per_marking: u64,

    pub(crate) weights: Weights,
    pub(crate) shares: Shares,
}

/// Each method's allowance, relative to that of the round. A weight of `standard` gets exactly the round's
/// allowance.
///
/// *Feedback* means that a value is computed from a computed one, so that an exact iteration may never end.
pub(crate) struct Weights {
    /// Also the weight of the methods that are not named here.
    pub(crate) standard: u64,
    pub(crate) listing: ByData,
    /// On a small graph, the other methods would mostly give worse witnesses for the same work.
    pub(crate) listing_if_small: u64,
    pub(crate) listing_if_small_with_feedback: u64,
    /// Applies while the whole marking graph may still be listed.
    pub(crate) guarded_listing: u64,
    /// Applies once listing the whole marking graph has failed.
    pub(crate) guarded_listing_as_fallback: u64,
    pub(crate) guarded_listing_as_fallback_with_feedback: u64,
    pub(crate) progress: u64,
    pub(crate) progress_if_small_with_feedback: u64,
    pub(crate) walks: u64,
    pub(crate) walks_if_large_with_data: u64,
    pub(crate) induction: u64,
    pub(crate) samples: u64,
    pub(crate) local_invariants: ByData,
    pub(crate) state_equation: ByData,
    pub(crate) reduction: ByData,
    pub(crate) saturation: ByData,
    /// For nested formulas, maps, repairs and counts, which few other methods can answer.
    pub(crate) saturation_for_all_markings: u64,
}

/// How methods divide the allowance of one turn, so that no question starves those after it.
pub(crate) struct Shares {
    /// Reduction and samples divide a turn among at most this many goals.
    pub(crate) goals_per_turn: usize,
    pub(crate) induction_per_question: Fraction,
    pub(crate) local_invariants_per_goal: Fraction,
    /// For the graph that decides whether every case can finish.
    pub(crate) stubborn_finishing: Fraction,
    /// The limit on the markings of each other reduced graph, as a fraction of the allowance.
    pub(crate) stubborn_markings_per_goal: Fraction,
    /// For walking. The rest is for shortening the witnesses.
    pub(crate) walking: Fraction,
    /// The solver of the state equation cannot be interrupted, so it starts only once its allowance is at least
    /// this fraction of n², where n is the number of places and transitions.
    pub(crate) state_equation_least_allowance: Fraction,
}

pub(crate) const TUNING: Tuning = Tuning {
    small_graph_markings: 1000,

    first_allowance: 40_000,
    first_allowance_per_size: 40,
    allowance_growth: 2,
    first_round_on_two_cores: 1,
    speculative_rounds: 7,
    productive_rounds: 3,
    unproductive_divisor: 4,

    post_verdict_factor: ByData { without_data: 16, with_data: 64 },
    post_verdict_factor_if_small: 512,
    shortest_run_divisor: 4,
    shortest_run_factor_if_diverging: 2,
    explanation_factor: 4,

    detail_work: 60_000_000,
    detail_work_if_unbounded: 6_000_000,
    detail_work_with_arithmetic: 2_000_000,
    detail_work_per_marking: 300,

    weights: Weights {
        standard: 4,
        listing: ByData { without_data: 4, with_data: 2 },
        listing_if_small: 256,
        listing_if_small_with_feedback: 4,
        guarded_listing: 1,
        guarded_listing_as_fallback: 32,
        guarded_listing_as_fallback_with_feedback: 8,
        progress: 16,
        progress_if_small_with_feedback: 1,
        walks: 6,
        walks_if_large_with_data: 16,
        induction: 32,
        samples: 8,
        local_invariants: ByData { without_data: 4, with_data: 16 },
        state_equation: ByData { without_data: 6, with_data: 1 },
        reduction: ByData { without_data: 6, with_data: 1 },
        saturation: ByData { without_data: 2, with_data: 1 },
        saturation_for_all_markings: 16,
    },
    shares: Shares {
        goals_per_turn: 4,
        induction_per_question: Fraction(3, 4),
        local_invariants_per_goal: Fraction(1, 4),
        stubborn_finishing: Fraction(3, 4),
        stubborn_markings_per_goal: Fraction(1, 64),
        walking: Fraction(7, 8),
        state_equation_least_allowance: Fraction(1, 64),
    },
};

/// A number that depends on whether the net has variables. With them, methods that look at tokens alone help less.
#[derive(Clone, Copy)]
pub(crate) struct ByData {
    without_data: u64,
    with_data: u64,
}

impl ByData {
    pub(crate) fn for_net(self, net: &Net) -> u64 {
        if net.variables.is_empty() { self.without_data } else { self.with_data }
    }
}

/// A numerator, and a denominator that is no smaller.
#[derive(Clone, Copy)]
pub(crate) struct Fraction(u64, u64);

impl Fraction {
    /// Divides first, as an allowance may be [`u64::MAX`].
    pub(crate) fn of(self, work: u64) -> u64 {
        work / self.1 * self.0
    }
}
