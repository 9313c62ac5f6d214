//! How much memory the process uses, and how much it may safely use.

use std::path::Path;

use crate::budget::resident_memory;

/// The limit where the system does not tell what is available.
const FALLBACK: u64 = 4 << 30;

/// A limit that is reached before the system would kill the process. It leaves room for a large
/// table to be copied as it grows.
pub fn safe_limit() -> u64 {
    let available = field("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
    // Reserved address space can be twice what is resident.
    let addressable = field("/proc/self/limits", "Max address space").map(|bytes| bytes / 2);
    let bounds = [available, addressable, control_group_limit()];
    let tightest = bounds.into_iter().flatten().min();
    tightest.map_or(FALLBACK, |bytes| bytes / 5 * 3)
}

/// The tightest limit on the process's control groups and their ancestors, in either version.
fn control_group_limit() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group| field(Path::new(root).join(group).join(file), "");
        Path::new(group).ancestors().filter_map(limit).min()
    };
    groups.lines().filter_map(limit).min()
}

/// The most that has been resident, or else what is resident now.
pub fn peak() -> u64 {
    field("/proc/self/status", "VmHWM:").map_or_else(resident_memory, |kibibytes| kibibytes << 10)
}

/// The number after `label`, on the first line that starts with it.
fn field(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

pub fn describe(bytes: u64) -> String {
    let in_units = |shift: u32| bytes as f64 / f64::from(1_u32 << shift);
    match bytes >> 20 {
        0 => format!("{:.0} KiB", in_units(10)),
        1..1024 => format!("{:.0} MiB", in_units(20)),
        _ => format!("{:.1} GiB", in_units(30)),
    }
}

/// Reads a size such as `512M` or `1.5GiB`. Every unit is a power of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * (1_u64 << shift) as f64;
    (bytes >= 1.0).then_some(bytes as u64).ok_or(EXPECTED)
}
