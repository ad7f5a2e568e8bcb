//! How much memory this process may use.

use std::sync::LazyLock;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

/// The machine's memory in bytes, or the limit of the container or of `ulimit` where that is lower.
pub fn memory_limit() -> u64 {
    static LIMIT: LazyLock<u64> = LazyLock::new(|| ulimits().fold(granted_memory(), u64::min));
    *LIMIT
}

fn granted_memory() -> u64 {
    let mut system = System::new().expect("sysinfo knows every system that netland builds for");
    system.refresh_memory();
    let own = Pid::from_u32(std::process::id());
    let only_own = ProcessesToUpdate::Some(&[own]);
    system.refresh_processes_specifics(only_own, false, ProcessRefreshKind::nothing());
    let container = system.process(own).and_then(|process| process.cgroup_limits());
    container.map_or(system.total_memory(), |limits| limits.total_memory)
}

/// What `ulimit -v` and `ulimit -d` set.
#[cfg(target_os = "linux")]
fn ulimits() -> impl Iterator<Item = u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current)
}

#[cfg(not(target_os = "linux"))]
fn ulimits() -> impl Iterator<Item = u64> {
    std::iter::empty()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_in_bytes_and_within_what_the_kernel_reports() {
        let info = std::fs::read_to_string("/proc/meminfo").unwrap();
        let kilobytes: u64 = info.split_whitespace().nth(1).unwrap().parse().unwrap();
        assert!((256 << 20..=kilobytes * 1024).contains(&memory_limit()));
    }
}
