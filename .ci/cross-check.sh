#!/usr/bin/env bash
# Runs `cargo check` for Linux on aarch64. It checks every dependency again, so .ci/run leaves it out.
set -euo pipefail
cd "$(dirname "$0")/.."

target=aarch64-unknown-linux-gnu
if ! command -v aarch64-linux-gnu-gcc >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qqy gcc-aarch64-linux-gnu >/dev/null
fi
if [[ ! -d $(rustc --print target-libdir --target $target) ]]; then
    # conda-forge packages the Rust project's own build of the standard library.
    version=$(rustc --version | cut -d ' ' -f 2)
    sysroot=${XDG_CACHE_HOME:-$HOME/.cache}/netland/rust-std-$version
    [[ -d $sysroot ]] || micromamba create -q -y -p "$sysroot" -c conda-forge --no-deps "rust-std-$target=$version"
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="--sysroot $sysroot"
fi
cargo check --locked --all-features --target $target
