"""The methods that netland is compared with. All see the links alone, undirected.

Each is timed from a graph already in memory, and gives its seconds and each node's group.
"""

import json
import random
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import igraph
import numpy as np
from networks import Network
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

T = TypeVar("T")
Result = tuple[float, list[int]]


def timed(run: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = run()
    return time.perf_counter() - started, result


def simple_graph(network: Network) -> igraph.Graph:
    random.seed(0)
    return igraph.Graph(len(network.nodes), network.ends).simplify()


def leiden(network: Network) -> Result:
    graph = simple_graph(network)
    return timed(lambda: graph.community_leiden("modularity").membership)


def infomap(network: Network) -> Result:
    graph = simple_graph(network)
    return timed(lambda: graph.community_infomap(trials=1).membership)


def spectral(network: Network) -> Result:
    """k-means on the leading singular vectors of the regularised, normalised adjacency matrix."""
    adjacency, roles = sparse.csr_matrix(simple_graph(network).get_adjacency_sparse(), dtype=float), network.roles

    def cluster() -> list[int]:
        degrees = np.ravel(adjacency.sum(axis=0))
        shrink = sparse.diags(1 / np.sqrt(degrees + degrees.mean()))
        vectors, values, _ = randomized_svd(shrink @ adjacency @ shrink, roles, n_iter=20, random_state=0)
        return list(KMeans(roles, n_init=10, random_state=0).fit(normalize(vectors * values)).labels_)

    return timed(cluster)


def graph_tool(network: Network, python: Path, nested: bool = False) -> Result | None:
    """A degree-corrected block model with the known number of groups, or the finest level of a nested one.

    None if it runs out of time.
    """
    groups = None if nested else network.roles
    job = {"nodes": len(network.nodes), "links": simple_graph(network).get_edgelist(), "groups": groups}
    script = Path(__file__).with_name("graph_tool_fit.py")
    done = subprocess.run([python, script], input=json.dumps(job), capture_output=True, text=True, check=False)
    if done.returncode > 0:
        raise RuntimeError(done.stderr)
    return tuple(json.loads(done.stdout)) if done.returncode == 0 else None
