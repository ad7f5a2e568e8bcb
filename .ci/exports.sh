#!/usr/bin/env bash
# Has networkx, pandas and NumPy read every export back. Usage: .ci/exports.sh BINARY
set -euo pipefail
exec python3 "$(dirname "$0")/read_exports.py" "${1:?give the path of the netland binary}"
