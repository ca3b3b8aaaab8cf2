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
