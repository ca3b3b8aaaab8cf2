"""The time of each step of the pivots. Without `time_steps` none of this is in the loops.

The loops call pricing, the algebra and the ratio test in a fixed order. So it is enough to wrap the
two steps: what follows a choice is a product, and what follows their updates is the algebra's.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.time import perf_counter

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.step import Pivot, SimplexStep

ACCOUNTS = ("pricing", "ratio_test", "products", "update", "transfer", "rebuild")
PRODUCTS = cython.declare(cython.Py_ssize_t, ACCOUNTS.index("products"))
UPDATE = cython.declare(cython.Py_ssize_t, ACCOUNTS.index("update"))
REBUILD = cython.declare(cython.Py_ssize_t, ACCOUNTS.index("rebuild"))


class Stopwatch:
    """Charges each moment to one account. `wait()` lets a GPU finish what it was given."""

    def __init__(self, wait: Any = None) -> None:
        self.wait = wait
        self.restart()

    def restart(self) -> None:
        if self.wait is not None:
            self.wait()
        self.totals = np.zeros(len(ACCOUNTS))
        self.account = REBUILD
        self.since = perf_counter()

    def charge(self, account: Index) -> Index:
        """Charge the given account from now on, and return the one that was being charged."""
        if self.wait is not None:
            with cython.gil:
                self.wait()
        now: float = perf_counter()
        before: Index = self.account
        self.totals[before] += now - self.since
        self.account, self.since = account, now
        return before

    def seconds(self) -> dict[str, float]:
        self.charge(self.account)
        return dict(zip(ACCOUNTS, np.asarray(self.totals).tolist(), strict=True))


class TimedStep(SimplexStep):
    """Wraps a step, and charges its time to the account "pricing" or "ratio_test"."""

    def __init__(self, step: SimplexStep, stopwatch: Stopwatch, name: str) -> None:
        SimplexStep.__init__(self, step.state)
        self.step = step
        self.stopwatch = stopwatch
        self.account = ACCOUNTS.index(name)

    def reset(self) -> None:
        self.step.reset()

    def load(self) -> None:
        self.step.load()

    def store(self) -> None:
        self.stopwatch.charge(REBUILD)
        self.step.store()

    def choose(self, pivot: Pivot) -> Flag:
        self.stopwatch.charge(self.account)
        found: Flag = self.step.choose(pivot)
        self.stopwatch.charge(PRODUCTS)
        return found

    def confirm(self, pivot: Pivot) -> Flag:
        self.stopwatch.charge(self.account)
        return self.step.confirm(pivot)

    def update(self, pivot: Pivot) -> None:
        self.stopwatch.charge(self.account)
        self.step.update(pivot)
        self.stopwatch.charge(UPDATE)
