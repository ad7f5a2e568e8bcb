#!/bin/bash
# Installs the committed HEAD from a git URL and from the output of `cargo package`, and runs the
# main job with each binary from an empty folder, after its sources are gone.
# Usage: .ci/install.sh    FEATURES names those of the build to reuse; by default all.
set -euo pipefail
cd "$(dirname "$0")/.."
. .ci/lib.sh
need curl jq

# The dev profile and the shared target folder reuse the dependencies that CI has built. Without
# debug assertions the explorer is embedded as in a release, and not read from its sources.
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
install=(cargo install --quiet --locked --debug --target-dir "$target" --features "${FEATURES-cluster,internals}"
    --config profile.dev.package.netland.opt-level=0
    --config profile.dev.package.netland.incremental=false
    --config profile.dev.package.netland.debug-assertions=false
    --config profile.dev.package.rust-embed.debug-assertions=false)

# Installing takes the binary out of the target folder, where other checks look for it.
if [[ -e $target/debug/netland ]]; then
    cp -p "$target/debug/netland" "$scratch/built"
    trap 'mv "$scratch/built" "$target/debug/netland"; clean_up' EXIT
fi

git clone --quiet . "$scratch/repository"
"${install[@]}" --root "$scratch/from-git" --git "file://$scratch/repository" netland

(cd "$scratch/repository" && cargo package --quiet --locked --no-verify --target-dir ../packaged)
tar -xzf "$scratch"/packaged/package/netland-*.crate -C "$scratch/packaged"
"${install[@]}" --root "$scratch/from-package" --path "$scratch"/packaged/netland-*/
rm -rf "$scratch"/{repository,packaged}

cargo tree --quiet --locked --features "${FEATURES-cluster,internals}" --edges normal --prefix none |
    awk '$1 != "netland" { print $1 " " substr($2, 2) ":" }' | sort -u >"$scratch/embedded"

for source in git package; do
    "$scratch/from-$source/bin/netland" licenses | cut -d ' ' -f 1,2 | sort -u >"$scratch/noticed"
    expect "what lacks a notice" "$(comm -23 "$scratch/embedded" "$scratch/noticed")" ""
    mkdir "$scratch/empty-$source"
    start_server env --chdir "empty-$source" "$scratch/from-$source/bin/netland"
    main_job "$url"
    echo "The binary installed from the $source runs the main job."
done
