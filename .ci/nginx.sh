#!/bin/bash
# Runs the main job through a real nginx that is set up by docker/nginx.conf, with its single sign-on.
# Usage: .ci/nginx.sh BINARY
set -euo pipefail
binary=$(realpath "$1")
cd "$(dirname "$0")/.."
. .ci/lib.sh
need curl jq nginx

port=$(free_port)
sign_on=127.0.0.1:$(free_port)
public=http://localhost:$port/netland
key=writer
start_server env NETLAND_PUBLIC_URL="$public" NETLAND_TRUSTED_PROXIES=127.0.0.1 \
    NETLAND_USER_HEADER=X-Forwarded-User \
    NETLAND_WRITE_KEY=$key NETLAND_READ_KEY=reader NETLAND_MAX_UPLOAD_SIZE=8MB "$binary" serve

sed "s|http://127.0.0.1:8080|$url|; s|127.0.0.1:4180|$sign_on|; s|#sso ||" docker/nginx.conf >"$scratch/location.conf"
cat >"$scratch/nginx.conf" <<CONF
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log access.log;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    server {
        listen 127.0.0.1:$port;
        include location.conf;
    }
    # It answers as oauth2-proxy's /oauth2/auth does, and takes a cookie's word for who is signed in.
    server {
        listen $sign_on;
        access_log off;
        if (\$cookie_session = "") { return 401; }
        add_header X-Auth-Request-Email \$cookie_session always;
        return 202;
    }
}
CONF
nginx -p "$scratch" -c "$scratch/nginx.conf" -e stderr 2>"$scratch/error.log" &
started+=($!)
eventually api "$public/readyz"

main_job "$public"

for page in "" /docs; do
    expect "where $public$page leads" \
        "$(api --location --output /dev/null --write-out '%{url_effective}' "$public$page")" "$public$page/"
done
expect "a read with no key" "$(status_of "$public/networks")" 401
expect "a write with the read key" "$(status_of --oauth2-bearer reader -X DELETE "$public/maps/$map")" 403
expect "another host" "$(status_of -H 'Host: elsewhere.example' "$public/")" 403
expect "another origin" "$(status_of -H 'Origin: https://elsewhere.example' "$public/")" 403
expect "its own origin" "$(status_of -H "Origin: http://localhost:$port" "$public/")" 200

signed_in() { key='' api --cookie "session=$1" "${@:2}"; }
forged=(-H 'X-Forwarded-User: ann@example.org')
hers=$(signed_in ann@example.org -X POST "$public/networks/example" | jq -er .id)
expect "the owner" "$(signed_in ann@example.org "$public/networks/$hers" | jq -r .owner)" ann@example.org
expect "her network for another user who claims her name" \
    "$(status_of --cookie session=bob@example.org "${forged[@]}" "$public/networks/$hers")" 404
expect "a claimed name with no sign-on" "$(status_of "${forged[@]}" "$public/networks/$hers")" 401
expect "a claimed name that goes round the proxy" \
    "$(status_of --interface 127.0.0.2 -H 'X-Forwarded-For: 127.0.0.1' "${forged[@]}" "$url/networks/$hers")" 401
shared=$(api "$public/maps/$map/shares" -d '{}' | jq -er .url)
expect "a share's address" "${shared%\?key=*}" "$public/#/maps/$map"
expect "a share with no sign-on" "$(status_of --oauth2-bearer "${shared#*key=}" "$public/maps/$map")" 200

# More than nginx takes by default, with a slash in every id.
seq 200000 | awk '{ print "a/" $1 ",a/" $1 * 7 % 200000 + 1 }' >"$scratch/edges.csv"
location=$(api -F "edges=@$scratch/edges.csv" -F landmarks=8 "$public/maps" \
    --output "$scratch/job.json" --write-out '%header{location}')
expect "Location" "$location" "$public/jobs/$(jq -r .id "$scratch/job.json")"

# Were events buffered, the job would have ended before the first one came.
exec {events}< <(key='' api --no-buffer "$location/events?access_token=reader")
read -r -u $events
expect "the map when the first event comes" "$(api "$location" | jq .map)" null
map=$(sed -n 's/^data: //p' <&$events | tail -n 1 | jq -er .map)
expect "a node with a slash" "$(api "$public/maps/$map/nodes/a%2F7" | jq -r .id)" a/7

head -c 9000000 /dev/zero >"$scratch/large"
expect "an upload over the limit" \
    "$(api --data-binary "@$scratch/large" "$public/networks" 2>/dev/null | jq -r .code)" too_large

api --interface 127.0.0.2 -H 'X-Forwarded-For: 192.0.2.1' "$public/jobs" >/dev/null
grep -q 'client=127.0.0.2' "$scratch/server.log" || fail "the forwarded address is not logged"
kill "${started[0]}"
wait "${started[0]}"
expect "a request with the server away" "$(status_of "$location/events?access_token=reader")" 502
if grep -E 'reader|writer|netland_share_|192\.0\.2\.1' "$scratch"/{server,access,error}.log; then
    fail "a key or a forged address is logged"
fi
echo "The main job runs through nginx."
