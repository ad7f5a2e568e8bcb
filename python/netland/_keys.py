"""The keys of users and of shares."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from ._client import Client


@dataclass(frozen=True)
class Key:
    """A key that was just made. Nothing can show `key` again, and it is left out when a notebook shows this."""

    id: str
    key: str = field(repr=False)
    _client: Client = field(repr=False, compare=False)

    def withdraw(self) -> None:
        """Ends it, at once."""
        self._client.call("DELETE", f"/keys/{self.id}")


@dataclass(frozen=True)
class Share(Key):
    """A key that reads one map. `url` opens that in the explorer, and holds the key."""

    url: str = field(repr=False)


def share(client: Client, map_path: str, expires: datetime | timedelta | None, name: str | None) -> Share:
    if isinstance(expires, timedelta):
        expires = datetime.now(UTC) + expires
    if not isinstance(expires, datetime | None):
        raise TypeError(f"expires is {expires!r}. Give a datetime, or a timedelta such as timedelta(days=7).")
    # pandas cannot give a zone to a time that has none, and Python takes it as local.
    end = expires and datetime.fromisoformat(expires.isoformat()).astimezone(UTC).isoformat()
    made = client.call("POST", f"{map_path}/shares", {"expires": end, "name": name})
    return Share(made["id"], made["key"], client, made["url"])
