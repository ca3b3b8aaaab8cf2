"""Pricing and the ratio test as the loops see them: two steps that fill in one `Pivot`.

Each step scans one half of the state, and keeps that half up to date with `update.py`:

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
    """The scalars of one iteration.

    Attributes:
        entering, leaving: The variables q and p that change places.
        position: That of the leaving variable in the basis. In the primal method it is -1 if the
            entering variable only flips to its other bound.
        entering_value, reduced_cost: Those of the entering variable, before the step.
        direction: +1 if the entering variable rises, and -1 if it falls.
        leaving_value: The value after the step, which the primal may leave slightly past its bound.
        leaving_side: +1 if the leaving variable stops at its lower bound, and -1 at its upper.
        element: The entry of B⁻¹ M on which to pivot.
        step: The change of the entering variable (primal), or d_q / element (dual).
        violation: In the dual, the leaving variable's value minus the bound that it misses.
        gain: In the dual, the rise of the objective, which is known after `update`.
        passed: In primal phase 1, how many infeasible variables the step makes feasible.
        leaving_cost_change: In primal phase 1, what takes the leaving variable's cost back to 0.
    """

    entering: Index
    leaving: Index
    position: Index
    entering_value: float
    reduced_cost: float
    direction: float
    leaving_value: float
    leaving_side: float
    element: float
    step: float
    violation: float
    gain: float
    passed: Index
    leaving_cost_change: float

    def set_leaving(self, position: Index, value: float, lower: float, upper: float) -> None:
        """Record the choice of dual pricing, which leaves at the bound that it violates."""
        self.position = position
        self.leaving_side = 1.0 if value < lower else -1.0
        self.leaving_value = lower if value < lower else upper
        self.violation = value - self.leaving_value

    def set_entering(self, j: Index, value: float, reduced_cost: float) -> None:
        """Record the choice of primal pricing, which moves so as to lower the objective."""
        self.entering, self.entering_value, self.reduced_cost = j, value, reduced_cost
        self.direction = 1.0 if reduced_cost < 0.0 else -1.0


class SimplexStep:
    """The interface of pricing and of the ratio test."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.algebra = state.algebra

    def reset(self) -> None:
        """Forget what was learnt about the basis: it has changed behind this step's back."""

    def load(self) -> None:
        """Take this step's half from the state, which was just recomputed."""

    def store(self) -> None:
        """Put this step's half back into the state."""

    def choose(self, pivot: Pivot) -> Flag:
        """Fill in this step's part of the pivot; return False if nothing qualifies."""
        raise NotImplementedError

    def confirm(self, pivot: Pivot) -> Flag:
        """Pricing only: say whether the choice still looks good, now that its vector is known."""
        return True

    def update(self, pivot: Pivot) -> None:
        """Apply the pivot to this step's half. The basis header is still the old one."""
        raise NotImplementedError
