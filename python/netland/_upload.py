"""The caller's frames, graphs and files as the form of an upload, with every guess that dtypes can settle settled."""

import io
import os
import secrets
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from . import _graphs
from ._client import Client, Json, progress_bar, to_text
from ._columns import to_array, to_attribute
from ._ids import Ids, plain_strings
from ._options import for_server

END_NAMES = [("source", "target"), ("from", "to"), ("src", "dst"), ("sender", "recipient"), ("u", "v")]
# It cannot be taken for a comment, and holds nothing that means something in CSV.
WORD = r"^\w[\w.@-]*$"
ROWS_IN_A_CHUNK = 1 << 16
BYTES_IN_A_CHUNK = 1 << 20
# A chunk of a file, and the part of the whole that has then been read.
Chunks = Iterator[tuple[bytes, float]]


class Form:
    """A multipart body that is written as it is sent, and again if it must be sent again."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = for_server(options)
        self._files: dict[str, tuple[str, Callable[[], Chunks]]] = {}
        self._boundary = secrets.token_hex(16)

    def add_path(self, field: str, path: Path) -> None:
        # Were it first opened while it is sent, a missing file would look like a broken connection.
        path.open("rb").close()
        self._files[field] = (path.name, lambda: _file_chunks(path))

    def add_links(self, table: Any, *, needs_quotes: bool) -> None:
        """As CSV, which the server reads fastest, and faster still with no quotes."""
        self._files["edges"] = ("edges.csv", lambda: _csv_chunks(table, needs_quotes))

    def add_nodes(self, table: Any) -> None:
        """As Parquet, which has lists."""
        file = io.BytesIO()
        pyarrow.parquet.write_table(table, file, compression="none")
        self._files["nodes"] = ("nodes.parquet", lambda: iter([(file.getvalue(), 1.0)]))

    def send(self, client: Client, path: str) -> Json:
        answer: Json = client.send("POST", path, None, self, f"multipart/form-data; boundary={self._boundary}").json()
        return answer

    def __iter__(self) -> Iterator[bytes]:
        opening = f"--{self._boundary}\r\nContent-Disposition: form-data; name="
        for name, value in self.options.items():
            yield f'{opening}"{name}"\r\n\r\n{to_text(value)}\r\n'.encode()
        for field, (name, read) in self._files.items():
            safe_name = "".join(letter if letter.isprintable() and letter not in '"\\' else "_" for letter in name)
            yield f'{opening}"{field}"; filename="{safe_name}"\r\n\r\n'.encode()
            with progress_bar(f"Sending the {field}", 100) as bar:
                for chunk, done in read():
                    yield chunk
                    bar.update(round(100 * done) - bar.n)
            yield b"\r\n"
        yield f"--{self._boundary}--\r\n".encode()


def _file_chunks(path: Path) -> Chunks:
    size, done = path.stat().st_size, 0
    with path.open("rb") as file:
        while chunk := file.read(BYTES_IN_A_CHUNK):
            done += len(chunk)
            yield chunk, done / max(size, done)


def _csv_chunks(table: Any, needs_quotes: bool) -> Chunks:
    quoting = "needed" if needs_quotes else "none"
    for start in range(0, len(table), ROWS_IN_A_CHUNK):
        file = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=start == 0, batch_size=ROWS_IN_A_CHUNK, quoting_style=quoting)
        pyarrow.csv.write_csv(table.slice(start, ROWS_IN_A_CHUNK), file, options)
        yield file.getvalue().to_pybytes(), start / len(table)


def network_form(edges: Any, nodes: Any, options: Mapping[str, Any]) -> tuple[Form, Ids]:
    form, links, ends = Form(options), None, []
    if graph := _graphs.to_tables(edges, form.options.get("directed")):
        if _is_path(nodes) or {"source", "target"} & form.options.keys():
            raise TypeError("A graph or a matrix takes no `source` or `target`, and its `nodes` must be a DataFrame.")
        form.options.setdefault("directed", graph.directed)
        if graph.name:
            form.options.setdefault("name", graph.name)
        links, end_names = graph.links, ["source", "target"]
        ends = [links.index.get_level_values(end) for end in (0, 1)]
        described = [] if nodes is None else [_indexed(_frame(nodes, "nodes"), graph.nodes.index, form.options)]
        nodes = _joined(graph.nodes, *described)
    elif _is_path(edges):
        form.add_path("edges", Path(edges))
    else:
        frame = _frame(edges, "edges")
        names = _end_names(frame, form.options)
        links, end_names = frame.drop(columns=names), [str(name).strip() for name in names]
        ends = [pd.Index(frame[name], tupleize_cols=False) for name in names]

    codes, linked = _number(ends)
    if nodes is not None and not _is_path(nodes) and not graph:
        nodes = _indexed(_frame(nodes, "nodes"), linked, form.options)
    known = [ids for ids in (linked, nodes.index if isinstance(nodes, pd.DataFrame) else None) if ids is not None]
    ids = Ids(are_literals=any(len(part) and plain_strings(part) is None for part in known))

    if links is not None:
        spelled = ids.spell_all(linked)
        headings = [ids.heading(end_names[0]), end_names[1]]
        # The server skips a row that repeats the headings, as a link from "source" to "target" would.
        while pc.index(spelled, headings[1]).as_py() >= 0:
            headings[1] += "_"
        _add_links(form, dict(zip(headings, codes, strict=True)), spelled, links)
        if not _is_path(nodes):
            # The server would name it after the headings, and figures show the name.
            form.options.setdefault("name", "network")
            form.options |= {"delimiter": "comma", "encoding": "utf-8", "decimal": "point"}
    _add_nodes(form, nodes, ids)
    return form, ids


def revision_form(nodes: Any, ids: Ids, options: Mapping[str, Any]) -> Form:
    form = Form(options)
    if nodes is not None and not _is_path(nodes):
        nodes = _indexed(_frame(nodes, "nodes"), None, form.options)
        ids.are_literals |= plain_strings(nodes.index) is None
    _add_nodes(form, nodes, ids)
    return form


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _frame(table: Any, role: str) -> pd.DataFrame:
    if hasattr(table, "to_pandas"):
        table = table.to_pandas()
    if not isinstance(table, pd.DataFrame):
        others = ", a networkx or igraph graph, a SciPy sparse matrix" if role == "edges" else ""
        raise TypeError(f"`{role}` is a {type(table).__name__}. Give a pandas or polars DataFrame{others} or a path.")
    if len({str(name).strip() for name in table.columns}) < table.shape[1]:
        raise ValueError(f"Two columns of `{role}` have the same name. Rename one.")
    return table


def _column(frame: pd.DataFrame, option: str, name: Hashable) -> Hashable:
    if name not in frame.columns:
        raise ValueError(f"`{option}` is {name!r}, which is no column. Use one of {list(frame.columns)}.")
    return name


def _end_names(frame: pd.DataFrame, options: Json) -> list[Hashable]:
    if len(frame) > 3 and frame.index.equals(frame.columns):
        raise ValueError("`edges` looks like a matrix. Give a row for each link, or a SciPy sparse matrix.")
    given = [_column(frame, end, options[end]) if end in options else None for end in ("source", "target")]
    spelled = {str(name).strip().lower(): name for name in frame.columns}
    usual = [spelled[name] for pair in END_NAMES if set(pair) <= spelled.keys() for name in pair]
    others = (name for name in [*usual[:2], *frame.columns] if name not in given)
    names = [next(others, None) if name is None else name for name in given]
    if None in names or names[0] == names[1]:
        raise ValueError("`edges` needs two columns, for the source and the target of each link.")
    for name in names:
        if frame[name].hasnans:
            raise ValueError(f"Column {name!r} of `edges` lacks an id in some rows. Fill them in, or use dropna().")
    return names


def _number(ends: list[Any]) -> tuple[list[Any], Any]:
    """The distinct ids, and the place of each source and of each target among them."""
    if not ends:
        return [], None
    if len(ends[0]) == 0:
        raise ValueError("`edges` has no links, and a map needs some.")
    if ends[0].dtype != ends[1].dtype:
        # pandas would round integers beside floats.
        ends = [end.astype(object) for end in ends]
    codes, distinct = pd.Series(ends[0].append(ends[1]), copy=False).factorize()
    if isinstance(distinct, pd.CategoricalIndex):
        distinct = distinct.astype(distinct.categories.dtype)
    return [codes[: len(ends[0])], codes[len(ends[0]) :]], distinct


def _indexed(nodes: pd.DataFrame, linked: Any, options: Json) -> pd.DataFrame:
    """Indexed by its ids: `id`, or a column of that name, or else whatever holds most of the linked nodes."""
    name = options.pop("id", "id" if "id" in nodes.columns else None)
    index = nodes.index.to_flat_index()
    if name is None:
        columns = [column for column in nodes.columns if _may_hold_ids(nodes[column])]
        # An index of unnamed integers may merely number the rows.
        is_telling = index.name is not None or not pd.api.types.is_integer_dtype(index)
        choices = [None, *columns] if is_telling else [*columns, None]

        def matches(column: Hashable) -> int:
            return 0 if linked is None else int(linked.isin(index if column is None else nodes[column]).sum())

        name = max(choices, key=matches)
    if name is not None and (name != index.name or name in nodes.columns):
        index = pd.Index(nodes[_column(nodes, "id", name)], tupleize_cols=False)
        nodes = nodes.drop(columns=[name])
    if index.hasnans or index.has_duplicates:
        raise ValueError(
            f"The ids of `nodes`, in {name or 'its index'}, lack a value or repeat one. Mend them, or set `id`."
        )
    return nodes.set_axis(index.astype(index.categories.dtype) if isinstance(index, pd.CategoricalIndex) else index)


def _may_hold_ids(column: pd.Series) -> bool:
    try:
        return not pd.api.types.is_float_dtype(column) and not column.hasnans and bool(column.is_unique)
    except TypeError:
        return False


def _joined(own: pd.DataFrame, described: pd.DataFrame | None = None) -> pd.DataFrame:
    """A graph's nodes with a table's columns, which replace attributes of the same names."""
    if described is None:
        return own
    is_new = ~described.index.isin(own.index)
    if is_new.all():
        raise ValueError("`nodes` shares no id with the graph. Set `id`; a matrix's ids are its row numbers, from 0.")
    index = own.index.append(described.index[is_new])
    parts = [own.drop(columns=described.columns, errors="ignore"), described]
    return pd.concat([part.reindex(index).reset_index(drop=True) for part in parts], axis=1).set_axis(index)


def _add_links(form: Form, ends: dict[str, Any], ids: Any, attributes: pd.DataFrame) -> None:
    """`ends` holds places in `ids`."""
    columns, texts = {heading: ids.take(places) for heading, places in ends.items()}, [ids]
    for name, column in attributes.items():
        array, heading = to_array(column), str(name).strip()
        if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
            texts.append(array.unique())
        # A weight may be a flag.
        columns[heading + "_" * (heading in ends)] = array.cast(pa.int8()) if array.type == pa.bool_() else array
    source, target = ends
    form.options |= {"format": "csv", "header": True, "skip_rows": 0, "source": source, "target": target}
    are_words = all(pc.all(pc.match_substring_regex(part, WORD)).as_py() for part in texts)
    form.add_links(pa.table(columns), needs_quotes=not are_words)


def _add_nodes(form: Form, nodes: Any, ids: Ids) -> None:
    if _is_path(nodes):
        form.add_path("nodes", Path(nodes))
    elif nodes is not None:
        attributes = {str(name).strip(): to_attribute(column) for name, column in nodes.items()}
        heading = "id" if nodes.index.name is None else str(nodes.index.name).strip()
        while ids.heading(heading) in attributes:
            heading += "_"
        # The server drops the row numbers that pandas calls "Unnamed: 0".
        kinds = {name: kind for name, (_, kind) in attributes.items() if kind and not name.startswith("Unnamed: ")}
        given = form.options.get("kinds", {})
        if not isinstance(given, Mapping):
            raise TypeError("Give `kinds` as a dictionary, such as {'zip': 'categorical'}.")
        form.options |= {
            "id": ids.heading(heading),
            "kinds": kinds | {str(name): kind for name, kind in given.items()},
            "decimal": "point",
        }
        # Only a null is missing: "NA" is a value.
        form.options.setdefault("missing", ",")
        arrays = {name: array for name, (array, _) in attributes.items()}
        form.add_nodes(pa.table({ids.heading(heading): ids.spell_all(nodes.index), **arrays}))
