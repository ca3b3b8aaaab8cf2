"""Models and solutions as files."""

from lpmodel.files.reading import read, read_named

__all__ = ["read", "read_named"]
