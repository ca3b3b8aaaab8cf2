"""Why an answer is what it is: the types that methods of `Solution` and `Model` return."""

from lpmodel.explain.conflicts import Conflict
from lpmodel.explain.ranges import Range
from lpmodel.explain.reports import ConstraintLine, Report, VariableLine
from lpmodel.explain.violations import LeastViolation

__all__ = ["Conflict", "ConstraintLine", "LeastViolation", "Range", "Report", "VariableLine"]
