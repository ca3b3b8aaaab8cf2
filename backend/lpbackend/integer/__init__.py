"""Integer programs, by branch-and-cut."""

from lpbackend.integer.solve import solve_integer

__all__ = ["solve_integer"]
