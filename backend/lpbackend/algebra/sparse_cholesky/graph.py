"""The pattern of a symmetric matrix."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Indices


class Graph:
    """Each node's neighbours, in any order. An edge is listed at both ends; no node has a loop."""

    def __init__(self, start: Indices, neighbour: Indices) -> None:
        self.node_count = start.shape[0] - 1
        self.start = start
        self.neighbour = neighbour
