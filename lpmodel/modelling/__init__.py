"""Models written with operators: variables, expressions and constraints, alone and in arrays."""

from lpmodel.modelling.arrays import ExpressionArray
from lpmodel.modelling.constraint_arrays import ConstraintArray
from lpmodel.modelling.constraints import Constraint
from lpmodel.modelling.functions import sum
from lpmodel.modelling.model import Model
from lpmodel.modelling.scalars import Expression, Variable
from lpmodel.modelling.variable_arrays import VariableArray

__all__ = [
    "Constraint",
    "ConstraintArray",
    "Expression",
    "ExpressionArray",
    "Model",
    "Variable",
    "VariableArray",
    "sum",
]
