"""One number for each bound of a column, and for each side of a row. indexing.pxd inlines these.

A side reads sign · (a·x) <= limit, so a lower side has the sign -1.
"""

from lpbackend.core.types import Flag, Index


def bound_index(j: Index, is_upper: Flag) -> Index:
    return 2 * j + is_upper


def column_of(bound: Index) -> Index:
    return bound >> 1


def is_upper_bound(bound: Index) -> Flag:
    return bound & 1 == 1


def side_index(i: Index, is_lower: Flag) -> Index:
    return 2 * i + is_lower


def row_of(side: Index) -> Index:
    return side >> 1


def sign_of(side: Index) -> float:
    return -1.0 if side & 1 else 1.0
