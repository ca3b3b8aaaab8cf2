"""Bounds on round-off, for inferences that no certificate checks. error_bounds.pxd inlines them.

With the unit round-off u = 2⁻⁵³, a stored decimal, a product and a sum each err by at most u times
their size. Whole numbers below 2⁵³ are exact, and so are their sums and products in that range.

Higham, Accuracy and stability of numerical algorithms (2002), chapters 2 to 4.
"""

import math

UNIT_ROUND_OFF = 2.0**-53
TERM_ERROR = 3.0 * UNIT_ROUND_OFF  # relative, of the product of two stored decimals
LARGEST_EXACT = 2.0**52


def sum_error(first: float, second: float) -> float:
    """Return exactly what the rounded sum of two finite numbers lacks (Knuth's TwoSum)."""
    total: float = first + second
    added: float = total - first
    return (first - (total - added)) + (second - added)


def sum_up(total: float, term: float) -> float:
    """Return a number that is not below the true sum, though the term is a rounded product."""
    if term == 0.0:
        return total
    total += term
    return total + (TERM_ERROR * abs(term) + 2.0 * UNIT_ROUND_OFF * abs(total))


def term_error(entry: float, level: float) -> float:
    """Return how far entry · level may be from the product of the numbers that the user meant."""
    size: float = abs(entry * level)
    if size == math.inf or (size < LARGEST_EXACT and entry.is_integer() and level.is_integer()):
        return 0.0
    return TERM_ERROR * size
