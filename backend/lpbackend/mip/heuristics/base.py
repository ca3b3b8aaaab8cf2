"""The interface of a primal heuristic. `mip/scheduler.py` calls the heuristics."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple

from lpbackend.mip.root import Root
from lpbackend.mip.sub_mip import SubMipSolver


class Timing(Enum):
    """When a heuristic runs. The root's timings come again after each restart."""

    BEFORE_LP = "after presolve, before the first LP"
    STOPPED_LP = "when a limit has cut the first LP short"
    FIRST_LP = "at the optimum of the first LP, which has no cuts"
    CUT_LOOP = "every few rounds of cuts, and after the last"
    ROOT = "at the end of the root, unless a restart is due"
    TREE = "in turn with the others of this timing: at the root, then between plunges"
    NODE = "in turn with the other dives, at the first node of a plunge; for a `Dive` only"
    NEW_INCUMBENT = "after the incumbent has improved"


class Context(NamedTuple):
    """What a heuristic works with. All of it is in the columns of the presolved program.

    `root` has the `data`, the global `domain`, the `tree` and, once solved, the `relaxation`. A
    heuristic that changes the domain backtracks. One that moves the LP restores it, and calls
    `root.resolve()`. `x` is the latest LP solution; before the LP, the point nearest to zero
    within the bounds; and for `NEW_INCUMBENT`, the incumbent's values. `random` is a NumPy
    generator that follows the option `seed`.
    """

    root: Root
    x: Any
    sub_mips: SubMipSolver
    random: Any


class Heuristic:
    """Looks for feasible points. An instance lasts for one search, through all its restarts.

    A subclass lists its `timings`. Those of one timing run by rising `order`, but at `Timing.TREE`
    only one runs at a time, chosen by its record. One that `needs_incumbent` waits for that.
    """

    timings = ()  # type: tuple[Timing, ...]
    order = 100
    needs_incumbent = False
    runs_in_sub_mips = True

    def __init__(self, name: str) -> None:
        self.name = name

    def run(self, context: Context) -> Iterable[Any]:
        """Return or yield points. They need not be feasible: each is completed and checked."""
        raise NotImplementedError(f"The heuristic {self.name} must define run.")
