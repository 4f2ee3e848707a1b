//! Firing the witnesses of a stored result.

use crate::base::error::Error;
use crate::base::limits::{Budget, with_deep_stack};
use crate::base::number::Number;
use crate::frontends::witness::read_runs;
use crate::model::Net;

/// Whether the witnesses of a result are runs of a net.
#[derive(Debug)]
pub struct Replay<'n> {
    pub(crate) net: &'n Net,
    /// Where each witness stands in the result, and its length or its fault.
    pub(crate) witnesses: Vec<(String, Result<Number, String>)>,
}

impl Replay<'_> {
    /// Whether every witness is a run of the net.
    pub fn is_valid(&self) -> bool {
        self.witnesses.iter().all(|(_, result)| result.is_ok())
    }
}

impl Net {
    /// Fires every witness in `result`, the JSON of one or more results. `file` names it in errors.
    pub fn replay(&self, file: &str, result: impl Into<Vec<u8>>) -> Result<Replay<'_>, Error> {
        self.initial_marking()?;
        with_deep_stack(|| {
            let runs = read_runs(self, result.into()).map_err(|error| error.in_file(file))?;
            let budget = Budget::timed(self.source.time_limit);
            let mut witnesses = Vec::new();
            for (path, run) in runs {
                let length = match run {
                    Ok(run) => self
                        .check_run(&run, &budget)?
                        .map(|()| run.length())
                        .map_err(|violation| violation.to_string()),
                    Err(reason) => Err(reason),
                };
                witnesses.push((path, length));
            }
            Ok(Replay { net: self, witnesses })
        })
    }
}
