"""From a path to a named problem."""

from __future__ import annotations

import warnings
from numbers import Real

from lpbackend.core.errors import FormatError, ModelError
from lpmodel.core.named import NamedProblem
from lpmodel.files.errors import LineError
from lpmodel.files.formats.base import FileFormat, format_of, formats
from lpmodel.files.paths import FilePath, path_text
from lpmodel.files.source import MAX_BYTES, load_bytes, plain_text

DEFAULT_FORMAT = "lp"  # A file that gives no sign of its format is faulted as this one.


def read_named(path: FilePath, *, max_bytes: int = MAX_BYTES) -> NamedProblem:
    """Return the arrays and names in a file, as `read` finds them."""
    path = path_text(path)
    if not isinstance(max_bytes, Real) or not max_bytes >= 0:
        raise ModelError(f"Option max_bytes must be a number of at least 0, not {max_bytes!r}.")
    found: list[tuple[int, str]] = []
    try:
        file_format, text = _load(path, int(min(max_bytes, 2**62)))
        named = file_format.read(text, lambda line, cause: found.append((line, cause)))
    except LineError as error:
        raise FormatError(f"{path}:{error.line}: {error.cause}") from None
    except ModelError as error:
        raise FormatError(f"{path}:1: {error}") from None
    except MemoryError:
        raise FormatError(f"{path}: the model does not fit in memory") from None
    for line, cause in sorted(found):
        warnings.warn(f"{path}:{line}: {cause}", stacklevel=3)
    return named


def _load(path: str, max_bytes: int) -> tuple[FileFormat, bytearray]:
    """Return a file's format and text. Content decides, then the extension, then a comment mark."""
    data = load_bytes(path, max_bytes)
    text, known = plain_text(data, path), formats()
    if text.isspace():
        raise LineError(1, "the file is empty")
    chosen = (
        next((each for each in known.values() if each.recognises(text)), None)
        or format_of(path)
        or next((each for each in known.values() if text.startswith(each.comment)), None)
        or known[DEFAULT_FORMAT]
    )
    return chosen, data if chosen.verbatim else text
