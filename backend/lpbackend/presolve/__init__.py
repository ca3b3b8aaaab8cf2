"""Make a program smaller before it is solved, and carry the solution back.

`rules/` holds the reductions, `schedule` runs them on a `WorkingProblem`, and `postsolve` undoes
them. `presolved` is the way in.
"""

from lpbackend.presolve.presolved import Presolved, presolve, presolve_or_status
from lpbackend.presolve.rules import all_rules
from lpbackend.presolve.status import PresolveStatus

__all__ = ["PresolveStatus", "Presolved", "all_rules", "presolve", "presolve_or_status"]
