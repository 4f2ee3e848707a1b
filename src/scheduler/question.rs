//! What can be asked about a net.

use super::Goal;
use crate::checker::{Initially, StateId};
use crate::model::{Net, TransitionId};

/// What a run does after a given firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sequel {
    Finishes,
    MarksEnd,
    /// It gets stuck, and passes no final configuration from the firing on.
    GetsStuck,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Guards {
    Ignored,
    Applied,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// Does a run from some initial configuration reach the goal?
    Reaches(Goal),
    /// Does a run fire the transition, and then go on in this way?
    FiresThen(TransitionId, Sequel),
    /// Are two configurations reachable with the same values, one with strictly more tokens?
    PilesUp,
    /// Can a final configuration be reached from every reachable one?
    AlwaysFinishes,
    /// Does the formula hold at the start?
    Holds(StateId, Initially),
    /// Where does the formula hold?
    Map(StateId),
    /// Which firings must be refused so that every case can finish properly? It fails if no guards can do that.
    Repair,
    /// Which markings and firings are there?
    Graph,
    /// Which values get to each marking?
    ReachableSets,
    /// How many markings and firings are there?
    Size(Guards),
}

impl Question {
    pub(crate) fn fires(transition: TransitionId) -> Self {
        Self::Reaches(Goal::Fires(transition))
    }

    /// As a statement that holds or fails.
    pub(crate) fn describe(&self, net: &Net) -> String {
        match self {
            Self::Reaches(goal) => goal.describe(net),
            Self::FiresThen(transition, sequel) => {
                let sequel = match sequel {
                    Sequel::Finishes => "finish",
                    Sequel::MarksEnd => "mark the end",
                    Sequel::GetsStuck => "get stuck",
                };
                format!("a case can {sequel} after `{}`", net.transition(*transition).name)
            }
            Self::PilesUp => "tokens pile up".to_owned(),
            Self::AlwaysFinishes => "every case can finish".to_owned(),
            Self::Holds(..) => "the formula is true at the start".to_owned(),
            Self::Map(_) => "there is a map".to_owned(),
            Self::Repair => "there is a repair".to_owned(),
            Self::Size(_) => "the markings can be counted".to_owned(),
            Self::Graph => "the markings can be listed".to_owned(),
            Self::ReachableSets => "the reachable values are known".to_owned(),
        }
    }
}
