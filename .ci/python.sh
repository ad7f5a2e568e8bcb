#!/usr/bin/env bash
# Type-checks and tests the Python package, and runs the example notebook, in an environment that has it installed.
# Usage: .ci/python.sh ENVIRONMENT
set -euo pipefail
environment=$(realpath "${1:?give the folder of a virtual environment}")
cd "$(dirname "$0")/.."
. .ci/lib.sh
source=$PWD
cd "$scratch"

package=$("$environment/bin/python" -c 'import netland; print(*netland.__path__)')
[[ $package == "$environment"/* ]] || fail "netland is imported from $package"
for file in py.typed ../netland-*.dist-info/licenses/LICENSE-{MIT,APACHE}; do
    compgen -G "$package/$file" >/dev/null || fail "the wheel lacks $file"
done
"$environment/bin/netland" licenses | cmp - "$package/notices.txt"

# Without these stubs, mypy takes every DataFrame for `Any`. They are pinned, since a new release can bring new findings.
"$environment/bin/pip" install --quiet --disable-pip-version-check --no-compile \
    mypy==2.5.0 pandas-stubs==3.1.2.261202 types-requests types-tqdm
"$environment/bin/python" -m mypy --config-file "$source/pyproject.toml" "$source/python/netland"

# The environment is not on PATH, as with a notebook's kernel.
"$environment/bin/python" -m pytest --quiet -p no:cacheprovider "$source/python/tests"
