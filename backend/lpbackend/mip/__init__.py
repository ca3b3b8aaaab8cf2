"""Integer programs, by branch-and-cut."""

from lpbackend.mip.solve import solve_integer

__all__ = ["solve_integer"]
