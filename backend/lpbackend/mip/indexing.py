"""One number for each bound of a column. indexing.pxd inlines these functions."""

from lpbackend.core.types import Flag, Index


def bound_index(j: Index, is_upper: Flag) -> Index:
    return 2 * j + is_upper


def column_of(bound: Index) -> Index:
    return bound >> 1


def is_upper_bound(bound: Index) -> Flag:
    return bound & 1 == 1
