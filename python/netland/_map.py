"""A fitted map."""

import copy
import io
import numbers
import operator
import os
import warnings
import webbrowser
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, Literal, TypeVar, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _files, _graphs
from ._atlas import Atlas, label_change
from ._browser import explorer_address
from ._client import Client, Json
from ._frames import link_frame, location_frame, node_frame, to_frame
from ._ids import Ids
from ._keys import Share, share
from ._links import LinkPredictor, with_sentences
from ._newcomers import Newcomers, locate
from ._options import Pin, UploadOptions, for_server
from ._selection import Selection, Where, spell_filter, spell_nodes
from ._upload import update_form

if TYPE_CHECKING:
    from ._widget import MapWidget

Graph = TypeVar("Graph")


@dataclass(frozen=True, eq=False)
class Theta:
    """The fitted parameters. The rows of `X` are those of `Map.nodes`, and those of `W` and `b` are `attributes`.

    A link from u to v has probability 1 - exp(-(X[u] @ R @ X[v] + background)).
    Node v has attribute i with probability sigmoid(W[i] @ X[v] + b[i]).
    """

    X: NDArray[np.float32]
    R: NDArray[np.float64]
    W: NDArray[np.float64]
    b: NDArray[np.float64]
    background: float
    attributes: list[str]


class Map:
    """Landmarks, which are roles, joined by roads. `zoom`, `pin` and `merge` give new maps and leave this one."""

    def __init__(self, client: Client, id: str, network_id: str, ids: Ids, view: Json | None = None) -> None:
        self.id, self.network_id = id, network_id
        self._client, self._ids, self._path, self._view = client, ids, f"/maps/{id}", view or {}
        self._nodes: tuple[int, pd.DataFrame] | None = None

    def __repr__(self) -> str:
        return f"<netland.Map {self.id}>"

    def _repr_svg_(self) -> str:
        return self._picture()

    def _picture(self, layers: bool | None = None) -> str:
        return _files.export(self._client, self._path, "svg", layers=layers, **self._view).decode()

    @property
    def info(self) -> Json:
        """All that the API says of the map, with the `fit`'s parameters, evidence and log-likelihoods."""
        return self._client.get(self._path, **self._view)

    @property
    def notes(self) -> list[str]:
        """What was guessed, merged or left out, in reading the network and in fitting it."""
        fit = self.info["fit"]
        choice = fit["selection"]
        warning = [choice["summary"]] if choice and (choice["still_rising"] or not choice["structure_found"]) else []
        return [*self._client.get(f"/networks/{self.network_id}")["report"]["notes"], *fit["notes"], *warning]

    @property
    def nodes(self) -> pd.DataFrame:
        """Each node's `landmark`, `landmark_name`, `confidence` and shares, indexed by your own ids."""
        if self._nodes is None or self._nodes[0] != self._client.changes:
            changes, table = self._client.changes, _files.node_table(self._client, self._path)
            self._nodes = changes, table.set_axis(self._ids.read_all(table.pop("id")))
        return self._nodes[1].copy()

    @property
    def landmarks(self) -> pd.DataFrame:
        """Each landmark's `name`, `size`, `zoom_gain`, place and colour, by index."""
        return to_frame(self.info["landmarks"], "index name size").set_index("index").rename_axis("landmark")

    @property
    def roads(self) -> pd.DataFrame:
        """The links from each landmark (`source`) to each (`target`), counted and as the model expects them."""
        return to_frame(self.info["roads"], "source target")

    def attributes(self, text: str | None = None, limit: int = 1000) -> pd.DataFrame:
        """For each attribute and landmark, the `members` that have it, of those for whom it is `known`.

        `text` keeps the attributes that hold these words. Of more than `limit`, the most telling are chosen.
        """
        rows = [
            item | {"landmark": landmark, "members": members, "known": known}
            for item in self._get("attributes", q=text, limit=limit)["items"]
            for landmark, (members, known) in enumerate(zip(item["members"], item["known"], strict=True))
        ]
        return to_frame(rows, "attribute landmark members known")

    @property
    def theta(self) -> Theta:
        """The fitted parameters, as arrays."""
        with np.load(io.BytesIO(_files.export(self._client, self._path, "npz"))) as arrays:
            x, r, w, b = (arrays[name] for name in "XRWb")
            return Theta(x, r, w, b, arrays["background"].item(), arrays["attributes"].tolist())

    @property
    def lineage(self) -> pd.DataFrame:
        """The maps that zooms and corrections relate to this one, by id."""
        return to_frame(self._items("lineage"), "id").set_index("id")

    @property
    def moves(self) -> pd.DataFrame:
        """The nodes whose landmark is not the one that they had in the map that this one started from."""
        return self._moves("moved")

    @property
    def absences(self) -> pd.DataFrame:
        """The nodes that had a landmark in the map that this one started from, and now have no link."""
        return self._moves("absent")

    @property
    def arrivals(self) -> pd.DataFrame:
        """The nodes that had no landmark in the map that this one started from, an update's new ones included."""
        return self._moves("arrived")

    @property
    def suspects(self) -> pd.DataFrame:
        """The pins that the rest of the data doubts, the most doubted first, each with a `likelier` landmark."""
        return node_frame(self._items("suspects"), self._ids, "label landmark likelier confidence degree")

    @property
    def unmatched(self) -> pd.DataFrame:
        """The nodes that are like none of the pins, and so may play a role that has no name yet."""
        return node_frame(self._items("unmatched"), self._ids, "label landmark degree")

    @property
    def accuracy(self) -> pd.DataFrame:
        """Each named landmark's `recall` and `precision`, as judged by leaving out each of the `pins` in turn."""
        rows = (self.info["pins"] or {}).get("accuracy", [])
        return to_frame(rows, "landmark pins recall precision").set_index("landmark")

    @property
    def questions(self) -> pd.DataFrame:
        """The nodes whose pin would teach the map most."""
        return node_frame(self._items("questions"), self._ids, "label landmark confidence degree")

    @property
    def regions(self) -> pd.DataFrame:
        """The regions of the atlas, which is made if need be."""
        return self.atlas().regions

    @property
    def periods(self) -> pd.DataFrame:
        """The `start`, `end`, `sizes` and `roads` of each period, in a map fitted with `period` or `periods`."""
        periods = to_frame(self._items("periods", type=self._view.get("type")), "index label start end")
        for edge in ("start", "end"):
            if not pd.api.types.is_numeric_dtype(periods[edge]):
                periods[edge] = pd.to_datetime(periods[edge], format="ISO8601", utc=True)
        return periods.set_index("index").rename_axis("period")

    @property
    def history(self) -> pd.DataFrame:
        """Each node's landmark, with a column for each period. It is missing where the node has no link."""
        items = self._items("history")
        history = pd.DataFrame([item["landmarks"] for item in items], dtype=float).astype("Int64")
        return history.set_axis(self._ids.read_all([item["id"] for item in items])).rename_axis(columns="period")

    @property
    def changes(self) -> pd.DataFrame:
        """The nodes' changes of landmark from period to period, the surest first, but for those of `events`."""
        return node_frame(self._items("changes"), self._ids, "label period from to confidence")

    @property
    def events(self) -> pd.DataFrame:
        """The merges, splits, births and deaths of landmarks, each with a `summary`."""
        return to_frame(self._items("events"), "index kind period_label landmark other nodes summary").set_index(
            "index"
        )

    @property
    def news(self) -> list[str]:
        """What the update that made this map changed, in sentences. `arrivals` and `moves` list the nodes."""
        return list((self.info["update"] or {}).get("summary", []))

    @property
    def editions(self) -> pd.DataFrame:
        """The maps that updates relate to this one, by id, newest first."""
        return to_frame(self._items("updates"), "id edition created_at").set_index("id")

    def update(
        self, edges: Any = None, nodes: Any = None, *, keep: int | None = None, **options: Unpack[UploadOptions]
    ) -> "Map":
        """Adds links, rows of nodes or both to the newest edition of this map, and gives the next.

        They are given as to `netland.fit`, and read as the network's own were. `keep` then deletes all but so many editions.
        """
        if edges is None and nodes is None:
            raise TypeError("Give new `edges`, new `nodes` or both.")
        network, ids = self._client.get(f"/networks/{self.latest().network_id}"), copy.copy(self._ids)
        form = update_form(self._client, network, edges, nodes, ids, {**options, "keep": keep})
        if ids.are_literals and not self._ids.are_literals:
            raise TypeError("The map's ids are strings, and the update has others. Convert them, as with astype(str).")
        job = self._client.finish(form.send(self._client, f"{self._path}/updates"))
        if job["map"] == job["source"]:
            warnings.warn("The network had all of this already, so the map stays as it is.", stacklevel=2)
        return Map(self._client, job["map"], job["network"], ids, self._view)

    def latest(self) -> "Map":
        """The newest edition of this map, even if this one has been deleted."""
        [newest] = self._items("updates", 1)
        return Map(self._client, newest["id"], newest["network"], self._ids, self._view)

    def keep(self, count: int) -> None:
        """Deletes all but so many of the newest `editions`, with their zooms and corrections."""
        self._client.call("DELETE", f"{self._path}/updates", keep=count)

    def zoom(self, landmark: int, into: int | None = None, *, beta: float | None = None) -> "Map":
        """The map with one landmark split, in two unless `into` says otherwise, and the rest held still."""
        return self._next(self._get("zoom", landmark=landmark, into=into, beta=beta, wait=0))

    def merge(self, *landmarks: int) -> "Map":
        """The map with these landmarks joined. Later landmarks move down to close the gaps."""
        return self._next(self._client.call("POST", f"{self._path}/merge", {"landmarks": landmarks}, wait=0))

    def pin(self, pins: Mapping[Any, Pin]) -> "Map":
        """The map fitted again with more nodes held: each in a landmark of a name or an index. None releases one."""
        return self._next(submit_fit(self._client, self.network_id, self._ids, pins, self, {}))

    def alternatives(self, *, again: bool = False) -> pd.DataFrame:
        """Other divisions of the network, the best first: a `summary`, and a `map` to use like any other.

        `agreement` is its NMI with this map, and `crossing` has a row of counts for each landmark of this one.
        The first call looks for them. `again` looks anew, which brings back a deleted one.
        """
        if again or not self.info["has_alternatives"]:
            self._client.finish(self._client.call("POST", f"{self._path}/alternatives"))
        items = self._items("alternatives")
        rows = [item | {"map": Map(self._client, item["map"], self.network_id, self._ids)} for item in items]
        return to_frame(rows, "summary agreement map crossing")

    def atlas(self) -> Atlas:
        """The map's atlas. The first call makes it."""
        if not self.info["has_atlas"]:
            self._client.finish(self._client.call("POST", f"{self._path}/atlas"))
            self._client.changes += 1
        return Atlas(self._client, self._path, self._ids)

    def view(self, *, c: float | None = None, link_type: str | None = None) -> "Map":
        """The same map, with its roads and figure at the strength `c`, or for one type of link."""
        return Map(self._client, self.id, self.network_id, self._ids, {"c": c, "type": link_type})

    def rename(self, landmark: int, name: str | None = None, *, note: str | None = None) -> None:
        """Names a landmark, or gives it a note. An empty text takes either away."""
        self._client.change("PATCH", f"{self._path}/landmarks/{operator.index(landmark)}", label_change(name, note))

    def rename_with(self, function: Callable[[Json], str | None], *, levels: int | None = None) -> None:
        """Names each landmark and region by what `function` returns for its profile. None keeps a name.

        Parents come first, and each name is stored at once, so a profile's `ancestors` and `siblings` have their
        new names. Regions are named if the map has an atlas, down to `levels` below the landmarks.
        """
        if levels is not None and levels < 0:
            raise ValueError(f"`levels` is {levels}; give 0 for the landmarks alone, or more.")
        atlas = self.atlas() if levels or (levels is None and self.info["has_atlas"]) else None
        names = (atlas.regions if atlas else self.landmarks.rename(index=str))["name"].to_dict()
        families: dict[str, list[str]] = {}
        for path in sorted(map(str, names), key=lambda path: path.count(".")):
            if levels is None or path.count(".") <= levels:
                families.setdefault(path.rpartition(".")[0], []).append(path)
        for parent, family in families.items():
            for path in family:
                profile = atlas.profile(path) if atlas and parent else {"ancestors": [], **self.profile(int(path))}
                siblings = [names[other] for other in family if other != path]
                name = function(profile | {"path": path, "siblings": siblings})
                if name is None:
                    continue
                if not isinstance(name, str) or not name.strip():
                    raise ValueError(f"The function gave {name!r} for {path}; return a name, or None to keep it.")
                names[path] = " ".join(name.split())
                if atlas:
                    atlas.rename(path, names[path])
                else:
                    self.rename(int(path), names[path])

    def profile(self, landmark: int, limit: int | None = None) -> Json:
        """A `sentence` about a landmark, its `traits` and `keywords`, and its `typical` and `mixed` members."""
        return self._about_nodes(f"landmarks/{operator.index(landmark)}", limit=limit)

    def explain(self, node: Hashable, limit: int | None = None) -> Json:
        """Why a node is where it is: a `sentence`, `reasons`, its `links` and `attributes`, and `similar` nodes."""
        return self._about_nodes("explanation", id=self._ids.spell(node), limit=limit)

    def links(self, source: int, target: int, limit: int | None = None) -> pd.DataFrame:
        """The links on the road between two landmarks."""
        return link_frame(self._items(f"roads/{operator.index(source)}/{operator.index(target)}", limit), self._ids)

    def neighbors(self, node: Hashable, limit: int | None = None) -> pd.DataFrame:
        """A node's links, by the node at their other end."""
        items = self._items("neighbors", limit, id=self._ids.spell(node))
        return node_frame(items, self._ids, "label landmark direction weight types")

    def link_predictor(self) -> LinkPredictor:
        """Finds missing and surprising links. The first call learns what a link looks like here."""
        if not self.info["has_links"]:
            self._client.finish(self._client.call("POST", f"{self._path}/links"))
        return LinkPredictor(self._client, self._path, self._ids)

    def bridges(self, limit: int | None = 100) -> pd.DataFrame:
        """The nodes whose links are most evenly divided `between` landmarks that seldom link."""
        items = with_sentences(self._items("bridges", limit))
        return node_frame(items, self._ids, "label landmark between strength reasons")

    def search(self, text: str, limit: int | None = None) -> pd.DataFrame:
        """The nodes whose id, label or attributes hold these words."""
        found = location_frame(self._items("nodes", limit, q=text))
        return found.set_axis(self._ids.read_all(found.pop("id").tolist()))

    def select(
        self,
        nodes: Iterable[Hashable] | None = None,
        *,
        regions: Iterable[int | str] | None = None,
        steps: int = 0,
        where: Where | None = None,
    ) -> Selection:
        """These nodes and the members of these landmarks or regions, or else all nodes, to profile or save.

        `steps` adds those that are so many links away. `where`, such as {"team": ["red", "blue"]}, then keeps those
        that have such `values`.
        """
        if isinstance(regions, str):
            raise TypeError(f"Give the regions as a list, such as [{regions!r}].")
        request = {
            "nodes": None if nodes is None else spell_nodes(nodes, self._ids),
            "regions": None if regions is None else [str(region) for region in regions],
            "steps": steps,
            "filter": spell_filter(where),
        }
        return Selection(self._client, self._path, self._ids, request)

    def values(self, column: str, text: str | None = None) -> pd.DataFrame:
        """Each `value` of a column, or bin of its numbers, and how many `nodes` have it."""
        return to_frame(self._items("values", column=column, q=text), "value nodes")

    def outliers(
        self,
        limit: int | None = 100,
        *,
        landmark: int | None = None,
        sort: Literal["total", "links", "attributes"] | None = None,
    ) -> pd.DataFrame:
        """The nodes that the map explains worst."""
        items = self._items("outliers", limit, landmark=landmark, sort=sort)
        return node_frame(items, self._ids, "label landmark surprise reason")

    def compare(self, column: str, limit: int | None = None) -> pd.DataFrame:
        """Counts of landmarks against a column's commonest values. Its `attrs` hold `ami`, `nmi`, `other` and `blank`."""
        answer = self._get("compare", column=column, limit=limit)
        counts = pd.DataFrame(answer.pop("counts"), columns=pd.Index(answer.pop("values"), name=column))
        counts = counts.rename_axis("landmark")
        counts.attrs = dict(answer.items())
        return counts

    def scatter(self, x: int, y: int, *, color: str | None = None, limit: int | None = None) -> pd.DataFrame:
        """A sample of nodes, placed by their parts in two landmarks, with their `group` in the column `color`."""
        answer = self._get("scatter", x=x, y=y, color=color, limit=limit)
        points = node_frame(answer["points"], self._ids, "label landmark x y group")
        return points.assign(group=points["group"].map(dict(enumerate(answer["groups"]))))

    def sample(self, around: Hashable = None, limit: int | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The nodes, with places, and the links of a part of the network that is small enough to draw."""
        answer = self._get("graph", node=None if around is None else self._ids.spell(around), limit=limit)
        nodes, ends = node_frame(answer["nodes"], self._ids), np.array(answer["links"], dtype=int).reshape(-1, 2)
        return nodes, pd.DataFrame({"source": nodes.index[ends[:, 0]], "target": nodes.index[ends[:, 1]]})

    def locate(self, nodes: Newcomers, similar: int | None = None) -> pd.DataFrame:
        """Places new nodes, each with its `confidence`, `reasons`, `similar` known nodes and `notes`.

        Give a table like that of the fitted nodes, or {"new": {"links": ["ann"], "values": {"team": "red"}}}. In
        both, `links` and `incoming` are lists of nodes, or dictionaries of their weights or {"weight": 2, "type": "a"}.
        """
        return locate(self._client, (self._path, f"/networks/{self.network_id}"), self._ids, nodes, similar)

    def trust(self, runs: int | None = None) -> Json:
        """Whether the map comes back when it is refitted, and predicts held-out links: a `verdict` and a `summary`.

        It gives the last check, unless there is none or `runs` asks for a new one.
        """
        if runs is not None or self.info["trust"] is None:
            body = None if runs is None else {"runs": runs}
            self._client.finish(self._client.call("POST", f"{self._path}/trust", body))
        return self._get("trust")

    def annotate(self, graph: Graph, prefix: str = "") -> Graph:
        """Writes `landmark`, `landmark_name` and `confidence` on to the nodes of a networkx or igraph graph."""
        places = {self._ids.spell(node): place for place, node in enumerate(self.nodes.index)}
        rows = [places.get(self._ids.spell(node), -1) for node in _graphs.node_ids(graph)]
        if rows.count(-1) == len(rows):
            raise ValueError("The graph has no node of this map. Give the graph that was fitted.")
        if -1 in rows:
            warnings.warn(f"The map lacks {rows.count(-1)} of the graph's nodes.", stacklevel=2)
        table = self.nodes[["landmark", "landmark_name", "confidence"]].reset_index(drop=True).reindex(rows)
        cells = table.astype(object).where(table.notna(), None)
        _graphs.write_columns(graph, {f"{prefix}{name}": cells[name].tolist() for name in cells})
        return graph

    def save(
        self,
        file: str | os.PathLike[str],
        *,
        content: Literal["network", "history"] | None = None,
        layers: bool | None = None,
    ) -> None:
        """Saves a .svg, .png, .html, .csv, .xlsx, .parquet, .npz, .graphml or .gexf.

        With `content="network"`, the last two hold every node and link. With `content="history"`, a picture or a
        .csv shows the nodes' landmarks through the periods. `layers=False` keeps a picture out of layers.
        """
        _files.save(self._client, self._path, file, content=content, layers=layers, **self._view)

    def widget(
        self, *, color_by: str | None = None, where: Where | None = None, layers: bool = True, height: int = 600
    ) -> "MapWidget":
        """The live map, for a notebook's cell. Its `selection` is a DataFrame of the nodes that are selected in it."""
        try:
            from ._widget import MapWidget
        except ModuleNotFoundError as error:
            raise ImportError(f"The widget needs {error.name}. Run `pip install anywidget`.") from error

        def open_map(id: str) -> Map:
            return self if id == self.id else Map(self._client, id, self.network_id, self._ids, self._view)

        # A wrong column or value is best refused here, where the traceback shows the line.
        self.atlas().viewport((0, 0, 0, 0), color_by=color_by, where=where)
        settings = {"color_by": color_by, "filter": spell_filter(where), "layers": layers, "height": height}
        return MapWidget(self._client, self._ids, open_map, map_id=self.id, **settings)

    def explore(self, *, browser: bool = True) -> str:
        """Opens the map in the explorer, and gives its address. A private server lasts only as long as Python does."""
        address = explorer_address(self._client, self._path)
        if browser:
            webbrowser.open(address)
        return address

    def share(self, *, expires: datetime | timedelta | None = None, name: str | None = None) -> Share:
        """A key that reads this map, its zooms and its updates, and so every node and link. Hand on its `url`."""
        return share(self._client, self._path, expires, name)

    def delete(self) -> None:
        """Deletes the map, and those under it."""
        self._client.change("DELETE", self._path)

    def _get(self, route: str, /, **query: Any) -> Json:
        return self._client.get(f"{self._path}/{route}", **query)

    def _items(self, route: str, limit: int | None = None, /, **query: Any) -> list[Json]:
        return self._client.items(f"{self._path}/{route}", limit, **query)

    def _moves(self, kind: str) -> pd.DataFrame:
        moves = node_frame(self._items("moves", kind=kind), self._ids, "label from from_name to")
        return moves.astype({"from": "Int64", "to": "Int64"})

    def _about_nodes(self, route: str, /, **query: Any) -> Json:
        answer: Json = self._ids.restore(self._get(route, **query))
        return answer

    def _next(self, answer: Json) -> "Map":
        return Map(self._client, self._client.made_map(answer), self.network_id, self._ids, self._view)


def submit_fit(
    client: Client,
    network_id: str,
    ids: Ids,
    pins: Mapping[Any, Pin] | None,
    start: Map | None,
    options: Mapping[str, Any],
) -> Json:
    request = for_server({"network": network_id, "from": start and start.id, **options})
    if pins is not None:
        request["pins"] = {}
        # A Series may hold a node twice, and 1 and "1" are one node.
        for node, pin in pins.items():
            spelled = _spell_pin(pin, start)
            if request["pins"].setdefault(ids.spell(node), spelled) != spelled:
                raise ValueError(f"The node {node!r} is given two pins. Keep one of them.")
    return client.call("POST", "/maps", request)


def _spell_pin(pin: Any, start: Map | None) -> Pin:
    if pd.isna(pin):
        return None
    # A column of whole numbers holds floats once it has a gap.
    if isinstance(pin, numbers.Real) and not isinstance(pin, bool) and float(pin).is_integer():
        return int(float(pin)) if start else f"{float(pin):.0f}"
    return str(pin)
