//! How much memory this process may use.

use std::fs;
use std::path::Path;

/// Assumed where the system does not say, as on anything but Linux.
const UNKNOWN_LIMIT: u64 = 8 << 30;

/// The machine's memory in bytes, or the limit of the container or of `ulimit` where that is lower.
pub fn memory_limit() -> u64 {
    limit_under(Path::new("/")).unwrap_or(UNKNOWN_LIMIT)
}

fn limit_under(root: &Path) -> Option<u64> {
    machine_memory(root).into_iter().chain(cgroup_limits(root)).chain(process_limits(root)).min()
}

fn machine_memory(root: &Path) -> Option<u64> {
    let info = fs::read_to_string(root.join("proc/meminfo")).ok()?;
    let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(total.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// What `ulimit -v` and `ulimit -d` set. The first figure is the soft limit, which is the one enforced.
fn process_limits(root: &Path) -> Vec<u64> {
    let limits = fs::read_to_string(root.join("proc/self/limits")).unwrap_or_default();
    let soft_limit = |name: &&str| {
        let figures = limits.lines().find_map(|line| line.strip_prefix(name))?;
        figures.split_whitespace().next()?.parse().ok()
    };
    ["Max address space", "Max data size"].iter().filter_map(soft_limit).collect()
}

/// The limits of this process's control group and of all above it, in either version.
fn cgroup_limits(root: &Path) -> Vec<u64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let mut limits = Vec::new();
    for line in groups.lines() {
        let fields: Vec<&str> = line.splitn(3, ':').collect();
        let (mount, file, group) = match fields[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = fs::read_to_string(root.join(mount).join(group).join(file));
            limits.extend(text.ok().and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemTotal:  1000 kB\n")].iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        limit_under(root.path())
    }

    #[test]
    fn the_lowest_of_the_machine_and_its_control_groups_counts() {
        let nested = ("proc/self/cgroup", "0::/pod/app\n");
        let unlimited = ("sys/fs/cgroup/pod/app/memory.max", "max\n");
        assert_eq!(limit_with(&[nested, unlimited]), Some(1_024_000));
        let pod = ("sys/fs/cgroup/pod/memory.max", "5000\n");
        assert_eq!(limit_with(&[nested, unlimited, pod]), Some(5000));
        let first_version = [
            ("proc/self/cgroup", "5:cpu:/docker/a\n4:memory:/docker/a\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(limit_with(&first_version), Some(7000));
    }

    #[test]
    fn the_soft_limit_of_ulimit_counts() {
        let limits = "Max data size      unlimited  unlimited  bytes\n\
            Max stack size     800        unlimited  bytes\n\
            Max address space  3000       9000       bytes\n";
        assert_eq!(limit_with(&[("proc/self/limits", limits)]), Some(3000));
    }
}
