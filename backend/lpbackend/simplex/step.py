"""Pricing and the ratio test as the loops see them: two steps that fill in one `Pivot`.

Each step scans one half of the state, and keeps that half up to date:

    half                                 in the primal    in the dual
    basic values and their bounds        ratio test       pricing
    reduced costs, sides, free flags     pricing          ratio test

Between `load` and `store` a step may hold its half anywhere, on a GPU for one. All that it needs to
know of the other half comes as scalars in the pivot.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.state import State


class Pivot:
    """The scalars of one iteration."""

    # Set by the step that scans the reduced costs.
    entering: Index
    entering_value: float  # before the step
    reduced_cost: float
    direction: float  # +1 if the entering variable rises, -1 if it falls
    # Set by the step that scans the basic values.
    position: Index  # in the primal, -1 when the entering variable just goes to its other bound
    leaving_value: float  # after the step; the primal may leave it slightly beyond its bound
    leaving_side: float  # +1 if it stops at its lower bound, -1 at its upper
    violation: float  # dual: the leaving variable's value minus the bound that it misses
    # Set by the ratio test.
    element: float  # the entry of B⁻¹ M on which to pivot
    step: float  # the change of the entering variable (primal), or d_q / element (dual)
    gain: float  # dual: the rise of the objective, known after `update`
    passed: Index  # primal phase 1: how many infeasible variables the step makes feasible
    # Set by the loop, before `update`.
    leaving: Index
    leaving_cost_change: float  # primal phase 1: the leaving variable's cost returns to zero


class SimplexStep:
    """The interface of pricing and of the ratio test."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.algebra = state.algebra

    def reset(self) -> Index:
        """Forget what was learnt about the basis: it has changed behind this step's back."""
        return 0

    def load(self) -> Index:
        """Take this step's half from the state, which was just recomputed."""
        return 0

    def store(self) -> Index:
        """Put this step's half back into the state."""
        return 0

    def choose(self, pivot: Pivot) -> Flag:
        """Fill in this step's part of the pivot; return False if nothing qualifies."""
        with cython.gil:
            raise NotImplementedError

    def confirm(self, pivot: Pivot) -> Flag:
        """Pricing only: say whether the choice still looks good, now that its vector is known."""
        return True

    def update(self, pivot: Pivot) -> Index:
        """Apply the pivot to this step's half. The basis header is still the old one."""
        with cython.gil:
            raise NotImplementedError


class RatioRule:
    """How far a ratio test lets a bound be overshot, and how far it must move at least."""

    def __init__(self, name: str) -> None:
        # Shares of the feasibility tolerance. EXPAND widens its harris_tolerance by the least move at each
        # pivot, so that there is always room for that move.
        self.first_share = {"textbook": 0.0, "harris": 0.9, "expand": 0.5}[name]
        self.growth = 0.49 / 10_000 if name == "expand" else 0.0
        self.share = self.first_share
        self.passes_breakpoints = name != "textbook"

    def advance(self) -> None:
        self.share += self.growth
        if self.share > 0.99:
            self.share = self.first_share
