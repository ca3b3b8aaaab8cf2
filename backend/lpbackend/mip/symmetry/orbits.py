"""Orbital branching and orbital fixing.

Take the symmetries that map a node's branchings to themselves, and the orbit O of column j under
them. If a point of the node has x_k > v for some k in O, then an equally good one has x_j > v. So
beside the child x_j >= v + 1, the other may have x_k <= v for all of O.

Ostrowski, Linderoth, Rossi and Smriglio, Orbital branching (2011).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.indexing import bound_index, column_of, is_upper_bound
    from lpbackend.mip.tree.path import Path


class Orbits:
    """One worker's view of the generators: those that move column j are from its `first_move` on.

    `branched` has the tightest value that the branchings give each bound, times -1 for a lower one.
    """

    def __init__(self, generators: list[Any], column_count: Index) -> None:
        moved = np.concatenate([each.moved for each in generators])
        order = np.argsort(moved, kind="stable")
        sizes = [len(each.moved) for each in generators]
        self.generator = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[order]
        self.image = np.concatenate([each.image for each in generators]).astype(np.int32)[order]
        self.first_move = np.searchsorted(moved[order], np.arange(column_count + 1)).astype(
            np.int32
        )
        self.is_broken = np.zeros(len(sizes), dtype=np.int8)
        self.is_in_orbit = np.zeros(column_count, dtype=np.int8)
        self.orbit = np.zeros(column_count, dtype=np.int32)
        self.branched = np.full(2 * column_count, np.inf)

    def extend_branching(self, path: Path) -> None:
        """If the path ends by branching down, give the same bound to the column's whole orbit.

        The new bounds count as branchings, since they define the node: no symmetry may break them.
        """
        last: Index = path.length - 1
        j, value = column_of(path.bound[last]), path.value[last]
        if is_upper_bound(path.bound[last]) and self.first_move[j] < self.first_move[j + 1]:
            self.find_stabiliser(path, last)
            for k in range(1, self.find_orbit(j)):
                path.decide(bound_index(self.orbit[k], True), value, True)

    def find_stabiliser(self, path: Path, length: Index) -> None:
        """Mark as broken each generator that does not keep the first branchings of a path."""
        for g in range(self.is_broken.shape[0]):
            self.is_broken[g] = False
        for k in range(length):
            if path.is_branching[k]:
                value: float = path.value[k] if is_upper_bound(path.bound[k]) else -path.value[k]
                self.branched[path.bound[k]] = min(self.branched[path.bound[k]], value)
        for k in range(length):
            if path.is_branching[k]:
                bound: Index = path.bound[k]
                j: Index = column_of(bound)
                for move in range(self.first_move[j], self.first_move[j + 1]):
                    image: Index = bound_index(self.image[move], is_upper_bound(bound))
                    self.is_broken[self.generator[move]] |= (
                        self.branched[image] != self.branched[bound]
                    )
        for k in range(length):
            self.branched[path.bound[k]] = INFINITY

    def find_orbit(self, j: Index) -> Index:
        """List the orbit of column j under the unbroken generators, and return its size."""
        self.orbit[0], self.is_in_orbit[j] = j, True
        size: Index = 1
        done: Index = 0
        while done < size:
            j = self.orbit[done]
            done += 1
            for move in range(self.first_move[j], self.first_move[j + 1]):
                image: Index = self.image[move]
                if not (self.is_broken[self.generator[move]] or self.is_in_orbit[image]):
                    self.orbit[size], self.is_in_orbit[image] = image, True
                    size += 1
        for k in range(size):
            self.is_in_orbit[self.orbit[k]] = False
        return size
