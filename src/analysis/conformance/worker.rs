//! Aligns one case after another, within limits.

use std::rc::Rc;
use std::sync::Arc;

use crate::analysis::alignment::{Aligner, Alignment, Ending, Found, Limits, Variant};
use crate::base::error::Error;
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::outcome::Outcome;
use crate::logs::Case;
use crate::methods::side_scheduler;
use crate::model::Net;
use crate::scheduler::{Options, Scheduler};

/// The work on sets and markings that a search may take for each move that it may try.
const WORK_PER_MOVE: u64 = 100;
/// A case that fits takes a few moves for each event, however long it is.
const MOVES_PER_EVENT: usize = 50;

/// What is known of the cheapest alignment of a case.
#[derive(Clone, Debug)]
pub(super) enum Cheapest {
    Found {
        cost: u32,
        alignment: Arc<Alignment>,
    },
    Undecided {
        at_least: u32,
        at_most: Option<u32>,
        obstacle: Obstacle,
    },
    /// No run of the net finishes.
    Impossible,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// More moves may decide the case.
    TooManyMoves,
    Stop(Box<Stop>),
}

impl Cheapest {
    pub(super) fn cost(&self) -> Option<u32> {
        if let Self::Found { cost, .. } = self { Some(*cost) } else { None }
    }

    pub(super) fn lower_bound(&self) -> u32 {
        match *self {
            Self::Found { cost: bound, .. } | Self::Undecided { at_least: bound, .. } => bound,
            Self::Impossible => 0,
        }
    }

    pub(super) fn needs_more_moves(&self) -> bool {
        matches!(self, Self::Undecided { obstacle: Obstacle::TooManyMoves, .. })
    }

    fn stopped(at_least: u32, stop: Stop) -> Self {
        Self::Undecided { at_least, at_most: None, obstacle: Obstacle::Stop(Box::new(stop)) }
    }
}

pub(super) struct Worker<'n> {
    options: &'n Options,
    budget: Rc<Budget>,
    scheduler: Scheduler<'n>,
    aligner: Aligner<'n, Cheapest>,
    ending: Ending,
    moves: usize,
}

impl<'n> Worker<'n> {
    /// A worker whose searches may try about this many `moves`.
    pub(super) fn new(
        net: &'n Net,
        (options, budget): (&'n Options, Rc<Budget>),
        ending: Ending,
        moves: usize,
    ) -> Result<Self, Error> {
        let scheduler = side_scheduler(net, options, &budget)?;
        Ok(Self {
            options,
            aligner: Aligner::new(net, Outcome::Unknown, &budget)?,
            budget,
            scheduler,
            ending,
            moves,
        })
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.budget
    }

    pub(super) fn cheapest(&mut self, case: &Case) -> Result<Cheapest, Error> {
        let variant = self.aligner.begin_case(case);
        if let Some(known) = self.aligner.results.get(&variant) {
            return Ok(known.clone());
        }
        let cheapest = self.search(case, &variant);
        self.aligner.results.insert(variant, cheapest.clone());
        if self.aligner.is_too_large(self.scheduler.context.engine.sets.bytes()) {
            *self = Self::new(
                self.scheduler.context.engine.net,
                (self.options, self.budget.clone()),
                self.ending,
                self.moves,
            )?;
        }
        Ok(cheapest)
    }

    fn search(&mut self, case: &Case, variant: &Variant) -> Cheapest {
        let Self { budget, scheduler, aligner, .. } = self;
        let limits = Limits { moves: self.moves + MOVES_PER_EVENT * case.events.len(), cost: u32::MAX / 2 };
        let mut search = aligner.search(variant, self.ending, limits);
        let found: Limited<Option<Found>> =
            budget.within(WORK_PER_MOVE * limits.moves as u64, || search.run(scheduler));
        let at_least = search.lower_bound();
        let engine = &mut scheduler.context.engine;
        match found {
            Ok(Some(Found::Cheapest(path))) => {
                match aligner.alignments.along(engine, &mut aligner.product, (case, variant), &path.edges) {
                    Ok(alignment) => Cheapest::Found { cost: path.cost, alignment },
                    Err(stop @ Stop::Internal(_)) => Cheapest::stopped(0, stop),
                    Err(stop) => Cheapest::stopped(at_least, stop),
                }
            }
            Ok(Some(Found::Nothing)) => Cheapest::Impossible,
            Ok(Some(Found::Inexact { best })) => Cheapest::Undecided {
                at_least,
                at_most: best,
                obstacle: Obstacle::Stop(Box::new(Stop::not_linear())),
            },
            Ok(Some(Found::OutOfMoves) | None) => {
                Cheapest::Undecided { at_least, at_most: None, obstacle: Obstacle::TooManyMoves }
            }
            Err(stop) => Cheapest::stopped(at_least, stop),
        }
    }
}
