#!/bin/bash
# Builds the image as netland:latest and runs the main job in it: with Docker where an engine
# answers, and otherwise with buildah, as root.
# Usage: docker/check-image.sh [--local-builder] [BUILD_OPTION...]
#
# --local-builder is for buildah with no image registry in reach. It makes the builder image from
# Debian's packages and this machine's Rust, and lends it this machine's downloaded crates.
set -euo pipefail
cd "$(dirname "$0")/.."
. .ci/lib.sh
need curl jq

key=check-$RANDOM$RANDOM
port=$(free_port)
url=http://127.0.0.1:$port

make_builder() {
    need debootstrap
    local container root
    container=$(buildah from scratch)
    root=$(buildah mount "$container")
    debootstrap --variant=minbase --include=gcc,g++,libc6-dev,make,ca-certificates bookworm "$root" >/dev/null
    cp -a "$(rustc --print sysroot)"/{bin,lib} "$root/usr/local/"
    buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
    buildah commit --quiet --rm "$container" localhost/netland-builder
}

with_docker() {
    docker build --file docker/Dockerfile --tag netland:latest "$@" .
    container=$(docker run --detach --env NETLAND_WRITE_KEY="$key" --publish "127.0.0.1:$port:8080" netland:latest)
    trap 'docker rm --force --volumes "$container" >/dev/null; clean_up' EXIT
    inside=(docker exec "$container")
    user=$(docker inspect --format '{{.Config.User}}' "$container")
}

with_buildah() {
    need buildah
    export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=${STORAGE_DRIVER:-vfs}
    if [[ ${1:-} == --local-builder ]]; then
        shift
        buildah inspect localhost/netland-builder >/dev/null 2>&1 || make_builder
        cargo fetch --locked
        set -- --pull-never --build-arg BUILDER=localhost/netland-builder --network host \
            --volume "${CARGO_HOME:-$HOME/.cargo}/registry:/root/.cargo/registry" "$@"
    fi
    buildah build --format docker --file docker/Dockerfile --tag netland:latest "$@" .
    container=$(buildah from --pull-never netland:latest)
    trap 'clean_up; buildah rm "$container" >/dev/null' EXIT
    # It shares this machine's network, so the server is kept to loopback.
    inside=(buildah run --env NETLAND_WRITE_KEY="$key" --env "NETLAND_BIND=127.0.0.1:$port" "$container" --)
    "${inside[@]}" netland serve &
    started+=($!)
    user=$(buildah inspect --format '{{.Docker.Config.User}}' "$container")
}

if docker info >/dev/null 2>&1; then with_docker "$@"; else with_buildah "$@"; fi

eventually api "$url/readyz"
expect "the user" "$user" 65532:65532
"${inside[@]}" netland health
[[ $("${inside[@]}" netland licenses) == *"SmartBear Software"* ]] || fail "the image lacks its notices"
expect "a read with no key" "$(status_of "$url/networks")" 401
main_job "$url"
echo "The image runs the main job."
