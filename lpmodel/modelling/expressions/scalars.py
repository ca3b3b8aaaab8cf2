"""Single variables and expressions, compiled because models are written in loops."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NoReturn

import cython
import numpy as np

from lpmodel.modelling import errors, upcalls
from lpmodel.modelling.bounds import AT_LEAST, AT_MOST, EQUAL, LOWER, OPEN_END, UPPER
from lpmodel.modelling.expressions.terms import term_list
from lpmodel.modelling.formulas import LATEX, TEXT, sum_formula
from lpmodel.modelling.reals import as_divisor, as_number, checked_flag, required_number
from lpmodel.modelling.storage.coefficients import rounded_sum
from lpmodel.modelling.storage.exact_coefficients import ONE, SCALE_SHIFT, SERIAL_MASK
from lpmodel.modelling.storage.store import BLANK

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.modelling.expressions.constraints import Constraint, make_comparison, mark_identity
    from lpmodel.modelling.expressions.operand import Operand
    from lpmodel.modelling.expressions.terms import Symbol, TermList

_ONE: Symbol = cython.declare(cython.longlong, ONE)
_SERIAL_MASK: Symbol = cython.declare(cython.longlong, SERIAL_MASK)
_SCALE_SHIFT: Index = cython.declare(cython.int, SCALE_SHIFT)
_AT_MOST: Index = cython.declare(cython.int, AT_MOST)
_AT_LEAST: Index = cython.declare(cython.int, AT_LEAST)
_EQUAL: Index = cython.declare(cython.int, EQUAL)
_NO_LOWER: Any = cython.declare(object, OPEN_END[LOWER])
_NO_UPPER: Any = cython.declare(object, OPEN_END[UPPER])
_COMPARISONS = {AT_MOST: "__le__", AT_LEAST: "__ge__", EQUAL: "__eq__"}
_SHORT: Index = cython.declare(cython.int, 32)  # a sum this short keeps its order and its repeats


class Linear(Operand):
    """A variable or an expression.

    The two are siblings: were one a subclass, Python would turn `e <= x` into `x >= e`, and the
    sign of the dual with it.
    """

    _store: Any

    def __init__(self) -> None:
        raise TypeError("Variables come from Model.add_variable, and expressions from arithmetic.")

    def between(self, lower: Any, upper: Any) -> Any:
        """Return the two-sided constraint `lower <= self <= upper`. None leaves a side open."""
        low = _NO_LOWER if lower is None else number_in(lower)
        high = _NO_UPPER if upper is None else number_in(upper)
        if low is None or high is None:
            return upcalls.array_without_axes(self).between(lower, upper)
        return make_comparison(self._store, self._expression(), low, high, _AT_MOST)

    def __add__(self, other: Any) -> Any:
        return _plus(self, other, 1.0)

    def __radd__(self, other: Any) -> Any:
        return _plus(self, other, 1.0)

    def __sub__(self, other: Any) -> Any:
        return _plus(self, other, -1.0)

    def __rsub__(self, other: Any) -> Any:
        return _plus(self._expression()._times(-1.0), other, 1.0)

    def __neg__(self) -> Expression:
        return self._expression()._times(-1.0)

    def __pos__(self) -> Expression:
        return self._expression()

    def __mul__(self, other: Any) -> Any:
        number = number_in(other)
        if number is not None:
            return self._expression()._times(number)
        if isinstance(other, Operand):
            if not self._store.is_blank:
                raise errors.not_linear(self, "*", other)
            return cython.cast(object, other) * number_in(self)
        return upcalls.array_without_axes(self).__mul__(other)

    def __rmul__(self, other: Any) -> Any:
        number = number_in(other)
        if number is None:
            return upcalls.array_without_axes(self).__rmul__(other)
        return self._expression()._times(number)

    def __truediv__(self, other: Any) -> Any:
        divisor = number_in(other) if isinstance(other, Linear) else as_divisor(other)
        if divisor is None:
            if isinstance(other, Operand):
                raise errors.not_linear(self, "/", other)
            return upcalls.array_without_axes(self).__truediv__(other)
        if divisor == 0:
            raise errors.zero_divisor(self)
        if not isinstance(divisor, float):
            return self._expression()._times(Fraction(divisor.denominator, divisor.numerator))
        dividend: Expression = self._expression()
        terms: TermList = dividend._copied(1.0)
        for k in range(terms.count):  # 3 * x / 10.0 is 0.3 x, which 3 * x * 0.1 is not
            terms.values[k] /= cython.cast(cython.double, divisor)
        return make_expression(self._store, terms, terms.count, dividend._constant / divisor)

    def __rtruediv__(self, other: Any) -> Any:
        if not self._store.is_blank:
            raise errors.not_linear(other, "/", self)
        return other / number_in(self)

    def __le__(self, other: Any) -> Any:
        return _compared(self, other, _AT_MOST)

    def __ge__(self, other: Any) -> Any:
        return _compared(self, other, _AT_LEAST)

    def __eq__(self, other: Any) -> Any:
        return _compared(self, other, _EQUAL)

    # Cython does not inherit comparisons from a class in another module.
    def __ne__(self, other: Any) -> Any:
        return Operand.__ne__(self, other)

    def __lt__(self, other: Any) -> NoReturn:
        raise errors.strict_inequality(self)

    def __gt__(self, other: Any) -> NoReturn:
        raise errors.strict_inequality(self)

    def __hash__(self) -> int:
        # Distinct for all variables of all models, so that a dict never compares two of them.
        if isinstance(self, Variable):
            return hash(self._store.hash_base + cython.cast(Variable, self)._serial)
        return id(self)

    def __repr__(self) -> str:
        return sum_formula(self._store, *terms_of(self), TEXT)

    def __format__(self, layout: str) -> str:
        try:
            return format(repr(self), layout)
        except ValueError:  # a layout for numbers
            raise errors.no_number(self) from None

    def _repr_latex_(self) -> str:
        return f"${sum_formula(self._store, *terms_of(self), LATEX)}$"

    def _expression(self) -> Expression:
        raise NotImplementedError


class Variable(Linear):
    """One column of a model. Its bounds, cost and integrality can be edited in place."""

    _serial: Index

    @property
    def name(self) -> str:
        """The given name, or one made from its array and keys, or from its number."""
        return str(self._store.columns.names.name(self._serial))

    @property
    def index(self) -> int:
        """The column in `Model.compile()` and `Solution.x`. Removing an earlier one lowers it."""
        return int(self._store.columns.position(self._serial))

    @property
    def lower(self) -> Any:
        """The lower bound, `-inf` if there is none. Assign None to lift it."""
        return self._store.columns.bounds_and_kind(self._serial)[LOWER]

    @lower.setter
    def lower(self, bound: Any) -> None:
        self._store.columns.set_bounds(self._serial, {LOWER: bound})

    @property
    def upper(self) -> Any:
        """The upper bound, `inf` if there is none. Assign None to lift it."""
        return self._store.columns.bounds_and_kind(self._serial)[UPPER]

    @upper.setter
    def upper(self, bound: Any) -> None:
        self._store.columns.set_bounds(self._serial, {UPPER: bound})

    @property
    def integer(self) -> Any:
        """Whether the value must be an integer."""
        return bool(self._store.columns.bounds_and_kind(self._serial)[2])

    @integer.setter
    def integer(self, flag: Any) -> None:
        self._store.columns.set_kinds(np.array([self._serial]), checked_flag(flag, "integer"))

    @property
    def semicontinuous(self) -> Any:
        """Whether the value may also be 0, outside the bounds."""
        return bool(self._store.is_semicontinuous(np.array([self._serial]))[0])

    @semicontinuous.setter
    def semicontinuous(self, flag: Any) -> None:
        flags = np.array([checked_flag(flag, "semicontinuous")])
        self._store.set_semicontinuous(np.array([self._serial]), flags)

    @property
    def cost(self) -> Any:
        """The coefficient in the objective."""
        return self._store.cost(self._serial)

    @cost.setter
    def cost(self, number: Any) -> None:
        self._store.set_coefficients([(None, self._serial, required_number(number, "A cost"))])

    def fix(self, value: Any) -> None:
        """Set both bounds to `value`, until `unfix`."""
        self._store.fix(self._serial, required_number(value, "A fixed value"))

    def unfix(self) -> None:
        """Restore the bounds from before `fix`. A variable that was not fixed stays as it is."""
        self._store.unfix(np.array([self._serial]))

    def __reduce__(self) -> tuple[Any, ...]:
        return make_variable, (self._store, self._serial)

    def _location(self) -> tuple[Any, Any]:
        return self._store.columns, self._serial

    def _expression(self) -> Expression:
        terms: TermList = TermList.__new__(TermList)
        terms.append(self._serial, 1.0)
        return make_expression(self._store, terms, 1, 0.0)


class Expression(Linear):
    """A constant plus multiples of variables. It never changes: `e += x` makes a new one.

    It owns the first terms of a list that longer sums may share and extend, which is what makes
    a sum of n terms take linear time.
    """

    _terms: TermList
    _count: Index
    _constant: float

    @property
    def terms(self) -> dict[Variable, float]:
        """The nonzero coefficient of each variable."""
        serials, values, _ = self._rounded()
        pairs = zip(serials.tolist(), values.tolist(), strict=True)
        return {make_variable(self._store, serial): value for serial, value in pairs}

    @property
    def constant(self) -> float:
        """The constant term."""
        return float(self._rounded()[2])

    def __reduce__(self) -> tuple[Any, ...]:
        return from_arrays, (self._store, *terms_of(self))

    def _expression(self) -> Expression:
        return self

    def _rounded(self) -> tuple[Any, Any, Any]:
        symbols, values, constant = terms_of(self)
        return rounded_sum(symbols, values, constant, self._store.scales)

    def _add(self, other: Expression, sign: float) -> Expression:
        if self._store is not other._store:
            if other._store.is_blank:
                return self._shifted(number_in(other._times(sign)))
            if self._store.is_blank:
                return (other if sign > 0 else other._times(sign))._shifted(number_in(self))
            raise errors.two_models(other, other._store.name, self._store.name)
        if sign > 0 and other._count > self._count + _SHORT:
            return other._add(self, sign)
        terms: TermList = self._terms
        count: Index = self._count + other._count
        # Merging at each doubling costs linear time, and keeps e + e + ... from exploding.
        must_merge: Flag = count > 2 * terms.merged_count + _SHORT
        if must_merge or terms.count != self._count:
            terms = self._copied(1.0)
        terms.extend(other._terms, other._count, sign)
        if must_merge:
            terms.merge(0)
        constant: float = self._constant + sign * other._constant
        return make_expression(self._store, terms, terms.count, constant)

    def _shifted(self, number: Any) -> Expression:
        if isinstance(number, float):
            return make_expression(self._store, self._terms, self._count, self._constant + number)
        terms: TermList = TermList.__new__(TermList)
        symbol, value = self._store.scales.term(ONE, number)
        terms.append(symbol, value)
        return self._add(make_expression(self._store, terms, 1, 0.0), 1.0)

    def _times(self, number: Any) -> Expression:
        if isinstance(number, float):
            factor: float = number
            scaled: TermList = self._copied(factor)
            return make_expression(self._store, scaled, self._count, factor * self._constant)
        if not number:
            return self._times(0.0)
        scales = self._store.scales
        scale = scales.index(number)
        terms: TermList = self._copied(1.0)
        if self._constant != 0.0:
            terms.append(_ONE, self._constant)
        old: Symbol = 0
        new: Symbol = scale
        for k in range(terms.count):
            if terms.symbols[k] >> _SCALE_SHIFT != old:
                old = terms.symbols[k] >> _SCALE_SHIFT
                new = scales.product(old, scale)
            terms.symbols[k] = new << _SCALE_SHIFT | terms.symbols[k] & _SERIAL_MASK
        return make_expression(self._store, terms, terms.count, 0.0)

    def _copied(self, factor: float) -> TermList:
        terms: TermList = TermList.__new__(TermList)
        terms.extend(self._terms, self._count, factor)
        terms.merged_count = min(self._terms.merged_count, self._count)
        return terms


def make_variable(store: Any, serial: Index) -> Variable:
    made: Variable = Variable.__new__(Variable)
    made._store, made._serial = store, serial
    return made


def make_expression(store: Any, terms: TermList, count: Index, constant: float) -> Expression:
    made: Expression = Expression.__new__(Expression)
    made._store, made._terms, made._count, made._constant = store, terms, count, constant
    return made


def from_arrays(store: Any, symbols: Any, values: Any, constant: float) -> Expression:
    return make_expression(store, term_list(symbols, values), len(values), constant)


def zero() -> Expression:
    return make_expression(BLANK, TermList.__new__(TermList), 0, 0.0)


def serial_of(variable: Variable) -> Index:
    return variable._serial


def constant_of(expression: Expression) -> float:
    """Return the float part of the constant. An exact part is among the terms."""
    return expression._constant


def terms_for(expression: Expression, store: Any) -> TermList:
    """Return a copy of the terms, with like ones added up, for use in the model of `store`."""
    if expression._store is not store and not expression._store.is_blank:
        raise errors.two_models(expression, expression._store.name, store.name)
    terms: TermList = expression._copied(1.0)
    terms.merge(0)
    return terms


def terms_of(item: Linear) -> tuple[Any, Any, float]:
    """Return the arrays of symbols and values, with like terms added up, and `constant_of`."""
    expression: Expression = item._expression()
    symbols, values = terms_for(expression, item._store).arrays()
    return symbols, values, expression._constant


def number_in(value: Any) -> Any:
    """Return the number that a value is, or None. An expression without a model is one."""
    if isinstance(value, float):
        return value
    if type(value) is int and -1000000 <= value <= 1000000:
        return float(value)
    if isinstance(value, Linear):
        if not cython.cast(Linear, value)._store.is_blank:
            return None
        item: Expression = cython.cast(Linear, value)._expression()
        return item._rounded()[2] if item._count else item._constant
    return as_number(value)


def _plus(left: Linear, right: Any, sign: float) -> Any:
    if isinstance(right, Linear):
        return left._expression()._add(cython.cast(Linear, right)._expression(), sign)
    number = number_in(right)
    if number is None:
        array = upcalls.array_without_axes(left)
        return array.__add__(right) if sign > 0 else array.__sub__(right)
    return left._expression()._shifted(number if sign > 0 else -number)


def _compared(left: Linear, right: Any, sense: Index) -> Any:
    body: Expression = left._expression()
    if isinstance(right, Linear):
        body = body._add(cython.cast(Linear, right)._expression(), -1.0)
        bound = cython.cast(object, 0.0)
    elif (bound := number_in(right)) is None:
        return getattr(upcalls.array_without_axes(left), _COMPARISONS[sense])(right)
    lower = _NO_LOWER if sense == _AT_MOST else bound
    upper = _NO_UPPER if sense == _AT_LEAST else bound
    made: Constraint = make_comparison(body._store, body, lower, upper, sense)
    if (
        sense == _EQUAL
        and isinstance(left, Variable)
        and isinstance(right, Variable)
        and serial_of(left) == serial_of(right)
    ):
        mark_identity(made)
    return made


upcalls.expression_from_arrays = from_arrays
