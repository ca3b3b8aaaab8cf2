"""An irreducible infeasible subsystem (IIS): constraints and bounds that clash, none to spare."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lpbackend.core.errors import NoSolutionError
from lpbackend.core.options import Options, parse_options
from lpbackend.core.program import Program
from lpbackend.core.result import Status
from lpmodel.display.documents import Document, Table
from lpmodel.display.listings import counted
from lpmodel.explain.deletion_filter import DeletionFilter, Mask, Stopped
from lpmodel.explain.special_filter import SpecialFilter
from lpmodel.modelling import Constraint, Variable
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.special.handles import SpecialConstraint
from lpmodel.modelling.storage.store import Store

Side = Literal["lower", "upper"]


@dataclass(frozen=True, eq=False, repr=False)
class Conflict(Document):
    """Members of a model that cannot hold together, but can once any one of them is dropped.

    Attributes:
        constraints: The constraints, in the model's order; then any special ordered sets, and
            the definitions made by `add_abs` and its kin.
        bounds: Pairs of a variable and "lower" or "upper". That of a semi-continuous variable
            also admits 0.
        integers: The variables that must be integer for the clash to arise.
        irreducible: False if a limit or numerical trouble left some member untested. The set is
            infeasible in any case.
    """

    constraints: list[Constraint | SpecialConstraint]
    bounds: list[tuple[Variable, Side]]
    integers: list[Variable]
    irreducible: bool
    _lines: list[tuple[str, str]] = field(kw_only=True)  # Later edits leave this text as it is.

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        members = [counted(len(self.constraints), "constraint"), counted(len(self.bounds), "bound")]
        if self.integers:
            members.append(counted(len(self.integers), "integer variable"))
        ending = "Without any one of them, the others can."
        if not self.irreducible:
            ending = "The search was cut short, so some may be innocent."
        return [
            f"A conflict of {', '.join(members[:-1])} and {members[-1]}: "
            f"they cannot all hold. {ending}",
            Table(("kind", "member"), self._lines[:most_lines], len(self._lines)),
        ]


def conflict(store: Store, options: Mapping[str, Any]) -> Conflict:
    """Do the work of `Model.conflict`."""
    snapshot = ModelSnapshot(store)
    program, chosen = snapshot.program, snapshot.guarded(parse_options(options))
    (rows, lower, upper, integer, *special), irreducible = find_conflict(program, chosen)
    finders: list[Any] = [snapshot.constraint_at, snapshot.set_at, snapshot.definition_at]
    constraints: list[Constraint | SpecialConstraint] = [
        find(k, store)
        for find, mask in zip(finders, (rows, *special), strict=False)
        for k in np.flatnonzero(mask).tolist()
    ]
    lines = [("constraint", str(constraint)) for constraint in constraints]
    bounds: list[tuple[Variable, Side]] = []
    for j in np.flatnonzero(lower | upper).tolist():
        variable = snapshot.variable_at(j, store)
        or_zero = f" or {variable.name} == 0" * variable.semicontinuous
        if lower[j]:
            bounds.append((variable, "lower"))
            lines.append(("bound", f"{variable.name} >= {program.lower[j]:.10g}{or_zero}"))
        if upper[j]:
            bounds.append((variable, "upper"))
            lines.append(("bound", f"{variable.name} <= {program.upper[j]:.10g}{or_zero}"))
    integers = [snapshot.variable_at(j, store) for j in np.flatnonzero(integer).tolist()]
    lines += [("integer", variable.name) for variable in integers]
    return Conflict(constraints, bounds, integers, irreducible, _lines=lines)


def find_conflict(program: Program, options: Options) -> tuple[list[Mask], bool]:
    """Return masks of the rows, lower bounds, upper bounds and integers, and if all were tested.

    With special constraints, masks of the sets and of the defined columns follow.
    """
    if program.specials is not None:
        return _guarded(_shrink_special, SpecialFilter(program, options))
    search = DeletionFilter(program, options)
    if crossed := _crossed_bounds(search):
        return crossed, True
    return _guarded(_shrink, search)


def _guarded(shrink: Callable[[Any], None], search: DeletionFilter) -> tuple[list[Mask], bool]:
    """Run a search. If it is stopped after its first proof, return what it has."""
    everything = search.kept
    try:
        shrink(search)
    except (Stopped, KeyboardInterrupt) as stop:
        if search.kept is not everything:
            return search.split(search.kept), False
        if isinstance(stop, KeyboardInterrupt):
            raise
        raise _no_conflict(stop.args[0]) from None
    return search.split(search.kept), not (search.undecided & search.kept).any()


def _crossed_bounds(search: DeletionFilter) -> list[Mask] | None:
    program = search.full
    rows, lower, upper, _ = masks = search.split(np.zeros_like(search.kept))
    if np.any(crossed := program.lower > program.upper):
        lower[crossed.argmax()] = upper[crossed.argmax()] = True
    elif np.any(crossed := program.row_lower > program.row_upper):
        rows[crossed.argmax()] = True
    else:
        return None
    return masks


def _shrink(search: DeletionFilter) -> None:
    linear = ~search.is_integrality
    integrality = search.kept & search.is_integrality
    relaxation = search.kept & linear
    status = search.try_keeping(relaxation)
    is_linear = status == Status.INFEASIBLE
    if not is_linear and integrality.any():
        status = search.try_keeping_all()
    if status != Status.INFEASIBLE:
        raise _no_conflict(status)
    if is_linear:
        search.seek_clearer_proof(relaxation)
        search.restrict()
        search.drop_what_can_go(linear & ~search.needed, in_blocks=False)
    if integrality.any():
        # Integrality goes last, so that no constraint or bound is to spare while it holds either.
        search.kept |= integrality
        is_row = np.arange(len(linear)) < len(search.full.row_lower)
        for among in (is_row, linear & ~is_row, search.is_integrality):
            search.restrict()
            search.drop_what_can_go(among, in_blocks=True)
        # A trial that met the node limit may be easy with fewer integers.
        search.drop_what_can_go(search.undecided.copy(), in_blocks=False)


def _shrink_special(search: SpecialFilter) -> None:
    """Begin with a conflict among the ordinary rows if there is one, since proofs guide to that."""
    everything = search.kept
    with suppress(NoSolutionError):
        masks, is_irreducible = find_conflict(search.ordinary_part(), search.user_options)
        search.kept = np.concatenate([*masks, np.zeros_like(everything[search.is_special])])
        search.undecided[:] = not is_irreducible
        # The bound of a semi-continuous column says more than it did there, so others may go.
        if not (is_irreducible and (masks[1] | masks[2])[search.specials.semicontinuous].any()):
            return
    if search.kept is everything and (status := search.try_keeping_all()) != Status.INFEASIBLE:
        raise _no_conflict(status)
    is_row = np.arange(len(everything)) < len(search.full.row_lower)
    is_bound = ~(is_row | search.is_special | search.is_integrality)
    for among in (search.is_special, is_row, is_bound, search.is_integrality):
        search.drop_what_can_go(among, in_blocks=True)
    search.drop_what_can_go(search.undecided.copy(), in_blocks=False)


def _no_conflict(status: Status) -> NoSolutionError:
    if status == Status.OPTIMAL:
        return NoSolutionError("There is no conflict: the model is feasible.")
    return NoSolutionError(f"No conflict was found: the test of feasibility ended as {status}.")
