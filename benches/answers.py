"""The block model's answers on a planted network of a million links, and what it adds to the stored map.

python3 benches/answers.py target/release/netland
"""

import json
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from service import Service, running

NODES, DEGREE, LANDMARKS = 100_000, 20, 8


def measure(service: Service, what: str, ask: Callable[[int], object], times: int) -> None:
    before, waits = service.cpu_seconds(), []
    for turn in range(times):
        started = time.perf_counter()
        ask(turn)
        waits.append(time.perf_counter() - started)
    processor = (service.cpu_seconds() - before) / times
    print(f"| {what} | {1000 * statistics.median(waits):.1f} | {1000 * processor:.1f} |")


def model_bytes(blob: Path) -> int:
    with blob.open("rb") as file:
        tensors = json.loads(file.read(struct.unpack("<Q", file.read(8))[0]))
    spans = [tensor["data_offsets"] for name, tensor in tensors.items() if name.startswith("model.")]
    return sum(end - start for start, end in spans)


def main(binary: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, running(binary) as service:
        flags = ["community", f"--nodes={NODES}", f"--roles={LANDMARKS}", f"--out={scratch}"]
        subprocess.run([binary, "generate", *flags], check=True, capture_output=True)
        network = service.upload(Path(scratch))
        path = f"/maps/{service.fit(network['id'], LANDMARKS, ignore=['role'])}"
        rows = service.get(f"/networks/{network['id']}/nodes", limit=200 + DEGREE)["items"]

        def locate(turn: int) -> object:
            node = {"links": [row["id"] for row in rows[turn : turn + DEGREE]], "values": rows[turn]["values"]}
            return service.call("POST", f"{path}/locate", json={"nodes": [node]})

        print(f"{network['edges']:,} links\n\n| Answer | Median wait, ms | Processor, ms |\n|---|---|---|")
        measure(service, "The first, which counts the tallies", locate, 1)
        measure(service, "Locate a node, with its five most similar", locate, 200)
        measure(service, "Explain a node", lambda turn: service.get(f"{path}/explanation", id=rows[turn]["id"]), 20)
        measure(service, "List the outliers", lambda _: service.get(f"{path}/outliers"), 3)
        blob = max(service.data.rglob("*.safetensors"), key=model_bytes)
        added = model_bytes(blob)
        print(f"\nThe model adds {added / (blob.stat().st_size - added):.1%} to the stored map.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
