//! How much memory the process uses, and how much it may safely use.

use bytesize::ByteSize;
use sysinfo::{MemoryRefreshKind, Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::budget::resident_memory;

/// The limit where the system does not tell what is available.
const FALLBACK: u64 = 4 << 30;

/// A limit that is reached before the system would kill the process. It leaves room for a large
/// table to be copied as it grows.
pub fn safe_limit() -> u64 {
    // Reserved address space can be twice what is resident.
    let addressable = field("/proc/self/limits", "Max address space").map(|bytes| bytes / 2);
    let tightest = available().into_iter().chain(addressable).min();
    tightest.map_or(FALLBACK, |bytes| bytes / 5 * 3)
}

/// What the system has available, or less if a control group of the process has a limit.
fn available() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let group = system.process(own).and_then(Process::cgroup_limits);
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    free.into_iter()
        .chain(group.map(|it| it.total_memory))
        .min()
}

/// The most that has been resident, or else what is resident now.
pub fn peak() -> u64 {
    field("/proc/self/status", "VmHWM:").map_or_else(resident_memory, |kibibytes| kibibytes << 10)
}

/// The number after `label`, on the first line that starts with it.
fn field(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

pub fn describe(bytes: u64) -> String {
    let decimals = usize::from(bytes >= bytesize::GIB);
    format!("{:.decimals$}", ByteSize(bytes))
}

/// Reads a size such as `512M` or `1.5GiB`. Every unit is a power of 1024, where `bytesize` would
/// take `M` and `MB` for powers of 1000.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim_start().trim_start_matches('+').to_lowercase();
    let stem = text.strip_suffix('b').unwrap_or(&text);
    let unit = if stem.ends_with(['k', 'm', 'g', 't']) {
        "ib"
    } else {
        "b"
    };
    let size = format!("{stem}{unit}")
        .parse()
        .map_or(0, |ByteSize(bytes)| bytes);
    (size > 0)
        .then_some(size)
        .ok_or("expected a size such as 512M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_is_a_power_of_1024() {
        for text in [
            "512M",
            "512mb",
            "512 MiB",
            "+524288K",
            ".5G",
            "536870912",
            "536870912B",
        ] {
            assert_eq!(parse_size(text), Ok(512 << 20), "{text}");
        }
        for text in ["", "M", "0", "-1G", "2X", "1e3", "0.5", "1Mbb"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
        let sizes = [40 << 10, 1 << 20, 1023 << 20, 1 << 30, 3 << 29].map(describe);
        assert_eq!(sizes, ["40 KiB", "1 MiB", "1023 MiB", "1.0 GiB", "1.5 GiB"]);
    }
}
