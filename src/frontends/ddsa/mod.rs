//! DDSAs in JSON.

mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::write;

const VERSION: u64 = 1;
