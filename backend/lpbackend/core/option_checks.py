"""The kinds of value that an option can take.

A check is called with the option's name and the user's value. It returns the value in the form that
the solver uses, or raises `ModelError`.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.registry import Registry
from lpbackend.core.result import Basis
from lpbackend.core.suggestions import suggest
from lpbackend.core.types import Reals

LARGEST_COUNT = 2**62


class Choice:
    """One of some fixed words, or the name of one of a registry's rules."""

    def __init__(self, *words: str, rules: Registry | None = None) -> None:
        self.words, self.rules = words, rules

    def choices(self) -> tuple[str, ...]:
        return self.words + (self.rules.names() if self.rules else ())

    def __call__(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and (value in self.words or value in self.choices()):
            return value
        raise ModelError(
            f"Unknown value {value!r} for option {name}.{suggest(value, self.choices())} "
            f"The choices are {', '.join(self.choices())}."
        )


class Subset(Choice):
    """A list of choices, or just one. True stands for all of them, and False for none."""

    def __call__(self, name: str, value: Any) -> Any:
        if isinstance(value, bool | np.bool_):
            return True if value else ()
        words = [value] if isinstance(value, str) else value
        is_list = isinstance(words, list | tuple | set | frozenset)
        _require(is_list, name, value, 'True, False or a list such as ["gomory", "mir"]')
        chosen = {Choice.__call__(self, name, word) for word in words}
        return tuple(word for word in self.choices() if word in chosen)


@dataclass(frozen=True, slots=True)
class Count:
    """An integer from `least` on, or infinity."""

    least: int = 0

    def __call__(self, name: str, value: Any) -> int:
        is_count = _is_number(value) and (abs(value) == math.inf or value % 1 == 0)
        wanted = f"a whole number of at least {self.least}"
        _require(is_count and value >= self.least, name, value, wanted)
        return int(min(value, LARGEST_COUNT))


@dataclass(frozen=True, slots=True)
class Number:
    """A number in a closed range."""

    low: float = 0.0
    high: float = math.inf

    def __call__(self, name: str, value: Any) -> float:
        wanted = f"a number from {self.low:g} to {self.high:g}"
        _require(_is_number(value) and self.low <= value <= self.high, name, value, wanted)
        return float(value)


def switch(name: str, value: Any) -> bool:
    is_switch = isinstance(value, Integral | np.bool_) and value in (0, 1)
    _require(is_switch, name, value, "True or False")
    return bool(value)


def device_name(name: str, value: Any) -> str:
    text = str(value)  # A torch.device prints as its name.
    if text.lower().startswith("gpu"):  # It is spelt more like "cpu" than like what is meant.
        raise ModelError(f"Unknown value {value!r} for option {name}. Did you mean 'cuda'?")
    if not re.fullmatch(r"cpu|cuda:[0-9]+|mps(:0)?", text):  # `gpu.devices` says why MPS is unfit.
        Choice("auto", "cpu", "cuda", "cuda:0")(name, text)
    return text


def device_list(name: str, value: Any) -> tuple[str, ...]:
    is_list = isinstance(value, list | tuple) and len(value) > 0
    _require(is_list, name, value, 'a list such as ["cuda:0", "cuda:1"]')
    return tuple(device_name(name, device) for device in value)


def basis_object(name: str, value: Any) -> Any:
    _require(isinstance(value, Basis), name, value, "a Basis, such as solution.basis")
    return value


def function(name: str, value: Any) -> Any:
    _require(callable(value), name, value, "a function of one argument")
    return value


def point(name: str, value: Any) -> Reals:
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise ModelError(f"Option {name} must hold one number for each column.") from None


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _require(holds: bool, name: str, value: object, wanted: str) -> None:
    if not holds:
        raise ModelError(f"Option {name} must be {wanted}, not {value!r}.")
