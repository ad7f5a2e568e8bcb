#!/usr/bin/env bash
# Fills a small disk under a running server, and checks that it reads, deletes, restarts and recovers.
# The disk is a tmpfs in a mount namespace of this script's own. Usage: .ci/full-disk.sh BINARY
set -euo pipefail
netland=$(realpath "${1:?give the path of the netland binary}")
disk=${2:-}
if [[ -z $disk ]]; then
    disk=$(mktemp -d)
    trap 'rmdir "$disk"' EXIT
    unshare --mount --map-root-user "$0" "$netland" "$disk"
    exit
fi
# shellcheck source=.ci/lib.sh
source "$(dirname "$0")/lib.sh"
need jq
mount -t tmpfs -o size=8m none "$disk"

links=$'a,b\nb,c\nc,a\nc,d\nd,e\ne,f\nf,d\n'
start() { start_server "$netland" serve --data-dir "$disk/data"; }
stop() { kill "${started[-1]}" && wait "${started[-1]}"; }
fill() { cat /dev/zero >>"$disk/filler" 2>/dev/null || true; }
upload() { api "$url/networks" --data-binary "$links" | jq -er .id; }
fit() { api "$url/jobs/$(api -X POST "$url/maps?network=$kept&landmarks=2" | jq -er .id)?wait=50"; }

start
kept=$(upload) first=$(upload) second=$(upload)
map=$(fit | jq -er .map)

fill
expect "an upload" "$(status_of "$url/networks" --data-binary "$links")" 507
expect "a fit" "$(status_of -X POST "$url/maps?network=$kept")" 507
expect "a rename" "$(status_of -X PATCH "$url/maps/$map/landmarks/0" -d '{"name": "A"}')" 507
expect "a read" "$(status_of "$url/maps/$map")" 200
expect "a delete" "$(status_of -X DELETE "$url/networks/$first")" 204

# A start holds back the reserve again.
stop
start
stop
fill
start
expect "a read after a start on a full disk" "$(status_of "$url/maps/$map/theta")" 200
expect "a delete after it" "$(status_of -X DELETE "$url/networks/$second")" 204

rm "$disk/filler"
expect "a fit once there is room" "$(fit | jq -r .status)" succeeded
expect "the networks that are left" "$(api "$url/networks" | jq -r '.items[].id')" "$kept"
