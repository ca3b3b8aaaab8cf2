"""A starting basis for a full matrix, guessed by a first-order method in single precision.

The guess proves nothing. The simplex method starts from it, and so needs tens of pivots in place of
thousands.
"""
