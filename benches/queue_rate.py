#!/usr/bin/env python3
"""Measures how many small jobs a second pass from `POST /maps` to a stored map.

    benches/queue_rate.py target/release/netland                                 # SQLite and a folder
    .ci/with-services.sh benches/queue_rate.py target/release/netland --cluster  # PostgreSQL and S3

Each job fits one landmark to a ring of 12 nodes, so nearly all of its time is the queue's.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from service import Service, running

RING = "source,target\n" + "".join(f"{node},{(node + 1) % 12}\n" for node in range(12))


def start(stack: ExitStack, args: argparse.Namespace) -> list[Service]:
    """Gives the replicas that serve the API."""
    settings = {"workers": args.workers, "max_queued": args.jobs}
    if not args.cluster:
        return [stack.enter_context(running(args.binary, "serve", **settings))]
    settings |= {
        "database_url": os.environ["TEST_DATABASE_URL"],
        "blob_url": "s3://netland/benchmark",
        "s3_endpoint": os.environ["TEST_S3_ENDPOINT"],
        "s3_access_key_id": "dummy",
        "s3_secret_access_key": "dummy-secret",
    }
    for _ in range(2):
        stack.enter_context(running(args.binary, "worker", **settings))
    return [stack.enter_context(running(args.binary, "serve", **settings | {"workers": 0})) for _ in range(2)]


def run_client(replica: Service, jobs: int) -> None:
    """Uploads a network, submits its jobs, and waits until each has made a map."""
    client = Service(replica.url, replica.pid)
    network = client.call("POST", "/networks", data=RING)["id"]
    for seed in range(jobs):
        last = client.call("POST", "/maps", json={"network": network, "landmarks": 1, "seed": seed})
    client.finish(last)
    deadline = time.monotonic() + 30
    while (found := client.get("/maps", network=network, limit=1)["total"]) < jobs:
        if time.monotonic() > deadline:
            sys.exit(f"only {found} of {jobs} jobs made a map")
        time.sleep(0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--cluster", action="store_true", help="2 API replicas and 2 workers")
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--clients", type=int, default=4)
    parser.add_argument("--workers", type=int, default=4, help="fits at once in each process")
    args = parser.parse_args()
    each = args.jobs // args.clients
    with ExitStack() as stack, ThreadPoolExecutor(args.clients) as pool:
        replicas = start(stack, args)
        load, started = os.getloadavg()[0], time.monotonic()
        clients = [pool.submit(run_client, replicas[turn % len(replicas)], each) for turn in range(args.clients)]
        for client in clients:
            client.result()
        seconds = time.monotonic() - started
    total = each * args.clients
    print(f"{total} jobs in {seconds:.1f} s: {total / seconds:.0f} a second (load before: {load:.1f})")


if __name__ == "__main__":
    main()
