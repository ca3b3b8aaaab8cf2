"""Keep a start method's upload of A, so that the simplex after it need not upload A again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from lpbackend.core.matrix import Matrix

Upload = TypeVar("Upload")

_kept: ContextVar[dict[tuple[Matrix, str], Any] | None] = ContextVar("uploads", default=None)


@contextmanager
def sharing_uploads() -> Iterator[None]:
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def borrow(matrix: Matrix, device: str, upload: Callable[[], Upload]) -> Upload:
    """Return the matrix on the device, only to be read."""
    uploaded = take(matrix, device, upload)
    if (kept := _kept.get()) is not None:
        kept[matrix, device] = uploaded
    return uploaded


def take(matrix: Matrix, device: str, upload: Callable[[], Upload]) -> Upload:
    """Return the matrix on the device, for the caller to change."""
    uploaded: Upload | None = (_kept.get() or {}).pop((matrix, device), None)
    return upload() if uploaded is None else uploaded


def is_wanted() -> bool:
    return _kept.get() is not None


def is_uploaded(matrix: Matrix, device: str) -> bool:
    return (matrix, device) in (_kept.get() or {})
