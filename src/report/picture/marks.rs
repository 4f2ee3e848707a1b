//! The nodes that a fault is about.

use crate::analysis::{Check, Findings, StuckMarking};
use crate::model::{Net, PlaceId, Run, TransitionId};
use crate::report::wording::{Story, surplus};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Mark {
    Stuck,
    Surplus,
    Dead,
    Blocks,
}

impl Mark {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Stuck => "stuck",
            Self::Surplus => "surplus",
            Self::Dead => "dead",
            Self::Blocks => "blocks",
        }
    }
}

/// What a part of a drawing stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Part {
    Place(PlaceId),
    Transition(TransitionId),
    Other,
}

fn of_stuck(net: &Net, stuck: StuckMarking<'_>) -> Vec<(Part, Mark)> {
    // Of a marking with many tokens, those before a blocked transition are the telling ones.
    let blocked: Vec<_> = stuck.blocked().iter().map(|guard| guard.transition.index).collect();
    let waits = |place: &PlaceId| blocked.iter().any(|&id| net.transition(id).arcs.inputs.tokens(*place) > 0);
    let places = stuck.marking().marking.places();
    let any_waits = places.clone().any(|place| waits(&place));
    let places =
        places.filter(|place| !any_waits || waits(place)).map(|place| (Part::Place(place), Mark::Stuck));
    places.chain(blocked.iter().map(|&id| (Part::Transition(id), Mark::Blocks))).collect()
}

fn of_overshoot(net: &Net, run: &Run) -> Vec<(Part, Mark)> {
    surplus(net, run).places().map(|place| (Part::Place(place), Mark::Surplus)).collect()
}

pub(in crate::report) fn marks_of_story(net: &Net, story: &Story<'_>) -> Vec<(Part, Mark)> {
    match story.stuck {
        Some(stuck) => of_stuck(net, stuck),
        None if story.check == Some(Check::ProperCompletion) => of_overshoot(net, story.run),
        None => Vec::new(),
    }
}

pub(super) fn of_findings(net: &Net, findings: &Findings) -> Vec<(Part, Mark)> {
    let dead =
        findings.failing(Check::NoDeadTransitions).into_iter().map(|id| (Part::Transition(id), Mark::Dead));
    let stuck = findings.stuck_markings(net).into_iter().flat_map(|stuck| of_stuck(net, stuck));
    let overshoot = findings.get(Check::ProperCompletion).and_then(|finding| finding.witness.as_ref());
    dead.chain(stuck).chain(overshoot.into_iter().flat_map(|run| of_overshoot(net, run))).collect()
}
