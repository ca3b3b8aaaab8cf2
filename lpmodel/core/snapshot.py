"""What was solved, and how to find the user's columns and rows in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpmodel.core.named import NamedProblem, numbered
from lpmodel.core.problem import to_problem, to_program

Noun = Literal["variable", "constraint"]


class Snapshot:
    """A solved `Problem`, whose columns and rows are known by position or by default name.

    If the solve `is_lazy`, `lazy` is the user's function of lazy constraints. A pickle lacks it.
    """

    is_lazy = False
    lazy: Callable[[Any], object] | None = None

    def __init__(self, program: Program) -> None:
        self.program = program

    def __getstate__(self) -> dict[str, Any]:
        parts = vars(self).copy().items()  # another thread may be filling a cache
        state = {name: part for name, part in parts if name not in ("named", "_index", "lazy")}
        problem = to_problem(replace(self.program, specials=None))  # A matrix has no pickle.
        return state | {"program": problem, "specials": self.program.specials}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, program=to_program(state["program"]))
        self.program.specials = vars(self).pop("specials", None)

    @cached_property
    def named(self) -> NamedProblem:
        return numbered(self.program)

    def guarded(self, options: Options) -> Options:
        """Return the options, with their callback barred from editing what is being solved."""
        return options

    def names(self, noun: Noun) -> Sequence[str]:
        return self.named.column_names if noun == "variable" else self.named.row_names

    def positions(self, item: Any, noun: Noun) -> Any:
        """Return the column or row of `item`: an int, or an int array of its shape."""
        if isinstance(item, str):
            if item not in self._index[noun]:
                raise ModelError(f"The solved problem has no {noun} named {item!r}.")
            return self._index[noun][item]
        holds_objects = getattr(item, "dtype", None) == np.object_
        if holds_objects or isinstance(item, list | tuple | range | Iterator | ValuesView):
            return np.array([self.positions(part, noun) for part in item], dtype=np.intp)
        places = np.asarray(item)
        if places.dtype.kind not in "iu":
            raise self._refusal(item, noun)
        count = len(self.program.lower if noun == "variable" else self.program.row_lower)
        outside = places[(places < -count) | (places >= count)]
        if outside.size:
            raise ModelError(f"There is no {noun} {outside[0]}: the problem has {count} of them.")
        places = np.where(places < 0, places + count, places)
        return places if places.ndim else int(places)

    def entries(self, vector: Any, item: Any, noun: Noun) -> Any:
        """Return what a vector by column or by row holds for `item`. A dict gives a dict."""
        if isinstance(item, Mapping):
            return {key: self.entries(vector, part, noun) for key, part in item.items()}
        positions = self.positions(item, noun)
        if vector.ndim == 1 and isinstance(positions, int):
            return vector.item(positions)
        return np.take(vector, positions, axis=-1)

    def evaluate(self, item: Any, x: Any, with_constant: bool = True) -> Any:
        """Return the value of `item` at the point `x`, which may have leading batch axes.

        An object array of Fractions is evaluated exactly. A direction leaves out the constant.
        """
        if not isinstance(item, str):
            raise self._refusal(item, "variable")
        return self.entries(x, item, "variable")

    def matched(self, data: Any, item: Any, noun: Noun) -> Any:
        """Return `data` as floats in the shape of `item`, matched by label if both have labels."""
        shape = np.shape(self.positions(item, noun))
        try:
            return np.broadcast_to(np.asarray(data, dtype=np.float64), shape)
        except (TypeError, ValueError):
            raise ModelError(f"{item!r} needs numbers of shape {shape}, not {data!r}.") from None

    def carry_over(self, earlier: Snapshot, x: Any) -> Any:
        """Return the point `x` of an earlier solve in our columns, with NaN for new ones."""
        return x

    def _refusal(self, item: Any, noun: Noun) -> Exception:
        return ModelError(
            f"This solution comes from a Problem, which has arrays but no {noun} {item!r}. "
            "Read solution.x or solution.row_duals by position, or solve with model.optimize()."
        )

    @cached_property
    def _index(self) -> dict[Noun, dict[str, int]]:
        nouns: tuple[Noun, ...] = ("variable", "constraint")
        return {noun: {name: k for k, name in enumerate(self.names(noun))} for noun in nouns}
