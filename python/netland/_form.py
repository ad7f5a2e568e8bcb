"""The body of an upload."""

import io
import secrets
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ._client import Client, Json, progress_bar, to_text
from ._options import for_server

ROWS_IN_A_CHUNK = 1 << 16
BYTES_IN_A_CHUNK = 1 << 20
# A chunk of a file, and the part of the whole that has then been read.
Chunks = Iterator[tuple[bytes, float]]


class Form:
    """A multipart body that is written as it is sent, and again if it must be sent again."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = for_server(options)
        self._files: dict[str, tuple[str, Callable[[], Chunks]]] = {}
        self._boundary = secrets.token_hex(16)

    def add_path(self, field: str, path: Path) -> None:
        # Were it first opened while it is sent, a missing file would look like a broken connection.
        path.open("rb").close()
        self._files[field] = (path.name, lambda: _file_chunks(path))

    def add_links(self, table: Any, *, needs_quotes: bool) -> None:
        """As CSV, which the server reads fastest, and faster still with no quotes."""
        self._files["edges"] = ("edges.csv", lambda: _csv_chunks(table, needs_quotes))

    def add_nodes(self, table: Any) -> None:
        """As Parquet, which has lists."""
        file = io.BytesIO()
        pyarrow.parquet.write_table(table, file, compression="none")
        self._files["nodes"] = ("nodes.parquet", lambda: iter([(file.getvalue(), 1.0)]))

    def send(self, client: Client, path: str) -> Json:
        answer: Json = client.send("POST", path, None, self, f"multipart/form-data; boundary={self._boundary}").json()
        return answer

    def __iter__(self) -> Iterator[bytes]:
        opening = f"--{self._boundary}\r\nContent-Disposition: form-data; name="
        for name, value in self.options.items():
            yield f'{opening}"{name}"\r\n\r\n{to_text(value)}\r\n'.encode()
        for field, (name, read) in self._files.items():
            safe_name = "".join(letter if letter.isprintable() and letter not in '"\\' else "_" for letter in name)
            yield f'{opening}"{field}"; filename="{safe_name}"\r\n\r\n'.encode()
            with progress_bar(f"Sending the {field}", 100) as bar:
                for chunk, done in read():
                    yield chunk
                    bar.update(round(100 * done) - bar.n)
            yield b"\r\n"
        yield f"--{self._boundary}--\r\n".encode()


def _file_chunks(path: Path) -> Chunks:
    size, done = path.stat().st_size, 0
    with path.open("rb") as file:
        while chunk := file.read(BYTES_IN_A_CHUNK):
            done += len(chunk)
            yield chunk, done / max(size, done)


def _csv_chunks(table: Any, needs_quotes: bool) -> Chunks:
    quoting = "needed" if needs_quotes else "none"
    for start in range(0, max(len(table), 1), ROWS_IN_A_CHUNK):
        file = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=start == 0, batch_size=ROWS_IN_A_CHUNK, quoting_style=quoting)
        pyarrow.csv.write_csv(table.slice(start, ROWS_IN_A_CHUNK), file, options)
        yield file.getvalue().to_pybytes(), start / max(len(table), 1)
