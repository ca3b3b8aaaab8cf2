"""The interface of a presolve rule."""

from __future__ import annotations

from enum import IntEnum, auto
from typing import cast

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.presolve.working_problem import WorkingProblem


class Stage(IntEnum):
    """When a rule runs.

    `ROW`, `COLUMN`: on each row or column at the start, and whenever it has changed.
    `MEDIUM`: as a sweep of the whole problem, and again whenever that has shrunk enough.
    `LATE`: as one sweep when those have finished, for a rule that would spoil their chances.
    `EXHAUSTIVE`: then as a sweep in each of a few rounds, for a costly rule.
    `FINAL`: as the last sweep, after which no activity or lock need be up to date.
    """

    ROW = auto()
    COLUMN = auto()
    MEDIUM = auto()
    LATE = auto()
    EXHAUSTIVE = auto()
    FINAL = auto()


class Rule:
    """A reduction of `problem`. One is made for each presolve, and adds 1 to `uses` for each use.

    A rule in plain Python defines `apply`, and gives the undo of each edit to
    `problem.on_postsolve`. A compiled one overrides `visit` or `sweep`, and uses `problem.push`.

    Attributes:
        stages: When it runs.
        order: Within a stage, rules with a lower number run first.
        only_size: If set, it is offered only the rows or columns with so many entries.
        for_lps: It runs on LPs, so its undo restores duals and the basis as well as values.
        for_integers: It runs on problems with integer columns.
        is_dual: It may discard feasible points, because others are as good. That is invalid if
            the problem has constraints that presolve cannot see.
        keeps_all_optima: Although dual, it leaves the remaining columns all their optimal values.
    """

    stages = cast(tuple[Stage, ...], (Stage.MEDIUM,))
    order = 1000
    only_size = cast(int | None, None)
    for_lps = for_integers = True
    is_dual = keeps_all_optima = False

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.uses = 0

    def apply(self, *index: int) -> None:
        """Reduce the row or column with this index, or without one sweep the whole problem."""
        raise NotImplementedError(f"The presolve rule {type(self).__name__} must define `apply`.")

    def visit(self, index: Index) -> None:
        with cython.gil:
            self.apply(index)

    def sweep(self) -> None:
        with cython.gil:
            self.apply()


class ImpliedBoundRule(Rule):
    """A rule that keeps implied bounds on values or duals, and the row or column implying each."""

    def __init__(self, problem: WorkingProblem, count: Index) -> None:
        Rule.__init__(self, problem)
        self.lower, self.upper = np.empty(count), np.empty(count)
        self.lower_source = np.empty(count, dtype=np.int32)
        self.upper_source = np.empty(count, dtype=np.int32)
