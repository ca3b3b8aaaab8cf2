"""Linear and integer programming: models that read like paper, answers with proofs."""

from importlib import import_module
from typing import TYPE_CHECKING

from lpbackend.core.errors import DeviceError, FormatError, LpError, ModelError, NoSolutionError
from lpbackend.core.result import Basis, BasisStatus, Progress, Status
from lpmodel import moved as moved

if TYPE_CHECKING:
    from lpmodel import generate, nn
    from lpmodel.batch.many import solve_many
    from lpmodel.batch.solve import BatchSolution, solve_batch
    from lpmodel.calibration import calibrate, estimate
    from lpmodel.core.problem import Problem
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
    "Expression",
    "ExpressionArray",
    "FormatError",
    "LpError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Problem",
    "Progress",
    "Solution",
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
_SUBMODULES = ("generate", "nn")
_HOME = {
    "BatchSolution": "batch.solve",
    "Constraint": "modelling",
    "ConstraintArray": "modelling",
    "Expression": "modelling",
    "ExpressionArray": "modelling",
    "Model": "modelling",
    "Problem": "core.problem",
    "Solution": "solution",
    "Variable": "modelling",
    "VariableArray": "modelling",
    "calibrate": "calibration",
    "estimate": "calibration",
    "from_sympy": "symbolic",
    "linprog": "scipy_interface",
    "read": "files",
    "solve": "solving",
    "solve_batch": "batch.solve",
    "solve_many": "batch.many",
    "sum": "modelling",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"lpmodel.{name}")
        if name not in _HOME:
            raise AttributeError(f"module 'lpmodel' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"lpmodel.{_HOME[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
