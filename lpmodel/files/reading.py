"""From a path to a model."""

from __future__ import annotations

import re
import warnings
from numbers import Real

from lpbackend.core.errors import FormatError, ModelError
from lpmodel.core.named import NamedProblem
from lpmodel.files.assembly import assemble
from lpmodel.files.errors import LineError
from lpmodel.files.formats.lp.keywords import KEYWORDS, OBJECTIVES
from lpmodel.files.formats.lp.reader import read_lp
from lpmodel.files.formats.mps.reader import read_mps
from lpmodel.files.paths import FilePath, extensions, path_text
from lpmodel.files.portability import TOP_COMMENTS, undo_notes
from lpmodel.files.source import MAX_BYTES, load_text
from lpmodel.modelling import Model

FIRST_WORD = re.compile(TOP_COMMENTS.pattern + rb"([A-Za-z]*)")
MPS_OPENINGS = ("name", "rows", "objsense", "objname")


def read(path: FilePath, *, max_bytes: int = MAX_BYTES) -> Model:
    """Return the model in an MPS or CPLEX LP file, which may be compressed (gzip, bzip2, xz).

    The format, the compression and the encoding are told from the content. Input that solvers
    read in different ways gives a warning that says how it was read.

    Args:
        path: The file.
        max_bytes: The most text to accept, counted after decompression.

    Raises:
        FormatError: If the file is missing or broken, or holds more than a linear model. The
            message starts with `file:line:`.
    """
    return Model._from_named(read_named(path, max_bytes=max_bytes))


def read_named(path: FilePath, *, max_bytes: int = MAX_BYTES) -> NamedProblem:
    """Return the arrays and names in a file, as `read` finds them."""
    path = path_text(path)
    if not isinstance(max_bytes, Real) or not max_bytes >= 0:
        raise ModelError(f"Option max_bytes must be a number of at least 0, not {max_bytes!r}.")
    try:
        text = load_text(path, int(min(max_bytes, 2**62)))
        parsed = read_mps(text) if _is_mps(text, path) else read_lp(text)
        named = undo_notes(assemble(parsed), text)
    except LineError as error:
        raise FormatError(f"{path}:{error.line}: {error.cause}") from None
    except ModelError as error:
        raise FormatError(f"{path}:1: {error}") from None
    except MemoryError:
        raise FormatError(f"{path}: the model does not fit in memory") from None
    for line, cause in sorted(parsed.warnings.values()):
        warnings.warn(f"{path}:{line}: {cause}", stacklevel=3)
    return named


def _is_mps(text: bytearray, path: str) -> bool:
    """Go by the first word. A file that fits neither format is faulted as the one it claims."""
    if text.isspace():
        raise LineError(1, "the file is empty")
    opening = FIRST_WORD.match(text)
    word = opening[1].decode().lower() if opening else ""
    if word in MPS_OPENINGS or KEYWORDS.get(word) in OBJECTIVES:
        return word in MPS_OPENINGS
    extension = extensions(path)[0]
    return extension == "mps" or (extension != "lp" and text.startswith(b"*"))
