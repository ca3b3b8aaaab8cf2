"""Conflict analysis: from an empty or cut-off node to a few bounds that are to blame.

It starts from a violated inequality: a row, or the LP's dual proof, which is the rows summed with
the duals or the Farkas vector as multipliers. Local bounds that the violation does not need are
left out. Then, latest first, a bound that propagation set is replaced by those that implied it,
until each decision level is down to one, its first unique implication point.

Achterberg, Conflict analysis in mixed integer programming (2007). Witzig, Berthold and Heinz,
Computational aspects of infeasibility analysis in mixed integer programming (2021).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.conflicts.pool import ConflictPool
    from lpbackend.mip.domain import NO_REASON, Domain, antecedent_of, row_of, sign_of
    from lpbackend.mip.indexing import bound_index, column_of, is_upper_bound
    from lpbackend.mip.pseudocosts import Pseudocosts

EXPLANATION_ROUND_OFF = cython.declare(cython.double, tolerances.EXPLANATION_ROUND_OFF)
# So many analyses are free. Beyond them, one is earned by so many failures or inferences.
FREE_ANALYSES = cython.declare(cython.Py_ssize_t, 100)
FAILURES_PER_ANALYSIS = cython.declare(cython.Py_ssize_t, 30)
INFERENCES_PER_ANALYSIS = cython.declare(cython.Py_ssize_t, 1)


class ConflictAnalysis:
    """Fills a worker's pool. The changes on the trail that are to blame so far are marked.

    A `time` is a length of the trail. While an inequality is explained, each of its `terms` has the
    `position` of a local bound, the `rate` at which that raises the left side, and its `worth`.
    """

    def __init__(self, domain: Domain, pseudocosts: Pseudocosts) -> None:
        self.domain, self.pseudocosts, self.pool = domain, pseudocosts, ConflictPool(domain)
        n: Index = domain.data.column_count
        self.longest = min(20 + domain.data.integer_count // 10, 500)
        self.is_marked = np.zeros(0, dtype=np.int8)
        self.terms, self.position = np.zeros((2, n), dtype=np.int32)
        self.rate, self.worth = np.zeros((2, n))
        self.bounds, self.values = np.zeros(self.longest, dtype=np.int32), np.zeros(self.longest)
        self.term_count = self.failures = self.analyses = 0

    def propagate(self) -> Flag:
        """Propagate the rows and the pool, and learn from a failure."""
        if self.domain.is_empty or self.pool.propagate():
            return not self.domain.is_empty
        if self.domain.failure != NO_REASON and self.is_due():
            self.begin()
            self.explain(self.domain.failure, self.domain.trail_length)
            self.resolve()
        return False

    def is_due(self) -> Flag:
        """Count a failure, and say whether conflicts have been useful enough to analyse it."""
        self.failures += 1
        earned: Index = self.failures // FAILURES_PER_ANALYSIS
        earned += self.pool.inferences // INFERENCES_PER_ANALYSIS
        is_due: Flag = self.analyses < FREE_ANALYSES + earned
        self.analyses += is_due
        return is_due

    def learn_from_proof(self, rates: Reals, surplus: float) -> None:
        """Learn from an inequality rates·x <= b whose least left side exceeds b by `surplus`."""
        self.begin()
        size: float = 0.0
        for j in range(self.domain.data.column_count):
            if rates[j] != 0.0:
                term: float = abs(self.add_term(j, rates[j], self.domain.trail_length))
                size += term if term < INFINITY else 0.0
        self.mark_needed_terms(surplus - EXPLANATION_ROUND_OFF * (size + surplus))
        self.resolve()

    def begin(self) -> None:
        if self.is_marked.shape[0] < self.domain.trail_length:
            with cython.gil:
                self.is_marked = np.zeros(2 * self.domain.trail_length, dtype=np.int8)

    def bound_before(self, bound: Index, time: Index) -> float:
        """Return the value that a bound had, and set `position_found` to its change."""
        j: Index = column_of(bound)
        value: float = self.domain.upper[j] if is_upper_bound(bound) else self.domain.lower[j]
        position: Index = self.domain.latest_change[bound]
        while position >= time:
            value, position = (
                self.domain.trail_value[position],
                self.domain.trail_previous[position],
            )
        self.position_found = position
        return value

    def add_term(self, j: Index, entry: float, time: Index) -> float:
        """Return the least value that a term had, and list it if a local bound raised that."""
        bound: Index = bound_index(j, entry < 0.0)
        local: float = self.bound_before(bound, time)
        position: Index = self.position_found
        if position >= self.domain.global_length and not self.is_marked[position]:
            k: Index = self.term_count
            self.terms[k], self.position[k], self.rate[k] = k, position, entry
            self.worth[k] = entry * (local - self.bound_before(bound, self.domain.global_length))
            self.term_count += 1
        return entry * local

    def mark_needed_terms(self, surplus: float) -> None:
        """Spend the surplus on dropping the terms of least worth, then on weakening the others."""
        if surplus > 0.0:
            sort_by_key(self.terms, self.term_count, self.worth)
        for place in range(self.term_count):
            k: Index = self.terms[place]
            if self.worth[k] < surplus:
                surplus -= self.worth[k]
                continue
            position: Index = self.position[k]
            value: float = self.bound_before(self.domain.trail_bound[position], position + 1)
            while self.domain.trail_previous[position] >= self.domain.global_length:
                loss: float = self.rate[k] * (value - self.domain.trail_value[position])
                if not loss < surplus:
                    break
                surplus, value = surplus - loss, self.domain.trail_value[position]
                position = self.domain.trail_previous[position]
            self.is_marked[position] = True
        self.term_count = 0

    def explain(self, reason: Index, time: Index) -> None:
        """Mark what caused the change at a position of the trail, or at its end the failure."""
        if reason >= self.pool.first_reason:
            self.explain_by_conflict(reason - self.pool.first_reason, time)
        elif reason >= 0:
            self.explain_by_row(reason, time)
        elif antecedent_of(reason) >= self.domain.global_length:
            self.is_marked[antecedent_of(reason)] = True

    def explain_by_row(self, side: Index, time: Index) -> None:
        """A bound follows from a row that is violated if its column takes the next value."""
        bound: Index = self.domain.trail_bound[time] if time < self.domain.trail_length else -1
        i: Index = row_of(side)
        activity: float = 0.0
        size: float = abs(self.domain.limit[side])
        for k in range(self.domain.rows.start[i], self.domain.rows.start[i + 1]):
            j: Index = self.domain.rows.index[k]
            entry: float = sign_of(side) * self.domain.rows.value[k]
            if bound >= 0 and j == column_of(bound):
                term: float = entry * self.bound_before(bound, time + 1)
                term += abs(entry) if self.domain.data.is_integer[j] else 0.0
            else:
                term = self.add_term(j, entry, time)
            activity, size = activity + term, size + abs(term)
        margin: float = self.domain.data.row_tolerance[i] + EXPLANATION_ROUND_OFF * size
        self.mark_needed_terms(activity - self.domain.limit[side] - margin)

    def explain_by_conflict(self, conflict: Index, time: Index) -> None:
        """Mark the first change that made each of its bounds hold, if one did before that time."""
        for k in range(self.pool.start[conflict], self.pool.start[conflict + 1]):
            bound: Index = self.pool.bound[k]
            sign: float = -1.0 if is_upper_bound(bound) else 1.0
            value: float = self.bound_before(bound, time)
            position: Index = self.position_found
            if sign * value < sign * self.pool.value[k]:
                continue
            while (
                position >= 0
                and sign * (self.domain.trail_value[position] - self.pool.value[k]) >= 0
            ):
                position = self.domain.trail_previous[position]
            if position >= self.domain.global_length:
                self.is_marked[position] = True

    def is_unique_implication_point(self, position: Index) -> Flag:
        """Say whether no other change is marked back to the last decision."""
        while self.domain.trail_reason[position] != NO_REASON:
            position -= 1
            if position < self.domain.global_length or self.is_marked[position]:
                return False
        return True

    def resolve(self) -> None:
        """Turn the marked changes into a conflict, and pool it if it is short and all integer."""
        length: Index = 0
        is_useful: Flag = True
        for position in range(self.domain.trail_length - 1, self.domain.global_length - 1, -1):
            if not self.is_marked[position]:
                continue
            self.is_marked[position] = False
            bound: Index = self.domain.trail_bound[position]
            reason: Index = self.domain.trail_reason[position]
            is_integer: Flag = self.domain.data.is_integer[column_of(bound)]
            if not is_useful:
                continue
            if not (is_integer and self.is_unique_implication_point(position)):
                is_useful = reason != NO_REASON
                if is_useful:
                    self.explain(reason, position)
            elif length == self.longest:
                is_useful = False
            else:
                self.bounds[length] = bound
                self.values[length] = self.bound_before(bound, position + 1)
                length += 1
        if is_useful and length:
            self.pool.add(self.bounds, self.values, length)
            self.pseudocosts.note_conflict(self.bounds, length)
