"""A netland server on loopback, for benchmarks to drive."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests


class Service:
    def __init__(self, url: str, pid: int, data: Path = Path()) -> None:
        self.url, self.pid, self.data = url, pid, data
        self.http = requests.Session()
        self.http.trust_env = False

    def call(self, method: str, path: str, **options: Any) -> Any:
        reply = self.http.request(method, self.url + path, timeout=3600, **options)
        if not reply.ok:
            sys.exit(f"{method} {path}: {reply.text}")
        return reply.json() if reply.content else None

    def get(self, path: str, **query: Any) -> Any:
        return self.call("GET", path, params=query)

    def upload(self, folder: Path, directed: bool | None = False) -> Any:
        """Uploads a folder's edges.csv and nodes.csv. curl streams them, whatever their size."""
        parts = [f"-F{part}=@{folder / part}.csv" for part in ("edges", "nodes")]
        url = f"{self.url}/networks" + ("" if directed is None else f"?directed={str(directed).lower()}")
        answer = subprocess.check_output(["curl", "-sS", "--fail-with-body", "--noproxy", "*", *parts, url])
        return json.loads(answer)

    def finish(self, job: Any) -> str:
        """Waits for a job, and gives the id of its map."""
        while job["status"] in ("queued", "running"):
            job = self.get(f"/jobs/{job['id']}", wait=50)
        if job["status"] != "succeeded":
            sys.exit(f"a job did not succeed: {job}")
        return str(job["map"])

    def fit(self, network: str, landmarks: int | str, **params: Any) -> str:
        return self.finish(self.call("POST", "/maps", json={"network": network, "landmarks": landmarks, **params}))

    def zoom(self, parent: str, landmark: int) -> str:
        answer = self.get(f"/maps/{parent}/zoom", landmark=landmark, wait=50)
        return self.finish(answer) if "status" in answer else str(answer["id"])

    def landmarks(self, map_id: str) -> dict[str, int]:
        """Each node's landmark, or -1."""
        found: dict[str, int] = {}
        while items := self.get(f"/maps/{map_id}/nodes", limit=10000, offset=len(found))["items"]:
            found |= {node["id"]: -1 if node["landmark"] is None else node["landmark"] for node in items}
        return found

    def cpu_seconds(self) -> float:
        """The processor time of all its threads so far, on Linux."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def memory(self, field: str) -> int:
        """Bytes of a field of the process's status on Linux: VmRSS now, or VmHWM at the peak."""
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return 1024 * int(next(line for line in lines if line.startswith(field)).split()[1])


@contextmanager
def running(binary: Path, command: str = "serve", **settings: object) -> Iterator[Service]:
    """Starts netland on a free port with an empty data folder, and stops it afterwards."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        flags = [f"--set={key}={value}" for key, value in settings.items()]
        flags += ["--bind=127.0.0.1:0", f"--data-dir={folder}/data"]
        process = subprocess.Popen([binary, command, *flags], stderr=log)
        try:
            while not (found := re.search(r"on (http://[\d.:]+)", Path(log.name).read_text())):
                if process.poll() is not None:
                    sys.exit(Path(log.name).read_text())
                time.sleep(0.05)
            yield Service(found[1], process.pid, Path(folder, "data"))
        finally:
            process.terminate()
            process.wait()
