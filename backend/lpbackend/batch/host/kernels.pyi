"""What a type checker needs to know of kernels.h, and of the C pointers that it takes."""

from typing import Any, TypeAlias

Pointer: TypeAlias = Any
ReadPointer: TypeAlias = Any
LANES: int

def add_outer_product(
    table: Pointer, height: int, width: int, column: ReadPointer, row: ReadPointer, norms: Pointer
) -> None: ...
def add_multiple(total: Pointer, factor: float, row: ReadPointer, count: int) -> None: ...
def dot(left: ReadPointer, right: ReadPointer, count: int) -> float: ...
