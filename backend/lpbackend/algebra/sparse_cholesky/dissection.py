"""A fill-reducing order by nested dissection, which METIS finds.

A small set of nodes that parts the graph goes last, and each part is ordered in the same way. It
takes several times as long as minimum degree, and is often much better on a large graph.

Karypis and Kumar, A fast and high quality multilevel scheme for partitioning irregular graphs
(1998).
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.sparse_cholesky.graph import Graph
from lpbackend.core.types import Indices


def nested_dissection(graph: Graph) -> Indices:
    """Return the nodes in the order of their elimination."""
    if len(graph.neighbour) == 0:  # METIS would divide by zero, and end the process.
        return np.arange(graph.node_count, dtype=np.int32)
    import pymetis

    kind = pymetis.zero_copy_dtype()
    lists = pymetis.CSRAdjacency(np.asarray(graph.start, kind), np.asarray(graph.neighbour, kind))
    order, _ = pymetis.nested_dissection(lists)
    return np.array(order, dtype=np.int32)
