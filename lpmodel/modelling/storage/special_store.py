"""A model's special constraints, by the serials of their columns and rows.

An indicator constraint is an ordinary row with a condition. Changes are made inside an edit.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.specials import Affine, Conditions, Functions, OrderedSet, Specials, merged
from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.layout import ABSENT, Layout
from lpmodel.modelling.storage.names import NamedArray, Names
from lpmodel.modelling.storage.transactions import save_items

RESERVED = -1  # Among the names of the rows, this owns those of the special ordered sets.


class SpecialStore:
    """What refers to a removed column or row stays here, and is passed over when it is read.

    Attributes:
        conditions: For a row, its binary and the value at which the row must hold.
        semicontinuous: For a column, whether it is so.
        sets: The names of the special ordered sets, and which of them are alive.
        members: What each of those sets holds.
        functions: For a column that is the result of a function, the family of that function.
            A removed definition leaves None.
    """

    def __init__(self) -> None:
        self.conditions: dict[int, tuple[int, int]] = {}
        self.semicontinuous: dict[int, bool] = {}
        self.sets = RowsOrColumns(Names("constraint", "sos"))
        self.members: dict[int, OrderedSet] = {}
        self.functions: dict[int, Functions | None] = {}

    def __copy__(self) -> SpecialStore:
        twin = SpecialStore()
        vars(twin).update({name: copy.copy(part) for name, part in vars(self).items()})
        return twin

    def add_sets(self, block: NamedArray, sets: list[OrderedSet], rows: RowsOrColumns) -> Any:
        """Add an array of sets, or without axes a single one, and return the serials."""
        name, zeros = block.name, np.zeros(block.size)
        if name is not None:
            put(rows.names.owner, {rows.names.checked(name): RESERVED})
        if not block.axes:
            block.name = None
        serials = self.sets.extend(zeros, zeros, 0, block)
        if name is not None and not block.axes:
            self.sets.names.labels[block.start] = self.sets.names.checked(name)
            self.sets.names.owner[name] = block.start
        put(self.members, dict(enumerate(sets, block.start)))
        return serials

    def remove_sets(self, serials: Any, rows: RowsOrColumns) -> None:
        labels = {self.sets.names.labels[k] for k in serials.tolist()}
        self.sets.remove(serials)
        names = {label.name if isinstance(label, NamedArray) else label for label in labels}
        freed = [name for name in names if name and name not in self.sets.names.owner]
        save_items(rows.names.owner, freed)
        for name in freed:
            del rows.names.owner[name]

    def adopt(self, specials: Specials, set_names: Sequence[str], rows: RowsOrColumns) -> None:
        """Fill an empty store, in a model whose serials are its positions."""
        self.conditions = specials.conditions.by_row()
        self.semicontinuous = dict.fromkeys(specials.semicontinuous.tolist(), True)
        zeros = np.zeros(len(specials.sets))
        self.sets.adopt(zeros, zeros, 0, set_names)
        self.members = dict(enumerate(specials.sets))
        if specials.sets:
            rows.names.owner.update(dict.fromkeys(set_names, RESERVED))
        self.functions = {j: each for each in specials.functions for j in each.result.tolist()}

    def compiled(self, columns: RowsOrColumns, rows: RowsOrColumns, fixed: Any) -> Specials | None:
        """Return what is alive, by position. A column in `fixed` does not also take the value 0."""
        layout = columns.layout
        semi = np.array(sorted(j for j, is_so in self.semicontinuous.items() if is_so), np.intp)
        is_fixed = np.isin(semi, list(fixed)) & (columns.lower[semi] == columns.upper[semi])
        semi = layout.positions(semi[~is_fixed])
        return Specials(
            self._conditions(columns, rows),
            semi[semi != ABSENT],
            tuple(set_in(layout, self.members[k]) for k in self.sets.layout.serials.tolist()),
            tuple(functions_in(layout, family) for family in self._families(columns)),
        ).or_none()

    def results(self, columns: RowsOrColumns) -> Any:
        """Return the serials of the columns that a function defines."""
        serials = np.array([j for j, family in self.functions.items() if family], dtype=np.intp)
        return serials[columns.alive[serials] != 0]

    def living_conditions(self, rows: RowsOrColumns) -> Conditions:
        stated = Conditions.of((row, *pair) for row, pair in self.conditions.items())
        is_alive = rows.alive[stated.row] != 0
        return Conditions(*(part[is_alive] for part in stated))

    def require_binaries(self, columns: RowsOrColumns, rows: RowsOrColumns) -> None:
        """Refuse a removal that has left an indicator constraint without its binary."""
        row, binary, _ = self.living_conditions(rows)
        for k in np.flatnonzero(columns.alive[binary] == 0)[:1]:
            raise ModelError(
                f"The variable {columns.names.name(binary[k])!r} switches the indicator constraint "
                f"{rows.names.name(row[k])!r}. Remove that constraint first, or along with it."
            )

    def _conditions(self, columns: RowsOrColumns, rows: RowsOrColumns) -> Conditions:
        row, binary, active = self.living_conditions(rows)
        for k in np.flatnonzero(~is_binary(columns, binary))[:1]:
            raise ModelError(
                f"The variable {columns.names.name(binary[k])!r} switches the indicator constraint "
                f"{rows.names.name(row[k])!r}, so it must stay an integer from 0 to 1. "
                "For the LP relaxation, solve with relax=True."
            )
        return Conditions(rows.layout.positions(row), columns.layout.positions(binary), active)

    def _families(self, columns: RowsOrColumns) -> list[Functions]:
        is_defined = np.zeros(columns.count, dtype=np.bool_)
        is_defined[self.results(columns)] = True
        distinct = {id(family): family for family in self.functions.values() if family}
        families = merged(distinct.values(), columns.count)
        kept = (family.take(np.flatnonzero(is_defined[family.result])) for family in families)
        return [family for family in kept if len(family.result)]


def put(mapping: dict[Any, Any], items: Mapping[Any, Any]) -> None:
    save_items(mapping, items)
    mapping.update(items)


def is_binary(columns: RowsOrColumns, serials: Any) -> Any:
    lower, upper = columns.lower[serials], columns.upper[serials]
    return (columns.kind[serials] != 0) & (lower > -1) & (upper < 2)


def set_in(layout: Layout, given: OrderedSet) -> OrderedSet:
    """Return a set by position, without the members that were removed."""
    if layout.living is None:
        return given
    places = layout.positions(given.columns)
    return OrderedSet(given.kind, places[places != ABSENT], given.weights[places != ABSENT])


def functions_in(layout: Layout, family: Functions) -> Functions:
    """Return a family by position, without the terms whose variables were removed."""
    terms = family.operands
    places = layout.positions(terms.column)
    stays = places != ABSENT
    operands = Affine.of(terms.owners()[stays], places[stays], terms.value[stays], terms.constant)
    return family._replace(result=layout.positions(family.result), operands=operands)
