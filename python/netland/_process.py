"""A private server: a child process on loopback, which ends when its standard input closes."""

import os
import secrets
import shutil
import subprocess
import tempfile
import weakref
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from ._client import Client, Error, to_text

# Held here, so that a server lasts for as long as its maps may be in use.
_running: set[subprocess.Popen[bytes]] = set()


def find_binary() -> str:
    """The one that was installed with this package, whether or not its environment is active."""
    for package in metadata.distributions(name="netland", path=[str(Path(__file__).parent.parent)]):
        for file in package.files or []:
            if file.name in ("netland", "netland.exe") and (path := Path(str(file.locate()))).is_file():
                return str(path)
    if on_path := shutil.which("netland"):
        return on_path
    raise Error("cannot_start", "The netland command is missing. Install the package again, or put it on PATH.")


class Process:
    def __init__(self, folder: Path | None, settings: Mapping[str, Any]) -> None:
        key = secrets.token_urlsafe(24)
        # The user's variables describe another server, perhaps with a database and a public address.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("NETLAND_")}
        variables |= {"NETLAND_WRITE_KEY": key, "NETLAND_LOG_LEVEL": "error"}
        variables |= {f"NETLAND_{name.upper()}": to_text(value) for name, value in settings.items()}
        place = "--temporary" if folder is None else f"--data-dir={folder}"
        with tempfile.TemporaryFile() as log:
            self._child = subprocess.Popen(
                [find_binary(), "serve", "--attached", "--bind=127.0.0.1:0", place],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=variables,
                # Ctrl-C is for the interpreter, which cancels the job and keeps the server.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            _running.add(self._child)
            # It also runs when the interpreter exits, so that the folder is free for the next one.
            self.stop = weakref.finalize(self._child, _stop, self._child)
            assert self._child.stdout
            with self._child.stdout as output:
                url = output.readline().decode().strip()
            if not url:
                self.stop()
                log.seek(0)
                said = log.read().decode(errors="replace").strip().removeprefix("error: ")
                raise Error("cannot_start", said or f"The server ended with status {self._child.returncode}.")
        self.client = Client(url, variables["NETLAND_WRITE_KEY"], is_private=True)

    @property
    def is_running(self) -> bool:
        return self._child in _running and self._child.poll() is None


def _stop(child: subprocess.Popen[bytes]) -> None:
    if child in _running and child.stdin:
        _running.remove(child)
        child.stdin.close()
        child.wait()


def _disown() -> None:
    """A fork must not hold the pipes open, or the servers would outlive their interpreter."""
    while _running:
        if pipe := _running.pop().stdin:
            pipe.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
