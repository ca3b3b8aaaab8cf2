"""Why an answer is what it is: the types that methods of `Solution` and `Model` return."""

from typing import TYPE_CHECKING, Any

from lpmodel.explain.ranges import Range
from lpmodel.explain.reports import ConstraintLine, Report, VariableLine

if TYPE_CHECKING:
    from lpmodel.explain.feasibility_relaxation import LeastViolation
    from lpmodel.explain.iis import Conflict

__all__ = ["Conflict", "ConstraintLine", "LeastViolation", "Range", "Report", "VariableLine"]


def __getattr__(name: str) -> Any:
    """These two need SciPy, whose import would cost more than most reports."""
    if name not in ("Conflict", "LeastViolation"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from lpmodel.explain.feasibility_relaxation import LeastViolation
    from lpmodel.explain.iis import Conflict

    return Conflict if name == "Conflict" else LeastViolation


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
