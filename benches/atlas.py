#!/usr/bin/env python3
"""Reruns the atlas's figures in docs/benchmarks.md, printing Markdown tables.

pip install -r benches/requirements.txt
benches/atlas.py target/release/netland [peers] [scaling] [frames] [--networks FOLDER...] [--graph-tool PYTHON]

`frames` also runs `scaling`, and needs Node.js, Chromium and `npm ci`. Times are CPU seconds of all threads,
which other work on the machine hardly changes; frames are timed by the clock.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import infomap
import numpy as np
import pandas as pd
import peers
from networks import Network
from report import table
from service import Service, running
from sklearn.metrics import adjusted_mutual_info_score

PARTS = ["peers", "scaling", "frames"]
LEAF_SIZE = 200
BRANCHING = (4, 5)


def planted(scratch: Path, nodes: int) -> Network:
    """Four groups of five, each of leaves of 200 nodes, with ten links a node.

    In the first group a leaf links to a partner leaf and not to itself, so its leaves are roles and no communities.
    """
    folder = scratch / f"nested-{nodes}"
    if not folder.exists():
        random, node = np.random.default_rng(0), np.arange(nodes)
        leaf, spans = node // LEAF_SIZE, [nodes // BRANCHING[0] // BRANCHING[1], nodes // BRANCHING[0], nodes]
        partner = np.where(node < spans[1], leaf ^ 1, leaf)
        targets = [partner * LEAF_SIZE + random.integers(LEAF_SIZE, size=nodes) for _ in range(5)]
        for span, count in zip(spans, [3, 1, 1], strict=True):
            targets += [node // span * span + random.integers(span, size=nodes) for _ in range(count)]
        # Shuffled, so that the order of the rows gives nothing away and helps no cache.
        ids = random.permutation(nodes)
        edges = pd.DataFrame({"source": np.tile(ids, len(targets)), "target": ids[np.concatenate(targets)]})
        folder.mkdir()
        edges.sample(frac=1, random_state=0).to_csv(folder / "edges.csv", index=False)
        pd.DataFrame({"id": ids, "leaf": leaf}).sort_values("id").to_csv(folder / "nodes.csv", index=False)
    return Network(folder, "leaf", ["leaf"])


def make_atlas(service: Service, network: Network, landmarks: int | str) -> tuple[str, float, int]:
    """Fits the links alone. Gives the map, the CPU seconds of its atlas, and the number of links."""
    stored = service.upload(network.folder)
    map_id = service.fit(stored["id"], landmarks, ignore=[column["name"] for column in stored["columns"]])
    before = service.cpu_seconds()
    service.finish(service.call("POST", f"/maps/{map_id}/atlas"))
    return map_id, service.cpu_seconds() - before, stored["edges"]


def leaves(service: Service, map_id: str, network: Network) -> list[int]:
    paths: dict[str, str] = {}
    while items := service.get(f"/maps/{map_id}/atlas/nodes", limit=10000, offset=len(paths))["items"]:
        paths |= {node["id"]: str(node["path"]) for node in items}
    return list(pd.factorize(network.nodes["id"].map(paths))[0])


def on_cpu(run: Callable[[], list[int]]) -> peers.Result:
    started = time.process_time()
    groups = run()
    return time.process_time() - started, groups


def multilevel_infomap(network: Network) -> peers.Result:
    search = infomap.Infomap(silent=True, seed=1)
    search.add_links(peers.simple_graph(network).get_edgelist())

    def finest() -> list[int]:
        paths = search.run().multilevel_modules()
        return list(pd.factorize(pd.Series([str(paths.get(node)) for node in range(len(network.nodes))]))[0])

    return on_cpu(finest)


def against_peers(binary: Path, networks: list[Network], graph_tool: Path | None) -> None:
    rows = []
    for network in networks:
        with running(binary) as service:
            map_id, seconds, _ = make_atlas(service, network, "auto")
            results: dict[str, peers.Result | None] = {"netland": (seconds, leaves(service, map_id, network))}
        graph = peers.simple_graph(network)
        results["Leiden"] = on_cpu(lambda graph=graph: graph.community_leiden("modularity").membership)  # type: ignore[misc]
        results["Infomap"] = multilevel_infomap(network)
        if graph_tool:
            results["graph-tool"] = peers.graph_tool(network, graph_tool, nested=True)
        for method, result in results.items():
            row = ["out of time", "", ""]
            if result:
                found = np.array(result[1])[network.truth.index]
                score = adjusted_mutual_info_score(network.truth, found)
                row = [f"{result[0]:.2f}", f"{len(set(found)):,}", f"{score:.2f}"]
            rows.append([network.folder.name, method, *row])
    table("Beside other hierarchies", ["Network", "Method", "CPU seconds", "Finest groups", "AMI"], rows)


def frames(service: Service, map_id: str, nodes: int) -> None:
    script = Path(__file__).with_name("frames.js")
    rows = json.loads(subprocess.check_output(["node", script, service.url, map_id]))
    header = ["Gesture", "Median frame, ms", "95th percentile, ms", "CPU a frame, ms", "Requests", "kB"]
    table(f"In the browser, at {nodes:,} nodes", header, rows)


def scaling(binary: Path, scratch: Path, nodes: int, with_frames: bool) -> None:
    """A tenth of the nodes, and then all. The browser is shown the larger atlas, to spare making it again."""
    rows, first = [], 0.0
    for count in (nodes // 10, nodes):
        with running(binary) as service:
            map_id, seconds, links = make_atlas(service, planted(scratch, count), BRANCHING[0])
            peak, first = service.memory("VmHWM") / links, first or seconds
            found = service.get(f"/maps/{map_id}/atlas")["leaves"]
            leaves_found = f"{found:,} of {count // LEAF_SIZE:,}"
            rows.append([f"{links:,}", leaves_found, f"{seconds:.2f}", f"{seconds / first:.1f}", f"{peak:.0f}"])
            if with_frames and count == nodes:
                frames(service, map_id, nodes)
    table("Scaling", ["Links", "Leaves", "CPU seconds", "Ratio to row 1", "Peak bytes a link"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--networks", type=Path, nargs="*", default=[], help="more for `peers`; see networks.py")
    parser.add_argument("--graph-tool", type=Path, metavar="PYTHON", help="a Python that has graph-tool")
    parser.add_argument("--nodes", type=int, default=1_000_000, help="for `scaling` and `frames`; a multiple of 40,000")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if "peers" in args.parts:
            metas = {at: json.loads((at / "meta.json").read_text()) for at in args.networks}
            real = [Network(at, meta["label"], meta["withhold"]) for at, meta in metas.items()]
            against_peers(args.binary, [planted(scratch, 8_000), *real], args.graph_tool)
        if {"scaling", "frames"} & set(args.parts):
            scaling(args.binary, scratch, args.nodes, "frames" in args.parts)


if __name__ == "__main__":
    main()
