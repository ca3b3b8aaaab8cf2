"""From a basis found in floating point to a verdict proved in fractions."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from lpbackend.core.result import Basis, BasisStatus, Status
from lpbackend.exact import certificate
from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.deadline import Deadline, OutOfTime
from lpbackend.exact.lifting import factorize
from lpbackend.exact.pricing import Dantzig
from lpbackend.exact.program import ZERO, RationalProgram, Vector
from lpbackend.exact.simplex import RationalSimplex


@dataclass(slots=True)
class Proof:
    """A verdict and what proves it. After a time limit, or with crossed bounds, there is none."""

    status: Status
    pivots: int = 0
    x: list[Fraction] = field(default_factory=list)
    row_duals: list[Fraction] = field(default_factory=list)  # Farkas multipliers, if infeasible
    ray: list[Fraction] = field(default_factory=list)
    basis: Basis | None = None


def prove(program: RationalProgram, basis: Basis | None, deadline: Deadline) -> Proof:
    """Pivot from any basis until there is a verdict, and give it only if its certificate passes."""
    if certificate.has_crossed_bounds(program):
        return Proof(Status.INFEASIBLE)
    pivots = 0
    try:
        cost = {j: price for j, price in enumerate(program.cost) if price}
        simplex = RationalSimplex(_start(program, basis, deadline), cost, Dantzig(), dual=True)
        for _ in simplex.moves():
            pivots += 1
    except OutOfTime:
        return Proof(Status.TIME_LIMIT, pivots)
    proof = _read_proof(simplex, pivots)
    return proof if _is_sound(program, proof) else Proof(Status.NUMERICAL_ERROR, pivots)


def _start(program: RationalProgram, basis: Basis | None, deadline: Deadline) -> BasicSolution:
    codes = np.empty(0) if basis is None else np.concatenate([basis.columns, basis.rows])
    basic = np.flatnonzero(codes == BasisStatus.BASIC).tolist()
    at_upper = set(np.flatnonzero(codes == BasisStatus.AT_UPPER).tolist())
    return BasicSolution(program, basic, at_upper, deadline, factorize)


def _read_proof(simplex: RationalSimplex, pivots: int) -> Proof:
    assert simplex.status is not None
    solution, move = simplex.solution, simplex.unbounded_ray
    x = _dense(solution.values, solution.column_count)
    proof = Proof(simplex.status, pivots, x, _dense(simplex.duals, solution.row_count))
    proof.basis = _read_basis(solution)
    if move is not None:
        ray = {j: -move.change * entry for j, entry in move.column.items()}
        proof.ray = _dense(ray | {move.entering: move.change}, solution.column_count)
    return proof


def _read_basis(solution: BasicSolution) -> Basis:
    codes = np.full(len(solution.columns), BasisStatus.BASIC, dtype=np.int8)
    for j in solution.nonbasic():
        places = {solution.upper[j]: BasisStatus.AT_UPPER, solution.lower[j]: BasisStatus.AT_LOWER}
        codes[j] = places.get(solution.values[j], BasisStatus.AT_ZERO)
    return Basis(codes[: solution.column_count], codes[solution.column_count :])


def _dense(vector: Vector, length: int) -> list[Fraction]:
    return [vector.get(place, ZERO) for place in range(length)]


def _is_sound(program: RationalProgram, proof: Proof) -> bool:
    if proof.status == Status.OPTIMAL:
        return certificate.proves_optimal(program, proof.x, proof.row_duals)
    if proof.status == Status.INFEASIBLE:
        return certificate.proves_infeasible(program, proof.row_duals)
    return certificate.proves_unbounded(program, proof.x, proof.ray)
