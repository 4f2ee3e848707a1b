//! The memory of the whole process, against `--max-memory` and the limits that the system sets.
//!
//! Each large table also checks its own size, which gives repeatable results but misses what the tables take
//! together. The checks here cover that.

use std::cell::Cell;

/// Address space for a further thread, with its deep stack and its heap.
const RESERVED_ADDRESS_SPACE: usize = 320 << 20;
/// The process stops at least `limit / HEADROOM_PARTS` bytes below a limit on resident memory.
const HEADROOM_PARTS: usize = 16;
/// A table that doubles has its old and its new allocation mapped at once.
const MAPPED_PER_GROWN_BYTE: usize = 3;
/// Where Linux states the limit of a container, in versions 2 and 1 of its control groups.
const CONTAINER_LIMITS: [&str; 2] =
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];

/// A limit that the process is about to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExceededLimit {
    Requested,
    System { megabytes: usize },
}

/// The memory that the process uses, in bytes.
#[derive(Clone, Copy, Debug)]
struct Usage {
    resident: usize,
    mapped: usize,
}

/// The limits that the system sets on the process, in bytes.
#[derive(Clone, Copy, Debug, Default)]
struct SystemLimits {
    resident: Option<usize>,
    mapped: Option<usize>,
}

impl SystemLimits {
    fn read() -> Self {
        let stated = |path: &str| std::fs::read_to_string(path).ok()?.trim().parse().ok();
        Self { resident: CONTAINER_LIMITS.into_iter().find_map(stated), mapped: address_space_limit() }
    }
}

#[cfg(unix)]
fn address_space_limit() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok()
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<usize> {
    None
}

#[derive(Debug, Default)]
pub(super) struct MemoryWatch {
    /// The limit of `--max-memory`, in bytes. Only the command sets it, because a library shares its process
    /// with the caller's data.
    requested: Option<usize>,
    system: Cell<Option<SystemLimits>>,
    /// The most that was resident at any check.
    peak: Cell<usize>,
    /// The most bytes that any table has said it may take at once, since the last check.
    growth: Cell<usize>,
}

impl MemoryWatch {
    pub(super) fn with_limit(megabytes: usize) -> Self {
        Self { requested: Some(megabytes.saturating_mul(1 << 20)), ..Self::default() }
    }

    #[inline]
    pub(super) fn expect_growth(&self, bytes: usize) {
        self.growth.set(self.growth.get().max(bytes));
    }

    pub(super) fn check(&self) -> Option<ExceededLimit> {
        let stats = memory_stats::memory_stats()?;
        let system = self.system.get().unwrap_or_else(SystemLimits::read);
        self.system.set(Some(system));
        self.exceeded_limit(Usage { resident: stats.physical_mem, mapped: stats.virtual_mem }, system)
    }

    fn exceeded_limit(&self, usage: Usage, system: SystemLimits) -> Option<ExceededLimit> {
        // Reported sizes are estimates, and count shared numbers many times.
        let growth = self.growth.take().min(usage.resident);
        let peak = self.peak.replace(usage.resident.max(self.peak.get()));
        // Freed memory stays resident and can be used again, so only a new peak counts as exceeding a limit.
        let is_over = |limit: &usize| {
            usage.resident > peak && usage.resident + growth.max(limit / HEADROOM_PARTS) >= *limit
        };
        let lacks_addresses =
            |limit: &usize| usage.mapped + MAPPED_PER_GROWN_BYTE * growth + RESERVED_ADDRESS_SPACE >= *limit;
        if self.requested.as_ref().is_some_and(is_over) {
            return Some(ExceededLimit::Requested);
        }
        let limit = system.resident.filter(is_over).or(system.mapped.filter(lacks_addresses))?;
        Some(ExceededLimit::System { megabytes: limit >> 20 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    fn resident(megabytes: usize) -> Usage {
        Usage { resident: megabytes * MB, mapped: 0 }
    }

    #[test]
    fn a_table_must_have_room_to_grow() {
        let watch = MemoryWatch::with_limit(256);
        assert_eq!(watch.exceeded_limit(resident(200), SystemLimits::default()), None);
        watch.expect_growth(60 * MB);
        assert_eq!(
            watch.exceeded_limit(resident(201), SystemLimits::default()),
            Some(ExceededLimit::Requested)
        );
    }

    #[test]
    fn memory_that_is_used_again_is_no_excess() {
        let watch = MemoryWatch::with_limit(256);
        assert_eq!(
            watch.exceeded_limit(resident(245), SystemLimits::default()),
            Some(ExceededLimit::Requested)
        );
        assert_eq!(watch.exceeded_limit(resident(245), SystemLimits::default()), None);
        assert_eq!(
            watch.exceeded_limit(resident(246), SystemLimits::default()),
            Some(ExceededLimit::Requested)
        );
    }

    #[test]
    fn the_limits_of_the_system_hold_without_a_request() {
        let watch = MemoryWatch::default();
        let system = SystemLimits { resident: Some(512 * MB), mapped: Some(2048 * MB) };
        assert_eq!(watch.exceeded_limit(resident(100), system), None);
        assert_eq!(
            watch.exceeded_limit(resident(500), system),
            Some(ExceededLimit::System { megabytes: 512 })
        );
        let mapped = Usage { resident: 0, mapped: 1800 * MB };
        assert_eq!(watch.exceeded_limit(mapped, system), Some(ExceededLimit::System { megabytes: 2048 }));
    }
}
