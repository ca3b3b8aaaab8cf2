"""Warnings about a line that has a meaning, but perhaps not the one that was meant."""

from __future__ import annotations

import sys
import warnings

LIBRARIES = ("lpmodel", "numpy", "pandas", "xarray")


def warn(message: str) -> None:
    """Warn at the user's line, however many library calls lie between."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
