#!/usr/bin/env bash
# Runs the tests of the store and the jobs on PostgreSQL and S3, and then those of a whole cluster.
# Cargo builds the binary that they use, so a path given as $1 is not needed.
set -euo pipefail
cd "$(dirname "$0")/.."

tests=(cargo test --locked --all-features --lib --test service)
"${tests[@]}" --no-run
.ci/with-services.sh "${tests[@]}" -- --include-ignored store:: jobs::tests:: cluster::
