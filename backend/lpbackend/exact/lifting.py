"""Exact solves by Dixon's p-adic lifting, which holds no long fraction until the end.

Elimination in fractions spends its time on greatest common divisors of ever longer numbers. Here
an integer matrix B is factorized modulo a prime p. From r = b, each step finds the next digit
d = B⁻¹ r mod p of the solution in base p, and goes on with r = (r - B d) / p. With enough digits,
rational reconstruction by Euclid's algorithm gives the fractions, which are then checked exactly.

Dixon, Exact solution of linear equations using p-adic expansions (1982).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias, cast

from lpbackend.exact.deadline import Deadline
from lpbackend.exact.lu import RationalLU
from lpbackend.exact.program import Vector, over_one_denominator

Integers: TypeAlias = dict[int, int]

PRIME = 2**384 - 317  # It is so long that the interpreter's overhead is small beside arithmetic.
GROWTH = 1.25  # The digits grow by this factor between two attempts at reconstruction.
SPARE_BITS = 64  # A wrong fraction is reconstructed about once in 2**SPARE_BITS attempts.
DENSE_WORK = 6  # Lifting pays when elimination takes so many products for each entry of L and U.


def factorize(columns: Mapping[int, Vector], deadline: Deadline) -> RationalLU:
    """Return lifted factors if the basis is dense or fills in, and otherwise those in fractions."""
    lifted = DixonLU(columns, deadline)
    sizes = [(len(step.multipliers), len(step.rest_of_row)) for step in lifted.eliminations]
    products, entries = sum(a * b for a, b in sizes), sum(a + b for a, b in sizes)
    # Columns that are dependent modulo the prime need not be so: only fractions can tell.
    if len(sizes) == len(columns) and products > DENSE_WORK * entries:
        return lifted
    return RationalLU(columns, deadline)


class Residue(int):
    """An integer modulo `PRIME`, with the operations that `RationalLU` uses."""

    def __add__(self, other: Any) -> Residue:
        return Residue(int.__add__(self, other) % PRIME)

    def __sub__(self, other: Any) -> Residue:
        return Residue(int.__sub__(self, other.numerator) % PRIME)

    def __rsub__(self, other: Any) -> Residue:
        return Residue(int.__rsub__(self, other) % PRIME)

    def __mul__(self, other: Any) -> Residue:
        return Residue(int.__mul__(self, other) % PRIME)

    def __truediv__(self, other: Any) -> Residue:
        return self * cast(Residue, other).inverse

    def __neg__(self) -> Residue:
        return Residue(int.__neg__(self) % PRIME)

    @cached_property
    def inverse(self) -> int:
        return pow(self, -1, PRIME)


class DixonLU(RationalLU):
    """Gives the answers of `RationalLU`, sooner when they are long."""

    def __init__(self, columns: Mapping[int, Vector], deadline: Deadline) -> None:
        self.scales: Integers = {}  # These factors make B's columns integer.
        self.columns: dict[int, Integers] = {}
        self.rows: dict[int, Integers] = {}
        for variable, column in columns.items():
            self.columns[variable], self.scales[variable] = _integers(column)
            for row, entry in self.columns[variable].items():
                self.rows.setdefault(row, {})[variable] = entry
        super().__init__({j: _residues(column) for j, column in self.columns.items()}, deadline)

    def ftran(self, right_side: Vector) -> Vector:
        integers, scale = _integers(right_side)
        x, denominator = self._lift(super().ftran, self.columns, integers)
        return self._fractions({j: x[j] * self.scales[j] for j in x}, denominator * scale)

    def btran(self, right_side: Vector) -> Vector:
        integers, scale = _integers({j: entry * self.scales[j] for j, entry in right_side.items()})
        y, denominator = self._lift(super().btran, self.rows, integers)
        return self._fractions(y, denominator * scale)

    def exchange(self, entering: int, leaving: int, column: Vector) -> bool:
        return False  # Beside a solve, new factors cost little.

    def _lift(
        self, solve: Callable[[Vector], Vector], matrix: dict[int, Integers], right_side: Integers
    ) -> tuple[Integers, int]:
        """Solve Σ x[k] matrix[k] = right side. Return the numerators of x and its denominator."""
        known: Integers = {}
        rest, modulus, next_attempt = right_side, 1, 0.0
        while True:
            digits = {key: int(digit) for key, digit in solve(_residues(rest)).items()}
            for key, digit in digits.items():
                known[key] = known.get(key, 0) + digit * modulus
            modulus *= PRIME
            rest = {key: left // PRIME for key, left in _residual(rest, digits, matrix).items()}
            if modulus.bit_length() >= next_attempt:
                next_attempt = GROWTH * modulus.bit_length()
                if found := self._reconstruct(known, modulus):
                    numerators, denominator = found
                    scaled = {key: entry * denominator for key, entry in right_side.items()}
                    if not _residual(scaled, numerators, matrix):
                        return found

    def _reconstruct(self, known: Integers, modulus: int) -> tuple[Integers, int] | None:
        """Return the short fractions that have these residues, over one denominator, or None."""
        limit = math.isqrt(modulus >> SPARE_BITS)
        denominator, parts = 1, {}
        for key, residue in known.items():
            self.deadline.check()
            numerator, factor = _rational_reconstruction(residue * denominator, modulus, limit)
            denominator *= factor
            if denominator > limit:
                return None
            parts[key] = numerator, denominator
        return {key: n * (denominator // d) for key, (n, d) in parts.items()}, denominator

    def _fractions(self, numerators: Integers, denominator: int) -> Vector:
        fractions = {}
        for key, numerator in numerators.items():
            self.deadline.check()
            if numerator:
                fractions[key] = Fraction(numerator, denominator)
        return fractions


def _rational_reconstruction(residue: int, modulus: int, limit: int) -> tuple[int, int]:
    """Return n and d > 0 with n = d · residue and |n| <= limit, by the extended Euclid."""
    earlier, numerator, earlier_factor, factor = modulus, residue % modulus, 0, 1
    while numerator > limit:
        quotient, remainder = divmod(earlier, numerator)
        earlier, numerator = numerator, remainder
        earlier_factor, factor = factor, earlier_factor - quotient * factor
    return (numerator, factor) if factor > 0 else (-numerator, -factor)


def _residual(start: Integers, weights: Integers, matrix: dict[int, Integers]) -> Integers:
    """Return the start less the weighted sum of the matrix's vectors."""
    rest = dict(start)
    for index, weight in weights.items():
        for key, entry in matrix[index].items():
            rest[key] = rest.get(key, 0) - weight * entry
    return {key: entry for key, entry in rest.items() if entry}


def _integers(vector: Vector) -> tuple[Integers, int]:
    numerators, denominator = over_one_denominator(vector.values())
    return dict(zip(vector, numerators, strict=True)), denominator


def _residues(vector: Integers) -> Vector:
    return cast(Vector, {key: Residue(r) for key, a in vector.items() if (r := a % PRIME)})
