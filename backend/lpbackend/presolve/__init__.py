"""Make a program smaller before it is solved, and carry the solution back."""

from lpbackend.presolve.kinds import PresolveStatus, Rule
from lpbackend.presolve.presolved import ALL, Presolved, presolve, presolve_or_finding

__all__ = ["ALL", "PresolveStatus", "Presolved", "Rule", "presolve", "presolve_or_finding"]
