#!/usr/bin/env bash
# Runs a command beside a throw-away PostgreSQL and S3 server (SeaweedFS), both on loopback.
#
#   .ci/with-services.sh cargo test --all-features
#
# The command finds them in TEST_DATABASE_URL and TEST_S3_ENDPOINT. The bucket is `netland`, and the
# keys are `dummy` and `dummy-secret`. `$TEST_POSTGRES_CTL stop` and `start` control the database.
set -euo pipefail

find_initdb() {
    command -v initdb || find /usr/lib/postgresql -name initdb 2>/dev/null | sort -V | tail -n 1
}

if [[ -z $(find_initdb) ]]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq postgresql >/dev/null
fi
postgres_bin=$(dirname "$(find_initdb)")

if ! command -v weed >/dev/null; then
    tools=${XDG_CACHE_HOME:-$HOME/.cache}/netland/seaweedfs
    [[ -x $tools/bin/weed ]] || micromamba create -q -y -p "$tools" -c conda-forge seaweedfs
    PATH=$PATH:$tools/bin
fi

# SeaweedFS also listens on each of its ports plus 10000.
read -r postgres_port master_port volume_port filer_port s3_port < <(python3 - <<'PYTHON'
import random
import socket

while True:
    first = random.randrange(20000, 22000)
    ports = range(first, first + 5)
    try:
        for port in ports:
            for offset in (0, 10000):
                socket.create_server(("127.0.0.1", port + offset)).close()
    except OSError:
        continue
    print(*ports)
    break
PYTHON
)

work=$(mktemp -d)
weed_pid=
clean_up() {
    "$work/postgres-ctl" stop --mode immediate >/dev/null 2>&1 || true
    if [[ -n $weed_pid ]]; then
        kill -KILL "$weed_pid" 2>/dev/null || true
        wait "$weed_pid" 2>/dev/null || true
    fi
    rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 130' INT TERM
mkdir "$work/postgres" "$work/s3"

cat >"$work/s3.json" <<'JSON'
{"identities": [{"name": "netland", "actions": ["Admin", "Read", "Write", "List"],
                 "credentials": [{"accessKey": "dummy", "secretKey": "dummy-secret"}]}]}
JSON
(cd "$work" && exec weed server -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false \
    -s3 -s3.config="$work/s3.json" -dir="$work/s3" -volume.max=100 -volume.minFreeSpace=100MiB \
    -master.port="$master_port" -volume.port="$volume_port" -filer.port="$filer_port" \
    -s3.port="$s3_port" -s3.port.iceberg=0 \
    -filer.localSocket="$work/filer.sock" -s3.localSocket="$work/s3.sock" >"$work/s3.log" 2>&1) &
weed_pid=$!

# PostgreSQL refuses to run as root.
as_owner=(env)
if [[ $EUID == 0 ]]; then
    as_owner=(runuser -u postgres --)
    chmod 755 "$work"
    chown postgres "$work/postgres"
fi
cat >"$work/postgres-ctl" <<SCRIPT
#!/bin/sh
cd / && exec ${as_owner[*]} "$postgres_bin/pg_ctl" --silent -D "$work/postgres" \\
    -l "$work/postgres/log" -o "-h 127.0.0.1 -p $postgres_port -k '' -N 500" "\$@"
SCRIPT
chmod +x "$work/postgres-ctl"
(cd / && "${as_owner[@]}" "$postgres_bin/initdb" -A trust -U netland -E UTF8 --no-locale --no-sync \
    "$work/postgres" >/dev/null)
"$work/postgres-ctl" start

export TEST_DATABASE_URL=postgres://netland@127.0.0.1:$postgres_port/postgres
export TEST_POSTGRES_CTL=$work/postgres-ctl
export TEST_S3_ENDPOINT=http://127.0.0.1:$s3_port
export PATH=$PATH:$postgres_bin

s3_put() {
    curl --silent --fail --noproxy '*' --max-time 10 --output /dev/null -X PUT \
        --aws-sigv4 aws:amz:us-east-1:s3 --user dummy:dummy-secret \
        -H 'x-amz-content-sha256: UNSIGNED-PAYLOAD' "${@:2}" "$TEST_S3_ENDPOINT/$1"
}
deadline=$((SECONDS + 120))
until s3_put netland; s3_put netland/ready --data-binary ready; do
    if ((SECONDS > deadline)); then
        tail -n 30 "$work/s3.log" >&2
        echo "SeaweedFS did not start." >&2
        exit 1
    fi
    sleep 0.5
done

"$@"
