//! Keeps glibc's allocator within `ulimit -v`.
//!
//! It reserves 64 MiB of address space for each arena, and makes up to eight arenas a core. That
//! alone can pass the limit, though hardly any of it is used.

use std::ffi::c_int;

use rustix::process::{Resource, getrlimit};

const M_ARENA_MAX: c_int = -8;
/// Arenas then reserve a sixteenth of the limit.
const LIMIT_FOR_AN_ARENA: u64 = 1 << 30;

#[expect(unsafe_code, reason = "it takes two numbers, and refuses those that it does not know")]
unsafe extern "C" {
    safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
}

/// Call it before any thread starts.
pub fn limit_arenas() {
    if let Some(limit) = getrlimit(Resource::As).current
        && std::env::var_os("MALLOC_ARENA_MAX").is_none()
    {
        mallopt(M_ARENA_MAX, (limit / LIMIT_FOR_AN_ARENA).clamp(1, 1024) as c_int);
    }
}
