"""The caller's frames, graphs and files as an upload. The importer says what a column is for, and dtypes its kind."""

import os
import warnings
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from . import _graphs
from ._client import Client, Error, Json
from ._columns import to_array, to_attribute
from ._form import Form
from ._ids import HEADING_MARK, Ids, plain_strings, to_index

# It cannot be taken for a comment, and holds nothing that means something in CSV.
WORD = r"^\w[\w.@-]*$"
PREVIEW_ROWS = 2000
AS_WRITTEN = {"delimiter": "comma", "encoding": "utf-8", "decimal": "point"}
OF_NODES = {"id", "label", "kinds", "nodes_header", "nodes_skip_rows", "nodes_sheet"}


def network_form(
    client: Client, edges: Any, nodes: Any, options: Mapping[str, Any], known_ids: Ids | None = None
) -> tuple[Form, Ids]:
    form = Form(options)
    if _is_path(edges):
        form.add_path("edges", Path(edges))
        ids = known_ids or Ids()
        _add_nodes(form, _node_table(client, nodes, None, form.options), ids)
        return form, ids
    if graph := _graphs.to_tables(edges, form.options.get("directed")):
        if _is_path(nodes) or {"source", "target"} & form.options.keys():
            raise TypeError("A graph or a matrix takes no `source` or `target`, and its `nodes` must be a DataFrame.")
        form.options = graph.options | form.options | {"target": "target"}
        links, ends = graph.links, ["source", "target"]
        nodes = _joined(graph.nodes, _node_table(client, nodes, graph.nodes.index, form.options))
    else:
        links = _link_table(edges, form.options)
        ends = _find_ends(client, links, form.options)
    if len(links) == 0:
        raise ValueError("`edges` has no links, and a map needs some.")

    if ends:
        if links[ends[1]].dtype == object and isinstance(next(iter(links[ends[1]].dropna()), None), list):
            links = links.explode(ends[1])
        codes, linked = _number([pd.Index(links[end], tupleize_cols=False) for end in ends])
    else:
        linked = to_index(list(dict.fromkeys([*links.iloc[:, 0], *links.columns[1:]])))
    if not graph:
        nodes = _node_table(client, nodes, linked, form.options)
    known = [linked, *([nodes.index] if isinstance(nodes, pd.DataFrame) else [])]
    ids = known_ids or Ids()
    ids.are_literals |= any(len(part) and plain_strings(part) is None for part in known)
    if ends:
        _add_links(form, links, dict(zip(ends, codes, strict=True)), ids.spell_all(linked), ids)
    else:
        _add_matrix(form, links, ids)
        # A matrix has no heading to say how its ids are spelled.
        nodes = pd.DataFrame(index=linked) if nodes is None and ids.are_literals else nodes
    if not _is_path(nodes):
        # The server would name it after the headings, and figures show the name.
        form.options = {"name": "network"} | form.options | AS_WRITTEN
    _add_nodes(form, nodes, ids)
    return form, ids


def revision_form(client: Client, nodes: Any, ids: Ids, options: Mapping[str, Any]) -> Form:
    form = Form(options)
    _add_nodes(form, _node_table(client, nodes, None, form.options), ids)
    return form


def update_form(client: Client, network: Json, edges: Any, nodes: Any, ids: Ids, options: Mapping[str, Any]) -> Form:
    """A table's ends are the columns that the network's were, if it has those."""
    if edges is None:
        return revision_form(client, nodes, ids, options)
    ends = {end: (network["report"][end] or "").removesuffix(HEADING_MARK) for end in ("source", "target")}
    has_them = all(name in getattr(edges, "columns", ()) for name in ends.values())
    form, _ = network_form(client, edges, nodes, {**(ends if has_them else {}), **options}, ids)
    form.options.pop("name", None)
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


def _link_table(edges: Any, options: Json) -> pd.DataFrame:
    """With its index among its columns, unless that only numbers the rows."""
    if isinstance(edges, pd.Series):
        edges = edges.to_frame("count" if edges.name is None else edges.name)
    frame = _frame(edges, "edges")
    # As `crosstab` and `pivot` leave it.
    if None not in (frame.columns.name, frame.index.name) or (len(frame) > 3 and frame.index.equals(frame.columns)):
        options.setdefault("format", "matrix")
    if frame.index.nlevels > 1 or frame.index.name is not None:
        return _frame(frame.reset_index(), "edges")
    is_kept = options.get("format") == "matrix" or not pd.api.types.is_integer_dtype(frame.index)
    return frame.reset_index(names="") if is_kept and len(frame) else frame


def _find_ends(client: Client, links: pd.DataFrame, options: Json) -> list[Any]:
    """The columns that the importer takes for the source and the target. A matrix has none."""
    given = {end: options[end] for end in ("source", "target") if end in options and options[end] in links.columns}
    if len(given) == 2 or len(links) == 0:
        return list(given.values())

    def preview(rows: pd.DataFrame) -> Json:
        form = Form({name: value for name, value in options.items() if name not in OF_NODES} | AS_WRITTEN)
        form.options |= {"header": True, "skip_rows": 0}
        columns = {str(name).strip(): _shown(column) for name, column in rows.items()}
        form.add_links(pa.table(columns), needs_quotes=True)
        return form.send(client, "/networks/preview")

    try:
        report = preview(links.head(PREVIEW_ROWS))
    except Error:
        # The first rows may be unlike the whole, as when they are all lone pairs.
        if len(links) <= PREVIEW_ROWS:
            raise
        report = preview(links)
    # A column with no heading goes by its number.
    named = dict(enumerate(links.columns, 1)) | {str(name).strip(): name for name in links.columns}
    found = [report[end] for end in ("source", "target") if report[end] is not None]
    return [named[name if name in named else int(name)] for name in found]


def _shown(column: Any) -> Any:
    """For a preview, in which a string that the importer would trim must stay an id of its own."""
    if pd.api.types.infer_dtype(column) == "string":
        column = pd.Series(column, dtype=object).map(lambda it: it if it == it.strip() != "" else repr(it), "ignore")
    return _as_numbers(to_array(pd.Series(column)))


def _as_numbers(array: Any) -> Any:
    """A weight may be a flag."""
    return array.cast(pa.int8()) if array.type == pa.bool_() else array


def _number(ends: list[Any]) -> tuple[list[Any], Any]:
    """The distinct ids, and the place of each source and of each target among them. A blank is -1."""
    if ends[0].dtype != ends[1].dtype:
        # pandas would round integers beside floats.
        ends = [end.astype(object) for end in ends]
    codes, distinct = pd.Series(ends[0].append(ends[1]), copy=False).factorize()
    if isinstance(distinct, pd.CategoricalIndex):
        distinct = distinct.astype(distinct.categories.dtype)
    return [codes[: len(ends[0])], codes[len(ends[0]) :]], distinct


def _node_table(client: Client, table: Any, linked: Any, options: Json) -> Any:
    """A frame is indexed by its ids: `id`, or a column of that name, or else what the importer takes for them."""
    if table is None or _is_path(table):
        return table
    nodes = _frame(table, "nodes")
    name = options.pop("id", "id" if "id" in nodes.columns else None)
    index = nodes.index.to_flat_index()
    if name is None:
        name = _find_ids(client, nodes, index, linked)
    if name is not None and (name != index.name or name in nodes.columns):
        index = pd.Index(nodes[_column(nodes, "id", name)], tupleize_cols=False)
        nodes = nodes.drop(columns=[name])
    if index.hasnans or index.has_duplicates:
        raise ValueError(
            f"The ids of `nodes`, in {name or 'its index'}, lack a value or repeat one. Mend them, or set `id`."
        )
    return nodes.set_axis(index.astype(index.categories.dtype) if isinstance(index, pd.CategoricalIndex) else index)


def _find_ids(client: Client, nodes: pd.DataFrame, index: Any, linked: Any) -> Hashable:
    """The name of a column, or None for the index."""
    choices = {str(name).strip(): name for name in nodes.columns if _may_hold_ids(nodes[name])}
    if not choices:
        return None
    heading = "" if index.name is None or str(index.name) in choices else str(index.name)
    columns = {heading: _shown(index)} if _may_hold_ids(index) else {}
    form = Form({"header": True, "missing": ","} | AS_WRITTEN)
    form.add_nodes(pa.table(columns | {text: _shown(nodes[name]) for text, name in choices.items()}))
    some = _shown([] if linked is None else linked[:PREVIEW_ROWS]).cast(pa.string())
    form.add_links(pa.table({"source": some[:-1], "target": some[1:]}), needs_quotes=True)
    chosen = choices.get(form.send(client, "/networks/preview")["id"])
    if chosen is None and index.name is None:
        for name in choices.values():
            if set(nodes[name]) == set(index) and list(nodes[name]) != list(index):
                warnings.warn(
                    f"Took the index of `nodes` for its ids. Column {name!r} holds the same values in another "
                    f"order; if those are the ids, set `id={name!r}`.",
                    stacklevel=1,
                )
    return chosen


def _may_hold_ids(column: Any) -> bool:
    try:
        return not pd.api.types.is_float_dtype(column) and not column.hasnans and bool(column.is_unique)
    except TypeError:
        return False


def _joined(own: pd.DataFrame, described: pd.DataFrame | None) -> pd.DataFrame:
    """A graph's nodes with a table's columns, which replace attributes of the same names."""
    if described is None:
        return own
    is_new = ~described.index.isin(own.index)
    if is_new.all():
        raise ValueError("`nodes` shares no id with the graph. Set `id`; a matrix's ids are its row numbers, from 0.")
    index = own.index.append(described.index[is_new])
    parts = [own.drop(columns=described.columns, errors="ignore"), described]
    return pd.concat([part.reindex(index).reset_index(drop=True) for part in parts], axis=1).set_axis(index)


def _add_links(form: Form, links: pd.DataFrame, ends: dict[Any, Any], spelled: Any, ids: Ids) -> None:
    """`ends` holds places in `spelled`. The columns keep their order, which the importer goes by."""
    source, target = (str(name).strip() or "index" for name in ends)
    # The server skips a row that repeats the headings, as a link from "source" to "target" would.
    while pc.index(spelled, target).as_py() >= 0:
        target += "_"
    headings, columns, texts = dict(zip(ends, [ids.heading(source), target], strict=True)), {}, [spelled]
    for name, column in links.items():
        if name in ends:
            columns[headings[name]] = spelled.take(pa.array(ends[name], mask=ends[name] < 0))
            continue
        array = columns[str(name).strip()] = _as_numbers(to_array(column))
        if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
            texts.append(array.unique())
    form.options |= {"format": "csv", "header": True, "skip_rows": 0, "source": ids.heading(source)}
    # Left to itself, the importer also finds further targets, as it does in a file.
    if "target" in form.options:
        given, name = form.options["target"], list(ends)[1]
        form.options["target"] = ",".join([target, *str(given).split(",")[1:]]) if given != name else target
    are_words = all(pc.all(pc.match_substring_regex(part, WORD)).as_py() for part in texts)
    form.add_links(pa.table(columns), needs_quotes=not are_words)


def _add_matrix(form: Form, matrix: pd.DataFrame, ids: Ids) -> None:
    """Its first column holds the rows' labels."""
    labels = ids.spell_all(pd.Index(matrix.iloc[:, 0], tupleize_cols=False))
    cells = {ids.spell(name): _as_numbers(to_array(column)) for name, column in matrix.iloc[:, 1:].items()}
    form.options["format"] = "matrix"
    form.add_links(pa.table({"": labels, **cells}), needs_quotes=True)


def _add_nodes(form: Form, nodes: Any, ids: Ids) -> None:
    if _is_path(nodes):
        form.add_path("nodes", Path(nodes))
    elif nodes is not None:
        ids.are_literals |= len(nodes) > 0 and plain_strings(nodes.index) is None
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
