#!/bin/bash
# Lints and type-checks the explorer, and drives it in Chromium and Firefox. Usage: .ci/web.sh BINARY
set -euo pipefail

TEST_BINARY=$(realpath "${1:?give the path of the netland binary}")
export TEST_BINARY
cd "$(dirname "$0")/.."

# shellcheck source=.ci/lib.sh
source .ci/lib.sh
need chromium firefox-esr
# The widget is tried in JupyterLab, which .ci/tools.sh installs.
export TEST_PYTHON=$tools/python/bin/python

npm ci --no-audit --no-fund
npm run lint
npm run types
npm test
