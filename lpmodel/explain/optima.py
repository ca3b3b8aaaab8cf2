"""The other optimal vertices of an LP.

They are the vertices of the optimal face: what is left when every nonbasic variable that has a
price is held at its bound. A walk along the edges of that face reaches them all. Where one vertex
has very many bases the walk makes no headway, so it also jumps, by minimising random costs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import inf
from typing import NamedTuple

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.result import BasisStatus, Result, Status
from lpbackend.core.types import Codes, Reals
from lpbackend.solve import Session
from lpmodel.core.base_solution import BaseSolution
from lpmodel.explain.tableau import BasisTableau, Optimum, as_basis, optimum_of, statuses

NO_PRICE = 1e-11  # a reduced cost this small next to the largest cost is zero
SAME_POINT = 1e-7  # relative, in natural units
TIE = 1e-9  # a variable this near its bound after a step, relatively, has reached it
EDGES_PER_JUMP = 50
PATIENCE = 5000  # edges followed without a new vertex, before the search ends
MOST_REPEATS = 500  # vertices in a row that are new only in a reformulation's helpers
MOST_STORED = 2 * 10**7  # numbers in the queue of bases


class PerturbedBasis(NamedTuple):
    """A basis of the face, whose bounds are widened by ε times a random vector.

    Its point is `value + ε shift`. The widening gives each edge a single other end, however
    degenerate the vertex.
    """

    status: Codes
    value: Reals
    shift: Reals


def alternatives(solution: BaseSolution, limit: int) -> list[Result]:
    """Return the results at up to `limit` other optimal vertices."""
    face = Face(optimum_of(solution, "alternatives"))
    return list(islice(face.other_results(), limit))


class Face:
    """The optimal face, with a breadth-first search of its vertices."""

    def __init__(self, optimum: Optimum) -> None:
        self.optimum, self.program = optimum, optimum.program
        prices = np.abs(optimum.reduced_cost) * optimum.units
        costs = np.abs(self.program.cost) * optimum.units[: len(self.program.cost)]
        self.is_held = (optimum.position < 0) & (prices > NO_PRICE * costs.max(initial=0.0))
        level = np.where(optimum.status == BasisStatus.AT_UPPER, optimum.upper, optimum.lower)
        self.lower = np.where(self.is_held, level, optimum.lower)
        self.upper = np.where(self.is_held, level, optimum.upper)
        self.is_free = np.isinf(self.lower) & np.isinf(self.upper)
        self.rng = np.random.default_rng(0)
        self.widening = self.rng.uniform(1, 2, len(level)) * optimum.units
        self.widening[(optimum.position < 0) | (self.lower == self.upper)] = 0.0
        self.session = Session()
        self.found = optimum.value[np.newaxis, : len(self.program.cost)]

    def other_results(self) -> Iterator[Result]:
        """Yield the other vertices in the user's columns. Some may differ only in the helpers."""
        if (form := self.optimum.form) is None:
            yield from self.other_vertices()
            return
        points, idle = [form.restored(self.optimum.result).x], 0
        for result in map(form.restored, self.other_vertices()):
            assert result.x is not None
            allowed = SAME_POINT * (self.optimum.units[: len(result.x)] + np.abs(result.x))
            if not (np.abs(np.array(points) - result.x) <= allowed).all(axis=1).any():
                points.append(result.x)
                idle = 0
                yield result
            elif (idle := idle + 1) > MOST_REPEATS:
                return

    def other_vertices(self) -> Iterator[Result]:
        optimum = self.optimum
        if not np.any((optimum.position < 0) & (self.lower < self.upper)) or self.is_one_point():
            return
        start = PerturbedBasis(optimum.status, optimum.value, np.zeros(len(optimum.value)))
        queue = deque([start], maxlen=max(MOST_STORED // (2 * len(start.value)), 2))
        seen, idle = {hash(start.status.tobytes())}, 0
        while queue and idle < PATIENCE:
            for basis in self.neighbours(queue.popleft()):
                idle += 1
                key = hash(basis.status.tobytes())
                vertex = None
                if key not in seen:
                    seen.add(key)
                    queue.append(basis)
                    vertex = self.if_new(basis.status, basis.value)
                if vertex is None and idle % EDGES_PER_JUMP == 0:
                    vertex = self.jump()
                if vertex is not None:
                    idle = 0
                    yield vertex

    def neighbours(self, basis: PerturbedBasis) -> Iterator[PerturbedBasis]:
        """Yield the other end of each edge that has one."""
        tableau = BasisTableau(self.program, basis.status, self.optimum.units)
        movable = (basis.status != BasisStatus.BASIC) & (self.lower < self.upper)
        for entering in np.flatnonzero(movable).tolist():
            edge = np.zeros(len(basis.value))
            edge[tableau.basic] = -tableau.column(entering)
            edge[entering] = 1.0
            for sign, blocked in ((1.0, BasisStatus.AT_UPPER), (-1.0, BasisStatus.AT_LOWER)):
                if basis.status[entering] != blocked:
                    yield from self.end_of_edge(basis, entering, sign * edge)

    def end_of_edge(
        self, basis: PerturbedBasis, entering: int, edge: Reals
    ) -> Iterator[PerturbedBasis]:
        """Make the ratio test, with ties decided by the terms in ε."""
        moving = np.flatnonzero(edge)
        rates, value = edge[moving], basis.value[moving]
        steps = (np.where(rates > 0, self.upper[moving], self.lower[moving]) - value) / rates
        step = max(float(steps.min()), 0.0)
        if step == inf:
            return
        margin = TIE * (self.optimum.units[moving] + abs(value))
        tied = moving[(steps - step) * np.abs(rates) <= margin]
        shifts = (np.sign(edge[tied]) * self.widening[tied] - basis.shift[tied]) / edge[tied]
        leaving = tied[shifts.argmin()]
        status = basis.status.copy()
        status[entering] = BasisStatus.BASIC
        at_upper = edge[leaving] > 0 and self.optimum.lower[leaving] < self.optimum.upper[leaving]
        status[leaving] = BasisStatus.AT_UPPER if at_upper else BasisStatus.AT_LOWER
        yield PerturbedBasis(status, basis.value + step * edge, basis.shift + shifts.min() * edge)

    def is_one_point(self) -> bool:
        """Say whether the face is one point, by minimising and maximising a random direction."""
        direction = self.rng.standard_normal(len(self.lower))
        ends = (self.minimise(sign * direction) for sign in (1.0, -1.0))
        return all(end.status == Status.OPTIMAL and self.is_known(end.x) for end in ends)

    def jump(self) -> Result | None:
        # Each weight pulls towards a bound that exists, so the minimum is finite.
        has_lower, has_upper = np.isfinite(self.lower), np.isfinite(self.upper)
        either = self.rng.choice([-1.0, 1.0], len(self.lower))
        sign = np.where(has_lower & has_upper, either, 1.0 * has_lower - has_upper)
        end = self.minimise(sign * self.rng.lognormal(0.0, 1.5, len(sign)))
        if end.status != Status.OPTIMAL or end.basis is None or end.x is None:
            return None
        status = statuses(end.basis)
        held = self.is_held & (status != BasisStatus.BASIC)
        status[held] = self.optimum.status[held]
        return self.if_new(status, np.concatenate([end.x, self.program.matrix.times(end.x)]))

    def minimise(self, weights: Reals) -> Result:
        """Minimise over the face a weighted sum of the columns and rows, in natural units."""
        count = len(self.program.cost)
        weights = weights / self.optimum.units * (self.lower < self.upper)
        face = replace(
            self.program,
            cost=weights[:count] + self.program.matrix.transposed_times(weights[count:]),
            lower=self.lower[:count],
            upper=self.upper[:count],
            row_lower=self.lower[count:],
            row_upper=self.upper[count:],
        )
        return self.session.solve(face, self.options_from(self.optimum.status))

    def if_new(self, status: Codes, value: Reals) -> Result | None:
        """Return the proved optimum at this basis, if it is a vertex not met before."""
        x = value[: len(self.program.cost)]
        if self.is_known(x) or self.lies_inside_an_edge(status, value):
            return None
        result = self.session.solve(self.program, self.options_from(status))
        if result.status != Status.OPTIMAL or result.x is None or self.is_known(result.x):
            return None
        self.found = np.vstack([self.found, result.x])
        return result

    def lies_inside_an_edge(self, status: Codes, value: Reals) -> bool:
        """Say whether a basis gives no vertex, because a nonbasic free variable meets no bound."""
        resting = np.flatnonzero(self.is_free & (status != BasisStatus.BASIC))
        if not len(resting):
            return False
        tableau = BasisTableau(self.program, status, self.optimum.units)
        lower, upper, value = (v[tableau.basic] for v in (self.lower, self.upper, value))
        is_bounded = ~self.is_free[tableau.basic]
        margin = TIE * (self.optimum.units[tableau.basic] + abs(value))
        is_tight = np.minimum(value - lower, upper - value) <= margin
        moved = np.array([tableau.column(j) for j in resting.tolist()])
        return _rank(moved[:, is_tight]) < _rank(moved[:, is_bounded])

    def is_known(self, x: Reals | None) -> bool:
        assert x is not None
        allowed = SAME_POINT * (self.optimum.units[: len(x)] + np.abs(x))
        return bool((np.abs(self.found - x) <= allowed).all(axis=1).any())

    def options_from(self, status: Codes) -> Options:
        return Options(basis=as_basis(self.program, status), method="primal", relax=True)


def _rank(matrix: Reals) -> int:
    return int(np.linalg.matrix_rank(matrix)) if matrix.size else 0
