"""The order in which the rules run. It knows their stages (`rules.base.Stage`), and no rule.

Cheap rules follow queues of the rows and columns that changed. The others sweep the whole problem,
in rounds that end when too little is gained, and the queues are emptied after each sweep.

Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming
(2020).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY

from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.storage import NONE, SparseVectors
    from lpbackend.presolve.working_problem import INFEASIBLE, NOTHING, STOPPED, WorkingProblem

# A sweep runs again when the problem has shrunk by one of these shares since it last did.
AFTER_SUCCESS = cython.declare(cython.double, 0.01)
AFTER_FAILURE = cython.declare(cython.double, 0.08)
SUCCESS = cython.declare(cython.double, 0.002)  # A sweep succeeds if it removes this share.
MOST_EXHAUSTIVE_ROUNDS = cython.declare(cython.Py_ssize_t, 12)


class Link:
    """The rules of a stage as a linked list, which can be walked without the GIL."""

    def __init__(self, name: str, rule: Rule, rest: Link | None) -> None:
        self.name, self.rule, self.rest = name, rule, rest
        self.size = NONE if rule.only_size is None else rule.only_size
        self.due_below = 0.0  # The rule sweeps again when the problem is smaller than this.


class Schedule:
    """Runs rules on a problem. `observer(problem, name)` hears of each rule that changed it."""

    def __init__(
        self, problem: WorkingProblem, rules: dict[str, Rule], observer: Callable[..., Any] | None
    ) -> None:
        self.problem, self.observer = problem, observer
        self.use_count = 0
        first: dict[Stage, Link] = {}
        for name, rule in reversed(rules.items()):
            for stage in rule.stages:
                first[stage] = Link(name, rule, first.get(stage))
        self.row, self.column = first.get(Stage.ROW), first.get(Stage.COLUMN)
        self.medium, self.late = first.get(Stage.MEDIUM), first.get(Stage.LATE)
        self.exhaustive, self.final = first.get(Stage.EXHAUSTIVE), first.get(Stage.FINAL)

    def run(self) -> None:
        with cython.nogil:
            if self.problem.initialise():
                self.run_stages()
            else:
                self.problem.status = STOPPED
        if self.problem.stack.is_out_of_memory:
            raise MemoryError("There is no memory left for the postsolve stack.")
        if self.observer is not None:
            self.observer(self.problem, "feasibility_check")

    def run_stages(self) -> None:
        self.check_bounds()
        self.empty_queues()
        self.run_medium(True)
        self.problem.is_late = True
        self.sweep_all(self.late, True)
        self.run_medium(False)
        for _ in range(MOST_EXHAUSTIVE_ROUNDS):
            size, use_count = self.size(), self.use_count
            self.sweep_all(self.exhaustive, True)
            if self.use_count == use_count or self.problem.poll():
                break
            self.run_medium(True)
            if self.use_count - use_count < SUCCESS * size:
                break
        if self.final is not None and not self.problem.poll():
            self.sweep_all(self.final, False)

    def run_medium(self, are_all_due: Flag) -> None:
        while self.sweep_due(self.medium, are_all_due):
            are_all_due = False

    def sweep_due(self, link: Link | None, are_all_due: Flag) -> Flag:
        """Let each rule sweep for which the problem has shrunk enough. Say whether any did."""
        if link is None:
            return False
        size = self.size()
        is_due: Flag = (are_all_due or size < link.due_below) and not self.problem.poll()
        if is_due:
            self.apply(link, NONE)
            self.empty_queues()
            share = AFTER_SUCCESS if self.size() < (1.0 - SUCCESS) * size else AFTER_FAILURE
            link.due_below = (1.0 - share) * size
        return self.sweep_due(link.rest, are_all_due) or is_due

    def sweep_all(self, link: Link | None, empties_queues: Flag) -> None:
        if link is not None and self.problem.status == NOTHING:
            self.apply(link, NONE)
            if empties_queues:
                self.empty_queues()
            self.sweep_all(link.rest, empties_queues)

    def apply(self, link: Link, index: Index) -> None:
        """Try a rule on one row or column, or everywhere if the index is NONE."""
        uses = link.rule.uses
        if index == NONE:
            link.rule.sweep()
        else:
            link.rule.visit(index)
        self.use_count += link.rule.uses - uses
        if self.observer is not None and (link.rule.uses > uses or self.problem.status != NOTHING):
            with cython.gil:
                self.observer(self.problem, link.name)

    def empty_queues(self) -> None:
        while not self.problem.poll():
            i = self.problem.rows.next_touched()
            if i != NONE:
                room = min(self.problem.room(i, 1.0), self.problem.room(i, -1.0))
                if not self.problem.is_violated(-room, self.problem.margin[i]):
                    self.visit(self.row, self.problem.rows, i)
                continue
            j = self.problem.columns.next_touched()
            if j == NONE:
                break
            self.visit(self.column, self.problem.columns, j)

    def visit(self, link: Link | None, vectors: SparseVectors, index: Index) -> None:
        """Offer a row or a column to each rule in turn, until one removes it."""
        if link is not None and vectors.is_alive[index] and self.problem.status == NOTHING:
            if link.size in (NONE, vectors.end[index] - vectors.start[index]):
                self.apply(link, index)
            self.visit(link.rest, vectors, index)

    def check_bounds(self) -> None:
        """Round the bounds of integer columns, and look for bounds that leave no value."""
        for j in range(self.problem.columns.count):
            if self.problem.is_integer[j]:
                self.problem.round_bounds(j)
            lower, upper = self.problem.lower[j], self.problem.upper[j]
            if lower > upper or lower == INFINITY or upper == -INFINITY:
                self.problem.status = INFEASIBLE
        for i in range(self.problem.rows.count):
            lower, upper = self.problem.row_lower[i], self.problem.row_upper[i]
            if lower > upper or lower == INFINITY or upper == -INFINITY:
                self.problem.status = INFEASIBLE

    def size(self) -> Index:
        # The simplex method's work depends more on the rows than on the columns.
        size: Index = 4 * self.problem.rows.alive_count + self.problem.columns.alive_count
        entry_count: Index = self.problem.entry_count
        return size + entry_count // 4
