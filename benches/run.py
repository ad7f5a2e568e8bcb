#!/usr/bin/env python3
"""Reruns the figures of docs/benchmarks.md, printing Markdown tables and saving plots.

pip install -r benches/requirements.txt
benches/run.py target/release/netland NETWORKS [truth] [defaults] [limit] [confidence] [race] [paper] [speed] [huge]
"""

import argparse
import tempfile
from pathlib import Path

import detection
import paper
import race
import speed
import truth
from networks import labelled
from service import running

USUAL_PARTS = ["truth", "defaults", "limit", "confidence", "race", "paper", "speed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("networks", type=Path, help="a folder of networks; see networks.py")
    parser.add_argument("parts", nargs="*", default=USUAL_PARTS, help="`huge` fits 100 million links")
    parser.add_argument("--out", type=Path, default=Path("target/benchmarks"), help="for plots and the peers' scores")
    parser.add_argument("--graph-tool", type=Path, metavar="PYTHON", help="a Python that has graph-tool")
    parser.add_argument("--seeds", type=int, default=3, help="of each fit in `truth` and `defaults`")
    args = parser.parse_args()
    if unknown := set(args.parts) - {*USUAL_PARTS, "huge"}:
        parser.error(f"there is no part {unknown.pop()}")
    networks = labelled(args.networks)
    if "paper" in args.parts and not {"hospital", "enron"} <= networks.keys():
        parser.error(f"`paper` needs the networks hospital and enron under {args.networks}; name the other parts")
    args.out.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as scratch:
        if "truth" in args.parts:
            with running(args.binary) as service:
                truth.run(service, networks, args.out, args.graph_tool, args.seeds)
                folders = sorted(edges.parent for edges in args.networks.glob("*/edges.csv"))
                truth.choose_blind(service, [folder for folder in folders if folder.name not in networks])
        if "defaults" in args.parts:
            with running(args.binary) as service:
                truth.compare_defaults(service, networks, args.seeds)
        if "limit" in args.parts:
            with running(args.binary) as service:
                detection.planted(service, args.out, Path(scratch), args.graph_tool)
        if "confidence" in args.parts:
            with running(args.binary) as service:
                detection.confidence(service, networks)
        if "race" in args.parts:
            race.run(args.binary, networks, Path(scratch))
        if "paper" in args.parts:
            with running(args.binary) as service:
                paper.run(service, args.binary, networks, args.out, Path(scratch))
        if "speed" in args.parts:
            speed.run(args.binary, networks, Path(scratch))
        if "huge" in args.parts:
            speed.scaling(args.binary, Path(scratch), [(10_000_000, 8, 2)], rounds=1)


if __name__ == "__main__":
    main()
