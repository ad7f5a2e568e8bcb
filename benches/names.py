#!/usr/bin/env python3
"""Scores generated names: the part of the members that a plain matcher places rightly from the names alone.

benches/names.py target/release/netland NETWORKS [--only a b] [--show]

The matcher sees a node's cells and the names of some siblings. A term of a name fits the node if all its words
stand in one cell, or if it is a range that holds the node's number. The node goes to the name of which most terms
fit, with what is in brackets deciding among equals, and is divided evenly in a tie.
"""

import argparse
import json
import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
RANGE = re.compile(r"(-?[\d,.e]+) to (-?[\d,.e]+)")
BY_EXAMPLE = re.compile(r"^(Community of|Peers of|Only) |\blike | and others")
BY_COORDINATES = re.compile(r"(latitude|longitude): ")
BY_COMPASS = re.compile(r"(?i)(north|south|east|west), including ")
YES = {"1", "true", "yes"}


def words(text: str) -> set[str]:
    return {re.sub(r"ies$", "y", word).removesuffix("s") or word for word in re.findall(r"\w+", text.lower())}


class Matcher:
    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = cells
        self.holders: dict[str, dict[str, list[int]]] = {str(column): defaultdict(list) for column in cells}
        for column, holders in self.holders.items():
            for row, cell in enumerate(cells[column]):
                for word in words(cell):
                    holders[word].append(row)

    def fits(self, term: str, column: str | None, rows: NDArray[np.intp]) -> Mask:
        if column and (ends := RANGE.fullmatch(term)):
            numbers = pd.to_numeric(self.cells[column].iloc[rows], errors="coerce")
            low, high = (float(end.replace(",", "")) for end in ends.groups())
            return np.asarray(numbers.between(low, high), dtype=bool)
        if term in self.cells or (column and term == "no"):
            is_set = np.asarray(self.cells[column or term].iloc[rows].str.lower().isin(YES), dtype=bool)
            return ~is_set if term == "no" else is_set
        fitting = np.zeros(len(rows), dtype=bool)
        for holders in [self.holders[column]] if column else self.holders.values():
            if (needed := words(term)) and needed <= holders.keys():
                fitting |= np.all([np.isin(rows, holders[word], kind="table") for word in needed], axis=0)
        return fitting

    def count(self, part: str, rows: NDArray[np.intp]) -> NDArray[np.float64]:
        """For each row, how many terms of a list fit it."""
        heading, _, rest = part.partition(": ")
        column, part = (heading, rest) if heading in self.cells else (None, part)
        part = re.sub(r"^(Community of|Peers of|Only|(\w+ )?like) (node )?| and others$|\d+% |hubs like ", "", part)
        terms = [term for term in part.split("; " if "; " in part else ", ") if term != "etc."]
        return np.array(sum(self.fits(term, column, rows) for term in terms), dtype=float)

    def rightly_placed(self, names: list[str], rows: NDArray[np.intp], own: NDArray[np.intp]) -> float:
        scores = np.zeros((len(names), len(rows)))
        for scored, name in zip(scores, names, strict=True):
            head, _, more = name.partition(" (")
            scored += self.count(head, rows)
            if more:
                scored += np.where(self.count(more.partition(")")[0], rows) > 0, 0.1, -0.1) * (scored > 0)
        best = scores == scores.max(axis=0)
        return float((best[own, np.arange(len(rows))] / best.sum(axis=0)).sum())


def measure(binary: Path, folder: Path, show: bool) -> dict[str, float]:
    """The known roles are kept from the fit, unless the network has no other column."""
    meta = json.loads((folder / "meta.json").read_text())
    cells = pd.read_csv(folder / "nodes.csv", dtype=str, keep_default_na=False)
    ignored = meta["withhold"] if len(cells.columns) > 1 + len(meta["withhold"]) else []
    with tempfile.TemporaryDirectory() as out:
        flags = [
            f"--nodes={folder}/nodes.csv",
            f"--directed={str(meta['directed']).lower()}",
            f"--output={out}",
            "--export=csv",
        ]
        flags += [f"--ignore={column}" for column in ignored]
        subprocess.run([binary, "map", folder / "edges.csv", "--atlas", *flags], check=True, capture_output=True)
        placed = pd.read_csv(f"{out}/locations.csv", dtype=str, keep_default_na=False)
        regions = pd.read_csv(f"{out}/regions.csv", dtype=str, keep_default_na=False)
    return score(cells.drop(columns=ignored), placed, regions, show)


def score(cells: pd.DataFrame, placed: pd.DataFrame, regions: pd.DataFrame, show: bool) -> dict[str, float]:
    paths = placed.set_index(placed["id"].str.removeprefix("'"))["path"].reindex(cells["id"]).fillna("")
    members: dict[str, list[int]] = defaultdict(list)
    for row, steps in enumerate(paths.str.split(".")):
        for depth in range(len(steps)):
            members[".".join(steps[: depth + 1])].append(row)
    matcher, right, seen = Matcher(cells), np.zeros(2), np.zeros(2)
    for parent, family in regions.groupby(regions["path"].str.rpartition(".")[0]):
        groups = [members[path] for path in family["path"]]
        rows = np.array([row for group in groups for row in group])
        own = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        right[int(parent != "")] += matcher.rightly_placed(family["name"].tolist(), rows, own)
        seen[int(parent != "")] += len(rows)
    is_region = regions["path"].str.contains(".", regex=False)
    if show:
        print(regions.loc[~is_region, ["size", "name"]].to_csv(sep="\t", index=False, header=False))
    names = regions.loc[is_region, "name"]
    return {
        "Landmarks": right[0] / seen[0],
        "Regions": right[1] / seen[1] if seen[1] else np.nan,
        "By example": names.str.count(BY_EXAMPLE.pattern).gt(0).mean(),
        "By compass": names.str.count(BY_COMPASS.pattern).gt(0).mean(),
        "By coordinates": names.str.count(BY_COORDINATES.pattern).gt(0).mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("networks", type=Path, help="a folder of networks; see networks.py")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of the networks")
    parser.add_argument("--show", action="store_true", help="print the landmarks' names")
    args = parser.parse_args()
    folders = [table.parent for table in sorted(args.networks.glob("*/nodes.csv"))]
    folders = [folder for folder in folders if not args.only or folder.name in args.only]
    table = pd.DataFrame({folder.name: measure(args.binary, folder, args.show) for folder in folders}).T
    table.loc["Mean"] = table.mean()
    print(table.to_string(float_format="{:.3f}".format, na_rep=""))


if __name__ == "__main__":
    main()
