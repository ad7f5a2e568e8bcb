#!/usr/bin/env python3
"""What it costs to know the caller: cached reads of a map with each kind of key, against a server with none.

    python3 benches/callers.py target/release/netland [--before EARLIER_BINARY] [--set database_url=…]

It counts requests for each second of the server's processor time, which other load hardly changes. It needs requests,
wrk and Linux, and exits 1 if a caller is more than a tenth slower.
"""

import argparse
import re
import statistics
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from load import CONNECTIONS, verdict
from service import Service, running

LEAST_RATIO = 0.9
WRITE_KEY = "the-administrators-key"


def rate(server: Service, path: str, key: str | None, seconds: int) -> float:
    options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=30s", "-H", "Accept-Encoding: gzip"]
    options += ["-H", f"Authorization: Bearer {key}"] if key else []
    before = server.cpu_seconds()
    report = subprocess.check_output(["wrk", *options, server.url + path], text=True)
    count = re.search(r"(\d+) requests in", report)
    if not count or "Non-2xx" in report:
        sys.exit(report)
    return int(count[1]) / (server.cpu_seconds() - before)


def example_map(server: Service) -> tuple[str, str]:
    network = server.call("POST", "/networks/example")["id"]
    return network, f"/maps/{server.fit(network, 5)}"


def team_keys(server: Service) -> tuple[str, dict[str, str]]:
    """The path of a user's map, and a key of each kind that reads it."""
    server.http.headers["Authorization"] = f"Bearer {WRITE_KEY}"
    owner, reader = (server.call("POST", "/keys", json={"user": user})["key"] for user in ("ann", "bob"))
    server.http.headers["Authorization"] = f"Bearer {owner}"
    network, path = example_map(server)
    server.call("POST", f"/networks/{network}/grants", json={"user": "bob", "right": "read"})
    # Or the share would start this job, during the measurement.
    server.finish(server.call("POST", f"{path}/atlas"))
    share = server.call("POST", f"{path}/shares", json={})["key"]
    return path, {"the owner": owner, "a reader": reader, "a share": share}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--before", type=Path, help="the binary of the server with no key; by default the same")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for both servers")
    parser.add_argument("--seconds", type=int, default=3, help="the length of one run of wrk")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    settings = dict(setting.split("=", 1) for setting in args.set)
    with ExitStack() as stack:
        plain = stack.enter_context(running((args.before or args.binary).resolve(), **settings))
        reads: dict[str, tuple[Service, str, str | None]] = {"no key": (plain, example_map(plain)[1], None)}
        team = stack.enter_context(running(args.binary.resolve(), write_key=WRITE_KEY, **settings))
        path, keys = team_keys(team)
        reads |= {name: (team, path, key) for name, key in keys.items()}
        # In turns, so that a change in the machine's load falls on all alike.
        rounds = [{name: rate(*read, args.seconds) for name, read in reads.items()} for _ in range(args.rounds)]
    rates = {name: statistics.median(each[name] for each in rounds) for name in reads}
    print(f"       no key: {rates['no key']:,.0f} a second")
    ratios = {name: rates[name] / rates["no key"] for name in keys}
    results = [verdict(ratio >= LEAST_RATIO, f"{name}: {ratio:.0%} of it") for name, ratio in ratios.items()]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
