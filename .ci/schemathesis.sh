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
# finish ROUTE BODY: starts a job, and gives its map.
finish() { api "$url/jobs/$(api "$url/$1" -d "$2" | jq -er .id)?wait=50" | jq -er .map; }
finish "maps/$map/trust" '{"runs": 1}' >/dev/null
finish "maps/$map/atlas" '' >/dev/null
pinned=$(finish maps "{\"network\": \"$network\", \"from\": \"$map\", \"pins\": {\"p001\": \"Pinned\"}}")
timed=$(finish 'maps?periods=2' $'source,target,time\na,b,1\nb,c,1\nc,a,2\nc,d,2\n')
node=$(api "$url/networks/$network/nodes" | jq -er '.items[0].id')
column=$(api "$url/networks/$network" | jq -er '.columns[1].name')

config=$PWD/.ci/schemathesis.toml
cd "$scratch"
export NETWORK=$network JOB=$job MAP=$map PINNED_MAP=$pinned TIMED_MAP=$timed NODE=$node COLUMN=$column NO_PROXY=127.0.0.1
# Deleting comes last, or the other operations would find nothing to read.
for deletes in --exclude-method --include-method; do
    schemathesis --config-file "$config" run "$url/openapi.json" \
        --header "Authorization: Bearer $key" $deletes DELETE "$@"
done
if grep panic server.log; then
    fail "the server panicked"
fi
