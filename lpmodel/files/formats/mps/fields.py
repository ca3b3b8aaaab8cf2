"""The fields of a line of MPS, cut at blanks or by column."""

from __future__ import annotations

import cython

from lpmodel.files.errors import LineError, not_a_number, quoted

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.files.parsed_model import NameTable
    from lpmodel.files.scanner import Scanner

UNLIMITED = float("inf")
FIELD_START = [1, 4, 14, 24, 39, 49]
FIELD_END = [3, 12, 22, 36, 47, 61]
MOST_FIELDS = 8  # No record has as many.


class Fields:
    """The `count` fields of the scanner's line, as the spans `start[k]:end[k]`."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.start = [0] * 8
        self.end = [0] * 8
        self.count = 0

    def split_on_blanks(self) -> None:
        position: Index = self.scanner.skip_blanks(self.scanner.position)
        count: Index = 0
        while self.scanner.text[position] != ord("\n") and count < MOST_FIELDS:
            self.start[count] = position
            while self.scanner.text[position] > ord(" "):
                position += 1
            self.end[count] = position
            count += 1
            position = self.scanner.skip_blanks(position)
        self.count = count
        self.scanner.position = position

    def split_by_column(self) -> Flag:
        """Take the fixed fields that are not blank. Return whether the line fits the layout."""
        place: Index = -1
        field: Index = -1
        self.count = 0
        for position in range(self.scanner.position, self.scanner.line_end(self.scanner.position)):
            byte = self.scanner.text[position]
            place += byte & 0xC0 != 0x80  # The further bytes of a character take no place.
            if byte <= ord(" "):
                continue
            if field < 0 or place >= FIELD_END[field]:
                while field < 0 or (field < 5 and place >= FIELD_END[field]):
                    field += 1
                if not FIELD_START[field] <= place < FIELD_END[field]:
                    return byte == ord("$")
                if byte == ord("$") and self.scanner.text[position + 1] <= ord(" "):
                    return True
                self.start[self.count] = position
                self.count += 1
            self.end[self.count - 1] = position + 1
        return True

    def next_misfit(self) -> Index:
        """Return the next data line that does not fit the fixed layout, or 0."""
        while True:
            self.scanner.position = min(self.scanner.position, self.scanner.size - 1)
            self.scanner.position = self.scanner.line_end(self.scanner.position) + 1
            self.scanner.line += 1
            if self.scanner.position == self.scanner.size:
                return 0
            if self.scanner.text[self.scanner.position] <= ord(" ") and not self.split_by_column():
                return self.scanner.line

    def drop_comment(self, first: Index, names: NameTable) -> None:
        """End the line at a field from `first` on that starts with $ and is none of the names."""
        for field in range(first, self.count):
            start: Index = self.start[field]
            if self.scanner.text[start] == ord("$") and names.find(start, self.end[field]) < 0:
                self.count = field
                return

    def value_at(self, field: Index) -> float:
        sign = self.scanner.text[self.start[field]]
        start: Index = self.start[field] + (sign in b"+-")
        end: Index = self.end[field]
        if start < end and self.scanner.scan_number(start, True) == end:
            return -self.scanner.number if sign == ord("-") else self.scanner.number
        if self.scanner.is_infinity(start, end):
            return -UNLIMITED if sign == ord("-") else UNLIMITED
        raise not_a_number(self.scanner.line, self.word(field))

    def word(self, field: Index) -> str:
        return self.scanner.word(self.start[field], self.end[field])

    def unexpected(self, expected: str) -> LineError:
        found = " ".join([self.word(field) for field in range(self.count)])
        return LineError(self.scanner.line, f"expected {expected}, not {quoted(found)}")
