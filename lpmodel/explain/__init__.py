"""Why an answer is what it is: the types that methods of `Solution` and `Model` return."""

from lpmodel.explain.feasibility_relaxation import LeastViolation
from lpmodel.explain.iis import Conflict
from lpmodel.explain.ranges import Range
from lpmodel.explain.reports import ConstraintLine, Report, VariableLine

__all__ = ["Conflict", "ConstraintLine", "LeastViolation", "Range", "Report", "VariableLine"]
