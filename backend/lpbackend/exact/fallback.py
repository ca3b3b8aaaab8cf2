"""The exact simplex as the floating-point solver's last resort, within a budget of work."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result, Status
from lpbackend.core.types import Reals
from lpbackend.exact import certificate
from lpbackend.exact.deadline import Deadline, OutOfTime
from lpbackend.exact.program import RationalProgram, to_rational
from lpbackend.exact.proof import Proof, prove
from lpbackend.verify.grade import set_point

# A step is an operation on one row or column. Counting them, not seconds, lets solves repeat.
STEPS_FOR_A_VERDICT = 120_000
STEPS_TO_IMPROVE_A_VERDICT = 40_000
STEPS_PER_NONZERO = 10  # A solve with a smaller budget is not begun.
SHORT_BITS = 3000  # A step on longer fractions counts for more.


class Budget(Deadline):
    """A deadline that passes after so many steps, or when the monitor stops the solve."""

    def __init__(self, steps: int, monitor: Monitor) -> None:
        self.steps = steps
        self.monitor = monitor

    def check(self) -> None:
        self.steps -= 1
        if self.steps < 0 or self.monitor.poll():
            raise OutOfTime


def is_affordable(program: Program, has_verdict: bool) -> bool:
    return STEPS_PER_NONZERO * program.matrix.nonzero_count <= _allowed_steps(has_verdict)


def solve_in_fractions(
    program: Program, basis: Basis | None, monitor: Monitor, has_verdict: bool
) -> Result | None:
    """Return the exact answer rounded to floats, or None if that takes too long or overflows."""
    rational = to_rational(program)
    steps = int(_allowed_steps(has_verdict) / (1.0 + (_expected_bits(rational) / SHORT_BITS) ** 2))
    proof = prove(rational, basis, Budget(steps, monitor))
    monitor.iterations += proof.pivots
    if monitor.iterations > monitor.iteration_limit:
        monitor.iterations = monitor.iteration_limit
        monitor.stop(Status.ITERATION_LIMIT)
        return None
    try:
        return None if proof.basis is None else _rounded(program, rational, proof)
    except OverflowError:
        return None


def _allowed_steps(has_verdict: bool) -> int:
    return STEPS_TO_IMPROVE_A_VERDICT if has_verdict else STEPS_FOR_A_VERDICT


def _expected_bits(rational: RationalProgram) -> int:
    """Estimate the length of the fractions, which are ratios of determinants."""
    lengths = [
        max((a.numerator * a.denominator).bit_length() for a in column.values())
        for column in rational.columns
        if column
    ]
    return sum(sorted(lengths, reverse=True)[: len(rational.row_lower)])


def _rounded(program: Program, rational: RationalProgram, proof: Proof) -> Result:
    result = Result(proof.status, basis=proof.basis)
    if proof.status == Status.OPTIMAL:
        set_point(program, result, _floats(proof.x))
        result.row_duals = _floats(proof.row_duals)
        reduced_costs = certificate.reduced_costs(rational, rational.cost, proof.row_duals)
        result.reduced_costs = _floats(reduced_costs)
    elif proof.status == Status.INFEASIBLE:
        result.farkas = _direction(proof.row_duals)
    else:
        result.x, result.ray = _floats(proof.x), _direction(proof.ray)
    return result


def _direction(fractions: Sequence[Fraction]) -> Reals:
    largest = max(map(abs, fractions))
    return _floats([fraction / largest for fraction in fractions])


def _floats(fractions: Sequence[Fraction]) -> Reals:
    return np.array(fractions, dtype=np.float64)
