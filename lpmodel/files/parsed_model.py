"""What a file states, as the readers find it. assembly.py decides what it means."""

from __future__ import annotations

from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.cpython.exc import PyErr_CheckSignals
from numpy.typing import NDArray

from lpmodel.core.inputs import LARGEST_INDEX
from lpmodel.files.errors import LineError
from lpmodel.files.source import LONG_WORD, LONGEST_WORD

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Word
    from lpmodel.files.scanner import Scanner

SCRAMBLE = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio: its multiples spread evenly


class Statements(NamedTuple):
    """The fields of `Records`, as arrays."""

    row: NDArray[np.int32]
    column: NDArray[np.int32]
    value: NDArray[np.float64]
    line: NDArray[np.int64]


def _resized(array: Any, size: Index) -> Any:
    old = np.asarray(array)
    new = np.empty(size, dtype=old.dtype)
    new[: len(old)] = old
    return new


class Records:
    """A growing list of statements. One about only a row or a column gives -1 for the other."""

    def __init__(self) -> None:
        self.count = 0
        self.capacity = 64
        self._row = np.empty(self.capacity, dtype=np.int32)
        self._column = np.empty(self.capacity, dtype=np.int32)
        self._value = np.empty(self.capacity)
        self._line = np.empty(self.capacity, dtype=np.longlong)

    def add(self, row: Index, column: Index, value: float, line: Index) -> None:
        if self.count == self.capacity:
            if self.count == LARGEST_INDEX:
                raise LineError(line, f"the model has more than {LARGEST_INDEX:,} entries")
            self.capacity = min(2 * self.capacity, LARGEST_INDEX)
            self._row = _resized(self._row, self.capacity)
            self._column = _resized(self._column, self.capacity)
            self._value = _resized(self._value, self.capacity)
            self._line = _resized(self._line, self.capacity)
        self._row[self.count] = row
        self._column[self.count] = column
        self._value[self.count] = value
        self._line[self.count] = line
        self.count += 1
        if self.count & 0xFFFF == 0:
            PyErr_CheckSignals()  # This lets Ctrl-C into a long read.

    def column_at(self, k: Index) -> Index:
        column: Index = self._column[k]
        return column

    def value_at(self, k: Index) -> float:
        value: float = self._value[k]
        return value

    def statements(self) -> Statements:
        fields = [self._row, self._column, self._value, self._line]
        return Statements(*[np.asarray(field)[: self.count] for field in fields])


class NameTable:
    """Numbers the distinct names of a text, each known by its span, without making strings.

    It is a hash table with linear probing, at most half full. An empty span is a name that the
    file left out: it has a number, and is never found.
    """

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.count = 0
        self.longest = LONGEST_WORD
        self.start = np.empty(0, dtype=np.longlong)
        self.end = np.empty(0, dtype=np.longlong)
        self.allocate(8)

    def find(self, start: Index, end: Index) -> Index:
        """Return the number of a name, or -1."""
        slot: Index = self.slot_of(self.key_of(start, end), start, end)
        number: Index = self.number[slot] if self.key[slot] else -1
        return number

    def add(self, start: Index, end: Index) -> Index:
        """Number a name that is not in the table."""
        if end - start > self.longest:
            raise LineError(self.scanner.line, LONG_WORD)
        if self.count == len(self.start):
            if 2 * self.count > LARGEST_INDEX // 2:  # Rows and columns share one range of indices.
                raise LineError(self.scanner.line, f"more than {self.count:,} rows or columns")
            self.allocate(self.bits + 1)
        self.start[self.count] = start
        self.end[self.count] = end
        self.enter(self.count)
        self.count += 1
        return self.count - 1

    def key_of(self, start: Index, end: Index) -> Word:
        """Return a short name's own bytes, or a long one's hash, which alone ends in a zero."""
        key: Word = 0
        if end - start <= 8:
            for position in range(start, end):
                key = key << 8 | self.scanner.text[position]
            return key
        for position in range(start, end):
            key = (key ^ self.scanner.text[position]) * SCRAMBLE
        return (key >> 8 | 1) << 8

    def slot_of(self, key: Word, start: Index, end: Index) -> Index:
        """Return the slot that holds the name, or the empty one where it belongs."""
        slot: Index = ((key ^ key >> 29) * SCRAMBLE) >> (64 - self.bits)
        while self.key[slot]:
            if self.key[slot] == key and (
                key & 255 or self.has_name(self.number[slot], start, end)
            ):
                break
            slot = (slot + 1) & (len(self.key) - 1)
        return slot

    def has_name(self, number: Index, start: Index, end: Index) -> Flag:
        shift: Index = self.start[number] - start
        if self.end[number] - end != shift:
            return False
        while start < end and self.scanner.text[start] == self.scanner.text[start + shift]:
            start += 1
        return start == end

    def enter(self, number: Index) -> None:
        key: Word = self.key_of(self.start[number], self.end[number])
        slot: Index = self.slot_of(key, self.start[number], self.end[number])
        self.key[slot] = key
        self.number[slot] = number

    def allocate(self, bits: Index) -> None:
        self.bits = bits
        self.key = np.zeros(np.int64(1) << bits, dtype=np.uint64)
        self.number = np.empty(len(self.key), dtype=np.int32)
        self.start = _resized(self.start, len(self.key) // 2)
        self.end = _resized(self.end, len(self.key) // 2)
        for number in range(self.count):
            self.enter(number)

    def name(self, number: Index) -> str:
        return self.scanner.word(self.start[number], self.end[number])

    def names(self) -> list[str]:
        return [self.name(number) for number in range(self.count)]


class ParsedModel:
    """The statements of one file, by kind and in the file's order."""

    def __init__(self, scanner: Scanner) -> None:
        self.name = ""
        self.maximize: bool | None = None  # None until the file says
        self.offset = 0.0
        self.objective = -1  # The objective counts as a row here.
        self.warns_of_repeats = False
        self.rows = NameTable(scanner)
        self.columns = NameTable(scanner)
        self.entries = Records()
        self.row_lower = Records()
        self.row_upper = Records()
        self.rhs = Records()  # In MPS, this moves each side that the row has.
        self.ranges = Records()
        self.user_cuts = Records()  # Each row has the line of its section's header.
        self.lower = Records()
        self.upper = Records()
        self.integer = Records()
        self.binary = Records()
        self.marked = Records()  # In MPS, these columns stand between integer markers.
        self.semicontinuous = Records()
        self.conditions = Records()  # The row must hold where the column has the value.
        self.sets: list[tuple[int, str]] = []  # the kind and the name of each special ordered set
        self.members = Records()  # Each has the number of its set as its row, and a weight.
        self.warnings: dict[str, tuple[int, str]] = {}

    def warn(self, kind: str, line: Index, cause: str) -> None:
        """Keep the first warning of each kind, to be given once the whole file is read."""
        self.warnings.setdefault(kind, (line, cause))
