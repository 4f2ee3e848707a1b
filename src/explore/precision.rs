//! Whether a graph has too few runs, too many, or just those of its net, as a type.
//!
//! A goal counts as reached only in an [`UnderApproximation`], and as unreachable only in a graph that has every
//! run of the net. Only the code in `explore`, which builds the graphs, can give a graph its precision.

use std::marker::PhantomData;
use std::ops::Deref;
use std::rc::Rc;

use super::graph::Graph;
use crate::base::outcome::Outcome;

pub(crate) trait Precision: Copy {
    /// Whether the net reaches a goal, given whether the graph does.
    fn outcome_for_net(is_reached: Outcome) -> Outcome;
}

/// Every run of the graph is a run of the net.
pub(crate) trait UnderApproximation: Precision {}

/// The graph has exactly the runs of the net, except that they stop at its frontier.
pub(crate) trait ExactUpToFrontier: UnderApproximation {}

/// The runs of the net and no others.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exact {}

/// The runs of the net as far as a frontier.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CutOff {}

/// Some runs of the net, enough for the goal that the graph was built for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reduced {}

/// Some runs of the net.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Under {}

/// An image of every run of the net, and perhaps other paths.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Over {}

impl Precision for Exact {
    fn outcome_for_net(is_reached: Outcome) -> Outcome {
        is_reached
    }
}

impl Precision for Over {
    fn outcome_for_net(is_reached: Outcome) -> Outcome {
        is_reached.only(Outcome::Fails)
    }
}

macro_rules! under_approximations {
    ($($precision:ty),*) => {$(
        impl Precision for $precision {
            fn outcome_for_net(is_reached: Outcome) -> Outcome {
                is_reached.only(Outcome::Holds)
            }
        }

        impl UnderApproximation for $precision {}
    )*};
}

under_approximations!(CutOff, Reduced, Under);
impl UnderApproximation for Exact {}
impl ExactUpToFrontier for Exact {}
impl ExactUpToFrontier for CutOff {}

#[derive(Clone, Debug)]
pub(crate) struct MarkingGraph<P>(Rc<Graph>, PhantomData<P>);

impl<P> MarkingGraph<P> {
    pub(super) fn new(graph: Graph) -> Self {
        Self(Rc::new(graph), PhantomData)
    }

    pub(crate) fn untyped(&self) -> Rc<Graph> {
        self.0.clone()
    }
}

impl<P: ExactUpToFrontier> MarkingGraph<P> {
    pub(crate) fn as_cut_off(&self) -> MarkingGraph<CutOff> {
        MarkingGraph(self.untyped(), PhantomData)
    }
}

impl MarkingGraph<CutOff> {
    /// The same graph, if nothing was cut off.
    pub(crate) fn complete(&self) -> Option<MarkingGraph<Exact>> {
        self.frontier.is_empty().then(|| MarkingGraph(self.untyped(), PhantomData))
    }
}

impl MarkingGraph<Reduced> {
    /// The same graph, if nothing was left out.
    pub(super) fn complete(&self) -> Option<MarkingGraph<Exact>> {
        (self.firings == super::graph::Firings::All).then(|| MarkingGraph(self.untyped(), PhantomData))
    }
}

impl<P> Deref for MarkingGraph<P> {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.0
    }
}
