"""Build a model from SymPy's expressions."""

# SymPy has few annotations.
# mypy: disable-error-code="no-untyped-call, no-any-return"

from __future__ import annotations

import operator
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import sympy

from lpbackend.core.errors import ModelError
from lpbackend.exact.program import shortest_decimal
from lpmodel.api.model import Model
from lpmodel.core.inputs.dense import switch
from lpmodel.exact.symbolic import unknowns
from lpmodel.modelling import Variable
from lpmodel.modelling import sum as total

COMPARISONS = {sympy.Le: operator.le, sympy.Ge: operator.ge, sympy.Eq: operator.eq}
INFINITIES = (sympy.oo, -sympy.oo)
DOUBLE_BITS = 53


def from_sympy(objective: Any, constraints: Any = (), maximize: bool = False) -> Model:
    """Return the model that optimises a linear SymPy expression.

    Each symbol becomes a variable of the same name, in alphabetical order. It is free unless it
    was made with an assumption: `nonnegative`, `nonpositive`, `positive`, `negative`, `integer`.

    Args:
        objective: A linear expression. Rational coefficients stay exact for `Solution.exact`.
        constraints: Relations written with `<=`, `>=` or `sympy.Eq`, or `sympy.And` of them:
            one, an iterable, or a dict by name. Each relation becomes one row.
        maximize: Whether to maximise rather than minimise.

    Raises:
        ModelError: For a nonlinear term, a strict inequality or anything else that is not an LP.
    """
    objective = _expression(objective)
    relations = list(_named_relations(constraints))
    model = Model()
    variables: dict[sympy.Expr, Variable] = {}
    for symbol in _sorted_unknowns([objective, *(relation for _, relation in relations)]):
        variables[symbol] = model.add_variable(str(symbol), **_assumed_domain(symbol))
    for name, relation in relations:
        model.add_constraint(_constraint(relation, variables), name=name)
    terms, constant = _linear(objective, variables, f"the objective `{objective}`")
    (model.maximize if switch("maximize", maximize) else model.minimize)(terms + constant)
    return model


def _expression(objective: Any) -> sympy.Expr:
    try:
        expression = sympy.sympify(objective, strict=True)  # strict: text is never evaluated
    except sympy.SympifyError:
        expression = None
    if isinstance(expression, sympy.MatrixBase | sympy.MatrixExpr):
        expression = expression[0, 0] if expression.shape == (1, 1) else None
    if not isinstance(expression, sympy.Expr):
        raise ModelError(f"The objective must be a SymPy expression or number, not {objective!r}.")
    return expression.doit()


def _named_relations(constraints: Any) -> Iterator[tuple[str | None, sympy.Rel]]:
    pairs: Iterable[tuple[str | None, Any]]
    if isinstance(constraints, Mapping):
        pairs = ((str(name), constraint) for name, constraint in constraints.items())
    elif isinstance(constraints, Iterable) and not isinstance(constraints, str):
        pairs = ((None, constraint) for constraint in constraints)
    else:
        pairs = [(None, constraints)]
    for position, (name, constraint) in enumerate(pairs):
        parts = _parts(constraint, f"Constraint {position if name is None else repr(name)}")
        for number, part in enumerate(parts):
            yield (name if name is None or len(parts) == 1 else f"{name}[{number}]"), part


def _parts(constraint: Any, place: str) -> list[sympy.Rel]:
    """Return the scalar relations that make up a constraint."""
    if constraint is False:
        raise ModelError(f"{place} is False. SymPy's == compares forms: write sympy.Eq(a, b).")
    # SymPy settles some relations at once. They keep their row, so that the duals line up.
    if constraint is True or constraint is sympy.true or constraint is sympy.false:
        return [sympy.Ge(0, 0 if constraint else 1, evaluate=False)]
    if isinstance(constraint, sympy.And):
        return [part for member in constraint.args for part in _parts(member, place)]
    if isinstance(constraint, sympy.Lt | sympy.Gt):
        raise ModelError(f"{place}, `{constraint}`, is strict. An LP takes <= and >= only.")
    if not isinstance(constraint, sympy.Le | sympy.Ge | sympy.Eq):
        raise ModelError(f"{place}, `{constraint}`, is not a relation made by <=, >= or sympy.Eq.")
    left, right = (side.doit() for side in constraint.args)
    if isinstance(left, sympy.MatrixExpr):
        entries = zip(left.as_explicit(), right.as_explicit(), strict=True)
        return [constraint.func(a, b, evaluate=False) for a, b in entries]
    return [constraint.func(left, right, evaluate=False)]


def _sorted_unknowns(expressions: list[sympy.Basic]) -> list[sympy.Expr]:
    by_name: dict[str, sympy.Expr] = {}
    for symbol in set().union(*map(unknowns, expressions)):
        if by_name.setdefault(str(symbol), symbol) != symbol:
            raise ModelError(f"Two symbols are named {symbol}. Do their assumptions differ?")
    return [by_name[name] for name in sorted(by_name, key=_natural_order)]


def _natural_order(name: str) -> list[tuple[int, str]]:
    """Put x2 before x10."""
    return [(len(part) * part.isdecimal(), part) for part in re.split(r"(\d+)", name)]


def _assumed_domain(symbol: sympy.Expr) -> dict[str, Any]:
    # SymPy turns x >= 0 into True for a nonnegative x, so the assumption has to be the bound.
    domain: dict[str, Any] = {"integer": bool(symbol.is_integer)}
    if symbol.is_nonnegative:
        domain["lower"] = 1 if symbol.is_integer and symbol.is_positive else 0
    if symbol.is_nonpositive:
        domain["upper"] = -1 if symbol.is_integer and symbol.is_negative else 0
    return domain


def _constraint(relation: sympy.Rel, variables: Mapping[sympy.Expr, Variable]) -> Any:
    place = f"`{relation}`"
    if relation.lhs in INFINITIES:
        relation = relation.reversed
    compare = COMPARISONS[type(relation)]
    if relation.rhs in INFINITIES:
        return compare(_linear(relation.lhs, variables, place)[0], float(relation.rhs))
    terms, constant = _linear(_exact(relation.lhs) - _exact(relation.rhs), variables, place)
    return compare(terms, -constant)


def _exact(expression: sympy.Expr) -> sympy.Expr:
    """Turn floats into their shortest decimals, before SymPy's arithmetic can round them."""
    decimals = {
        number: shortest_decimal(float(number)) if number._prec <= DOUBLE_BITS else str(number)
        for number in expression.atoms(sympy.Float)
    }
    return expression.xreplace({number: sympy.Rational(text) for number, text in decimals.items()})


def _linear(
    expression: sympy.Expr, variables: Mapping[sympy.Expr, Variable], place: str
) -> tuple[Any, Fraction]:
    """Return the terms, as an expression of the model, and the constant."""
    terms, constant = [], Fraction(0)
    for term in sympy.Add.make_args(sympy.expand(_exact(expression))):
        factors = sympy.Mul.make_args(term)
        number = sympy.Mul(*(factor for factor in factors if factor.is_number))
        unknown = sympy.Mul(*(factor for factor in factors if not factor.is_number))
        if unknown == 1:
            constant += _fraction(number, place)
        elif unknown in variables:
            terms.append(_fraction(number, place) * variables[unknown])
        else:
            raise ModelError(f"The term `{term}` of {place} is not linear.")
    return total(terms), constant


def _fraction(number: sympy.Expr, place: str) -> Fraction:
    if isinstance(number, sympy.Rational):
        return Fraction(number.p, number.q)
    if not number.is_real:
        raise ModelError(f"The number `{number}` in {place} is not a finite real number.")
    warnings.warn(f"`{number}` in {place} is not rational: it is rounded to a float.", stacklevel=2)
    return shortest_decimal(float(number))
