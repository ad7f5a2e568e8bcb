"""A stored network."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack
from urllib.parse import quote

import pandas as pd

from ._client import Client, Json
from ._frames import link_frame, to_frame
from ._ids import Ids
from ._map import Map, submit_fit
from ._options import FitOptions, Pin, UploadOptions
from ._upload import revision_form


class Network:
    """A network that a server has read, and can fit many times. `Server.upload` makes one."""

    def __init__(self, client: Client, id: str, ids: Ids) -> None:
        self.id = id
        self._client, self._ids, self._path = client, ids, f"/networks/{id}"

    def __repr__(self) -> str:
        return f"<netland.Network {self.id}>"

    @property
    def info(self) -> Json:
        """Its name, sizes, columns, link types and span of time, and the `report` of how it was read."""
        return self._client.get(self._path)

    @property
    def nodes(self) -> pd.DataFrame:
        """The nodes' attributes as they were read, by id."""
        items = self._client.items(f"{self._path}/nodes")
        columns = [column["name"] for column in self.info["columns"]]
        index = self._ids.read_all([item["id"] for item in items])
        return pd.DataFrame([item["values"] for item in items], columns=columns).set_axis(index)

    @property
    def edges(self) -> pd.DataFrame:
        """Each linked pair once, with its `weight`."""
        return link_frame(self._client.items(f"{self._path}/edges"), self._ids)

    @property
    def maps(self) -> pd.DataFrame:
        """Its maps by id, newest first."""
        return to_frame(self._client.items("/maps", network=self.id), "id").set_index("id")

    def fit(
        self, *, pins: Mapping[Any, Pin] | None = None, start: Map | None = None, **options: Unpack[FitOptions]
    ) -> Map:
        """Fits a map. `pins` names the landmarks of some nodes, and `start` is an earlier map to start from."""
        job = submit_fit(self._client, self.id, self._ids, pins, start, options)
        return Map(self._client, self._client.made_map(job), self.id, self._ids)

    def rename(self, name: str) -> None:
        """Changes the name that lists and figures show."""
        self._client.change("PATCH", self._path, {"name": name})

    def revise(self, nodes: Any = None, *, forget: Sequence[str] = (), **options: Unpack[UploadOptions]) -> "Network":
        """A copy that is read with other options, or has the columns of a table of nodes too.

        `forget` names earlier options that are to be guessed again.
        """
        ids = copy.copy(self._ids)
        form = revision_form(self._client, nodes, ids, {**options, "forget": list(forget)})
        return Network(self._client, form.send(self._client, f"{self._path}/revisions")["id"], ids)

    @property
    def grants(self) -> pd.DataFrame:
        """The `right` of each user whom the owner has let in."""
        return to_frame(self._client.items(f"{self._path}/grants"), "user right").set_index("user")

    def grant(self, user: str, right: Literal["read", "edit"] | None = "read") -> None:
        """Lets a user, or every user as "*", read or edit it and its maps. None withdraws the grant."""
        if right is None:
            self._client.call("DELETE", f"{self._path}/grants/{quote(user, safe='')}")
        else:
            self._client.call("POST", f"{self._path}/grants", {"user": user, "right": right})

    def delete(self) -> None:
        """Deletes it and all its maps."""
        self._client.change("DELETE", self._path)
