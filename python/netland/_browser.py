"""Opening the explorer."""

import atexit
import html
import tempfile
from pathlib import Path
from urllib.parse import urlencode

from ._client import Client


def explorer_address(client: Client, page: str) -> str:
    """An address that holds no key, since others can read a browser's command line and a notebook's output.

    For a private server it is that of a file which only this user can read, and which redirects with the key.
    A shared server's key outlasts this run, so the explorer asks for it.
    """
    address = f"{client.url}/#{page}"
    if not client.is_private:
        return address
    target = html.escape(f"{address}?{urlencode({'key': client.key})}")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="netland-", suffix=".html", delete=False) as file:
        file.write(f'<!doctype html><meta http-equiv="refresh" content="0;url={target}"><a href="{target}">netland</a>')
    path = Path(file.name)
    atexit.register(path.unlink, missing_ok=True)
    return path.as_uri()
