"""What the Python package adds to a bare upload and fit of a million links.

Usage: python benches/notebook.py BINARY, where the package is installed. The time is that from DataFrames to the
DataFrame of nodes. It is set against curl's upload of the same tables as CSV, and the fit, on the same server.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import pandas as pd
from networks import generate
from peers import timed
from report import table
from service import Service, running

import netland

NODES, ROLES, RUNS = 100_000, 5, 7
SPELLINGS: dict[str, Callable[[pd.Series], pd.Series]] = {
    "integers": lambda ids: ids,
    "strings": lambda ids: "user" + ids.astype(str),
}


def compare(service: Service, edges: pd.DataFrame, nodes: pd.DataFrame, folder: Path) -> list[str]:
    edges.to_csv(folder / "edges.csv", index=False)
    nodes.to_csv(folder / "nodes.csv", index=False)
    server = netland.connect(service.url)
    bare, whole = [], []
    for _ in range(RUNS):
        bare.append(timed(lambda: service.fit(service.upload(folder)["id"], ROLES))[0])
        whole.append(timed(lambda: server.fit(edges, nodes, landmarks=ROLES).nodes)[0])
    return [f"{figure:.2f}" for figure in (median(bare), median(whole), median(whole) / median(bare))]


def main(binary: Path) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch, running(binary) as service:
        planted = generate(binary, Path(scratch), "community", NODES, ROLES).folder
        edges = pd.read_csv(planted / "edges.csv")
        nodes = pd.read_csv(planted / "nodes.csv", index_col="id").drop(columns="role")
        # As flags, which is how the server reads them from CSV.
        flags = nodes.astype(bool).reset_index()
        for ids, spell in SPELLINGS.items():
            for described in (flags[["id"]], flags):
                figures = compare(service, edges.apply(spell), described.assign(id=spell(flags["id"])), Path(scratch))
                rows.append([ids, described.shape[1] - 1, *figures])
    table("A million links from Python", ["Ids", "Attributes", "Bare seconds", "From Python", "Ratio"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
