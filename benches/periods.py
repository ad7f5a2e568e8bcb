#!/usr/bin/env python3
"""Measures what periods cost beside a plain fit, and how well moves are found.

benches/periods.py target/release/netland [--links N]
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from report import table
from service import Service, running

ROLES = 5
# The chance that a link is drawn within its source's role, and not from all nodes.
LOYALTY = 0.7
RUNS = 5


def write_log(folder: Path, nodes: int, links: int, periods: int) -> NDArray[np.bool_]:
    """Writes a log in which a tenth of the nodes change role once, near the middle. Returns which."""
    rng = np.random.default_rng(0)
    first, moves = rng.integers(ROLES, size=nodes), rng.random(nodes) < 0.1
    later, when = (
        (first + rng.integers(1, ROLES, nodes)) % ROLES,
        rng.integers(periods // 3, 2 * periods // 3 + 1, nodes),
    )
    parts = []
    for period in range(periods):
        role = np.where(moves & (period >= when), later, first)
        order, sizes = np.argsort(role), np.bincount(role)
        sources = rng.integers(nodes, size=links // periods)
        wanted = np.where(rng.random(len(sources)) < LOYALTY, role[sources], rng.integers(ROLES, size=len(sources)))
        targets = order[(sizes.cumsum() - sizes)[wanted] + rng.integers(sizes[wanted])]
        parts.append(pd.DataFrame({"source": sources, "target": targets, "time": period}))
    pd.concat(parts).to_csv(folder / "edges.csv", index=False)
    pd.DataFrame({"id": range(nodes)}).to_csv(folder / "nodes.csv", index=False)
    return moves


def cost(service: Service, network: str, **params: int) -> tuple[float, float, str]:
    """The median seconds of a whole job, on the clock and on the processors, and the last map."""
    clock, processor = [], []
    for seed in range(RUNS):
        started, used = time.perf_counter(), service.cpu_seconds()
        map_id = service.fit(network, ROLES, seed=seed, **params)
        clock.append(time.perf_counter() - started)
        processor.append(service.cpu_seconds() - used)
    return median(clock), median(processor), map_id


def movers(service: Service, map_id: str) -> set[int]:
    found: list[int] = []
    while items := service.get(f"/maps/{map_id}/changes", limit=10000, offset=len(found))["items"]:
        found += [int(change["id"]) for change in items]
    return set(found)


def measure(binary: Path, nodes: int, links: int, periods: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, running(binary) as service:
        moved = set(np.flatnonzero(write_log(Path(folder), nodes, links, periods)))
        network = service.upload(Path(folder))["id"]
        plain_clock, plain_processor, _ = cost(service, network)
        clock, processor, map_id = cost(service, network, period=1)
        peak, said = service.memory("VmHWM"), movers(service, map_id)
    return [
        f"{nodes:,}",
        str(periods),
        f"{clock:.2f}",
        f"{clock / plain_clock:.1f}",
        f"{processor / plain_processor:.1f}",
        f"{peak / 1e6:.0f}",
        f"{2 * len(said & moved) / (len(said) + len(moved)):.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--links", type=int, default=1_000_000, help="in all periods together")
    args = parser.parse_args()
    shapes = [(args.links // 50, 12), (args.links // 10, 12), (args.links // 50, 500)]
    table(
        f"{args.links:,} links",
        ["Nodes", "Periods", "Seconds", "Ratio to a plain fit", "Ratio of CPU seconds", "Peak MB", "F1 of movers"],
        [measure(args.binary, nodes, args.links, periods) for nodes, periods in shapes],
    )


if __name__ == "__main__":
    main()
