"""Models and solutions as files."""

from lpmodel.files.reading import read_named
from lpmodel.files.solutions import write_solution
from lpmodel.files.writing import write_model

__all__ = ["read_named", "write_model", "write_solution"]
