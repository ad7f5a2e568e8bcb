"""The conventions of the HTTP API: keys, problems, pages and jobs."""

import contextlib
import json
import time
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlsplit

import requests
from tqdm import tqdm

Json = dict[str, Any]

LARGEST_PAGE = 10_000
SECONDS_BEFORE_A_BAR = 1
SECONDS_BETWEEN_POLLS = 0.5
SECONDS_OF_RETRIES = 60
SECONDS_TO_CONNECT = 30


class Error(Exception):
    """A problem that netland reports. Branch on `code`, and show `detail`.

    `status` is the HTTP status, or None if no server answered. With `ambiguous_file`, each of `readings` has a
    `summary`, and the `options` to give as keywords.
    """

    def __init__(self, code: str, detail: str, status: int | None = None, readings: Iterable[Json] = ()) -> None:
        super().__init__(code, detail, status)
        self.code, self.detail, self.status = code, detail, status
        flags = {"true": True, "false": False}
        self.readings = [
            each | {"options": {name: flags.get(value, value) for name, value in each["options"].items()}}
            for each in readings
        ]

    def __str__(self) -> str:
        lines = [f"{self.detail} ({self.code})"]
        for reading in self.readings:
            keywords = ", ".join(f"{name}={value!r}" for name, value in reading["options"].items())
            lines.append(f"  {keywords}  # {reading['summary']}")
        return "\n".join(lines)


def progress_bar(description: str, total: int) -> "tqdm[Any]":
    layout = "{desc}: {percentage:3.0f}% {bar} {elapsed}"
    return tqdm(desc=description, total=total, delay=SECONDS_BEFORE_A_BAR, leave=False, miniters=0, bar_format=layout)


def to_json(value: Any) -> str:
    def plain(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        return list(other) if isinstance(other, Iterable) else str(other)

    return json.dumps(value, default=plain)


def to_text(value: Any) -> str:
    """A parameter as a query or a form gives it."""
    if isinstance(value, bool | Mapping):
        return to_json(value)
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value)


class Client:
    def __init__(self, url: str, key: str | None, *, is_private: bool = False) -> None:
        self.url, self.key, self.is_private = url.rstrip("/"), key, is_private
        # It rises when something stored is changed, so that what was read before is read again.
        self.changes = 0

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        body: bytes | Iterable[bytes] | None = None,
        content_type: str = "application/json",
    ) -> requests.Response:
        """Waits out a busy server, so `body` must bear being read again."""
        params = {name: to_text(value) for name, value in (query or {}).items() if value is not None}
        headers = {} if body is None else {"Content-Type": content_type}
        deadline = time.monotonic() + SECONDS_OF_RETRIES
        while not (reply := self._attempt(requests.Request(method, self.url + path, headers, None, body, params))).ok:
            pause = reply.headers.get("Retry-After", "")
            if not pause.isdecimal() or time.monotonic() + int(pause) > deadline:
                raise _problem(reply)
            time.sleep(max(int(pause), 1))
        return reply

    def _attempt(self, request: requests.Request) -> requests.Response:
        # A connection for each request is safe in threads, and after a fork.
        with requests.Session() as session:
            if self.key:
                session.auth = self._authorize
            if urlsplit(self.url).hostname in ("127.0.0.1", "::1", "localhost"):
                # A proxy cannot reach this machine's loopback, and compression would only slow it.
                session.trust_env = False
                session.headers["Accept-Encoding"] = "identity"
            prepared = session.prepare_request(request)
            settings = session.merge_environment_settings(prepared.url, {}, None, None, None)
            try:
                return session.send(prepared, timeout=(SECONDS_TO_CONNECT, None), **settings)
            except requests.RequestException as error:
                cure = "It was closed, or has stopped." if self.is_private else "Check the address, and that it runs."
                raise Error("unreachable", f"The server at {self.url} does not answer. {cure}") from error

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self.key}"
        return request

    def call(self, method: str, path: str, body: Json | None = None, /, **query: Any) -> Json:
        reply = self.send(method, path, query, None if body is None else to_json(body).encode())
        try:
            answer: Json = reply.json() if reply.content else {}
        except ValueError:
            raise _problem(reply) from None
        return answer

    def get(self, path: str, /, **query: Any) -> Json:
        return self.call("GET", path, **query)

    def change(self, method: str, path: str, body: Json | None = None) -> None:
        self.call(method, path, body)
        self.changes += 1

    def items(self, path: str, /, limit: int | None = None, **query: Any) -> list[Json]:
        """The first `limit` items of a list, or all of them."""
        page = self.get(path, limit=LARGEST_PAGE if limit is None else min(limit, LARGEST_PAGE), **query)
        items: list[Json] = page["items"]
        wanted = page["total"] if limit is None else min(limit, page["total"])
        with progress_bar("Reading", wanted) as bar:
            while page["items"] and len(items) < wanted:
                bar.update(len(items) - bar.n)
                page = self.get(path, limit=min(wanted - len(items), LARGEST_PAGE), offset=len(items), **query)
                items += page["items"]
        return items

    def finish(self, job: Json) -> Json:
        """Waits for a job to succeed. An interrupt cancels it."""
        path = f"/jobs/{job['id']}"
        try:
            with progress_bar(job["kind"], 100) as bar:
                while job["status"] in ("queued", "running"):
                    job = self.get(path, wait=SECONDS_BETWEEN_POLLS)
                    progress = job["progress"]
                    bar.set_description_str(f"{job['kind']} ({progress['stage'] or job['status']})", refresh=False)
                    bar.update(round(100 * progress["fraction"]) - bar.n)
        except KeyboardInterrupt:
            with contextlib.suppress(Error):
                self.call("POST", f"{path}/cancel")
            raise
        if job["status"] == "succeeded":
            return job
        if problem := job["error"]:
            raise Error(problem["code"], problem["detail"], problem["status"])
        raise Error("canceled", "The job was canceled.", 409)

    def made_map(self, answer: Json) -> str:
        """The id of the map that an answer is, or that its job makes."""
        return str(self.finish(answer)["map"] if "status" in answer else answer["id"])


def _problem(reply: requests.Response) -> Error:
    try:
        problem = reply.json()
        return Error(problem["code"], problem["detail"], reply.status_code, problem.get("readings", ()))
    except (ValueError, KeyError, TypeError):
        detail = f"{reply.url} answered {reply.status_code} {reply.reason}, and not as netland does. Check the address."
        return Error("unexpected_answer", detail, reply.status_code)
