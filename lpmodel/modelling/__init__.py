"""Models written with operators: variables, expressions and constraints, alone and in arrays."""

from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray
from lpmodel.modelling.arrays.expression_arrays import ExpressionArray
from lpmodel.modelling.arrays.functions import sum
from lpmodel.modelling.arrays.spreading import spread
from lpmodel.modelling.arrays.variable_arrays import VariableArray
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.scalars import Expression, Variable

__all__ = [
    "Constraint",
    "ConstraintArray",
    "Expression",
    "ExpressionArray",
    "Variable",
    "VariableArray",
    "spread",
    "sum",
]
