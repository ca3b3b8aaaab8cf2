"""The k best points of an integer program, from one search.

The cutoff is the k-th best objective so far, no dual reduction is made, and a node is split even
below an integral vertex until its bound reaches that cutoff.

Danna, Fenelon, Gu and Wunderling, Generating multiple solutions for mixed integer programming
problems (2007).
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpbackend.lp.gpu_fallback import solve_guarded
from lpbackend.mip.data import MipData
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.monitor import MipMonitor
from lpbackend.mip.objective import cost_unit, relative_gap
from lpbackend.mip.solve import solve_integer
from lpbackend.presolve import Presolved


class SolutionPool(Incumbent):
    """The best `size` points whose integers differ in `columns`, from `excluded` and each other.

    `objective` is what a point has to beat: that of the worst member, once the pool is full.
    """

    def __init__(
        self,
        program: Program,
        options: Options,
        monitor: MipMonitor,
        size: int,
        columns: Any,
        excluded: Reals,
    ) -> None:
        super().__init__(program, options, monitor)
        self.size, self.columns = size, columns
        self.excluded = (excluded + 0.0).tobytes()
        self.members: dict[bytes, tuple[Reals, float]] = {}
        self._last_solved: tuple[MipData, bytes] | None = None

    def check_candidate(
        self, data: MipData, presolves: list[Presolved], x: Reals, source: str, integers_only: bool
    ) -> float:
        """Answer with the cutoff, since a point settles a node only if that does."""
        # On the way down to a leaf, every node asks for the LP of the same integers.
        key = data, (x[data.integers] + 0.0).tobytes()
        if integers_only and key == self._last_solved:
            return self.objective
        objective = super().check_candidate(data, presolves, x, source, integers_only)
        if integers_only and objective < math.inf:
            self._last_solved = key
        return self.objective if objective < math.inf else objective

    def keep(self, point: Reals, objective: float, source: str) -> None:
        key, members = point[self.columns].tobytes(), self.members
        if key == self.excluded or (key in members and members[key][1] <= objective):
            return
        members[key] = point, objective
        if len(members) > self.size:
            del members[self._worst()]
        if len(members) == self.size:
            self.objective = members[self._worst()][1]
        self.monitor.report_point(source)

    def polish(self) -> None:
        self.members = {key: self.polished(*member) for key, member in self.members.items()}

    def _worst(self) -> bytes:
        return max(self.members, key=lambda key: self.members[key][1])


def next_best(
    program: Program, options: Options, first: Result, columns: Any, limit: int
) -> list[Result]:
    """Return the best points, in order, whose integer `columns` differ from those of `first`.

    Each has the status `optimal` if the search has ended, and else the status that stopped it.
    """
    assert first.x is not None
    pools: list[SolutionPool] = []
    excluded = first.x[columns]

    def make_pool(program: Program, options: Options, monitor: MipMonitor) -> SolutionPool:
        pools.append(SolutionPool(program, options, monitor, limit, columns, excluded))
        return pools[-1]

    solve = partial(solve_integer, replace(program, is_enumerated=True), make_incumbent=make_pool)
    with np.errstate(all="ignore"):
        search = solve_guarded(solve, options, options.devices)
    # With fewer points than were asked for, the search ends as if there were none.
    status = Status.OPTIMAL if search.status == Status.INFEASIBLE else search.status
    results = []
    for x, scaled in sorted(pools[-1].members.values(), key=lambda member: member[1]):
        objective = scaled * cost_unit(program)
        bound = -math.inf if first.bound is None else min(first.bound, objective)
        found = replace(search, status=status, x=x, objective=objective, bound=bound)
        results.append(replace(found, gap=relative_gap(objective, bound)))
    return results
