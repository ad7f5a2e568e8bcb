"""How faint a role can be and still be found, and whether confidence means what it says."""

from pathlib import Path

import numpy as np
import pandas as pd
import peers
from networks import Network
from numpy.typing import ArrayLike, NDArray
from report import plot, table
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.special import softmax
from service import Service

NODES, ROLES, DEGREE = 4000, 4, 10
# In units of the threshold of detection, below which no method beats chance.
SIGNALS = [0.8, 1.0, 1.15, 1.3, 1.5, 1.8, 2.2]
REFITS = 3


def contrast(signal: float) -> float:
    """How much of a node's role shows in a neighbour's. Kesten and Stigum's threshold is 1 / √degree."""
    return float(signal / np.sqrt(DEGREE))


def plant(signal: float, folder: Path) -> Network:
    """Node v has the role v mod ROLES. A link copies its source's role, or else goes anywhere."""
    random = np.random.default_rng(0)
    sources, targets = random.integers(NODES, size=(2, NODES * DEGREE // 2))
    copies = random.random(len(sources)) < contrast(signal)
    targets[copies] += sources[copies] % ROLES - targets[copies] % ROLES
    ends = np.unique(np.sort(np.column_stack([sources, targets])[sources != targets]), axis=0)
    folder.mkdir()
    pd.DataFrame(ends, columns=["source", "target"]).to_csv(folder / "edges.csv", index=False)
    pd.DataFrame({"id": range(NODES), "role": np.arange(NODES) % ROLES}).to_csv(folder / "nodes.csv", index=False)
    return Network(folder, "role", ["role"])


def best_possible(network: Network, signal: float) -> NDArray[np.int64]:
    """Belief propagation that is told the planted rates, and starts near the planted roles."""
    lifts = 1 - contrast(signal) + ROLES * contrast(signal) * np.eye(ROLES)
    speakers, listeners = np.vstack([network.ends, network.ends[:, ::-1]]).T
    gather = sparse.csr_matrix(
        (np.ones(len(listeners)), (listeners, np.arange(len(listeners)))), (NODES, len(speakers))
    )
    messages, crowding = 0.2 * np.eye(ROLES)[speakers % ROLES] + 0.8 / ROLES, np.zeros(ROLES)
    for _ in range(200):
        heard = np.log(messages @ lifts)
        logs = gather @ heard
        # The roles are known to be of one size.
        for _ in range(3):
            crowding += np.log(ROLES * softmax(logs - crowding, axis=1).mean(axis=0))
        replies = np.roll(heard, len(network.ends), axis=0)
        messages = (messages + softmax((logs - crowding)[speakers] - replies, axis=1)) / 2
    return np.asarray((logs - crowding).argmax(axis=1))


def matched(first: ArrayLike, second: ArrayLike) -> float:
    """The part of the nodes on which two partitions agree, with their groups paired off at best."""
    counts = pd.crosstab(np.asarray(first), np.asarray(second)).to_numpy()
    return float(counts[linear_sum_assignment(counts, maximize=True)].sum() / counts.sum())


def placed(service: Service, map_id: str) -> pd.DataFrame:
    """The landmark and the confidence of each node that has them, by id."""
    nodes: list[dict[str, object]] = []
    while items := service.get(f"/maps/{map_id}/nodes", limit=10000, offset=len(nodes))["items"]:
        nodes += items
    return pd.DataFrame(nodes).set_index("id")[["landmark", "confidence"]].dropna()


def planted(service: Service, out: Path, scratch: Path, graph_tool: Path | None) -> None:
    rows = {}
    for signal in SIGNALS:
        network = plant(signal, scratch / f"signal-{signal}")
        truth, uploaded = network.truth, service.upload(network.folder)["id"]
        nodes = placed(service, service.fit(uploaded, ROLES, ignore=network.withhold)).loc[truth.index.astype(str)]
        others: dict[str, ArrayLike] = {"The limit": best_possible(network, signal), "Leiden": peers.leiden(network)[1]}
        if graph_tool and (result := peers.graph_tool(network, graph_tool)):
            others["graph-tool"] = result[1]
        rows[signal] = {
            "netland": matched(truth, nodes["landmark"]),
            "Its confidence": nodes["confidence"].mean(),
            **{name: matched(truth, np.asarray(groups)[truth.index]) for name, groups in others.items()},
            "`auto` K": len(
                service.get(f"/maps/{service.fit(uploaded, 'auto', ignore=network.withhold)}")["landmarks"]
            ),
        }
    results = pd.DataFrame.from_dict(rows, orient="index").round(2)
    table("The part of the nodes that are right", ["Signal", *results.columns], results.itertuples())
    with plot(out / "detection.png", 1, 1, (7, 4)) as axes:
        axes[0, 0].plot(results["The limit"], color="0.8", linewidth=7, label="The limit")
        for name in results.columns.intersection(["netland", "Leiden", "graph-tool"]):
            axes[0, 0].plot(results[name], "o-", label=name)
        axes[0, 0].plot(results["Its confidence"], "k:", label="netland's mean confidence")
        axes[0, 0].set(xlabel="Signal, over the threshold of detection", ylabel="Nodes that are right", ylim=(0, 1.02))
        axes[0, 0].legend()


def confidence(service: Service, networks: dict[str, Network]) -> None:
    """A map's mean confidence, beside how often its nodes keep their landmark under other seeds."""
    rows = {}
    for name, network in networks.items():
        uploaded = service.upload(network.folder, network.directed)["id"]
        maps = [service.fit(uploaded, "auto", ignore=network.withhold, seed=seed) for seed in range(1 + REFITS)]
        first, *refits = (placed(service, map_id) for map_id in maps)
        kept = [matched(first["landmark"], refit["landmark"][first.index]) for refit in refits]
        rows[name] = {"Confidence": first["confidence"].mean(), "Kept": np.mean(kept)}
    results = pd.DataFrame.from_dict(rows, orient="index")
    results["Excess"] = results["Confidence"] - results["Kept"]
    results.loc["Mean"] = results.mean()
    table("Confidence and refits", ["Network", *results.columns], results.round(2).itertuples())
