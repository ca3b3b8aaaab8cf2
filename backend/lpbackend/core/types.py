"""Names for the types of compiled code. types.pxd gives each its meaning in C."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Index: TypeAlias = int
Flag: TypeAlias = bool
Word: TypeAlias = int
Reals: TypeAlias = NDArray[np.float64]
Table: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Codes: TypeAlias = NDArray[np.int8]
Words: TypeAlias = NDArray[np.uint64]

# The return type of a private function that returns nothing and is compiled once for each
# width of vector instructions. The CPU that loads the module picks its own version.
Vectorised: TypeAlias = None


def lowest_bit(word: Word) -> Index:
    return (word & -word).bit_length() - 1


def highest_bit(word: Word) -> Index:
    return word.bit_length() - 1
