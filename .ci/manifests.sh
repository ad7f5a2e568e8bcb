#!/usr/bin/env bash
# Checks the release workflow, and the cluster's compose file and Kubernetes manifests as far as that needs no engine.
# Usage: .ci/manifests.sh BINARY
set -euo pipefail
netland=$(realpath "${1:?give the path of the netland binary}")
cd "$(dirname "$0")/.."
# shellcheck source=.ci/lib.sh
source .ci/lib.sh
need jq
need_from_conda actionlint actionlint

actionlint .github/workflows/release.yml

compose=(docker compose)
if ! "${compose[@]}" version >/dev/null 2>&1; then
    need_from_conda docker-compose docker-compose
    compose=(docker-compose)
fi
NETLAND_WRITE_KEY=dummy POSTGRES_PASSWORD=dummy S3_SECRET=dummy \
    "${compose[@]}" -f docker/compose.cluster.yaml config --format json >"$scratch/compose.json"

kubernetes-validate --strict docker/kubernetes/*.yaml

# Reads NAME=VALUE lines. `backup` loads the settings, and then refuses a cluster's without connecting.
check_settings() {
    local variables said
    mapfile -t variables
    said=$(env "${variables[@]}" "$netland" backup "$scratch/unused" 2>&1 || true)
    [[ $said == *"with their own tools"* ]] || fail "the settings of $1: $said"
}
for service in api worker; do
    jq -r ".services.$service.environment | to_entries[] | \"\(.key)=\(.value)\"" \
        "$scratch/compose.json" | check_settings "$service"
done
sed -n 's/^  \(NETLAND_[A-Z0-9_]*\): /\1=/p' docker/kubernetes/settings.yaml | check_settings Kubernetes
