"""A map as a file."""

import io
import os
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet

from ._client import Client


def export(client: Client, map_path: str, format: str, **query: Any) -> bytes:
    return client.send("GET", f"{map_path}/export", {"format": format, **query}).content


def save(client: Client, map_path: str, file: str | os.PathLike[str], **query: Any) -> None:
    path = Path(file)
    if not path.suffix:
        raise ValueError(f"{path} has no extension to tell its format by. End it in one such as .svg or .csv.")
    path.write_bytes(export(client, map_path, path.suffix[1:].lower(), **query))


def node_table(client: Client, map_path: str) -> pd.DataFrame:
    """One file is many times faster than pages of JSON."""
    return read_table(io.BytesIO(export(client, map_path, "parquet")))


def read_table(file: io.BytesIO) -> pd.DataFrame:
    table: pd.DataFrame = pyarrow.parquet.ParquetFile(file).read().to_pandas()
    return table.astype({"landmark": "Int64", "pinned": bool})
