//! The notions of soundness, their checks, and the diagnosis of what fails.

mod causes;
mod check_results;
mod checks;
mod dead_end;
mod diagnosis;
mod notion;
mod parts;
mod result;
mod slice;
mod starvation;
mod stuck;
mod stuck_cases;

pub use causes::Cause;
pub use check_results::DeadCause;
pub(crate) use check_results::{CheckResult, CheckResults};
pub(super) use checks::{Checklist, Demand, Detail};
pub use notion::{Check, Notion, Verdict};
pub use result::Soundness;
pub use stuck::{BlockedGuard, DeadEnd, StuckMarking};
