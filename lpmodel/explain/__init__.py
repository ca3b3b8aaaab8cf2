"""Why an answer is what it is. These are reached through methods of `Solution` and `Model`."""

from lpmodel.explain.conflicts import Conflict, conflict
from lpmodel.explain.optima import alternatives
from lpmodel.explain.ranges import Range, cost_range, rhs_range
from lpmodel.explain.reports import ConstraintLine, Report, VariableLine, report
from lpmodel.explain.violations import LeastViolation, least_violation

__all__ = [
    "Conflict",
    "ConstraintLine",
    "LeastViolation",
    "Range",
    "Report",
    "VariableLine",
    "alternatives",
    "conflict",
    "cost_range",
    "least_violation",
    "report",
    "rhs_range",
]
