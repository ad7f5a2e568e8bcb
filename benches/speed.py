"""Time and memory on planted networks. A time is that of a whole job, from request to stored map."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import peers
from networks import Network, generate
from report import table
from service import Service, running


def fit_seconds(service: Service, uploaded: str, network: Network, landmarks: int | str, runs: int = 5) -> float:
    fit = partial(service.fit, uploaded, landmarks, ignore=network.withhold)
    return median(peers.timed(partial(fit, seed=seed))[0] for seed in range(runs))


def against_peers(binary: Path, million: Network, others: dict[str, Network]) -> None:
    with running(binary) as service:
        uploaded = service.upload(million.folder)["id"]
        ours = fit_seconds(service, uploaded, million, 5)
        map_id = service.fit(uploaded, 5, ignore=million.withhold)
        zoom = median(peers.timed(partial(service.zoom, map_id, landmark))[0] for landmark in range(5))
        rows = [["netland", f"{ours:.2f}", f"{million.score(service.landmarks(map_id)):.2f}", "", ""]]
        for name, method in [("Leiden", peers.leiden), ("Spectral k-means", peers.spectral)]:
            seconds, groups = sorted(method(million) for _ in range(3))[1]
            rows.append(
                [
                    name,
                    f"{seconds:.2f}",
                    f"{million.score(groups):.2f}",
                    f"{seconds / ours:.1f}",
                    f"{seconds / zoom:.0f}",
                ]
            )
        table("A million links", ["Method", "Seconds", "AMI", "Ratio to a fit", "Ratio to a zoom"], rows)
        jobs = {"a zoom": zoom, "`auto`": fit_seconds(service, uploaded, million, "auto", 3)}
        for name, network in others.items():
            jobs[name] = fit_seconds(service, service.upload(network.folder)["id"], network, network.roles)
        table(
            "Other jobs",
            ["Job", "Seconds", "Of the million-link fit"],
            [[job, f"{s:.3f}", f"{s / ours:.2f}"] for job, s in jobs.items()],
        )


def scaling(binary: Path, scratch: Path, sizes: list[tuple[int, int, int]], rounds: int) -> None:
    """Each size is nodes, roles and threads, on a server of its own so that the peak is its own.

    A shared machine's speed drifts, so the sizes take turns and are compared within each round.
    """
    rows, fits, times = [], [], []
    with ExitStack() as servers:
        for nodes, roles, threads in sizes:
            network = generate(binary, scratch, "star", nodes, roles)
            service = servers.enter_context(running(binary, threads=threads))
            upload, stored = peers.timed(partial(service.upload, network.folder))
            fits.append(partial(service.fit, stored["id"], roles, ignore=network.withhold))
            seconds, map_id = peers.timed(fits[-1])
            times.append([seconds])
            peak = service.memory("VmHWM") / stored["edges"]
            nmi = service.get(f"/maps/{map_id}/compare", column=network.label)["nmi"]
            rows.append([f"{stored['edges']:,}", roles, threads, f"{peak:.0f}", f"{nmi:.2f}", f"{upload:.2f}"])
        for seed in range(1, rounds):
            for fit, own in zip(fits, times, strict=True):
                own.append(peers.timed(partial(fit, seed=seed))[0])
    for row, own in zip(rows, times, strict=True):
        low, middle, high = np.percentile(np.divide(own, times[0]), [25, 50, 75])
        row += [f"{median(own):.2f}", f"{middle:.2f} ({low:.2f}–{high:.2f})"]
    header = ["Links", "K", "Threads", "Peak bytes a link", "NMI", "Upload, s", "Fit, s", "Ratio to row 1 (quartiles)"]
    table("Scaling", header, rows)


def run(binary: Path, networks: dict[str, Network], scratch: Path) -> None:
    others: dict[str, Network] = {name: networks[name] for name in ("cora", "facebook_pages") if name in networks}
    others["uneven roles and hubs"] = generate(binary, scratch, "star", 100_000, 5, "--uneven=10", "--hubs")
    against_peers(binary, generate(binary, scratch, "star", 100_000), others)
    scaling(binary, scratch, [(100_000, 8, 2), (100_000, 8, 1), (100_000, 32, 2), (1_000_000, 8, 2)], rounds=5)
