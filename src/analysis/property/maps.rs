//! The configuration map of a property.

use super::Answer;
use crate::base::error::Error;
use crate::base::note::{Note, NoteCode};
use crate::base::text::listed;
use crate::checker::Extent;
use crate::explore::Effort;
use crate::methods::new_scheduler;
use crate::model::property::Property;
use crate::scheduler::{ConfigurationMap, Context, Evidence, Question, Scheduler};
use crate::sets::Scope;

pub(super) fn add_map(
    scheduler: &mut Scheduler<'_>,
    property: &Property,
    answer: &mut Answer<'_>,
) -> Result<(), Error> {
    let verdict_work = scheduler.request_work();
    let Context { net, options, budget, engine, .. } = &scheduler.context;
    let mut found = None;
    // Treating a real counter as discrete is right for reachable values only.
    if engine.universe.assumes_reachable() {
        let mut general = new_scheduler(net, Scope::AllValuations, options, budget)?;
        found = map(&mut general, property, verdict_work).filter(|map| !map.is_partial && is_known(map));
    }
    let found = found.or_else(|| map(scheduler, property, verdict_work));
    if answer.reason.is_none() && !found.as_ref().is_some_and(is_known) {
        answer.reason = Some(scheduler.context.reason(Some(property)));
    }
    let Some(found) = found else { return Ok(()) };
    if found.extent < Extent::Everywhere {
        answer.notes.push(Note::new(
            NoteCode::MapOnReachable,
            "the configuration map is exact on reachable configurations only",
        ));
    }
    if found.is_partial {
        answer.notes.push(Note::new(
            NoteCode::MapPartial,
            "the markings are too many to list, so the map has only some",
        ));
    }
    if let Some(places) = &found.places {
        let names = listed(places.iter().map(|&place| &answer.net().place(place).name), 12);
        let how = if places.is_empty() {
            "has one row for all, since no place matters".to_owned()
        } else {
            format!("tells them apart only by the places that matter: {names}")
        };
        let message = format!("the markings are too many to list, so the map {how}");
        answer.notes.push(Note::new(NoteCode::MapSummarised, message));
    }
    answer.map = Some(found.rows);
    answer.map_places = found.places;
    Ok(())
}

fn is_known(map: &ConfigurationMap) -> bool {
    map.rows.iter().all(|row| row.condition.is_some())
}

/// Computes the map within a limited amount of work. Rows that are still unknown then have no condition.
fn map(scheduler: &mut Scheduler<'_>, property: &Property, verdict_work: u64) -> Option<ConfigurationMap> {
    let Context { options, checker, graphs, .. } = &mut scheduler.context;
    let formula = checker.logic.translate(property, options.runs).root;
    // Explore the markings first: the detail budget depends on whether the net is unbounded, and the verdict
    // may have been reached without finding that out.
    _ = graphs.whole(Effort::LEAST.markings());
    let work = scheduler.detail_budget().saturating_add(2 * verdict_work);
    let request =
        |scheduler: &mut Scheduler<'_>| Ok(scheduler.request(Question::Map(formula), Effort::MODEST));
    match scheduler.optional(work, request)? {
        Evidence::Map(map) => Some(map),
        _ => None,
    }
}
