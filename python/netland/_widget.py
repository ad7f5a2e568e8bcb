"""The live map in a notebook's cell. Its requests go through the kernel, so the browser needs no key and no port."""

import base64
import re
import uuid
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import anywidget
import pandas as pd
import traitlets
from IPython.display import publish_display_data

from ._client import Client, Error, Json
from ._ids import Ids
from ._selection import Selection, Where, spell_filter, spell_nodes

if TYPE_CHECKING:
    from ._map import Map

# What the element asks for. The kernel's key may do far more, such as delete or share.
RELAYED = re.compile(
    r"GET (networks/[\w-]+|jobs/[\w-]+(/atlas)?|maps/[\w-]+(/[a-z]+)*)"
    r"|POST (jobs/[\w-]+/cancel|maps/[\w-]+/(atlas|atlas/viewport|selection|selection/nodes))"
)


class MapWidget(anywidget.AnyWidget):
    """`Map.widget` makes it. Setting `color_by`, `filter`, `layers` or `height` changes what it shows.

    `selected` says what was drawn or clicked, so `observe(function, "selected")` hears of each new selection.
    """

    color_by = traitlets.Unicode(None, allow_none=True).tag(sync=True)
    filter: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    layers = traitlets.Bool(True).tag(sync=True)
    height = traitlets.Int(600).tag(sync=True)
    selected: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    map_id = traitlets.Unicode().tag(sync=True)
    _esm = traitlets.Unicode().tag(sync=True)
    _still_class = traitlets.Unicode().tag(sync=True)

    def __init__(self, client: Client, ids: Ids, open_map: Callable[[str], "Map"], **traits: Any) -> None:
        self._client, self._ids, self._open_map = client, ids, open_map
        scripts = client.send("GET", "/netland-map.js").text, Path(__file__).with_suffix(".js").read_text("utf-8")
        super().__init__(_esm="\n".join(scripts), _still_class=f"netland-still-{uuid.uuid4().hex}", **traits)
        self.on_msg(self._relay)

    def __repr__(self) -> str:
        return f"<netland widget of the map {self.map_id}>"

    @property
    def map(self) -> "Map":
        """The map that it shows, which a zoom changes."""
        return self._open_map(self.map_id)

    @property
    def selection(self) -> pd.DataFrame:
        """The rows of `map.nodes` that are selected, drawn or not."""
        return self._selection().nodes

    def profile(self, limit: int | None = None) -> Json:
        """What sets the selected nodes apart, as `Selection.profile` gives it."""
        return self._selection().profile(limit)

    def select(self, nodes: Iterable[Hashable]) -> None:
        """Selects these nodes in place of any others."""
        selected = {"nodes": spell_nodes(nodes, self._ids)}
        self._client.call("POST", f"/maps/{self.map_id}/selection/nodes", selected)
        self.selected = selected if selected["nodes"] else {}

    def fly_to(self, node: Hashable) -> None:
        """Takes each view of the widget to a node, and marks it."""
        self.send({"fly_to": self._ids.spell(node)})

    @traitlets.validate("filter")
    def _spell_filter(self, proposal: dict[str, Where]) -> Json:
        return spell_filter(proposal["value"])

    def _selection(self) -> Selection:
        parts = {name: part for name, part in self.selected.items() if name != "road"}
        return Selection(self._client, f"/maps/{self.map_id}", self._ids, {"nodes": [], **parts, "filter": self.filter})

    def _relay(self, _widget: object, request: Json, _buffers: object) -> None:
        if "path" not in request:
            return
        method, path = request["method"], request["path"]
        try:
            if not RELAYED.fullmatch(f"{method} {path}"):
                raise Error("forbidden", f"The widget does not pass on {method} {path}.", 403)
            reply: Json = {"answer": self._client.call(method, f"/{path}", request.get("json"), **request["query"])}
        except Error as error:
            reply = {"problem": {"status": error.status or 0, "code": error.code, "detail": error.detail}}
        if method == "POST" and path.endswith("/atlas"):
            self._client.changes += 1
        self.send({"id": request["id"], **reply})

    def _ipython_display_(self) -> None:
        """The still picture is an output of its own, which the live map hides. A saved notebook so keeps it."""
        live, _ = self._repr_mimebundle_() or ({}, {})
        picture = self.map._picture(layers=None if self.layers else False)
        source = f"data:image/svg+xml;base64,{base64.b64encode(picture.encode()).decode()}"
        still = f'<img class="{self._still_class}" alt="The map" style="max-width:100%" src="{source}">'
        publish_display_data(live)  # type: ignore[no-untyped-call,unused-ignore]
        publish_display_data({"text/html": still, "image/svg+xml": picture})  # type: ignore[no-untyped-call,unused-ignore]
