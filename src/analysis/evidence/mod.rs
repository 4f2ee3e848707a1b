//! What lets others check a verdict: certificates, and stored witnesses fired again.

mod certificate;
mod inductive;
mod reachability;
mod replay;

pub use certificate::Certificate;
pub use replay::Replay;
