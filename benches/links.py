#!/usr/bin/env python3
"""Link prediction: `links.py BINARY recall NETWORKS` beside plain predictors, or `links.py BINARY speed [NODES ...]`."""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from networks import generate
from numpy.typing import NDArray
from report import table
from scipy import sparse
from service import Service, running
from sklearn.utils.extmath import randomized_svd

SUGGESTIONS = 10
MOST_SOURCES = 300
MOST_LINKS = 200_000
Scores = NDArray[np.float64]


def peer_scores(links: sparse.csr_array, sources: NDArray[np.int64]) -> dict[str, Scores]:
    """For each peer, a row of scores over all nodes for each source."""
    degrees = links.sum(axis=1)
    step = sparse.diags_array(1 / np.maximum(degrees, 1)) @ links
    first = links[sources].toarray()
    rank = start = sparse.eye_array(len(degrees), format="csr")[sources].toarray()
    for _ in range(20):
        rank = 0.15 * start + 0.85 * rank @ step
    left, sizes, right = randomized_svd(links, min(16, len(degrees) // 8), random_state=0)
    return {
        "Degrees": np.tile(degrees, (len(sources), 1)),
        "Neighbours": first @ step,
        "Paths of three": first @ step @ step,
        "PageRank": rank,
        "Low rank": left[sources] * sizes @ right,
    }


def recalls(service: Service, folder: Path, scratch: Path) -> dict[str, float] | None:
    """Hides a tenth of the linked pairs. Links count without their direction, which the peers cannot use."""
    nodes, edges = (
        pd.read_csv(folder / f"{part}.csv", dtype=str, keep_default_na=False) for part in ("nodes", "edges")
    )
    ids, random = pd.Index(nodes["id"]), np.random.default_rng(1)
    pairs = np.unique(np.sort([ids.get_indexer(edges[end]) for end in ("source", "target")], axis=0).T, axis=0)
    if len(pairs) > MOST_LINKS:
        return None

    def matrix(some: NDArray[np.int64]) -> sparse.csr_array:
        half = sparse.csr_array((np.ones(len(some)), some.T), shape=(len(ids), len(ids)))
        return half + half.T

    is_hidden = random.random(len(pairs)) < 0.1
    kept, hidden = matrix(pairs[~is_hidden]), matrix(pairs[is_hidden])
    sources = random.permutation(np.unique(pairs[is_hidden]))[:MOST_SOURCES]
    withheld = json.loads((folder / "meta.json").read_text())["withhold"]
    nodes.drop(columns=withheld).to_csv(scratch / "nodes.csv", index=False)
    pd.DataFrame(ids.to_numpy()[pairs[~is_hidden]], columns=["source", "target"]).to_csv(
        scratch / "edges.csv", index=False
    )
    map_id = service.fit(service.upload(scratch)["id"], "auto")
    service.finish(service.call("POST", f"/maps/{map_id}/links"))

    def suggested(source: int) -> Any:
        items = service.get(f"/maps/{map_id}/links/missing", id=ids[source], limit=SUGGESTIONS)["items"]
        return ids.get_indexer(pd.Index([item["target"] for item in items]))

    is_open, lost = (kept + sparse.eye_array(len(ids))).tocsr()[sources].toarray() == 0, hidden[sources].toarray()
    picks = {"netland": [suggested(source) for source in sources]}
    for name, scores in peer_scores(kept, sources).items():
        picks[name] = list(np.argpartition(np.where(is_open, -scores, np.inf), SUGGESTIONS)[:, :SUGGESTIONS])
    return {
        name: float(
            np.mean([row[own].sum() / min(SUGGESTIONS, row.sum()) for row, own in zip(lost, lists, strict=True)])
        )
        for name, lists in picks.items()
    }


def recall(binary: Path, scratch: Path, networks: Path) -> None:
    with running(binary) as service:
        folders = [meta.parent for meta in sorted(networks.glob("*/meta.json"))]
        found = pd.DataFrame({at.name: row for at in folders if (row := recalls(service, at, scratch))}).T
    found["Best peer"] = found.drop(columns="netland").max(axis=1)
    found.loc[f"Mean of {len(found)}"] = found.mean()
    rows = [[name, *(f"{score:.3f}" for score in row)] for name, row in found.iterrows()]
    table("Hidden links among ten suggestions", ["Network", *found.columns], rows)


def timed(service: Service, work: Callable[[], Any]) -> tuple[Any, NDArray[np.float64]]:
    """The result, and the seconds of the clock and of the server's processors."""
    before = np.array([time.perf_counter(), service.cpu_seconds()])
    return work(), np.array([time.perf_counter(), service.cpu_seconds()]) - before


def speed(binary: Path, scratch: Path, nodes: int) -> list[str]:
    network = generate(binary, scratch, "random", nodes, 5, "--hubs")
    with running(binary) as service:
        uploaded = service.upload(network.folder)
        map_id, fit = timed(service, lambda: service.fit(uploaded["id"], "auto", ignore=network.withhold))
        _, job = timed(service, lambda: service.finish(service.call("POST", f"/maps/{map_id}/links")))

        def milliseconds(ids: list[str]) -> str:
            path = f"/maps/{map_id}/links/missing"
            _, seconds = timed(service, lambda: [service.get(path, id=node, limit=SUGGESTIONS) for node in ids])
            return "{:.1f} ({:.1f})".format(*1000 * seconds / len(ids))

        ends = pd.read_csv(network.folder / "edges.csv", usecols=["source", "target"]).to_numpy().ravel()
        busiest = [str(node) for node in pd.Series(ends).value_counts().index]
        return [
            f"{uploaded['edges']:,}",
            *("{:.2f} ({:.2f})".format(*figures) for figures in (fit, job, job / fit)),
            milliseconds(busiest[:: len(busiest) // 100]),
            milliseconds(busiest[:10] * 5),
            f"{service.memory('VmHWM') / 1e6:.0f}",
        ]


def main(binary: str, what: str, *rest: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        if what == "recall":
            recall(Path(binary), Path(scratch), Path(rest[0]))
            return
        header = ["Links", "Fit, s", "Job, s", "Ratio", "A node, ms", "A hub, ms", "Peak, MB"]
        rows = (speed(Path(binary), Path(scratch), int(nodes)) for nodes in rest or ("100000", "1000000"))
        table("Time by the clock (and of the processors)", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
