"""Networks on disk: a folder with edges.csv, nodes.csv and, if roles are known, meta.json.

meta.json names the column of known roles (`label`) and the columns to keep from the fit (`withhold`). It may
say that links are `directed`, and list the `numeric_columns` and the `text_columns`.
"""

import json
import subprocess
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics import adjusted_mutual_info_score


@dataclass
class Network:
    folder: Path
    label: str
    withhold: list[str]
    directed: bool = False
    numeric_columns: list[str] = field(default_factory=list)
    text_columns: list[str] = field(default_factory=list)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        return pd.read_csv(self.folder / "nodes.csv", dtype=str, keep_default_na=False)

    @cached_property
    def ends(self) -> NDArray[np.int64]:
        """The links, as row numbers of the node table."""
        edges = pd.read_csv(self.folder / "edges.csv", dtype=str, keep_default_na=False)
        rows = pd.Index(self.nodes["id"])
        return np.column_stack([rows.get_indexer(edges[end]) for end in ("source", "target")])

    @cached_property
    def truth(self) -> pd.Series:
        """The known role of each node that has one and has a link, by row number."""
        roles = self.nodes[self.label].iloc[np.unique(self.ends)]
        return roles[roles != ""]

    @property
    def roles(self) -> int:
        return int(self.truth.nunique())

    def score(self, groups: list[int] | dict[str, int]) -> float:
        """AMI with the known roles, of groups given by row number or by id."""
        by_row = [groups[node] for node in self.nodes["id"]] if isinstance(groups, dict) else groups
        return float(adjusted_mutual_info_score(self.truth, np.array(by_row)[self.truth.index]))


def labelled(folder: Path) -> dict[str, Network]:
    """The networks under a folder whose roles are known."""
    metas = {path.parent: json.loads(path.read_text()) for path in sorted(folder.glob("*/meta.json"))}
    read = {own.name for own in fields(Network)}
    return {
        at.name: Network(at, **{key: value for key, value in meta.items() if key in read})
        for at, meta in metas.items()
        if meta.get("label")
    }


def generate(binary: Path, folder: Path, structure: str, nodes: int, roles: int = 5, *flags: str) -> Network:
    """A planted network of ten links a node and ten attributes."""
    folder = folder / f"{structure}-{nodes}-{roles}{''.join(flags)}"
    if not folder.exists():
        command = [str(binary), "generate", structure, f"--nodes={nodes}", f"--roles={roles}", f"--out={folder}"]
        subprocess.run([*command, *flags], check=True, stdout=subprocess.DEVNULL)
    return Network(folder, "role", ["role"])
