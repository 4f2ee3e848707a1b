//! The notions of soundness, their checks, and the diagnosis of what fails.

mod causes;
mod checks;
mod dead_end;
mod diagnosis;
mod findings;
mod notion;
mod parts;
mod result;
mod slice;
mod starvation;
mod stuck;

pub use causes::Cause;
pub(super) use checks::{Checklist, Demand, Detail};
pub use findings::DeadCause;
pub(crate) use findings::{Finding, Findings};
pub use notion::{Check, Notion, Verdict};
pub use result::Soundness;
pub use stuck::{BlockedGuard, DeadEnd, StuckMarking};
