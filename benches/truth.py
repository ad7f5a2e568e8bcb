"""How well known roles are recovered, beside the peers."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import peers
from networks import Network
from report import plot, table
from service import Service

OURS = ["K given", "`auto`"]
# graph-tool takes minutes on a larger network.
GRAPH_TOOL_LINKS = 10_000

# Each method's AMI, or None where it does not apply or did not finish.
Scores = dict[str, float | None]


def score_peers(network: Network, cache: Path, graph_tool: Path | None) -> Scores:
    """The peers are slow and do not change, so their scores are kept. Delete the file to rerun them."""
    methods: dict[str, Callable[[Network], peers.Result | None]] = {
        "Leiden": peers.leiden,
        "Spectral": peers.spectral,
        "Degrees": peers.by_degrees,
        "Columns": peers.by_attributes,
        "Smoothed": partial(peers.by_attributes, smoothings=3),
    }
    if graph_tool and len(network.ends) <= GRAPH_TOOL_LINKS:
        methods["graph-tool"] = partial(peers.graph_tool, python=graph_tool)
    scores: Scores = json.loads(cache.read_text()) if cache.exists() else {}
    for name in methods.keys() - scores.keys():
        result = methods[name](network)
        scores[name] = network.score(result[1]) if result else None
        cache.write_text(json.dumps(scores))
    return scores


def choice(service: Service, map_id: str) -> str:
    """The K that `auto` chose, with a plus if the score still rises at the ceiling."""
    selection = service.get(f"/maps/{map_id}")["fit"]["selection"]
    return f"{selection['chosen']}{'+' if selection['still_rising'] else ''}"


def choose_blind(service: Service, folders: list[Path]) -> None:
    rows = [[at.name, choice(service, service.fit(service.upload(at)["id"], "auto"))] for at in folders]
    if rows:
        table("Networks with no known roles", ["Network", "`auto` K"], rows)


def print_scores(title: str, scores: pd.DataFrame, counts: dict[str, list[object]]) -> None:
    def cells(own: pd.Series) -> list[str]:
        return ["–" if np.isnan(s) else f"**{s:.2f}**" if s > own.max() - 0.005 else f"{s:.2f}" for s in own]

    rows = [[name, *counts[str(name)], *cells(own)] for name, own in scores.iterrows()]
    table(title, ["Network", "K", "`auto` K", *scores.columns], rows)


def print_means(groups: dict[str, pd.DataFrame]) -> None:
    rows = []
    for name, scores in groups.items():
        means = [
            *scores[OURS].mean(),
            scores.drop(columns=OURS).max(axis=1).mean(),
            *scores.drop(columns=OURS).mean(skipna=False),
        ]
        rows.append([name, len(scores), *("–" if np.isnan(mean) else f"{mean:.3f}" for mean in means)])
    table("Mean AMI", ["Networks", "Count", *OURS, "Best peer of each", *scores.columns.drop(OURS)], rows)


def draw(scores: pd.DataFrame, path: Path) -> None:
    scores = scores.sort_values(OURS[0])
    with plot(path, 1, 1, (8, 1 + 0.22 * len(scores))) as axes:
        axes[0, 0].plot(scores[OURS[0]], scores.index, "o", markersize=8, label="netland, K given")
        axes[0, 0].plot(scores[OURS[1]], scores.index, "o", markersize=5, label="netland, K chosen")
        best = scores.drop(columns=OURS).max(axis=1)
        axes[0, 0].plot(best, scores.index, "s", color="black", fillstyle="none", label="The best peer")
        axes[0, 0].set(xlabel="AMI with the known roles", xlim=(-0.02, 1.02))
        axes[0, 0].grid(axis="y", alpha=0.3)
        axes[0, 0].legend(loc="lower right")


def compare_defaults(service: Service, networks: dict[str, Network], seeds: int) -> None:
    """An upload with no option beside one that is told the direction, with K given."""
    rows: list[list[object]] = []
    scores = []
    for name, network in networks.items():
        guessed = service.upload(network.folder, None)
        is_right = guessed["directed"] == network.directed
        means = []
        for upload in [guessed] if is_right else [service.upload(network.folder, network.directed), guessed]:
            maps = [service.fit(upload["id"], network.roles, ignore=network.withhold, seed=it) for it in range(seeds)]
            means.append(np.mean([network.score(service.landmarks(map_id)) for map_id in maps]))
        scores.append([means[0], means[-1]])
        if not is_right:
            rows.append([name, *(f"{score:.2f}" for score in scores[-1])])
    rows.append([f"Mean of all {len(scores)}", *(f"{mean:.3f}" for mean in np.mean(scores, axis=0))])
    table("Networks whose direction a default upload misses", ["Network", "Direction given", "Default"], rows)


def run(service: Service, networks: dict[str, Network], out: Path, graph_tool: Path | None, seeds: int) -> None:
    results: dict[str, Scores] = {}
    counts: dict[str, list[object]] = {}
    by_seed = []
    for name, network in networks.items():
        fit = partial(service.fit, service.upload(network.folder, network.directed)["id"], ignore=network.withhold)
        maps = [[fit(network.roles, seed=seed), fit("auto", seed=seed)] for seed in range(seeds)]
        by_seed.append([[network.score(service.landmarks(map_id)) for map_id in pair] for pair in maps])
        ours: Scores = dict(zip(OURS, np.mean(by_seed[-1], axis=0), strict=True))
        results[name] = ours | score_peers(network, out / f"peers-{name}.json", graph_tool)
        counts[name] = [network.roles, choice(service, maps[0][1])]

    scores = pd.DataFrame.from_dict(results, orient="index", dtype=float).sort_index()
    print_scores("AMI", scores, counts)
    groups = {"All": scores} | {
        f"With {column}": scores.dropna(subset=column) for column in ("Columns", "graph-tool") if column in scores
    }
    print_means(groups)
    table("Mean AMI by seed", ["Seed", *OURS], [[seed, *own.round(3)] for seed, own in enumerate(np.mean(by_seed, 0))])
    draw(scores, out / "truth.png")
