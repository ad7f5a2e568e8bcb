# shellcheck shell=bash
# What the checks share. Sourcing it makes $scratch, which goes on exit with
# every process listed in $started.

scratch=$(mktemp -d)
started=()
tools=${XDG_CACHE_HOME:-$HOME/.cache}/netland
PATH=$PATH:/usr/sbin
# The bearer key that `api` sends, if any.
key=

clean_up() {
    if ((${#started[@]})); then
        kill "${started[@]}" 2>/dev/null || true
        wait "${started[@]}" 2>/dev/null || true
    fi
    rm -rf "$scratch"
}
trap clean_up EXIT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# expect WHAT ACTUAL WANTED
expect() {
    [[ $2 == "$3" ]] || fail "$1 is '$2', not '$3'"
}

# need PACKAGE...: installs those of Debian's packages that are missing, and have no command of their name.
need() {
    local package missing=()
    for package in "$@"; do
        command -v "$package" >/dev/null ||
            [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    if ((${#missing[@]})); then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qqy "${missing[@]}" >/dev/null
    fi
}

# need_from_conda COMMAND PACKAGE: puts the command on PATH, from conda-forge if it is missing.
need_from_conda() {
    PATH=$PATH:$tools/$2/bin
    command -v "$1" >/dev/null || micromamba create -q -y -p "$tools/$2" -c conda-forge "$2"
}

# eventually COMMAND...
eventually() {
    for _ in {1..600}; do
        "$@" >/dev/null 2>&1 && return
        sleep 0.1
    done
    fail "gave up waiting for: $*"
}

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# start_server COMMAND...: runs a server on a free loopback port, in $scratch, and sets $url.
start_server() {
    url=http://127.0.0.1:$(free_port)
    (cd "$scratch" && exec "$@" --bind "${url#http://}" 2>server.log) &
    started+=($!)
    eventually api "$url/healthz"
}

api() {
    curl --silent --show-error --fail-with-body --noproxy '*' ${key:+--oauth2-bearer "$key"} "$@"
}

# status_of CURL_ARGUMENT...: sends no key.
status_of() {
    curl --silent --noproxy '*' --output /dev/null --write-out '%{http_code}' "$@"
}

# main_job URL: loads the pages, and maps, zooms and draws the example. Sets $network, $job and $map.
main_job() {
    local page
    for page in "" explorer/main.js docs/ docs/swagger-ui-bundle.js openapi.json; do
        expect "the status of /$page" "$(status_of "$1/$page")" 200
    done
    network=$(api -X POST "$1/networks/example" | jq -er .id)
    job=$(api "$1/maps" -d "{\"network\": \"$network\", \"landmarks\": 4}" | jq -er .id)
    map=$(api "$1/jobs/$job?wait=50" | jq -er .map)
    expect "the number of landmarks after a zoom" \
        "$(api "$1/maps/$map/zoom?landmark=0&wait=50" | jq '.landmarks | length')" 5
    expect "the status of the picture" \
        "$(status_of "$1/maps/$map/export?format=png${key:+&access_token=$key}")" 200
}
