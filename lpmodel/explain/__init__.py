"""Why an answer is what it is: the types that methods of `Solution` and `Model` return."""

from typing import TYPE_CHECKING, Any

from lpmodel.explain.ranges import Range
from lpmodel.explain.reports import ConstraintLine, Report, VariableLine

if TYPE_CHECKING:
    from lpmodel.explain.curves import Curve
    from lpmodel.explain.feasibility_relaxation import LeastViolation
    from lpmodel.explain.iis import Conflict

__all__ = [
    "Conflict",
    "ConstraintLine",
    "Curve",
    "LeastViolation",
    "Range",
    "Report",
    "VariableLine",
]


def __getattr__(name: str) -> Any:
    """Import these on demand: they need SciPy or the modelling layer, and a report does not."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from lpmodel.explain.curves import Curve
    from lpmodel.explain.feasibility_relaxation import LeastViolation
    from lpmodel.explain.iis import Conflict

    return {"Conflict": Conflict, "Curve": Curve, "LeastViolation": LeastViolation}[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
