"""From serials, which never change, to positions, which close up after a removal."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

ABSENT = -1


class Layout:
    """Which of the first `count` serials lived at one moment. `living` is None if all did."""

    def __init__(self, count: int, living: Any) -> None:
        self.count = count
        self.living = living
        self.size = count if living is None else len(living)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()  # another thread may fill a cache while this is being pickled

    def positions(self, serials: Any) -> Any:
        """Return the position of each serial, or ABSENT if it was removed or came later."""
        if isinstance(serials, int):
            if serials >= self.count:
                return ABSENT
            return serials if self.living is None else self._table.item(serials)
        if self.living is None:
            return np.where(serials < self.count, serials, ABSENT)
        return self._table[np.minimum(serials, self.count)]

    @cached_property
    def serials(self) -> Any:
        return np.arange(self.count) if self.living is None else self.living

    def serial(self, position: int) -> int:
        return int((range(self.count) if self.living is None else self.living)[position])

    def select(self, by_serial: Any) -> Any:
        """Return a copy of the entries of the living."""
        return by_serial.copy() if self.living is None else by_serial[self.living]

    def carry(self, earlier: Layout, by_position: Any, fill: Any) -> Any:
        """Move an array from an earlier layout to this one. New places take `fill`."""
        places = earlier.positions(self.serials)
        padded = np.append(by_position, np.zeros(1, by_position.dtype))  # ABSENT reads the padding
        return np.where(places == ABSENT, fill, padded[places]).astype(by_position.dtype)

    @cached_property
    def _table(self) -> Any:
        table = np.full(self.count + 1, ABSENT)
        table[self.living] = np.arange(self.size)
        return table
