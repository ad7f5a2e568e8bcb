#!/bin/bash
# Installs the committed HEAD in two ways: as a wheel that pip builds from a git URL, and with
# `cargo install`. Once the sources are gone, it runs the main job with each binary from an
# empty folder, and tests the Python package.
# Usage: .ci/install.sh    FEATURES names those of the build to reuse; by default all.
set -euo pipefail
cd "$(dirname "$0")/.."
. .ci/lib.sh
need curl jq

# The dev profile and the shared target folder reuse the dependencies that CI has built. Without
# debug assertions the explorer is embedded as in a release, and not read from its sources.
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
features=${FEATURES-cluster}
build=(--quiet --locked --profile dev --target-dir "$target" --features "$features"
    --config profile.dev.package.netland-engine.opt-level=0
    --config profile.dev.package.netland.incremental=false
    --config profile.dev.package.netland.debug-assertions=false
    --config profile.dev.package.rust-embed.debug-assertions=false)

# Installing takes the binary out of the target folder, where other checks look for it.
if [[ -e $target/debug/netland ]]; then
    cp -p "$target/debug/netland" "$scratch/built"
    trap 'mv "$scratch/built" "$target/debug/netland"; clean_up' EXIT
fi

git clone --quiet . "$scratch/repository"
python3 -m venv "$scratch/from-wheel"
pip=("$scratch/from-wheel/bin/pip" --quiet --disable-pip-version-check)
MATURIN_PEP517_ARGS=${build[*]@Q} "${pip[@]}" wheel --no-deps --wheel-dir "$scratch" "git+file://$scratch/repository"
wheels=("$scratch"/netland-*.whl)
"${pip[@]}" install --no-compile "${wheels[0]}[test]"

cargo install "${build[@]}" --root "$scratch/from-crate" --path "$scratch/repository"
rm -rf "$scratch/repository"

cargo tree --quiet --locked --package netland --features "$features" --edges normal --prefix none |
    awk '$1 !~ /^netland/ { print $1 " " substr($2, 2) ":" }' | sort -u >"$scratch/embedded"

for source in wheel crate; do
    "$scratch/from-$source/bin/netland" licenses | cut -d ' ' -f 1,2 | sort -u >"$scratch/noticed"
    expect "what lacks a notice" "$(comm -23 "$scratch/embedded" "$scratch/noticed")" ""
    mkdir "$scratch/empty-$source"
    start_server env --chdir "empty-$source" "$scratch/from-$source/bin/netland"
    main_job "$url"
    echo "The binary installed from the $source runs the main job."
done
.ci/python.sh "$scratch/from-wheel"
