//! What Linux says about memory. Elsewhere there is no default limit, and the peak is 0.

use std::fs;
use std::path::Path;

/// The limit for a run: what the user asked for, but below the point where the kernel would kill it.
pub(super) fn limit(requested: Option<u64>) -> Option<u64> {
    let key = if requested.is_some() { "MemTotal:" } else { "MemAvailable:" };
    let machine = kilobytes("/proc/meminfo", key).map(|kb| kb * 1024);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let hard = machine.into_iter().chain(cgroup_limit(Path::new("/sys/fs/cgroup"), &groups)).min();
    hard.map(|bytes| bytes - bytes / 16).into_iter().chain(requested).min()
}

/// The most that this process has had resident.
pub(super) fn peak_kb() -> u64 {
    kilobytes("/proc/self/status", "VmHWM:").unwrap_or(0)
}

fn kilobytes(file: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least limit of the process's control groups and their ancestors, in either version.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read =
            |group| fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_among_the_ancestors_holds() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("jobs/memory.max", "4096\n"),
            ("jobs/7/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "8192\n"),
        ] {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/7\n"), Some(4096));
        assert_eq!(cgroup_limit(root.path(), "3:cpu:/jobs\n2:memory:/old\n"), Some(8192));
        assert_eq!(cgroup_limit(root.path(), "0::/\n"), None);
    }
}
