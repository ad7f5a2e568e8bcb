#!/usr/bin/env python3
"""Reruns the figures on pins and other divisions in docs/benchmarks.md, printing Markdown tables.

benches/steering.py target/release/netland NETWORKS [pins] [questions] [speed] [alternatives]
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from networks import Network, generate, labelled
from report import table
from service import Service, running

PARTS = ["pins", "questions", "speed", "alternatives"]
PINS_A_ROLE = [1, 5, 20]
SMALLEST_ROLE = 15
ANSWERS = 10

Pins = dict[str, str]


def known_roles(network: Network) -> pd.Series:
    """By node id, for the roles that are large enough to pin and to score."""
    roles = network.truth.set_axis(network.nodes["id"][network.truth.index])
    return roles[roles.map(roles.value_counts()) >= SMALLEST_ROLE]


def draw_pins(roles: pd.Series, each: int, seed: int) -> Pins:
    """At most half of a role is pinned."""
    rng = np.random.default_rng(seed)
    return {
        node: role
        for role, nodes in roles.groupby(roles)
        for node in rng.choice(nodes.index, min(each, len(nodes) // 2), replace=False)
    }


def score(service: Service, map_id: str, roles: pd.Series) -> tuple[float, float]:
    """The roles' mean recall, and how far the mean confidence is from the share that is right."""
    names = dict(enumerate(mark["name"] for mark in service.get(f"/maps/{map_id}")["landmarks"]))
    items: list[object] = []
    while page := service.get(f"/maps/{map_id}/nodes", limit=10000, offset=len(items))["items"]:
        items += page
    nodes = pd.DataFrame(items).set_index("id").loc[roles.index]
    right = nodes["landmark"].map(names) == roles
    return float(right.groupby(roles).mean().mean()), float(abs(nodes["confidence"].mean() - right.mean()))


def uploaded(service: Service, networks: dict[str, Network]) -> Iterator[tuple[str, pd.Series, Callable[..., str]]]:
    """Each network with two roles to score, and a function that fits it with pins."""
    for name, network in networks.items():
        if (roles := known_roles(network)).nunique() >= 2:
            stored = service.upload(network.folder, network.directed)["id"]
            yield name, roles, partial(service.fit, stored, roles.nunique(), ignore=network.withhold)


def with_mean(rows: dict[str, list[float]]) -> list[list[str]]:
    means = np.mean(list(rows.values()), axis=0)
    cells = [[name, *(f"{figure:.2f}" for figure in figures)] for name, figures in rows.items()]
    return [*cells, [f"**Mean of {len(rows)}**", *(f"{mean:.3f}" for mean in means)]]


def recall(service: Service, networks: dict[str, Network], seeds: int) -> None:
    rows = {}
    for name, roles, fit in uploaded(service, networks):
        draws = [[draw_pins(roles, each, seed) for seed in range(seeds)] for each in PINS_A_ROLE]
        scores = [[score(service, fit(pins=pins), roles.drop(list(pins))) for pins in drawn] for drawn in draws]
        rows[name] = list(np.mean(scores, axis=1).T.ravel())
    header = [f"{figure}, {each}" for figure in ("Recall", "Confidence off") for each in PINS_A_ROLE]
    table("Mean recall of the unpinned nodes, by pins a role", ["Network", *header], with_mean(rows))


def answer(service: Service, fit: Callable[..., str], pins: Pins, roles: pd.Series) -> Pins:
    """Answers one question after another, skipping the nodes whose role is not known."""
    for _ in range(ANSWERS):
        asked = [item["id"] for item in service.get(f"/maps/{fit(pins=pins)}/questions")["items"]]
        pins = pins | {node: roles[node] for node in [node for node in asked if node in roles.index][:1]}
    return pins


def questions(service: Service, networks: dict[str, Network], seeds: int) -> None:
    rows = {}
    for name, roles, fit in uploaded(service, networks):
        runs = []
        for seed in range(seeds):
            start = draw_pins(roles, 1, seed)
            drawn = start | roles.drop(list(start)).sample(ANSWERS, random_state=seed).to_dict()
            answered = answer(service, fit, start, roles)
            rest = roles.drop(list(drawn | answered))
            runs.append([score(service, fit(pins=pins), rest)[0] for pins in (start, drawn, answered)])
        rows[name] = list(np.mean(runs, axis=0))
    header = ["Network", "One pin a role", f"And {ANSWERS} at random", f"And {ANSWERS} answers"]
    table("Mean recall of the nodes that neither pinned", header, with_mean(rows))


def seconds(service: Service, work: Callable[[], str]) -> tuple[str, str]:
    """The map that `work` makes, and its wall time with the server's CPU time in brackets."""
    before, started = service.cpu_seconds(), time.perf_counter()
    return work(), f"{time.perf_counter() - started:.2f} ({service.cpu_seconds() - before:.2f})"


def speed(binary: Path, scratch: Path, sizes: list[int]) -> None:
    rows = []
    for nodes in sizes:
        network = generate(binary, scratch, "community", nodes)
        with running(binary) as service:
            fit = partial(service.fit, service.upload(network.folder)["id"], 5, ignore=network.withhold)
            latest, fitting = seconds(service, fit)
            row = [f"{10 * nodes:,}", fitting]
            for node in network.nodes["id"][:2]:
                elsewhere = (service.get(f"/maps/{latest}/nodes/{node}")["landmark"] + 1) % 5
                latest, correcting = seconds(service, partial(fit, pins={node: elsewhere}, **{"from": latest}))
                row.append(correcting)
            rows.append([*row, seconds(service, partial(fit, pin_column=network.label, seed=1))[1]])
    header = ["Links", "A fit", "The first correction", "The next", "Every node pinned by a column"]
    table("Seconds (and CPU seconds)", header, rows)


def crossed(binary: Path, scratch: Path, nodes: int) -> Path:
    """A folder with the links of two planted networks on the same nodes, and the first one's columns."""
    layers = [generate(binary, scratch, "community", nodes, 4, f"--seed={seed}") for seed in (1, 2)]
    (folder := scratch / f"crossed-{nodes}").mkdir()
    pd.concat(pd.read_csv(layer.folder / "edges.csv") for layer in layers).to_csv(folder / "edges.csv", index=False)
    layers[0].nodes.to_csv(folder / "nodes.csv", index=False)
    return folder


def alternatives(binary: Path, scratch: Path, networks: dict[str, Network], sizes: list[int]) -> None:
    cases = {name: (own.folder, own.directed, own.withhold) for name, own in networks.items()}
    cases |= {f"two planted, {nodes:,} nodes": (crossed(binary, scratch, nodes), False, ["role"]) for nodes in sizes}
    rows = []
    with running(binary) as service:
        for name, (folder, directed, withhold) in cases.items():
            stored, times = service.upload(folder, directed)["id"], [service.cpu_seconds()]
            path = f"/maps/{service.fit(stored, 'auto', ignore=withhold)}/alternatives"
            times.append(service.cpu_seconds())
            service.finish(service.call("POST", path))
            fitting, finding = np.diff([*times, service.cpu_seconds()])
            figures = [f"{figure:.2f}" for figure in (fitting, finding, finding / max(fitting, 0.01))]
            rows.append([name, str(service.get(path)["total"]), *figures])
    table("CPU seconds", ["Network", "Divisions", "The fit", "Other divisions", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("networks", type=Path, help="a folder of networks; see networks.py")
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--seeds", type=int, default=3, help="draws of pins for each network")
    parser.add_argument(
        "--nodes", type=int, nargs="+", default=[10_000, 100_000, 1_000_000], help="of planted networks"
    )
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    for part, run in [("pins", recall), ("questions", questions)]:
        if part in args.parts:
            with running(args.binary) as service:
                run(service, labelled(args.networks), args.seeds)
    with tempfile.TemporaryDirectory() as scratch:
        if "speed" in args.parts:
            speed(args.binary, Path(scratch), args.nodes)
        if "alternatives" in args.parts:
            alternatives(args.binary, Path(scratch), labelled(args.networks), args.nodes)


if __name__ == "__main__":
    main()
