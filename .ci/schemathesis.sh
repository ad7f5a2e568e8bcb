#!/bin/bash
# Generates requests from the OpenAPI document, and fails on a 5xx or on a breach of the document.
# Usage: .ci/schemathesis.sh BINARY [SCHEMATHESIS_OPTION...]
set -euo pipefail
binary=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
. .ci/lib.sh
need curl jq

key=writer
start_server env NETLAND_WRITE_KEY=$key "$binary" serve
main_job "$url"
api "$url/jobs/$(api "$url/maps/$map/trust" -d '{"runs": 1}' | jq -r .id)?wait=50" >/dev/null
warm=$(api "$url/maps" -d "{\"network\": \"$network\", \"from\": \"$map\"}" | jq -r .id)
warm=$(api "$url/jobs/$warm?wait=50" | jq -er .map) || fail "the warm start gave no map"
node=$(api "$url/networks/$network/nodes" | jq -er '.items[0].id')
column=$(api "$url/networks/$network" | jq -er '.columns[1].name')

config=$PWD/.ci/schemathesis.toml
cd "$scratch"
export NETWORK=$network JOB=$job MAP=$map WARM_MAP=$warm NODE=$node COLUMN=$column NO_PROXY=127.0.0.1
# Deleting comes last, or the other operations would find nothing to read.
for deletes in --exclude-method --include-method; do
    schemathesis --config-file "$config" run "$url/openapi.json" \
        --header "Authorization: Bearer $key" $deletes DELETE "$@"
done
if grep panic server.log; then
    fail "the server panicked"
fi
