"""The paper's experiments, on its hospital and Enron networks and its four synthetic structures.

As in the paper, methods are compared with the sparsity weights at 0, and with no purity term. Its
baselines are special cases: BinDedi is `alpha = 0`, and CESNA's model is `structure = communities`.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from networks import Network, generate
from report import plot, table
from service import Service

PLAIN = {"purity": 0, "alpha_x": 0, "alpha_r": 0}
METHODS: dict[str, dict[str, Any]] = {
    "netland": PLAIN,
    "Paper's solver": PLAIN | {"solver": "paper"},
    "Communities": PLAIN | {"structure": "communities"},
    "BinDedi": PLAIN | {"alpha": 0},
}
COUNTS = [3, 5, 7]
ALPHAS = [0.1, 0.3, 0.5, 0.7, 0.9]


def likelihood(fit: Any) -> float:
    return float(fit["link_log_likelihood"] + fit["attribute_log_likelihood"])


def measure(service: Service, network: str, ignore: list[str], landmarks: int, **params: Any) -> Any:
    return service.get(f"/maps/{service.fit(network, landmarks, ignore=ignore, **params)}")["fit"]


def compare(service: Service, uploads: dict[str, tuple[str, list[str]]], out: Path) -> None:
    """Convergence, expressiveness and homogeneity."""
    fit = {name: partial(measure, service, *upload) for name, upload in uploads.items()}
    real = list(uploads)[:2]
    cases = [(name, count) for name in uploads for count in (COUNTS if name in real else [5])]
    fits = {case: {method: fit[case[0]](case[1], **params) for method, params in METHODS.items()} for case in cases}
    compared = list(METHODS)[:3]

    def against_communities(by_method: Any) -> list[str]:
        values = [likelihood(by_method[method]) for method in compared]
        return [*(f"{value:,.0f}" for value in values), f"{1 - values[0] / values[2]:+.0%}"]

    rows = [[*case, *against_communities(fits[case])] for case in cases]
    table("Log-likelihood", ["Network", "K", *compared, "netland over communities"], rows)
    homogeneity = "{attribute_entropy:.2f} / {link_divergence:.1f}".format_map
    rows = [[*case, *map(homogeneity, fits[case].values())] for case in cases if case[0] in real]
    table("Homogeneity: attribute entropy / link divergence", ["Network", "K", *METHODS], rows)

    with plot(out / "paper.png", 2, 3, (11, 6)) as axes:
        for name, (by_sweep, by_count, by_alpha) in zip(real, axes, strict=True):
            for method in compared:
                by_sweep.plot(
                    range(1, 31), np.resize([*fits[name, 5][method]["trace"][1:31], *[np.nan] * 30], 30), label=method
                )
                by_count.plot(COUNTS, [likelihood(fits[name, count][method]) for count in COUNTS], "o-")
                by_alpha.plot(
                    ALPHAS, [likelihood(fit[name](5, **METHODS[method], alpha=alpha)) for alpha in ALPHAS], "o-"
                )
            by_sweep.set(title=f"{name}, K = 5", xlabel="sweep", ylabel="objective")
            by_count.set(title=name, xlabel="K", ylabel="log-likelihood", xticks=COUNTS)
            by_alpha.set(title=f"{name}, K = 5", xlabel="α", ylabel="log-likelihood", xticks=ALPHAS)
        axes[0, 0].legend()


def zoom_hospital(service: Service, network: str) -> None:
    """From one landmark to seven, splitting the largest each time."""
    columns = []
    for solver in ("default", "paper"):
        view = service.get(f"/maps/{service.fit(network, 1, solver=solver)}")
        cells = []
        while len(view["landmarks"]) < 7:
            largest = max(view["landmarks"], key=lambda landmark: landmark["size"])
            view = service.get(f"/maps/{service.zoom(view['id'], largest['index'])}")
            children = [view["landmarks"][child] for child in view["parent"]["children"]]
            zoom = view["fit"]["zoom"]
            cells.append(
                [
                    " and ".join(f"{child['name']} ({child['size']})" for child in children),
                    f"{zoom['gain']:.0f}",
                    f"{zoom['outsiders_moved']} of {zoom['outsiders']}",
                ]
            )
        columns.append(cells)
    rows = [[count, *ours, *theirs[1:]] for count, ours, theirs in zip(range(2, 8), *columns, strict=True)]
    header = ["K", "Children", "Gain, nats", "Outsiders moved", "Paper's solver: gain", "Outsiders moved"]
    table("The hospital, zoomed", header, rows)


def run(service: Service, binary: Path, networks: dict[str, Network], out: Path, scratch: Path) -> None:
    hospital = service.upload(networks["hospital"].folder)["id"]
    uploads: dict[str, tuple[str, list[str]]] = {
        "hospital": (hospital, []),
        "enron": (service.upload(networks["enron"].folder, directed=True)["id"], networks["enron"].withhold),
    }
    for structure in ("community", "bipartite", "star", "random"):
        planted = generate(binary, scratch, structure, 500)
        uploads[f"planted {structure}"] = (service.upload(planted.folder)["id"], planted.withhold)
    compare(service, uploads, out)
    zoom_hospital(service, hospital)
