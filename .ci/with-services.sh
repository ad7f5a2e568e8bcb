#!/usr/bin/env bash
# Runs a command beside a throw-away PostgreSQL and S3 server (SeaweedFS), both on loopback.
#
#   .ci/with-services.sh cargo test --all-features
#
# The command finds them in TEST_DATABASE_URL and TEST_S3_ENDPOINT. The bucket is `netland`, and the
# keys are `dummy` and `dummy-secret`. `$TEST_POSTGRES_CTL stop` and `start` control the database.
# Both also speak TLS, S3 at TEST_S3_TLS_ENDPOINT, under the authority in the file TEST_AUTHORITY.
# TEST_DEFAULT_POOLER is a PgBouncer as it comes, and TEST_PREPARED_POOLER one set up as the docs say.
set -euo pipefail
# shellcheck source=.ci/lib.sh
source "$(dirname "$0")/lib.sh"

need curl openssl pgbouncer
command -v initdb >/dev/null || need postgresql
need_from_conda weed seaweedfs
postgres_bin=$(dirname "$(command -v initdb || find /usr/lib/postgresql -name initdb | sort -V | tail -n 1)")

# SeaweedFS also listens on each of its ports plus 10000.
read -r postgres_port master_port volume_port filer_port s3_port s3_tls_port default_port prepared_port < <(python3 - <<'PYTHON'
import random
import socket

while True:
    first = random.randrange(20000, 22000)
    ports = range(first, first + 8)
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

weed_pid=
stop_services() {
    for pid_file in "$scratch"/postgres/pooler-*.pid; do
        [[ ! -f $pid_file ]] || kill "$(cat "$pid_file")" || true
    done
    "$scratch/postgres-ctl" stop --mode immediate >/dev/null 2>&1 || true
    if [[ -n $weed_pid ]]; then
        kill -KILL "$weed_pid" 2>/dev/null || true
        wait "$weed_pid" 2>/dev/null || true
    fi
}
trap 'stop_services; clean_up' EXIT
trap 'exit 130' INT TERM
mkdir "$scratch/postgres" "$scratch/s3"

certify() {
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj "/CN=$1" \
        -keyout "$scratch/$1.key" -out "$scratch/$1.crt" "${@:2}" 2>/dev/null
}
certify authority
certify server -CA "$scratch/authority.crt" -CAkey "$scratch/authority.key" \
    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE

cat >"$scratch/s3.json" <<'JSON'
{"identities": [{"name": "netland", "actions": ["Admin", "Read", "Write", "List"],
                 "credentials": [{"accessKey": "dummy", "secretKey": "dummy-secret"}]}]}
JSON
(cd "$scratch" && exec weed server -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false \
    -s3 -s3.config="$scratch/s3.json" -dir="$scratch/s3" -volume.max=100 -volume.minFreeSpace=100MiB \
    -master.port="$master_port" -volume.port="$volume_port" -filer.port="$filer_port" \
    -s3.port="$s3_port" -s3.port.iceberg=0 \
    -s3.port.https="$s3_tls_port" -s3.cert.file="$scratch/server.crt" -s3.key.file="$scratch/server.key" \
    -filer.localSocket="$scratch/filer.sock" -s3.localSocket="$scratch/s3.sock" >"$scratch/s3.log" 2>&1) &
weed_pid=$!

# PostgreSQL refuses to run as root.
as_owner=(env)
if [[ $EUID == 0 ]]; then
    as_owner=(runuser -u postgres --)
    chmod 755 "$scratch"
    chown postgres "$scratch/postgres" "$scratch/server.key"
fi
cat >"$scratch/postgres-ctl" <<SCRIPT
#!/bin/sh
cd / && exec ${as_owner[*]} "$postgres_bin/pg_ctl" --silent -D "$scratch/postgres" \\
    -l "$scratch/postgres/log" -o "-h 127.0.0.1 -p $postgres_port -k '' -N 500" "\$@"
SCRIPT
chmod +x "$scratch/postgres-ctl"
(cd / && "${as_owner[@]}" "$postgres_bin/initdb" -A trust -U netland -E UTF8 --no-locale --no-sync \
    "$scratch/postgres" >/dev/null)
printf "ssl = on\nssl_cert_file = '%s'\nssl_key_file = '%s'\n" "$scratch"/server.{crt,key} \
    >>"$scratch/postgres/postgresql.conf"
"$scratch/postgres-ctl" start

# start_pooler PORT [SETTING]
start_pooler() {
    printf '%s\n' '[databases]' "* = host=127.0.0.1 port=$postgres_port user=netland" '[pgbouncer]' \
        listen_addr=127.0.0.1 "listen_port=$1" unix_socket_dir= auth_type=any \
        "pidfile=$scratch/postgres/pooler-$1.pid" "logfile=$scratch/postgres/pooler-$1.log" "${2:-}" \
        >"$scratch/pooler-$1.ini"
    (cd / && "${as_owner[@]}" "$(command -v pgbouncer)" --daemon --quiet "$scratch/pooler-$1.ini")
}
start_pooler "$default_port"
start_pooler "$prepared_port" ignore_startup_parameters=extra_float_digits

export TEST_DATABASE_URL=postgres://netland@127.0.0.1:$postgres_port/postgres
export TEST_POSTGRES_CTL=$scratch/postgres-ctl
export TEST_S3_ENDPOINT=http://127.0.0.1:$s3_port
export TEST_S3_TLS_ENDPOINT=https://127.0.0.1:$s3_tls_port
export TEST_AUTHORITY=$scratch/authority.crt
export TEST_DEFAULT_POOLER=postgres://netland@127.0.0.1:$default_port
export TEST_PREPARED_POOLER=postgres://netland@127.0.0.1:$prepared_port
export PATH=$PATH:$postgres_bin

s3_put() {
    curl --silent --fail --noproxy '*' --max-time 10 --output /dev/null -X PUT \
        --aws-sigv4 aws:amz:us-east-1:s3 --user dummy:dummy-secret \
        -H 'x-amz-content-sha256: UNSIGNED-PAYLOAD' "${@:2}" "$TEST_S3_ENDPOINT/$1"
}
deadline=$((SECONDS + 120))
until s3_put netland; s3_put netland/ready --data-binary ready; do
    if ((SECONDS > deadline)); then
        tail -n 30 "$scratch/s3.log" >&2
        echo "SeaweedFS did not start." >&2
        exit 1
    fi
    sleep 0.5
done

"$@"
