"""Solve a model again from where the last solve ended."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.storage.layout import Layout

if TYPE_CHECKING:
    from lpbackend.solve import Session


class WarmStart:
    """The last basis, and the backend's session, which keeps the factors that go with it."""

    def __init__(self) -> None:
        self._last: tuple[Basis, dict[str, Layout]] | None = None
        self._idle: list[Session] = []  # a solve takes the session, so two threads never share it

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": []}

    def solve(
        self, snapshot: ModelSnapshot, program: Program, options: Options, from_last_basis: bool
    ) -> Result:
        """Solve the snapshot's program, which may have been given lazy rows."""
        if from_last_basis and self._last is not None:
            options.basis = _carried(*self._last, snapshot)
        try:
            session = self._idle.pop()
        except IndexError:
            from lpbackend.solve import Session  # building or converting a model needs no solver

            session = Session()
        result = session.solve(program, options)
        self._idle = [session]
        if result.basis is not None:
            self._last = result.basis, snapshot.layouts
        return result


def _carried(basis: Basis, earlier: dict[str, Layout], snapshot: ModelSnapshot) -> Basis:
    """Return the basis in the new shape: new rows are basic, and new columns rest at a bound.

    After a removal the count of basics may be off, which the backend repairs.
    """
    layouts, program = snapshot.layouts, snapshot.program
    if layouts == earlier:
        return basis
    resting = np.where(np.isfinite(program.upper), BasisStatus.AT_UPPER, BasisStatus.AT_ZERO)
    resting[np.isfinite(program.lower)] = BasisStatus.AT_LOWER
    return Basis(
        layouts["variable"].carry(earlier["variable"], basis.columns, resting),
        layouts["constraint"].carry(earlier["constraint"], basis.rows, BasisStatus.BASIC),
    )
