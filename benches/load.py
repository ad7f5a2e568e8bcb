#!/usr/bin/env python3
"""Loads a server on loopback: read rates, latency during a fit, and memory over many cycles.

    python3 benches/load.py target/release/netland

It needs requests, wrk and Linux, runs the server with default settings, and exits 1 if a target is missed.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from service import Service, running

CONNECTIONS = 16
LEAST_RATE_RATIO = 0.5
MOST_P99_MS = 50
MOST_GROWTH = 0.1


def load(url: str, seconds: int) -> tuple[float, float]:
    """Requests a second, and the 99th percentile in milliseconds."""
    options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--latency", "-H", "Accept-Encoding: gzip"]
    report = subprocess.check_output(["wrk", *options, url], text=True)
    rate = re.search(r"Requests/sec:\s+([\d.]+)", report)
    p99 = re.search(r"99%\s+([\d.]+)(us|ms|s)", report)
    if not rate or not p99 or "Non-2xx" in report or "Socket errors" in report:
        sys.exit(report)
    return float(rate[1]), float(p99[1]) * {"us": 0.001, "ms": 1, "s": 1000}[p99[2]]


def ring_of_roles(links: int) -> bytes:
    """Ten links a node, in five roles that each link to the next."""
    random, per_role = Random(0), links // 50
    pairs = (
        (5 * random.randrange(per_role) + link % 5, 5 * random.randrange(per_role) + (link + 1) % 5)
        for link in range(links)
    )
    return b"source,target\n" + "".join(f"{source},{target}\n" for source, target in pairs).encode()


def verdict(holds: bool, text: str) -> bool:
    print("ok    " if holds else "MISSED", text, flush=True)
    return holds


def reads(server: Service, links: int, seconds: int) -> list[bool]:
    example = server.fit(server.call("POST", "/networks/example")["id"], 5)
    large = server.call("POST", "/networks", data=ring_of_roles(links))["id"]
    paths = {"health": "/healthz", "map": f"/maps/{example}", "node": f"/maps/{server.fit(large, 5)}/nodes/7"}
    # In turns, so that a change in the machine's load falls on all alike.
    rounds = [{name: load(server.url + path, seconds)[0] for name, path in paths.items()} for _ in range(3)]
    rates = {name: statistics.median(rates[name] for rates in rounds) for name in paths}
    print(f"       /healthz: {rates['health']:,.0f} a second")
    results = []
    for name in ("map", "node"):
        ratio = rates[name] / rates["health"]
        results.append(verdict(ratio >= LEAST_RATE_RATIO, f"{name}: {rates[name]:,.0f} a second, {ratio:.0%} of it"))

    done = threading.Event()

    def keep_fitting() -> None:
        while not done.is_set():
            server.call("DELETE", f"/maps/{server.fit(large, 5)}")

    with ThreadPoolExecutor(1) as pool:
        fits = pool.submit(keep_fitting)
        try:
            for name in ("map", "node"):
                rate, p99 = load(server.url + paths[name], 2 * seconds)
                text = f"{name} during fits of {links:,} links: p99 {p99:.1f} ms at {rate:,.0f} a second"
                results.append(verdict(p99 < MOST_P99_MS, text))
        finally:
            done.set()
        fits.result()
    return results


def memory(server: Service, cycles: int) -> bool:
    samples = []
    for cycle in range(cycles):
        network = server.call("POST", "/networks/example")["id"]
        fitted = server.fit(network, 5, seed=cycle)
        sizes = [landmark["size"] for landmark in server.get(f"/maps/{fitted}")["landmarks"]]
        server.zoom(fitted, sizes.index(max(sizes)))
        server.call("DELETE", f"/networks/{network}")
        samples.append(server.memory("VmRSS") / 2**20)
    fifths = [statistics.median(samples[at * cycles // 5 : (at + 1) * cycles // 5]) for at in range(5)]
    shown = ", ".join(f"{mib:.1f}" for mib in fifths)
    # The first fifth warms the allocator and the caches.
    return verdict(fifths[4] <= fifths[1] * (1 + MOST_GROWTH), f"MiB in each fifth of {cycles:,} cycles: {shown}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--links", type=int, default=1_000_000)
    parser.add_argument("--cycles", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=5, help="the length of one run of wrk")
    args = parser.parse_args()
    print(f"       {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    with running(args.binary.resolve()) as server:
        results = reads(server, args.links, args.seconds)
    with running(args.binary.resolve()) as server:
        results.append(memory(server, args.cycles))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
