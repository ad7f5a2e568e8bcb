"""Whole jobs on the largest real networks, links alone, beside the fastest community detectors."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import pandas as pd
import peers
from networks import Network
from report import table
from service import Service, running

LARGEST = 5
ROUNDS = 5


def links_alone(network: Network, scratch: Path) -> Path:
    folder = scratch / f"links-of-{network.folder.name}"
    folder.mkdir()
    pd.read_csv(network.folder / "edges.csv", dtype=str)[["source", "target"]].to_csv(folder / "edges.csv", index=False)
    network.nodes[["id"]].to_csv(folder / "nodes.csv", index=False)
    return folder


def make_atlas(service: Service, map_id: str) -> None:
    service.finish(service.call("POST", f"/maps/{map_id}/atlas"))


def seconds(service: Service, network: Network, uploaded: str) -> dict[str, float]:
    """A shared machine's speed drifts, so the methods take turns."""
    runs: dict[str, list[float]] = defaultdict(list)
    for seed in range(ROUNDS):
        fit, map_id = peers.timed(partial(service.fit, uploaded, "auto", seed=seed))
        runs["netland, `auto`"].append(fit)
        runs["Its atlas"].append(peers.timed(partial(make_atlas, service, map_id))[0])
        runs["Leiden"].append(peers.leiden(network)[0])
        runs["Louvain"].append(peers.louvain(network)[0])
    return {method: median(own) for method, own in runs.items()}


def run(binary: Path, networks: dict[str, Network], scratch: Path) -> None:
    largest = sorted(networks.values(), key=lambda network: -len(network.ends) * len(network.nodes))[:LARGEST]
    with running(binary) as service:
        stored = [service.upload(links_alone(network, scratch)) for network in largest]
        times = [seconds(service, network, own["id"]) for network, own in zip(largest, stored, strict=True)]
    rows = [
        [network.folder.name, f"{own['edges']:,}", *(f"{s:.2f}" for s in took.values())]
        for network, own, took in zip(largest, stored, times, strict=True)
    ]
    rows.append(
        ["Geometric mean", "", *(f"{geometric_mean(took[method] for took in times):.3f}" for method in times[0])]
    )
    table("Seconds on real networks", ["Network", "Links", *times[0]], rows)
