"""The package against the API's own description, and the example notebook."""

from pathlib import Path

import nbclient
import nbformat
import pytest
import requests

from netland import Atlas, LinkPredictor, Map, Network, Selection, Server
from netland._options import FitOptions, UploadOptions

# For each route, what serves the same purpose. Probes and metrics are for machines.
ROUTES = {
    **dict.fromkeys(["GET /healthz", "GET /readyz", "GET /metrics"]),
    **dict.fromkeys(["POST /maps", "GET /jobs/{id}", "GET /jobs/{id}/events"], Server.fit),
    "GET /me": Server.me,
    "GET /keys": Server.keys,
    "POST /keys": Server.add_key,
    "DELETE /keys/{id}": Server.withdraw,
    "POST /maps/{id}/shares": Map.share,
    "GET /networks/{id}/grants": Network.grants,
    **dict.fromkeys(["POST /networks/{id}/grants", "DELETE /networks/{id}/grants/{user}"], Network.grant),
    "GET /jobs": Server.jobs,
    "POST /jobs/{id}/cancel": Server.cancel,
    "GET /maps": Server.maps,
    "GET /networks": Server.networks,
    "POST /networks": Server.upload,
    "POST /networks/preview": Server.upload,
    "POST /networks/example": Server.example,
    "GET /networks/{id}": Network.info,
    "PATCH /networks/{id}": Network.rename,
    "DELETE /networks/{id}": Network.delete,
    "GET /networks/{id}/edges": Network.edges,
    "GET /networks/{id}/nodes": Network.nodes,
    "POST /networks/{id}/revisions": Network.revise,
    "GET /maps/{id}": Map.info,
    "DELETE /maps/{id}": Map.delete,
    **dict.fromkeys(["POST /maps/{id}/alternatives", "GET /maps/{id}/alternatives"], Map.alternatives),
    "GET /maps/{id}/attributes": Map.attributes,
    "GET /maps/{id}/changes": Map.changes,
    "GET /maps/{id}/compare": Map.compare,
    "GET /maps/{id}/explanation": Map.explain,
    "GET /maps/{id}/export": Map.save,
    "GET /maps/{id}/graph": Map.sample,
    "GET /maps/{id}/history": Map.history,
    "GET /maps/{id}/landmarks/{k}": Map.profile,
    "PATCH /maps/{id}/landmarks/{k}": Map.rename,
    "GET /maps/{id}/lineage": Map.lineage,
    "POST /maps/{id}/locate": Map.locate,
    "POST /maps/{id}/merge": Map.merge,
    "GET /maps/{id}/moves": Map.moves,
    "GET /maps/{id}/nodes": Map.search,
    "GET /maps/{id}/nodes/{node}": Map.nodes,
    "GET /maps/{id}/nodes/{node}/explanation": Map.explain,
    "GET /maps/{id}/outliers": Map.outliers,
    "GET /maps/{id}/periods": Map.periods,
    "GET /maps/{id}/questions": Map.questions,
    "GET /maps/{id}/roads/{source}/{target}": Map.links,
    "GET /maps/{id}/scatter": Map.scatter,
    "GET /maps/{id}/suspects": Map.suspects,
    "GET /maps/{id}/theta": Map.theta,
    "GET /maps/{id}/trust": Map.trust,
    "POST /maps/{id}/trust": Map.trust,
    "GET /maps/{id}/unmatched": Map.unmatched,
    "GET /maps/{id}/events": Map.events,
    "GET /maps/{id}/latest": Map.latest,
    "POST /maps/{id}/updates": Map.update,
    "GET /maps/{id}/updates": Map.editions,
    "DELETE /maps/{id}/updates": Map.keep,
    "GET /maps/{id}/zoom": Map.zoom,
    "GET /maps/{id}/bridges": Map.bridges,
    "GET /maps/{id}/neighbors": Map.neighbors,
    "POST /maps/{id}/links": Map.link_predictor,
    "GET /maps/{id}/links": LinkPredictor.report,
    **dict.fromkeys(["GET /maps/{id}/links/missing", "GET /maps/{id}/links/table"], LinkPredictor.missing),
    "GET /maps/{id}/links/surprising": LinkPredictor.surprising,
    "POST /maps/{id}/links/score": LinkPredictor.score,
    "POST /maps/{id}/atlas": Map.atlas,
    "GET /jobs/{id}/atlas": Map.atlas,
    "GET /maps/{id}/atlas": Atlas.info,
    "DELETE /maps/{id}/atlas": Atlas.delete,
    "GET /maps/{id}/atlas/nodes": Atlas.members,
    "GET /maps/{id}/atlas/regions": Atlas.regions,
    "GET /maps/{id}/atlas/regions/{path}": Atlas.profile,
    "PATCH /maps/{id}/atlas/regions/{path}": Atlas.rename,
    "GET /maps/{id}/atlas/roads": Atlas.roads,
    **dict.fromkeys(["GET /maps/{id}/atlas/viewport", "POST /maps/{id}/atlas/viewport"], Atlas.viewport),
    "GET /maps/{id}/values": Map.values,
    "POST /maps/{id}/selection": Selection.profile,
    "POST /maps/{id}/selection/nodes": Selection.ids,
    "POST /maps/{id}/selection/table": Selection.nodes,
}


@pytest.fixture(scope="module")
def document(server):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{server.url}/openapi.json").json()


def test_every_route_has_its_counterpart(document):
    assert {f"{method.upper()} {path}" for path, methods in document["paths"].items() for method in methods} == set(
        ROUTES
    )


def test_every_option_is_typed(document):
    def parameters(path):
        return {each["name"] for each in document["paths"][path]["post"]["parameters"] if each["in"] == "query"}

    assert parameters("/networks") == set(UploadOptions.__annotations__)
    assert parameters("/networks/{id}/revisions") == {"forget", *UploadOptions.__annotations__}
    fit = document["components"]["schemas"]["FitRequest"]["properties"]
    assert set(fit) == {"network", "from", "pins", *FitOptions.__annotations__}


def test_the_example_notebook_runs_and_shows_figures(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    assert (tmp_path / "finer.svg").exists()
