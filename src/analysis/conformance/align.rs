//! Aligns all cases of a log. Each gets a small allowance first, so that a few hard ones cannot use up the time of
//! the others.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Instant;

use super::case::{CaseResult, own_moves};
use super::causes::occurrences;
use super::notes::NoteSources;
use super::rules::{Judgements, Rules};
use super::worker::{Cheapest, Obstacle, Worker};
use super::{ConformOptions, Conformance, deviation};
use crate::analysis::Verifier;
use crate::analysis::alignment::{Ending, logged_input};
use crate::analysis::each_case::{Processed, each_case, in_parallel};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Stop;
use crate::logs::{Case, EventLog};
use crate::model::Net;
use crate::scheduler::Options;

/// The moves that a search may try in each round. Only the cases that are still open go on to the next.
const MOVES_PER_ROUND: [usize; 4] = [3_000, 30_000, 500_000, 8_000_000];

struct Job<'n> {
    net: &'n Net,
    options: &'n Options,
    ending: Ending,
    started: Instant,
}

impl<'n> Verifier<'n> {
    /// Finds a cheapest alignment of each case of `log` with the net as its file gives it.
    ///
    /// It is an error if the log is bad, if the net lacks a marking, or if no run of the net finishes.
    pub fn conform(&mut self, log: &EventLog, request: &ConformOptions) -> Result<Conformance<'n>, Error> {
        let net = self.net.as_drawn();
        net.initial_marking()?;
        net.require_final_marking()?;
        let job = Job { net, options: &self.options, ending: request.ending(), started: Instant::now() };
        let rules = Rules::new(net, &request.rules, &self.options.budget_since(job.started))?;
        let held_bytes = AtomicUsize::new(0);
        let align_and_keep = |worker: &mut Worker<'_>, mut case: Case| {
            case.drop_silent_events();
            let judgements = rules.judge(&case, worker.budget())?;
            let bytes = size_of::<CaseResult>() + case.held_bytes() + size_of_val(&*judgements);
            worker.budget().hold(held_bytes.fetch_add(bytes, Ordering::Relaxed))?;
            match worker.budget().spend(case.events.len()) {
                // A case that has been read is kept, and is undecided unless an equal one was aligned.
                Ok(()) | Err(Stop::Time(_)) => {}
                Err(stop) => return Err(stop.into()),
            }
            Ok(CaseResult { judgements, ..job.align(worker, case)? })
        };
        let Processed { mut results, vocabulary } =
            each_case((net, log), job.options, || job.worker(MOVES_PER_ROUND[0]), align_and_keep)?;
        let mut limit = None;
        for &moves in &MOVES_PER_ROUND[1..] {
            limit = limit.or(job.retry(&mut results, moves)?);
        }
        let note_sources = NoteSources::new(self.net, vocabulary.as_ref().ok());
        let is_whole_log = vocabulary.is_ok();
        let reason = match vocabulary {
            Ok(_) => {
                limit.map(|limit| limit.message().to_owned()).or_else(|| results.iter().find_map(obstacle))
            }
            Err(limit) => Some(format!(
                "only the first {} cases of the log were aligned: {}",
                results.len(),
                limit.message()
            )),
        };
        Ok(Conformance {
            net: Cow::Borrowed(self.net),
            log_name: log.name().to_owned(),
            options: request.clone(),
            groups: deviation::groups(&results),
            tallies: rules.tallies(results.iter().map(|result| &result.judgements)),
            results,
            is_whole_log,
            reason,
            notes: note_sources.notes_with(net, &rules),
            note_sources,
            timeout: self.options.timeout,
        })
    }
}

fn obstacle(result: &CaseResult) -> Option<String> {
    let Cheapest::Undecided { obstacle, .. } = &result.cheapest else { return None };
    Some(match obstacle {
        Obstacle::TooManyMoves => {
            format!("the search for case {} was given up after too many moves", result.case.id)
        }
        Obstacle::Stop(stop) => stop.to_string(),
    })
}

impl<'n> Job<'n> {
    fn worker(&self, moves: usize) -> Result<Worker<'n>, Error> {
        Worker::new(
            self.net,
            (self.options, Rc::new(self.options.budget_since(self.started))),
            self.ending,
            moves,
        )
    }

    fn align(&self, worker: &mut Worker<'_>, case: Case) -> Result<CaseResult, Error> {
        let cheapest = worker.cheapest(&case)?;
        let mut result = CaseResult {
            case,
            cheapest,
            worst_cost: None,
            occurrences: Vec::new(),
            judgements: Judgements::default(),
        };
        let case = &result.case;
        match &result.cheapest {
            Cheapest::Found { cost: 0, .. } => return Ok(result),
            Cheapest::Found { alignment, .. } => {
                result.occurrences =
                    occurrences(self.net, case, alignment, own_moves(&alignment.moves, self.ending));
            }
            Cheapest::Undecided { .. } => {}
            Cheapest::Impossible => {
                let (message, remedy) = (
                    "no run of the net finishes, so no case can be aligned",
                    "see why with `dpn-verify soundness`",
                );
                return Err(Error::new(ErrorCode::Structure, message, remedy).in_file(self.net.file()));
            }
        }
        let inputs = self.net.variable_ids().filter(|&id| self.net.variable(id).start.value().is_none());
        let values = inputs.filter_map(|id| Some((id, logged_input(case, id)?.clone()))).collect();
        let cheapest_run = worker.cheapest(&Case { values, ..Case::default() })?;
        result.worst_cost = cheapest_run.cost().map(|cost| cost + case.events.len() as u32);
        Ok(result)
    }

    /// Aligns the cases again that may get a result with more moves. It gives the limit that ended the round, if
    /// one did.
    fn retry(&self, results: &mut [CaseResult], moves: usize) -> Result<Option<Error>, Error> {
        let is_open = |result: &&mut CaseResult| {
            result.cheapest.needs_more_moves()
                || (result.cheapest.cost() > Some(0) && result.worst_cost.is_none())
        };
        let open: Vec<&mut CaseResult> = results.iter_mut().filter(is_open).collect();
        if open.is_empty() {
            return Ok(None);
        }
        let (count, done) = (open.len() as u64, AtomicU64::new(0));
        let align_again = |worker: &mut Worker<'_>, result: &mut CaseResult| {
            worker.budget().time_left()?;
            let mut better = self.align(worker, result.case.clone())?;
            better.judgements.clone_from(&result.judgements);
            std::mem::swap(result, &mut better);
            // A limit can end this search before it gets as far as the last one.
            if result.cheapest.lower_bound() < better.cheapest.lower_bound()
                || (result.cheapest.cost().is_none() && better.cheapest.cost().is_some())
            {
                *result = better;
            }
            if let Some(progress) = &self.options.progress {
                progress.set_log(done.fetch_add(1, Ordering::Relaxed) + 1, count);
            }
            Ok(worker.budget().time_left().map(drop)?)
        };
        match in_parallel(open.into_iter().map(|result| vec![result]), || self.worker(moves), align_again).1 {
            Some(error) if error.code() != ErrorCode::Limit => Err(error),
            limit => Ok(limit),
        }
    }
}
