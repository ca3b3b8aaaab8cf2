"""The bytes of a file, a place in them, and the words and numbers that both formats share."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Word

# Integers and powers of ten up to these are doubles exactly, so their product or quotient is
# rounded only once, and therefore correctly (Clinger, 1990).
EXACT_INTEGER = 2**53
EXACT_POWER = 22
EXACT_DIGITS = 19  # more could overflow the integer that collects them
POWERS_OF_TEN = np.array([float("1" + "0" * zeros) for zeros in range(EXACT_POWER + 1)])


class Scanner:
    """A text that ends with a line feed. Every loop over it stops at one, and needs no bound."""

    def __init__(self, data: bytearray) -> None:
        if not data.endswith(b"\n"):
            raise ValueError("the text must end with a line feed")
        self.data = data
        self.text = data
        self.size = len(data)
        self.position = 0
        self.line = 1
        self.number = 0.0

    def word(self, start: Index, end: Index) -> str:
        return self.data[start:end].decode("utf-8", "replace")

    def spells(self, start: Index, end: Index, lower_case: bytes) -> Flag:
        """Tell whether the span is this word, in any case."""
        if end - start != len(lower_case):
            return False
        k: Index = 0
        while start + k < end and self.text[start + k] | 32 == lower_case[k]:
            k += 1
        return start + k == end

    def skip_blanks(self, position: Index) -> Index:
        while self.text[position] <= ord(" ") and self.text[position] != ord("\n"):
            position += 1
        return position

    def line_end(self, position: Index) -> Index:
        while self.text[position] != ord("\n"):
            position += 1
        return position

    def scan_number(self, start: Index, fortran: Flag) -> Index:
        """Put the longest unsigned number at `start` in `number`, and return where it ends.

        Return `start` if there is none. With `fortran`, an exponent may begin with D.
        """
        mantissa: Word = 0
        point: Index = -1
        position: Index = start
        while True:
            if ord("0") <= self.text[position] <= ord("9"):
                mantissa = 10 * mantissa + (self.text[position] - ord("0"))
            elif self.text[position] == ord(".") and point < 0:
                point = position
            else:
                break
            position += 1
        digits: Index = position - start - (point >= 0)
        if digits == 0:
            return start
        end: Index = self.exponent_end(position, fortran)
        power: Index = self.exponent(position, end) - (position - point - 1 if point >= 0 else 0)
        if digits > EXACT_DIGITS or mantissa > EXACT_INTEGER or abs(power) > EXACT_POWER:
            spelling = self.word(start, end)
            self.number = float(spelling.lower().replace("d", "e") if end > position else spelling)
        elif power >= 0:
            self.number = mantissa * POWERS_OF_TEN[power]
        else:
            self.number = mantissa / POWERS_OF_TEN[-power]
        return end

    def exponent_end(self, position: Index, fortran: Flag) -> Index:
        if not (self.text[position] in b"eE" or (fortran and self.text[position] in b"dD")):
            return position
        digits: Index = position + 1 + (self.text[position + 1] in b"+-")
        end: Index = digits
        while ord("0") <= self.text[end] <= ord("9"):
            end += 1
        return end if end > digits else position

    def exponent(self, start: Index, end: Index) -> Index:
        """Return the value of a span such as E-05, or one that is as surely out of range."""
        size: Index = 0
        for position in range(start + 1, end):
            if self.text[position] >= ord("0"):
                size = min(10 * size + (self.text[position] - ord("0")), 9999)
        return -size if end > start and self.text[start + 1] == ord("-") else size

    def is_infinity(self, start: Index, end: Index) -> Flag:
        return self.spells(start, end, b"inf") or self.spells(start, end, b"infinity")
