"""What a type checker needs to know of kernels.h. The arguments typed Any are C pointers."""

from typing import Any

LANES: int

def add_outer_product(
    table: Any, height: int, width: int, column: Any, row: Any, norms: Any
) -> None: ...
def add_multiple(total: Any, factor: float, row: Any, count: int) -> None: ...
def dot(left: Any, right: Any, count: int) -> float: ...
