"""The choice of a border and of an order, by the work that their factors are predicted to take.

No form of the system suits every matrix. Normal equations are the smallest and the most stable, but
a long column fills them. With all but the shortest columns in the border, the ordering itself
decides which to eliminate first: given far more rows than columns, it begins with the rows. Each
further try is made only while the factorisations to come cost several times as much as it does.

Zanetti and Gondzio, A factorisation-based regularised interior point method using the augmented
system (2025).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpbackend.algebra.sparse_cholesky.dissection import nested_dissection
from lpbackend.algebra.sparse_cholesky.elimination_tree import EliminationTree
from lpbackend.algebra.sparse_cholesky.gram import BorderedGram
from lpbackend.algebra.sparse_cholesky.minimum_degree import MinimumDegree
from lpbackend.algebra.sparse_cholesky.supernodes import Supernodes
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Indices

LONG_COLUMN = 40  # Longer columns form the first border that is tried,
SHORT_COLUMN = 2  # and longer ones than these the second.
HARMLESS_WORK = 3e4  # Cliques that take less work than this need no border.
MOST_BORDER_PER_ROW = 2.5  # Most columns of a wider matrix are best eliminated first.
FACTORIZATIONS, SOLVES = 40, 200  # A run takes about so many.
REPAYMENT = 8.0  # A try seldom saves more than half, and often nothing.
AUGMENTED_GAIN = 0.8  # The less stable form must bring the work down to this share.

# Work is counted in units of about a nanosecond.
TERM_WORK = 0.7  # for a product of two entries of a column
DEGREE_WORK, GRAPH_WORK = 2.5, 25.0  # for a step of minimum degree, and for an edge that it reads
DISSECTION_START_WORK, DISSECTION_EDGE_WORK, DISSECTION_NODE_WORK = 1e7, 150.0, 5000.0


class Analysis(NamedTuple):
    """A form of the system in one order, and the work of one factorisation."""

    gram: BorderedGram
    supernodes: Supernodes
    factor_work: float

    @property
    def run_work(self) -> float:
        work: float = FACTORIZATIONS * self.factor_work + SOLVES * self.supernodes.solve_work
        return work / AUGMENTED_GAIN if self.is_augmented else work

    @property
    def is_augmented(self) -> bool:
        lengths = np.diff(self.gram.columns.start)[self.gram.border]
        return bool((lengths <= LONG_COLUMN).any())


def analyse(matrix: SparseMatrix, monitor: Monitor) -> list[Analysis]:
    """Return the forms worth trying by minimum degree, the best first, or none at a stop."""
    rows, tried = matrix.transposed(), list[Analysis]()
    last_work = 0.0
    for border in _borders(matrix):
        if tried and tried[0].run_work < REPAYMENT * last_work:
            break
        gram = BorderedGram(matrix, rows, border)
        graph = gram.graph(monitor)
        if graph is None:
            return []
        ordering = MinimumDegree(graph)
        order = ordering.run(monitor)
        if order is None:
            return []
        tried.append(_in_order(gram, EliminationTree(graph, order)))
        last_work = DEGREE_WORK * ordering.work + GRAPH_WORK * len(graph.neighbour)
    return sorted(tried, key=lambda analysis: analysis.run_work)


def best_with_dissection(tried: list[Analysis], monitor: Monitor) -> Analysis:
    """Return the best of these forms, in their own orders and in nested dissection's."""
    best, spent = tried[0], DISSECTION_START_WORK
    for gram, supernodes, _ in tried:
        graph = supernodes.graph
        spent += DISSECTION_EDGE_WORK * len(graph.neighbour)
        spent += DISSECTION_NODE_WORK * graph.node_count
        if best.run_work < REPAYMENT * spent or monitor.poll():
            break
        dissected = _in_order(gram, EliminationTree(graph, nested_dissection(graph)))
        best = min(best, dissected, key=lambda analysis: analysis.run_work)
        spent *= 2.0  # The form that lost under minimum degree seldom wins under dissection.
    return best


def _borders(matrix: SparseMatrix) -> list[Indices]:
    lengths = np.diff(matrix.start)
    long, others = (np.flatnonzero(lengths > most) for most in (LONG_COLUMN, SHORT_COLUMN))
    borders = [long if _clique_work(lengths[long]) > HARMLESS_WORK else long[:0]]
    if len(borders[0]) < len(others) <= MOST_BORDER_PER_ROW * matrix.row_count:
        borders.append(others)
    return [border.astype(np.int32) for border in borders]


def _in_order(gram: BorderedGram, tree: EliminationTree) -> Analysis:
    supernodes = Supernodes(tree)
    assembly = _clique_work(np.delete(np.diff(gram.columns.start), gram.border))
    return Analysis(gram, supernodes, supernodes.factor_work + assembly)


def _clique_work(lengths: Indices) -> float:
    return TERM_WORK * float((lengths * (lengths + 1.0)).sum()) / 2
