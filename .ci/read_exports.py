"""Maps the example, and a directed network of awkward names, and reads every export back."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

EXAMPLE = Path(__file__).parent.parent / "examples" / "department"
AWKWARD_IDS = ["007", "-5", "=1+1", "@home", "<b>&amp;</b>", 'say "a,b"', "東京", "x'y"]
FIRST_ACCOUNT = 4_111_111_111_111_111
READERS: dict[str, Callable[[Path], nx.Graph]] = {
    "map.graphml": nx.read_graphml,
    "map.gexf": nx.read_gexf,
}


def read_table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def write_awkward(folder: Path) -> None:
    """Senders and receivers, with a column for each name that the formats use themselves."""
    ids = AWKWARD_IDS + [f"n{number}" for number in range(32)]
    random = np.random.default_rng(0)
    links = [(a, b, random.integers(1, 9)) for a in ids[::2] for b in ids[1::2]]
    edges = pd.DataFrame(links, columns=["source", "target", "weight"])
    edges["type"] = np.where(edges["weight"] > 4, "heavy", "<light>")
    edges["time"] = [f"2024-03-{day:02}" for day in random.integers(1, 29, len(edges))]
    edges.sample(frac=0.6, random_state=0).to_csv(folder / "edges.csv", index=False)
    sides = ["=<send>", "receive"] * 20
    nodes = pd.DataFrame({"id": ids, "color": sides, "landmark": sides, "size": range(40)})
    nodes["account"] = [FIRST_ACCOUNT + number % 3 for number in range(40)]
    nodes.to_csv(folder / "nodes.csv", index=False)


def check_locations(out: Path, ids: list[str]) -> pd.DataFrame:
    """The table against θ, and θ against the map. Returns the table under the original ids."""
    view = json.loads((out / "map.json").read_text())
    theta = np.load(out / "theta.npz", allow_pickle=False)
    table = pd.read_csv(out / "locations.csv", dtype={"id": str})
    for cell in read_table(out / "locations.csv").to_numpy().flat:
        assert cell == "-5" or not cell.startswith(("=", "+", "-", "@")), cell
    table["id"] = table["id"].str.replace(r"^'(?=[=+@-])", "", regex=True)
    assert list(table["id"]) == list(theta["nodes"]) and set(table["id"]) == set(ids)

    x, r = theta["X"].astype(float), theta["R"]
    masses = x * ((r + r.T) @ x.sum(axis=0))
    assert_allclose(table.filter(like="share_"), masses / masses.sum(axis=1)[:, None], atol=1e-5)
    assert_array_equal(table["landmark"], theta["landmark"])
    assert_array_equal(np.bincount(theta["landmark"]), [m["size"] for m in view["landmarks"]])
    psi = 1 / (1 + np.exp(-theta["W"].T - theta["b"]))
    assert_allclose([mark["attributes"] for mark in view["landmarks"]], psi)
    assert list(theta["attributes"]) == view["attributes"] and theta["background"] > 0
    assert list(theta["names"]) == [mark["name"] for mark in view["landmarks"]]
    return table.set_index("id")


def check_exact_tables(out: Path, table: pd.DataFrame) -> None:
    """Excel's and Parquet's cells need no mending."""
    names = [mark["name"] for mark in json.loads((out / "map.json").read_text())["landmarks"]]
    workbook = pd.read_excel(out / "locations.xlsx", dtype=object)
    for exact in (workbook, pd.read_parquet(out / "locations.parquet")):
        assert list(exact["id"]) == list(table.index) and list(exact)[1:] == list(table)
        assert list(exact["landmark"]) == list(table["landmark"])
        assert list(exact["landmark_name"]) == [names[k] for k in table["landmark"]]
        shares = [frame.filter(like="share_").astype("float32") for frame in (exact, table)]
        assert_array_equal(*shares)


def check_map(graph: nx.Graph, out: Path) -> None:
    view = json.loads((out / "map.json").read_text())
    assert graph.is_directed() == view["directed"]
    got = [(node["label"], node["members"]) for node in graph.nodes.values()]
    assert got == [(mark["name"], mark["size"]) for mark in view["landmarks"]]
    for road in (road for road in view["roads"] if road["links"] > 0):
        edge = graph.edges[str(road["source"]), str(road["target"])]
        assert all(edge[figure] == road[figure] for figure in ("links", "lift", "probability"))
        assert all(edge[f"links_{name}"] == links for name, links in road["types"].items())


def check_network(graph: nx.Graph, edges: pd.DataFrame, table: pd.DataFrame) -> None:
    assert graph.number_of_edges() == len(edges)
    for link in edges.to_dict("records"):
        edge = graph.edges[link["source"], link["target"]]
        assert edge["weight"] == float(link.get("weight", 1))
        assert all(edge.get(mark) == link.get(mark) for mark in ("type", "time"))
    if "007" in graph:
        assert str(graph.nodes["007"]["account"]) == str(FIRST_ACCOUNT)
    assert dict(graph.nodes(data="landmark")) == table["landmark"].to_dict()
    looks = {(n["landmark"], str(n.get("color") or n["viz"])) for n in graph.nodes.values()}
    assert len(looks) == len({color for _, color in looks}) == table["landmark"].nunique()


def check(binary: str, data: Path, out: Path, flags: list[str]) -> None:
    def run(*more: str) -> None:
        files = [str(data / "edges.csv"), "--nodes", str(data / "nodes.csv"), "-o", str(out)]
        subprocess.run([binary, "map", *files, *flags, *more], check=True, stdout=subprocess.PIPE)

    run("--export", "svg,png,html,graphml,gexf,npz,xlsx,parquet")
    table = check_locations(out, list(read_table(data / "nodes.csv")["id"]))
    check_exact_tables(out, table)
    assert ElementTree.parse(out / "map.svg").getroot().tag == "{http://www.w3.org/2000/svg}svg"
    assert (out / "map.png").read_bytes().startswith(b"\x89PNG")
    for name, read in READERS.items():
        check_map(read(out / name), out)
    run("--export", "graphml,gexf", "--content", "network")
    for name, read in READERS.items():
        check_network(read(out / name), read_table(data / "edges.csv"), table)


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        check(binary, EXAMPLE, scratch / "example", ["-k", "4"])
        write_awkward(scratch)
        check(binary, scratch, scratch / "awkward", ["-k", "2", "--directed", "--rename", "0==<&>"])
    print("networkx, pandas and NumPy read every export back.")


if __name__ == "__main__":
    main(sys.argv[1])
