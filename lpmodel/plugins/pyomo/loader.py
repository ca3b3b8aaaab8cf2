"""Hands an answer to Pyomo, when Pyomo asks for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError

from lpbackend.core.types import Reals
from lpmodel.plugins._task import Answer, Keys


class Loader(SolutionLoader):  # type: ignore[misc]
    """It stays valid after later solves. A variable that is fixed or unused has no entry."""

    def __init__(self, model: Any, answer: Answer) -> None:
        self._pyomo_model = model
        self._answer = answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer.x is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._answer.x is None:
            raise NoSolutionError
        return ComponentMap(_pairs(self._answer.columns, self._answer.x, vars_to_load))

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._answer.duals is None:
            raise NoDualsError
        return dict(_pairs(self._answer.rows, self._answer.duals, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._answer.reduced_costs is None:
            raise NoReducedCostsError
        return ComponentMap(_pairs(self._answer.columns, self._answer.reduced_costs, vars_to_load))

    def load_import_suffixes(self) -> None:
        """Without duals the suffixes are emptied: an error here would lose an integer solve."""
        if self._answer.duals is None:
            self._collect_and_clear_import_suffixes()
        else:
            super().load_import_suffixes()


def _pairs(keys: Keys, values: Reals, wanted: Sequence[Any] | None) -> Iterable[tuple[Any, float]]:
    pairs = zip(keys, values.tolist(), strict=True)
    if wanted is None:
        return pairs
    value_of = {id(key): value for key, value in pairs}
    return [(key, value_of[id(key)]) for key in wanted if id(key) in value_of]
