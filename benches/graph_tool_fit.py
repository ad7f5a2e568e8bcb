"""Fits graph-tool's block model to a graph on standard input. It runs under graph-tool's own Python."""

import json
import resource
import sys
import time

import graph_tool.all as graph_tool

LIMIT_SECONDS = 120


def main() -> None:
    job = json.load(sys.stdin)
    graph = graph_tool.Graph(directed=False)
    graph.add_vertex(job["nodes"])
    graph.add_edge_list(job["links"])
    graph_tool.seed_rng(1)
    graph_tool.openmp_set_num_threads(1)
    resource.setrlimit(resource.RLIMIT_CPU, (LIMIT_SECONDS, LIMIT_SECONDS))
    started = time.process_time()
    if job["groups"] is None:
        state = graph_tool.minimize_nested_blockmodel_dl(graph).get_levels()[0]
    else:
        bounds = {"B_min": job["groups"], "B_max": job["groups"]}
        state = graph_tool.minimize_blockmodel_dl(graph, multilevel_mcmc_args=bounds)
    json.dump([time.process_time() - started, state.get_blocks().a.tolist()], sys.stdout)


if __name__ == "__main__":
    main()
