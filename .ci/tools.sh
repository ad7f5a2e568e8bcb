#!/usr/bin/env bash
# Installs the tools of every check at once, so that .ci/run can compile meanwhile.
set -euo pipefail
cd "$(dirname "$0")/.."
. .ci/lib.sh

[[ -x $tools/python/bin/pip ]] || python3 -m venv "$tools/python"
"$tools/python/bin/pip" install --quiet --disable-pip-version-check --requirement .ci/requirements.txt
need chromium curl firefox-esr jq nginx openssl pgbouncer postgresql
need_from_conda weed seaweedfs
need_from_conda actionlint actionlint
docker compose version >/dev/null 2>&1 || need_from_conda docker-compose docker-compose
