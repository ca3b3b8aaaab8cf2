"""A model's numbers as fractions, and fractions as text."""

from __future__ import annotations

from decimal import Context
from fractions import Fraction

from lpbackend.exact.program import RationalProgram, to_rational
from lpmodel.core.named import NamedProblem

LONGEST_FRACTION_BITS = 48  # about 15 digits in all: a longer fraction tells the eye nothing
SHOWN_DIGITS = 6


def rational_program(named: NamedProblem) -> RationalProgram:
    """Return the problem as a minimum, with the model's own fractions where it has them."""
    program = to_rational(named.program)
    exact, sense = named.exact, sense_of(named)
    if exact is None:
        return program
    for column, cost in exact.c.items():
        program.cost[column] = sense * cost
    for (row, column), entry in exact.A.items():
        program.columns[column][row] = entry
        if not entry:
            del program.columns[column][row]
    for name in ("row_lower", "row_upper", "lower", "upper"):
        bounds = getattr(program, name)
        for place, bound in getattr(exact, name).items():
            if bounds[place] is not None:  # 10**30 is no bound, however it was written
                bounds[place] = bound
    if exact.offset is not None:
        program.offset = sense * exact.offset
    return program


def sense_of(named: NamedProblem) -> int:
    """Return the factor between the model's objective and that of its minimum."""
    return int(named.program.sense)


def bit_count(number: Fraction) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length()


def number_text(number: Fraction | float) -> str:
    """Return a fraction in full if it is short, and otherwise as a decimal marked with ~."""
    if not isinstance(number, Fraction):
        return f"{float(number) + 0.0:.{SHOWN_DIGITS}g}"
    if bit_count(number) <= LONGEST_FRACTION_BITS:
        return str(number)
    return f"~{Context(prec=SHOWN_DIGITS).divide(number.numerator, number.denominator):g}"
