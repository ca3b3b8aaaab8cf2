"""File names, and what their extensions say."""

from __future__ import annotations

import os
from typing import TypeAlias

from lpbackend.core.errors import FormatError

FilePath: TypeAlias = str | os.PathLike[str]
COMPRESSIONS = ("gz", "bz2", "xz")


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"Expected the path of a file, not {type(path).__name__}.")
    text = os.fsdecode(path)
    if "\0" in text or not text:
        raise FormatError(f"{text!r} is not a file name")
    return text


def extensions(path: str) -> tuple[str, str]:
    """Return the format's and the compression's extension in lower case, each "" if absent."""
    parts = os.path.basename(path).lower().split(".")[1:]
    compression = parts.pop() if parts and parts[-1] in COMPRESSIONS else ""
    return parts[-1] if parts else "", compression
