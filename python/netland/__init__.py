"""Turns a network into a map of the roles that its nodes play.

>>> import netland
>>> m = netland.fit(edges, nodes=people, landmarks=4)
>>> m.nodes, m.landmarks, m.roads
>>> m.zoom(0).save("finer.svg")
"""

from ._atlas import Atlas
from ._client import Error
from ._keys import Key, Share
from ._links import LinkPredictor
from ._map import Map, Theta
from ._network import Network
from ._selection import Selection
from ._server import Server, connect, fit
from ._server import open as open

# `open` is left out, so that `import *` does not hide the built-in one.
__all__ = [
    "Atlas",
    "Error",
    "Key",
    "LinkPredictor",
    "Map",
    "Network",
    "Selection",
    "Server",
    "Share",
    "Theta",
    "connect",
    "fit",
]
