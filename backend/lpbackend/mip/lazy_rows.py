"""Lazy rows: those that a user's function hands over only when a point violates them.

They are kept in the user's columns, so they outlive restarts and are shared by all workers and
sub-MIPs. Presolve removes a column only as an affine function of another, so rows can be mapped.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.tolerances import ACCEPTED_INTEGER_SHARE, LAZY_ROW_SHARE, LAZY_ROW_VIOLATION
from lpbackend.core.triplets import summed_by_row
from lpbackend.core.types import Reals
from lpbackend.mip.rows import Rows, with_rows
from lpbackend.presolve.presolved import ColumnMap


class LazyPool:
    """The rows that `function(x)` has returned in one solve. It is called by one thread at a time.

    A row is `waiting` until a point violates it. Then it is `enforced`, and that list only grows.
    `count[0]` is its length, for compiled code. The function is asked about each point only once.
    """

    def __init__(self, function: Callable[[Reals], Rows], is_integer: Any) -> None:
        self.function = function
        self.is_integer = is_integer
        self.column_count = len(is_integer)
        self.enforced = self.waiting = Rows.none(self.column_count)
        self.count = np.zeros(1, dtype=np.int32)
        self._known: set[bytes] = set()
        self._asked: set[bytes] = set()
        self._error: BaseException | None = None
        self._lock = threading.Lock()

    def accepts(self, x: Reals, enforced_count: int) -> bool:
        """Judge a point that meets the first so many enforced rows. A refusal means more."""
        with self._lock:
            if self._error is not None:  # The other workers must not call a function that failed.
                raise self._error
            later = self.enforced.selected(np.arange(enforced_count, len(self.enforced)))
            if self._is_violated(later, x).any() or self._enforce_violated(x):
                return False
            if (digest := blake2b(x.tobytes(), digest_size=16).digest()) in self._asked:
                return True
            self._asked.add(digest)
            try:
                self._add(self.function(x.copy()))
            except BaseException as error:
                self._error = error
                raise
            return not self._enforce_violated(x)

    def enforce(self, rows: Rows) -> None:
        self.enforced = self.enforced.followed_by(rows)
        self.count[0] = len(self.enforced)

    def _add(self, rows: Rows) -> None:
        """Keep the new rows. One that comes again is met as well as the LP can meet it."""
        start, index, value = map(
            np.asarray, (rows.matrix.start, rows.matrix.index, rows.matrix.value)
        )
        new = []
        for i in range(len(rows)):
            span = slice(start[i], start[i + 1])
            parts = index[span], value[span], rows.lower[i], rows.upper[i]
            if (key := b"".join(part.tobytes() for part in parts)) not in self._known:
                self._known.add(key)
                new.append(i)
        if new:
            self.waiting = self.waiting.followed_by(rows.selected(np.array(new)))

    def _enforce_violated(self, x: Reals) -> bool:
        is_violated = self._is_violated(self.waiting, x)
        if not is_violated.any():
            return False
        self.enforce(self.waiting.selected(np.flatnonzero(is_violated)))
        self.waiting = self.waiting.selected(np.flatnonzero(~is_violated))
        return True

    def _is_violated(self, rows: Rows, x: Reals) -> Any:
        matrix = rows.matrix
        activity = matrix.transposed_times(x)
        shares = np.where(self.is_integer, ACCEPTED_INTEGER_SHARE, LAZY_ROW_SHARE)
        # A row of tiny entries gets a tolerance to match, or it would say nothing.
        size = np.minimum(matrix.magnitude_transposed_times(np.ones(len(x))), 1.0)
        allowed = LAZY_ROW_VIOLATION * np.where(size > 0.0, size, 1.0)
        allowed += matrix.magnitude_transposed_times(shares * x)
        return (rows.lower - activity > allowed) | (activity - rows.upper > allowed)


@dataclass(frozen=True, slots=True)
class LazyRows:
    """A pool as one program sees it. That has the first `included` enforced rows among its own.

    `origin` gives the pool's columns in terms of the program's. Without a presolve it is None, and
    they are the program's first columns.
    """

    pool: LazyPool
    included: int = 0
    origin: ColumnMap | None = None

    def accepts(self, x: Reals) -> bool:
        """Judge a point of the program. After a refusal, `with_lazy_rows` has rows to add."""
        x = (x if self.origin is None else self.origin.at(x))[: self.pool.column_count]
        return self.pool.accepts(np.where(self.pool.is_integer, np.rint(x), x) + 0.0, self.included)

    def after_presolve(self, columns: ColumnMap) -> LazyRows:
        """Return the view of a smaller program, from which the map gives this one's columns."""
        return replace(self, origin=columns if self.origin is None else self.origin.after(columns))

    def missing(self, column_count: int) -> Rows:
        """Return the enforced rows that the program lacks, in its columns."""
        enforced = self.pool.enforced
        rows = enforced.selected(np.arange(self.included, len(enforced)))
        if self.origin is None:
            return rows
        source, slope, constant = self.origin
        row = np.repeat(np.arange(len(rows)), np.diff(rows.matrix.start))
        column, value = np.asarray(rows.matrix.index), np.asarray(rows.matrix.value)
        shift = np.bincount(row, value * constant[column], len(rows))
        stays = source[column] >= 0
        entries = row[stays], source[column[stays]], (value * slope[column])[stays]
        matrix = summed_by_row((len(rows), column_count), *entries)
        return Rows(matrix, rows.lower - shift, rows.upper - shift)


def with_lazy_rows(program: Program) -> Program:
    """Return the program with the enforced rows that it lacks, or itself if it lacks none."""
    lazy: LazyRows | None = program.lazy
    if lazy is None or lazy.included == len(lazy.pool.enforced):
        return program
    rows = lazy.missing(len(program.cost))
    return replace(with_rows(program, rows), lazy=replace(lazy, included=lazy.included + len(rows)))


def has_more_lazy_rows(program: Program, other: Program) -> bool:
    return program.lazy is not None and bool(program.lazy.included > other.lazy.included)
