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
    # Without the target from rustup, take the newest Rust for which conda-forge has it.
    version=1.94.0
    tools=${XDG_CACHE_HOME:-$HOME/.cache}/netland/rust-$version
    [[ -x $tools/bin/cargo ]] || micromamba create -q -y -p "$tools" -c conda-forge --no-deps \
        {rust,rust-std-x86_64-unknown-linux-gnu,rust-std-$target}=$version
    export PATH=$tools/bin:$PATH CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/cross
fi
cargo check --locked --all-features --ignore-rust-version --target $target
