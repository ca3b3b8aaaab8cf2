"""Generators of a program's symmetry group, by colour refinement of its graph.

Columns are coloured by cost, bounds and type, rows by their sides, and edges by their entries.
Refinement recolours each vertex by the colours around it, until no class splits. To find a symmetry
that maps u to v, one copy of the graph singles out u and another v, and both are refined until they
match. Colours are hashes, so each permutation is verified on the matrix. Some may be missed.

McKay and Piperno, Practical graph isomorphism, II (2014). Darga, Sakallah and Markov, Faster
symmetry discovery using sparsity of symmetries (2008).
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.program import Program
from lpbackend.mip.matrix_graph import edges
from lpbackend.mip.monitor import MipMonitor

ROUND_OVERHEAD = 3000  # A round of refinement costs as much as so many more edges.
WORK_PER_EDGE, LEAST_WORK, MOST_WORK = 1000, 3_000_000, 40_000_000
MOST_MOVES = 1_000_000  # The generators together move at most so many columns.
MOST_CONJUGATES = 3000
MOST_MISSES = 3  # After so many failed matches, the rest of a class is passed over.


class Generator(NamedTuple):
    """The columns that a symmetry moves, in rising order, and their images."""

    moved: Any
    image: Any

    def apply(self, columns: Any) -> Any:
        place = np.minimum(np.searchsorted(self.moved, columns), len(self.moved) - 1)
        return np.where(self.moved[place] == columns, self.image[place], columns)

    def conjugate(self, by: Generator) -> Generator:
        """Return this symmetry with its columns renamed by another."""
        moved, image = by.apply(self.moved), by.apply(self.image)
        order = np.argsort(moved)
        return Generator(moved[order], image[order])


def find_generators(program: Program, monitor: MipMonitor) -> list[Generator]:
    """Follow a chain of stabilisers: find the orbit of an integer, fix that integer, and repeat.

    If two generators swap block 1 with blocks 2 and 3, their conjugate swaps 2 and 3. So all swaps
    of an orbitope's columns are listed, and they generate the stabiliser of any of its columns.
    """
    graph = _Graph(program, monitor)
    colours = graph.refined(graph.first_colours)
    is_candidate = np.array(program.integer)
    generators: list[Generator] = []
    stabiliser: list[Generator] = []
    moves = 0
    while not graph.is_spent() and moves < MOST_MOVES:
        members = _largest_class(colours, np.flatnonzero(is_candidate))
        if len(members) < 2:
            break
        fixed = graph.refined(_singled_out(colours, members[0]))
        orbit = _Orbit(members[0], len(is_candidate), stabiliser)
        found, misses = [], 0
        for member in members[1:]:
            if member in orbit or misses == MOST_MISSES or graph.is_spent():
                continue
            generator = graph.match(fixed, graph.refined(_singled_out(colours, member)))
            misses += generator is None
            if generator is not None and len(generator.moved):
                found.append(generator)
                orbit.extend(generator)
        if orbit.size() == 1:
            is_candidate[members] = False
            continue
        size = max([len(generator.moved) for generator in found], default=1)
        pairs = islice(combinations(found, 2), min(MOST_CONJUGATES, (MOST_MOVES - moves) // size))
        found += [second.conjugate(first) for first, second in pairs]
        moves += size * len(found)
        generators += found
        colours, stabiliser = fixed, orbit.stabiliser(found)
    return generators


def symmetric_bounds(program: Program, generators: list[Generator]) -> Program:
    """Fix by orbits: a bound that all better points meet holds for its column's whole orbit."""
    moved = np.concatenate([each.moved for each in generators])
    image = np.concatenate([each.image for each in generators])
    lower, upper = program.lower.copy(), program.upper.copy()
    while np.any(lower[image] < lower[moved]) or np.any(upper[image] > upper[moved]):
        np.maximum.at(lower, image, lower[moved])
        np.minimum.at(upper, image, upper[moved])
    return replace(program, lower=lower, upper=upper)


class _Orbit:
    """The columns to which some generators can map one."""

    def __init__(self, column: int, column_count: int, generators: list[Generator]) -> None:
        self.column, self.generators = column, generators
        self.holds = np.zeros(column_count, dtype=bool)
        self.holds[column] = True
        self.moved = np.concatenate([[column], *(each.moved for each in generators)])
        self.image = np.concatenate([[column], *(each.image for each in generators)])
        self._close()

    def __contains__(self, column: int) -> bool:
        return bool(self.holds[column])

    def size(self) -> int:
        return int(np.count_nonzero(self.holds))

    def extend(self, generator: Generator) -> None:
        self.moved = np.append(self.moved, generator.moved)
        self.image = np.append(self.image, generator.image)
        self._close()

    def stabiliser(self, further: list[Generator]) -> list[Generator]:
        """Return those of the first generators, and of some further ones, that fix the column."""
        return [each for each in [*self.generators, *further] if self.column not in each.moved]

    def _close(self) -> None:
        while not self.holds[reached := self.image[self.holds[self.moved]]].all():
            self.holds[reached] = True


class _Graph:
    """The coloured graph of a program, with each edge in both directions, sorted by its head."""

    def __init__(self, program: Program, monitor: MipMonitor) -> None:
        self.monitor, self.column_count = monitor, len(program.cost)
        self.column, self.row, self.entry = edges(program)
        integer = np.asarray(program.integer, dtype=np.float64)
        self.data = np.hstack(
            [
                [program.cost, program.lower, program.upper, integer],
                np.broadcast_arrays(0.0, program.row_lower, program.row_upper, 2.0),
            ]
        )
        self.first_colours = np.zeros(self.data.shape[1], dtype=np.uint64)
        for values in self.data:
            self.first_colours = _mixed(self.first_colours + _hashed(values))
        head, tail = np.append(self.column, self.row), np.append(self.row, self.column)
        order = np.argsort(head, kind="stable")
        self.tail, self.edge_colours = tail[order], np.tile(_hashed(self.entry) | 1, 2)[order]
        self.heads, self.first_edges = np.unique(head[order], return_index=True)
        self.edge_order = np.lexsort((self.row, self.column))
        self.work = min(LEAST_WORK + WORK_PER_EDGE * len(head), MOST_WORK)

    def is_spent(self) -> bool:
        self.monitor.look_if_due()
        return self.work <= 0 or self.monitor.is_stopped

    def refined(self, colours: Any) -> Any:
        before, count = 0, _class_count(colours)
        while before < count < len(colours) and len(self.heads) and not self.is_spent():
            around = np.add.reduceat(colours[self.tail] * self.edge_colours, self.first_edges)
            colours = _mixed(colours)
            colours[self.heads] = _mixed(colours[self.heads] + around)
            before, count = count, _class_count(colours)
            self.work -= len(self.tail) + 3 * len(colours) + ROUND_OVERHEAD
        return colours

    def match(self, left: Any, right: Any) -> Generator | None:
        """Find a symmetry that turns one colouring into the other, and moves little."""
        while not self.is_spent():
            differing = np.flatnonzero(left != right)
            sources = differing[np.argsort(left[differing], kind="stable")]
            images = differing[np.argsort(right[differing], kind="stable")]
            if not np.array_equal(left[sources], right[images]):
                return None
            permutation = np.arange(len(left))
            permutation[sources] = images
            if self.is_symmetry(permutation):
                moved = differing[differing < self.column_count]
                return Generator(moved, permutation[moved])
            values, counts = np.unique(left, return_counts=True)
            open_places = np.flatnonzero(counts[np.searchsorted(values, left[sources])] > 1)
            if len(open_places) == 0:
                return None
            left = self.refined(_singled_out(left, sources[open_places[0]]))
            right = self.refined(_singled_out(right, images[open_places[0]]))
        return None

    def is_symmetry(self, permutation: Any) -> bool:
        is_moved = permutation != np.arange(len(permutation))
        edges = self.edge_order[(is_moved[self.column] | is_moved[self.row])[self.edge_order]]
        column, row = permutation[self.column[edges]], permutation[self.row[edges]]
        order = np.lexsort((row, column))
        self.work -= len(self.tail) + 10 * len(edges)
        return (
            np.array_equal(self.data[:, is_moved], self.data[:, permutation[is_moved]])
            and np.array_equal(column[order], self.column[edges])
            and np.array_equal(row[order], self.row[edges])
            and np.array_equal(self.entry[edges][order], self.entry[edges])
        )


def _largest_class(colours: Any, vertices: Any) -> Any:
    values, counts = np.unique(colours[vertices], return_counts=True)
    return vertices[colours[vertices] == values[counts.argmax()]] if len(vertices) else vertices


def _class_count(colours: Any) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(colours))))


def _singled_out(colours: Any, vertex: int) -> Any:
    colours = colours.copy()
    colours[[vertex]] = _mixed(~colours[[vertex]])
    return colours


def _hashed(values: Any) -> Any:
    return _mixed((values + 0.0).view(np.uint64))  # Adding zero turns -0.0 into 0.0.


def _mixed(words: Any) -> Any:
    """Scramble 64-bit words, as SplitMix64 does."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> 27)) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> 31)
