"""Linear and integer programming: models that read like paper, answers with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING

from lpbackend.core.errors import DeviceError, FormatError, LpError, ModelError, NoSolutionError
from lpbackend.core.result import Basis, BasisStatus, Progress, Stats, Status
from lpmodel import moved as moved

if TYPE_CHECKING:
    from lpmodel import generate, nn
    from lpmodel.api.calibration import calibrate, estimate
    from lpmodel.api.from_sympy import from_sympy
    from lpmodel.api.model import Model
    from lpmodel.api.read import read
    from lpmodel.api.solution import Solution
    from lpmodel.api.solve import solve
    from lpmodel.api.solve_many import solve_many
    from lpmodel.batch.scenarios import ScenarioSolution
    from lpmodel.batch.solve import BatchSolution, solve_batch
    from lpmodel.core.problem import Problem
    from lpmodel.exact.solution import ExactSolution
    from lpmodel.modelling import (
        Constraint,
        ConstraintArray,
        Expression,
        ExpressionArray,
        Variable,
        VariableArray,
        spread,
        sum,
    )
    from lpmodel.scipy_interface import linprog, milp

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
    "milp",
    "nn",
    "read",
    "solve",
    "solve_batch",
    "solve_many",
    "spread",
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
