"""Servers: a private one, one that keeps a folder, or a remote one."""

import contextlib
import os
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, Unpack
from urllib.parse import quote, urlsplit

import pandas as pd

from ._client import Client, Error, Json
from ._frames import to_frame
from ._ids import Ids
from ._keys import Key
from ._map import Map
from ._network import Network
from ._options import Options, Pin, UploadOptions
from ._process import Process
from ._upload import network_form


class Server:
    """Where networks and maps are kept and fitted. `netland.open` and `netland.connect` give one."""

    def __init__(self, client: Client, process: Process | None = None) -> None:
        self.url = client.url
        self._client, self._process = client, process

    def __repr__(self) -> str:
        return f"<netland.Server {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops a server that `netland.open` started. A remote one goes on."""
        if self._process:
            self._process.stop()

    def fit(
        self,
        edges: Any,
        nodes: Any = None,
        *,
        pins: Mapping[Any, Pin] | None = None,
        start: Map | None = None,
        **options: Unpack[Options],
    ) -> Map:
        """As `netland.fit`, on this server. If the fit fails or is interrupted, the upload is deleted."""
        fitting: dict[str, Any] = dict(options)
        reading = {name: fitting.pop(name) for name in UploadOptions.__annotations__ if name in fitting}
        network = self.upload(edges, nodes, **reading)
        try:
            return network.fit(pins=pins, start=start, **fitting)
        except BaseException:
            with contextlib.suppress(Error):
                network.delete()
            raise

    def upload(self, edges: Any, nodes: Any = None, **options: Unpack[UploadOptions]) -> Network:
        """Stores a network, to be fitted later or several times. It takes what `netland.fit` does."""
        form, ids = network_form(self._client, edges, nodes, options)
        return Network(self._client, form.send(self._client, "/networks")["id"], ids)

    def example(self) -> Network:
        """The example network, a university department."""
        return self.network(self._client.call("POST", "/networks/example", reuse=True)["id"])

    @property
    def networks(self) -> pd.DataFrame:
        """The stored networks by id, newest first."""
        return self._list("/networks", "name nodes edges")

    @property
    def maps(self) -> pd.DataFrame:
        """The stored maps by id, newest first."""
        return self._list("/maps", "network landmark_count")

    @property
    def jobs(self) -> pd.DataFrame:
        """The jobs by id, newest first."""
        return self._list("/jobs", "kind status map")

    def network(self, id: str) -> Network:
        """A stored network."""
        record = self._client.get(f"/networks/{quote(id, safe='')}")
        return Network(self._client, record["id"], Ids.of(record))

    def map(self, id: str) -> Map:
        """A stored map."""
        record = self._client.get(f"/maps/{quote(id, safe='')}")
        ids = Ids.of(self._client.get(f"/networks/{record['network']}"))
        return Map(self._client, record["id"], record["network"], ids)

    def cancel(self, job: str) -> None:
        """Cancels one of `jobs`."""
        self._client.call("POST", f"/jobs/{quote(job, safe='')}/cancel")

    @property
    def me(self) -> Json:
        """Whose key this is, and how much they store."""
        return self._client.get("/me")

    @property
    def keys(self) -> pd.DataFrame:
        """Your keys and shares by id, newest first. The administrator sees everyone's."""
        return self._list("/keys", "user name map expires")

    def add_key(self, user: str | None = None, *, name: str | None = None) -> Key:
        """A further key of your own or, for the administrator, of any user."""
        made = self._client.call("POST", "/keys", {"user": user, "name": name})
        return Key(made["id"], made["key"], self._client)

    def withdraw(self, id: str) -> None:
        """Withdraws one of `keys`."""
        self._client.call("DELETE", f"/keys/{quote(id, safe='')}")

    def _list(self, path: str, columns: str) -> pd.DataFrame:
        return to_frame(self._client.items(path), f"id {columns}").set_index("id")


# By folder, with the settings of each. A notebook's cell may be run again, and a folder takes one server at a time.
_opened: dict[Path | None, tuple[Process, dict[str, Any]]] = {}
_opening = threading.Lock()


def open(folder: str | os.PathLike[str] | None = None, **settings: Any) -> Server:
    """Starts a private server that keeps its networks and maps in a folder, or gives the one that runs there.

    With no folder it is the server of `netland.fit`, which keeps nothing. It ends when it is closed, or with Python.
    `settings` are those that the command `netland defaults` lists, such as `threads=4`.
    """
    place = None if folder is None else Path(folder).expanduser().resolve()
    with _opening:
        if place not in _opened or not _opened[place][0].is_running:
            _opened[place] = Process(place, settings), settings
        process, earlier_settings = _opened[place]
    if settings and settings != earlier_settings:
        raise ValueError("This server runs with other settings. Close it first, or leave them out.")
    return Server(process.client, process)


def connect(url: str, key: str | None = None) -> Server:
    """A server that runs elsewhere, such as "http://maps.internal:8080", with any key of its own."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise ValueError(f"{url!r} is no address. Begin it with http:// or https://.")
    client = Client(url, key and key.strip())
    client.get("/networks", limit=1)
    return Server(client)


def fit(
    edges: Any,
    nodes: Any = None,
    *,
    pins: Mapping[Any, Pin] | None = None,
    start: Map | None = None,
    **options: Unpack[Options],
) -> Map:
    """Maps a network, on a private server that ends with Python.

    Args:
        edges: A pandas or polars DataFrame with a row for each link, a networkx or igraph graph, a SciPy sparse
            matrix, or the path of a file.
        nodes: A DataFrame with a row for each node, or a path. Dtypes decide the kinds of its columns.
        pins: Landmarks' names for some nodes, such as {"ann": "managers"}.
        start: An earlier map of this server, whose landmarks keep their indices, names and places.
        options: Those of an upload, such as `directed`, `source`, `target`, `weight`, `time` and `id`, and those of
            a fit, such as `landmarks`, `ignore`, `pin_column`, `period` and `seed`.

    Raises:
        Error: With the `code` and `detail` of the server's problem.
    """
    return open().fit(edges, nodes, pins=pins, start=start, **options)
