"""The operators that no expression has, each refused with what to write instead."""

from __future__ import annotations

from typing import Any, NoReturn

from lpmodel.modelling import errors


class Operand:
    """What single and array expressions share: other libraries' operators give way to ours."""

    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def _sympy_(self) -> NoReturn:
        """Make SymPy leave an operator to us."""
        from sympy import SympifyError

        raise SympifyError(self)  # type: ignore[no-untyped-call]

    def __pow__(self, other: Any) -> NoReturn:
        raise errors.not_linear(self, "**", other)

    def __rpow__(self, other: Any) -> NoReturn:
        raise errors.not_linear(other, "**", self)

    def __floordiv__(self, other: Any) -> NoReturn:
        raise errors.not_linear(self, "//", other)

    def __mod__(self, other: Any) -> NoReturn:
        raise errors.not_linear(self, "%", other)

    def __ne__(self, other: Any) -> Any:
        if other is None or isinstance(other, str):
            return NotImplemented
        raise TypeError(
            f"{errors.quoted(self)} != ... is not a linear constraint: it needs a binary variable "
            "that chooses between below and above."
        )

    def __lt__(self, other: Any) -> NoReturn:
        raise errors.strict_inequality(self)

    def __gt__(self, other: Any) -> NoReturn:
        raise errors.strict_inequality(self)

    def __abs__(self) -> NoReturn:
        raise TypeError(
            f"The absolute value of {errors.quoted(self)} is not linear. `model.add_abs(x)` gives "
            "a variable that equals it. If that is only minimised, it is a t with `t >= x` and "
            "`t >= -x`. For a result, write `abs(s.value(x))`."
        )

    def __float__(self) -> NoReturn:
        raise errors.no_number(self)

    def __int__(self) -> NoReturn:
        raise errors.no_number(self)

    def __bool__(self) -> NoReturn:
        raise errors.no_number(self)

    def __round__(self, digits: Any = None) -> NoReturn:
        raise errors.no_number(self)
