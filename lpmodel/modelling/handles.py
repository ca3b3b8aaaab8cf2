"""Handles: the variables, expressions and constraints, single or in arrays, that users hold.

A public attribute of a handle would be a promise, so its fields are private. Other modules reach
them only through accessor functions, which stand beside the class. Those here serve every handle.
"""

from __future__ import annotations

from typing import Any, Protocol

from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.store import Store


class Handle(Protocol):
    """Anything that belongs to a model."""

    _store: Store


class Placed(Handle, Protocol):
    """A variable, a constraint, or an array of either."""

    def _location(self) -> tuple[RowsOrColumns, Any]: ...


def store_of(handle: Handle) -> Store:
    return handle._store


def location_of(handle: Placed) -> tuple[RowsOrColumns, Any]:
    """Return the model's columns or rows, and the handle's serial or array of serials in them."""
    return handle._location()
