"""How well known roles are recovered, beside the peers."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import peers
from networks import Network
from report import plot, table
from service import Service

SEEDS = 5

# A method's seconds and NMI, or None where it did not finish.
Scores = dict[str, list[float] | None]


def score_peers(network: Network, cache: Path, graph_tool: Path | None) -> Scores:
    """The peers are slow and do not change, so their scores are kept. Delete the file to rerun them."""
    methods: dict[str, Callable[[Network], peers.Result | None]] = {
        "Leiden": peers.leiden,
        "Infomap": peers.infomap,
        "Spectral": peers.spectral,
    }
    if graph_tool:
        methods["graph-tool"] = partial(peers.graph_tool, python=graph_tool)
    scores: Scores = json.loads(cache.read_text()) if cache.exists() else {}
    for name in methods.keys() - scores.keys():
        result = methods[name](network)
        scores[name] = [result[0], network.score(result[1])] if result else None
        cache.write_text(json.dumps(scores))
    return {name: scores[name] for name in methods}


def choice(service: Service, map_id: str) -> str:
    """The K that `auto` chose, with a plus if the score still rises at the ceiling."""
    selection = service.get(f"/maps/{map_id}")["fit"]["selection"]
    return f"{selection['chosen']}{'+' if selection['still_rising'] else ''}"


def choose_blind(service: Service, folders: list[Path]) -> None:
    rows = [[at.name, choice(service, service.fit(service.upload(at)["id"], "auto"))] for at in folders]
    if rows:
        table("Networks with no known roles", ["Network", "`auto` K"], rows)


def run(service: Service, networks: dict[str, Network], out: Path, graph_tool: Path | None) -> None:
    rows, by_seed = [], []
    results: dict[str, Scores] = {}
    for name, network in networks.items():
        fit = partial(service.fit, service.upload(network.folder)["id"], ignore=network.withhold)
        runs = [peers.timed(partial(fit, network.roles, seed=seed)) for seed in range(SEEDS)]
        scores = [network.score(service.landmarks(map_id)) for _, map_id in runs]
        ours = [float(np.median([seconds for seconds, _ in runs])), float(np.mean(scores))]
        results[name] = {"netland": ours, **score_peers(network, out / f"peers-{name}.json", graph_tool)}
        best = max(score[1] for score in results[name].values() if score)
        cells = [
            "–" if not s else f"**{s[1]:.2f}**" if s[1] > best - 0.005 else f"{s[1]:.2f}"
            for s in results[name].values()
        ]
        spread = f"{min(scores):.2f}–{max(scores):.2f}"
        rows.append([name, network.roles, cells[0], spread, *cells[1:], choice(service, fit("auto"))])
        by_seed.append(scores)

    methods = list(next(iter(results.values())))
    means = np.mean(by_seed, axis=0)
    of_peers = [[scores[method] for scores in results.values()] for method in methods[1:]]
    cells = [f"{np.mean([s[1] for s in scores if s]):.2f}" if all(scores) else "–" for scores in of_peers]
    rows.append(["**Mean**", "", f"{means.mean():.3f}", f"{means.min():.3f}–{means.max():.3f}", *cells, ""])
    header = ["Network", "K", "netland", f"{SEEDS} seeds", *methods[1:], "`auto` K"]
    table("NMI with known roles", header, rows)
    seconds = [
        [name, *(f"{s[0]:.3f}" if s else "over 120" for s in scores.values())] for name, scores in results.items()
    ]
    table("Seconds", ["Network", *methods], seconds)
    (out / "truth.json").write_text(json.dumps(results))

    names = sorted(results, key=lambda name: (results[name]["netland"] or [0, 0])[1])
    with plot(out / "truth.png", 1, 1, (8, 1 + 0.27 * len(names))) as axes:
        for method, marker in zip(methods, "osv^D", strict=False):
            values = [(results[name][method] or [0, np.nan])[1] for name in names]
            style = {"markersize": 9} if method == "netland" else {"markersize": 6, "fillstyle": "none"}
            axes[0, 0].plot(values, names, marker, label=method, **style)
        axes[0, 0].set(xlabel="NMI with the known roles", xlim=(-0.02, 1))
        axes[0, 0].grid(axis="y", alpha=0.3)
        axes[0, 0].legend(loc="lower right")
