#!/usr/bin/env python3
"""Measures what updates of 1% cost beside an upload and a fit, in time, disk and truth.

benches/updates.py target/release/netland [--links N] [--updates N] [--periods] [--atlas]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
import pandas as pd
from report import table
from service import Service, running
from sklearn.metrics import normalized_mutual_info_score

ROLES, ATTRIBUTES, LINKS_A_NODE = 8, 10, 10
# The chance that a link is drawn within its source's role, and not from all nodes.
LOYALTY = 0.4
# The part of an update's links that its new nodes start.
FROM_NEWCOMERS = 0.2
# With periods: how many the first network has, and how many updates fill each further one.
FIRST_PERIODS, UPDATES_A_PERIOD = 10, 10
SCORED = 10_000


class Growing:
    """A planted network. A node's role is the remainder of its id."""

    def __init__(self, has_times: bool) -> None:
        self.rng, self.nodes, self.has_times = np.random.default_rng(0), 0, has_times
        self.rates = self.rng.uniform(0.3, 0.7, (ROLES, ATTRIBUTES))

    def write(self, folder: Path, nodes: int, links: int, periods: range) -> None:
        """Adds nodes that start their usual links, and further links among all."""
        rng, new = self.rng, np.arange(self.nodes, self.nodes + nodes)
        self.nodes += nodes
        sources = np.r_[new.repeat(LINKS_A_NODE), rng.integers(self.nodes, size=links - LINKS_A_NODE * nodes)]
        roles = np.where(rng.random(links) < LOYALTY, sources % ROLES, rng.integers(ROLES, size=links))
        targets = ROLES * rng.integers(self.nodes // ROLES, size=links) + roles
        # A pair that came twice would give the network weights.
        _, firsts = np.unique(np.minimum(sources, targets) << 32 | np.maximum(sources, targets), return_index=True)
        kept = np.sort(firsts[sources[firsts] != targets[firsts]])
        edges = pd.DataFrame({"source": sources[kept], "target": targets[kept]})
        if self.has_times:
            edges["time"] = rng.integers(periods.start, periods.stop, len(edges))
        flags = rng.random((nodes, ATTRIBUTES)) < self.rates[new % ROLES]
        folder.mkdir()
        edges.to_csv(folder / "edges.csv", index=False)
        pd.DataFrame(flags.astype(int), index=pd.Index(new, name="id")).add_prefix("a").to_csv(folder / "nodes.csv")


def join(folders: list[Path], whole: Path) -> None:
    whole.mkdir()
    for name in ("edges.csv", "nodes.csv"):
        with (whole / name).open("wb") as out:
            for folder in folders:
                heading, rows = (folder / name).read_bytes().split(b"\n", 1)
                out.write((heading + b"\n" if out.tell() == 0 else b"") + rows)


def timed(service: Service, work: Callable[[], str]) -> tuple[float, float, str]:
    """Seconds on the clock and on the processors, and the map."""
    started, used = time.perf_counter(), service.cpu_seconds()
    map_id = work()
    return time.perf_counter() - started, service.cpu_seconds() - used, map_id


def update(service: Service, map_id: str, folder: Path) -> str:
    files = {part: (folder / f"{part}.csv").read_bytes() for part in ("edges", "nodes")}
    return service.finish(service.call("POST", f"/maps/{map_id}/updates", files=files))


def size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def truth(service: Service, map_id: str) -> float:
    nodes = service.get(f"/maps/{map_id}/nodes", limit=SCORED)["items"]
    found = [node["landmark"] for node in nodes]
    return float(normalized_mutual_info_score([int(node["id"]) % ROLES for node in nodes], found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--links", type=int, default=10_000_000)
    parser.add_argument("--updates", type=int, default=100)
    parser.add_argument("--periods", action="store_true", help="give the links times, and the map periods")
    parser.add_argument("--atlas", action="store_true", help="give the map an atlas, which each update carries on")
    args = parser.parse_args()
    growing, params, step = Growing(args.periods), {"period": 1} if args.periods else {}, args.links // 100
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(index)) for index in range(args.updates + 1)]
        growing.write(folders[0], args.links // LINKS_A_NODE, args.links, range(FIRST_PERIODS))
        for index, folder in enumerate(folders[1:]):
            period = FIRST_PERIODS + index // UPDATES_A_PERIOD
            growing.write(folder, int(FROM_NEWCOMERS * step) // LINKS_A_NODE, step, range(period, period + 1))
        with running(args.binary) as service:
            *whole, first = timed(service, lambda: service.fit(service.upload(folders[0])["id"], ROLES, **params))
            if args.atlas:
                service.finish(service.call("POST", f"/maps/{first}/atlas"))
            costs = [timed(service, partial(update, service, first, folder)) for folder in folders[1:]]
            stored, kept = size(service.data), truth(service, costs[-1][2])
        join(folders, last := Path(scratch, "last"))
        with running(args.binary) as service:
            network = service.upload(last)
            alone, files = size(service.data / "blobs"), size(last) if network["upload"]["files"] else 0
            fresh = truth(service, service.fit(network["id"], ROLES, **params))

    def row(name: str, figure: Callable[[list[float]], float]) -> list[str]:
        own = [figure([cost[0] for cost in costs]), figure([cost[1] for cost in costs])]
        return [name, *(f"{seconds:.2f} ({seconds / both:.2f})" for seconds, both in zip(own, whole, strict=True))]

    rows = [row("The first update", lambda each: each[0]), row("The median", median), row("The mean", mean)]
    table(
        f"{args.updates} updates of 1% to {args.links:,} links",
        ["", "Seconds (ratio)", "Processor seconds (ratio)"],
        [["An upload and a fit", *(f"{seconds:.2f}" for seconds in whole)], *rows, row("The slowest", max)],
    )
    sizes = [f"{stored / 1e6:.0f}", *(f"{own / 1e6:.0f} ({stored / own:.2f})" for own in (alone, alone - files))]
    table(
        "Disk and truth",
        ["All editions, MB", "The last network alone (ratio)", "Without its files (ratio)", "NMI", "Of a fresh fit"],
        [[*sizes, f"{kept:.3f}", f"{fresh:.3f}"]],
    )


if __name__ == "__main__":
    main()
