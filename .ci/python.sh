#!/usr/bin/env bash
# Tests the Python package, and runs the example notebook, in an environment that has it installed.
# Usage: .ci/python.sh ENVIRONMENT
set -euo pipefail
environment=$(realpath "${1:?give the folder of a virtual environment}")
cd "$(dirname "$0")/.."
. .ci/lib.sh
tests=$PWD/python/tests
cd "$scratch"

package=$("$environment/bin/python" -c 'import netland; print(*netland.__path__)')
[[ $package == "$environment"/* ]] || fail "netland is imported from $package"
for file in py.typed ../netland-*.dist-info/licenses/LICENSE-{MIT,APACHE}; do
    compgen -G "$package/$file" >/dev/null || fail "the wheel lacks $file"
done
"$environment/bin/netland" licenses | cmp - "$package/notices.txt"

# The environment is not on PATH, as with a notebook's kernel.
"$environment/bin/python" -m pytest --quiet -p no:cacheprovider "$tests"
