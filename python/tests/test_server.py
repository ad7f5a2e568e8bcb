import contextlib
import http.server
import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import networkx as nx
import pytest

import netland
from netland import _client


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextlib.contextmanager
def interpreter(script, **variables):
    command, pipe = [sys.executable, "-uc", script], subprocess.PIPE
    options = {"env": os.environ | variables, "text": True, "start_new_session": True}
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def test_a_killed_interpreter_leaves_no_server_and_no_data(tmp_path):
    # The fork lives on, as a worker of multiprocessing might.
    script = "import netland, os, sys; url = netland.open().url; os.fork() or print(url); sys.stdin.read()"
    with interpreter(script, TMPDIR=str(tmp_path), NETLAND_DATABASE_URL="meant for another server") as child:
        url = child.stdout.readline().strip()
        with pytest.raises(netland.Error, match="key_required"):
            netland.connect(url)
        assert [folder.stat().st_mode & 0o777 for folder in tmp_path.iterdir()] == [0o700]
        child.kill()
        wait_until(lambda: not any(tmp_path.iterdir()))
        with pytest.raises(netland.Error, match="unreachable"):
            netland.connect(url)


def test_a_waiting_job_shows_a_bar_and_ctrl_c_cancels_it():
    # With no workers, the job waits for ever.
    script = """
import netland, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background jobs ignore it.
server = netland.open(workers=0)
network = server.example()
try:
    network.fit()
except KeyboardInterrupt:
    print(*server.jobs["status"])
"""
    with interpreter(script) as child:
        assert "fit (queued)" in child.stderr.read(20)
        os.killpg(child.pid, signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "canceled\n"


def test_a_folder_keeps_maps_between_runs(tmp_path):
    graph = nx.grid_2d_graph(4, 4)
    with netland.open(tmp_path) as server:
        assert netland.open(tmp_path).url == server.url
        with pytest.raises(ValueError, match="other settings"):
            netland.open(tmp_path, threads=1)
        fitted = server.fit(graph, landmarks=2)
        nodes = fitted.nodes
    with pytest.raises(netland.Error, match="was closed"):
        fitted.zoom(0)
    with netland.open(tmp_path) as server:
        again = server.map(server.maps.index[0])
        assert again.nodes.equals(nodes)
        assert list(nodes.index) == list(graph)
        again.delete()
        assert server.network(again.network_id).maps.empty


def test_a_server_that_cannot_start_says_why(tmp_path):
    with pytest.raises(netland.Error, match=r"colour.*cannot_start|COLOUR.*cannot_start"):
        netland.open(tmp_path, colour="red")


def test_a_remote_server_gives_the_same_objects(office, office_map, tmp_path):
    with netland.open(tmp_path, write_key="writer", read_key="reader") as host:
        fitted = netland.connect(host.url + "/", key="writer").fit(*office, landmarks=3)
        reader = netland.connect(host.url, key="reader")
        assert reader.map(fitted.id).nodes.equals(office_map.nodes)
        with pytest.raises(netland.Error, match="read_only_key"):
            reader.fit(*office)


def test_a_job_that_another_cancels_is_an_error(tmp_path):
    with netland.open(tmp_path, workers=0) as server:

        def cancel():
            wait_until(lambda: len(server.jobs))
            server.cancel(server.jobs.index[0])

        threading.Thread(target=cancel).start()
        with pytest.raises(netland.Error, match="canceled"):
            server.example().fit()


def test_an_error_carries_the_problem_and_leaves_no_upload(server, office):
    before = len(server.networks)
    with pytest.raises(netland.Error) as caught:
        netland.fit(*office, landmarks=999)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.status) == ("invalid_parameter", 422)
    assert "landmarks" in error.detail
    assert len(server.networks) == before
    with pytest.raises(netland.Error, match="landmerks"):
        netland.fit(*office, landmerks=3)


def test_a_busy_server_is_waited_for_and_a_strange_one_is_named(monkeypatch):
    statuses, pauses = [429, 503, 502], []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(statuses.pop(0))
            if statuses:
                self.send_header("Retry-After", "2")
            self.end_headers()

    monkeypatch.setattr(_client.time, "sleep", pauses.append)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=lambda: [mock.handle_request() for _ in range(3)], daemon=True).start()
        with pytest.raises(netland.Error, match=r"502.*unexpected_answer"):
            netland.connect(f"http://127.0.0.1:{mock.server_port}")
    assert pauses == [2, 2]
