"""Linear and integer programming: models that read like paper, answers with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING

from lpbackend.core.errors import DeviceError, FormatError, LpError, ModelError, NoSolutionError
from lpbackend.core.result import Basis, BasisStatus, Progress, Stats, Status
from lpmodel import moved as moved

if TYPE_CHECKING:
    from lpmodel import generate, nn
    from lpmodel.batch.many import solve_many
    from lpmodel.batch.scenarios import ScenarioSolution
    from lpmodel.batch.solve import BatchSolution, solve_batch
    from lpmodel.calibration import calibrate, estimate
    from lpmodel.core.problem import Problem
    from lpmodel.exact.solution import ExactSolution
    from lpmodel.files import read
    from lpmodel.modelling import (
        Constraint,
        ConstraintArray,
        Expression,
        ExpressionArray,
        Model,
        Variable,
        VariableArray,
        sum,
    )
    from lpmodel.scipy_interface import linprog
    from lpmodel.solution import Solution
    from lpmodel.solving import solve
    from lpmodel.symbolic import from_sympy

__all__ = [
    "Basis",
    "BasisStatus",
    "BatchSolution",
    "Constraint",
    "ConstraintArray",
    "DeviceError",
    "ExactSolution",
    "Expression",
    "ExpressionArray",
    "FormatError",
    "LpError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Problem",
    "Progress",
    "ScenarioSolution",
    "Solution",
    "Stats",
    "Status",
    "Variable",
    "VariableArray",
    "calibrate",
    "estimate",
    "from_sympy",
    "generate",
    "linprog",
    "nn",
    "read",
    "solve",
    "solve_batch",
    "solve_many",
    "sum",
]
__version__ = "0.1.0"

# A part is loaded when its name is first used, so that a program pays only for what it needs.
if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        if name in ("explain", "generate", "nn"):
            return import_module(f"lpmodel.{name}")
        if name not in moved.PLACES:
            raise AttributeError(f"module 'lpmodel' has no attribute {name!r}")
        globals()[name] = moved.find(name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
