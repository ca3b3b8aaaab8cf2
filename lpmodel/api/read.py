"""Read a model from a file."""

from __future__ import annotations

from lpmodel.api.model import Model, from_named
from lpmodel.files.paths import FilePath
from lpmodel.files.reading import read_named
from lpmodel.files.source import MAX_BYTES


def read(path: FilePath, *, max_bytes: int = MAX_BYTES) -> Model:
    """Return the model in an MPS, LP or MathOptFormat file, perhaps compressed (gzip, bzip2, xz).

    The format, the compression and the encoding are told from the content. Input that solvers
    read in different ways gives a warning that says how it was read.

    Args:
        path: The file.
        max_bytes: The most text to accept, counted after decompression.

    Raises:
        FormatError: If the file is missing or broken, or holds more than a linear model. The
            message starts with `file:line:`.
    """
    return from_named(read_named(path, max_bytes=max_bytes))
