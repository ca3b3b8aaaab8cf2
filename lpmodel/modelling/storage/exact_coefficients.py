"""Exact coefficients at the price of floats.

A term is a float and a 64-bit symbol. The symbol's low half is the serial number of a variable,
and its high half picks a rational scale from the model's table. The term stands for
float × scale × variable, so all arithmetic on terms stays in floats, and only a product with a
Fraction changes symbols. Scale 0 is the number one: without Fractions, a symbol is just a serial.
An exact constant is a term on the pseudo-variable ONE.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.reals import LARGEST_EXACT_INTEGER, Number, as_float, as_fraction
from lpmodel.modelling.storage.transactions import locked

SCALE_SHIFT = 32
SERIAL_MASK = (1 << SCALE_SHIFT) - 1
ONE = (1 << 31) - 1  # above every real serial


class Scales:
    """The rational scales of one model. The table only grows."""

    def __init__(self) -> None:
        self.fractions = [Fraction(1)]
        self._ratios = [(1.0, 1.0)]
        self._index = {(1, 1): 0}

    @locked
    def __getstate__(self) -> dict[str, Any]:
        return {name: part.copy() for name, part in vars(self).items()}

    @property
    def in_use(self) -> bool:
        return len(self.fractions) > 1

    def index(self, fraction: Fraction) -> int:
        """Return the place of a scale in the table, adding it if it is new."""
        place = self._index.get(fraction.as_integer_ratio())
        return self._add(fraction) if place is None else place

    @locked
    def _add(self, fraction: Fraction) -> int:
        key = numerator, denominator = fraction.as_integer_ratio()
        if key not in self._index:  # another thread may have come first
            if max(abs(numerator), denominator) <= LARGEST_EXACT_INTEGER:
                ratio = float(numerator), float(denominator)
            elif math.isfinite(as_float(fraction)):
                ratio = float(fraction), 1.0
            else:
                raise ModelError("A coefficient is too large for floating point.")
            # In this order an interruption leaves at most an entry that nothing refers to.
            place = len(self.fractions)
            self._ratios[place:] = [ratio]
            self.fractions.append(fraction)
            self._index[key] = place
        return self._index[key]

    def product(self, first: int, second: int) -> int:
        if first == 0 or second == 0:
            return first + second
        return self.index(self.fractions[first] * self.fractions[second])

    def term(self, serial: int, number: Number) -> tuple[int, float]:
        """Return the symbol and the float of number × variable."""
        if isinstance(number, Fraction):
            return self.index(number) << SCALE_SHIFT | serial, float(number != 0)
        return serial, number

    def rescaled(self, symbols: Any, scales: Any) -> Any:
        """Return the symbols times the scales at the given places, one for each."""
        pairs, inverse = np.unique(symbols & ~SERIAL_MASK | scales, return_inverse=True)
        products = [self.product(p >> SCALE_SHIFT, p & SERIAL_MASK) for p in pairs.tolist()]
        return np.array(products, dtype=np.int64)[inverse] << SCALE_SHIFT | symbols & SERIAL_MASK

    def floats(self, symbols: Any, values: Any) -> Any:
        """Return the coefficients of some terms, rounded."""
        if not self.in_use or not len(symbols):
            return values
        scales, inverse = np.unique(symbols >> SCALE_SHIFT, return_inverse=True)
        numerators, denominators = np.array([self._ratios[k] for k in scales.tolist()]).T
        return values * numerators[inverse] / denominators[inverse]

    def exact(self, symbols: Any, values: Any) -> list[Fraction]:
        """Return the coefficients of some finite terms."""
        pairs = zip((symbols >> SCALE_SHIFT).tolist(), values.tolist(), strict=True)
        return [as_fraction(value) * self.fractions[scale] for scale, value in pairs]

    def total(self, symbols: Any, values: Any, constant: float = 0.0) -> Number:
        """Add up the coefficients of some terms and a constant, exactly if that is possible."""
        if not len(symbols):
            return constant
        if not (np.isfinite(values).all() and math.isfinite(constant)):
            return math.nan
        return sum(self.exact(symbols, values), as_fraction(constant))


def require_room(count: int) -> None:
    if count >= ONE:
        raise ModelError(
            f"A model holds fewer than {ONE:,} columns, rows and terms, not {count:,}."
        )
