"""Special ordered sets and definitions as one line of text or LaTeX."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from lpmodel.modelling.formulas import Notation, abridged, sum_formula
from lpmodel.modelling.storage.store import Store


def special_serials(store: Store) -> tuple[Any, Any]:
    """Return the serials of the living sets, and of the variables that a function defines."""
    if (special := store.specials) is None:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    return special.sets.layout.serials, special.results(store.columns)


def set_formula(store: Store, serial: int, notation: Notation) -> str:
    """Write a set with its members in their order, and their weights unless those just count."""
    kind, members, weights = store.special().members[serial]
    has_weights = (weights != np.arange(1, len(weights) + 1)).any()
    is_alive = store.columns.alive[members] != 0
    members, weights = members[is_alive], weights[is_alive]

    def member(k: int) -> str:
        name = notation.name(store.columns.names.name(members[k]))
        return f"{name}: {notation.number(weights[k])}" if has_weights else name

    return f"{notation.name(f'SOS{kind}')}({_listed(len(members), member, notation)})"


def definition_formula(store: Store, serial: int, notation: Notation) -> str:
    """Write the variable of this serial as the function that it equals."""
    family = store.special().functions[serial]
    assert family is not None
    one = family.take(np.searchsorted(family.result, [serial]))
    start, columns, values, constants = one.operands
    values = values * store.columns.alive[columns]

    def operand(k: int) -> str:
        span = slice(start[k], start[k + 1])
        return sum_formula(store, columns[span], values[span], constants.item(k), notation)

    def point(k: int) -> str:
        return f"({notation.number(one.breakpoints[0, k])}, {notation.number(one.values[0, k])})"

    arguments = _listed(one.arity, operand, notation)
    if one.kind == "piecewise":
        arguments += "; " + _listed(one.values.size, point, notation)
    name = notation.name(store.columns.names.name(serial))
    return f"{name} {notation.equal} {notation.name(one.kind)}({arguments})"


def _listed(count: int, text: Callable[[int], str], notation: Notation) -> str:
    return ", ".join(abridged(count, text, notation.dots, notation))
