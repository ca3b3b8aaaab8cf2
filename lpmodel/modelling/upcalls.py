"""The three functions by which a class returns an instance of one that is built on it.

`x * [1, 2]` is an array, though arrays are made of single expressions. So that imports go one way,
the higher module enters its function here, and the package's `__init__` loads all three.
"""

from collections.abc import Callable
from typing import Any

expression_from_arrays: Callable[[Any, Any, Any, float], Any]
array_without_axes: Callable[[Any], Any]
numpy_function: Callable[[Any, Any, Any], Any]
