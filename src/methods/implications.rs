//! Conclusions from the answers so far. [`crate::techniques::implications`] says why they are right.

use crate::scheduler::{Inference, Method};
use crate::techniques::implications::conclude;

pub(super) const INFERENCE: Inference = Inference { method: Method::Implications, conclude };
