"""The syntax of MPS, free and fixed."""

from __future__ import annotations

import re

import cython

from lpmodel.files.errors import LineError, not_a_number, quoted

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.files.parsed_model import NameTable, ParsedModel, Records
    from lpmodel.files.scanner import Scanner

UNLIMITED = float("inf")
SECTIONS = (
    *("NAME", "OBJSENSE", "OBJNAME", "ROWS", "USERCUTS", "LAZYCONS"),
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
)
NAME, OBJSENSE, OBJNAME, ROWS, USERCUTS, LAZYCONS, COLUMNS, RHS, RANGES, BOUNDS, ENDATA = range(11)
LAZINESS = ("1", "2", "3")  # Gurobi's levels, of which one may follow LAZYCONS
NOT_LINEAR = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "INDICATORS")
# After ENDATA some files go on with remarks, which are harmless, and some with more model.
MORE_MODEL = re.compile(f"(?im)^({'|'.join(SECTIONS[OBJNAME:ENDATA] + NOT_LINEAR)})\\b".encode())
SENSE_COMMENT = re.compile(rb"(?i)\s*\*\s*SENSE\s*:\s*Max")
SENSE = re.compile(r"(?i)(MAX|MIN)(IMI[SZ]E|IMUM)?")
FIELD_START = [1, 4, 14, 24, 39, 49]
FIELD_END = [3, 12, 22, 36, 47, 61]
MOST_FIELDS = 8  # more than any record has
NO_SET = -1


class LayoutError(LineError):
    """A line does not fit the fixed layout."""


def read_mps(text: bytearray) -> ParsedModel:
    """Read the text as free MPS, and if that fails as fixed MPS."""
    try:
        return MpsReader(text, False).read()
    except LineError as error:
        free_error = error
    reader: MpsReader = MpsReader(text, True)
    try:
        return reader.read()
    except LineError as error:
        if error.line <= free_error.line:
            raise free_error from None
        misfit = error.line if isinstance(error, LayoutError) else reader.next_misfit()
        if not misfit:
            raise
        hint = f"names may hold spaces only in the fixed layout, which line {misfit} does not fit"
        raise LineError(free_error.line, f"{free_error.cause} ({hint})") from None


class MpsReader:
    """Cuts each line into fields, the spans `start[k]:end[k]`, and records what they state."""

    def __init__(self, text: bytearray, fixed: Flag) -> None:
        self.scanner = Scanner(text)
        self.parsed = ParsedModel(self.scanner)
        self.parsed.warns_of_repeats = True
        self.fixed = fixed
        self.start = [0] * 8
        self.end = [0] * 8
        self.count = 0
        self.section = NAME
        self.header_line = 0
        self.seen: set[int] = set()
        self.sets = NameTable(self.scanner)
        self.first_set = [NO_SET] * 11  # by section
        self.objective_names: list[tuple[int, int, int]] = []  # a span and a line for each
        self.is_free = bytearray()  # by row
        self.column = -1
        self.in_markers = False

    def read(self) -> ParsedModel:
        while self.section != ENDATA:
            if self.scanner.position == self.scanner.size:
                cause = "the file ends before ENDATA, so part of the model may be missing"
                raise LineError(self.scanner.line - 1, cause)
            self.read_line()
            self.scanner.position = self.scanner.line_end(self.scanner.position) + 1
            self.scanner.line += 1
        if more := MORE_MODEL.search(self.scanner.data, self.scanner.position):
            self.scanner.line += self.scanner.data.count(b"\n", self.scanner.position, more.start())
            raise self.error(f"section {more[1].decode()} comes after ENDATA")
        self.choose_objective()
        if self.parsed.maximize is None and SENSE_COMMENT.match(self.scanner.data):
            self.parsed.maximize = True
            self.parsed.warn("sense", 1, "maximising as this comment says; other solvers minimise")
        return self.parsed

    def read_line(self) -> None:
        first = self.scanner.text[self.scanner.position]
        if first == ord("*"):
            return
        if first > ord(" ") or not self.fixed or self.section < ROWS:
            self.split_on_blanks()
        elif not self.split_by_column():
            raise LayoutError(self.scanner.line, "the line does not fit the fixed layout")
        if self.count == 0 or self.spells(0, b"$"):
            return
        if first > ord(" "):
            self.read_header()
        elif self.section == COLUMNS:
            self.read_entries()
        elif ROWS <= self.section <= LAZYCONS:
            self.read_row()
        elif self.section == BOUNDS:
            self.read_bound()
        elif self.section == OBJSENSE:
            self.read_sense(0)
        elif self.section == OBJNAME:
            self.read_objective_name(0)
        elif self.section == NAME:
            raise self.error(f"expected a section header in column 1, not {quoted(self.word(0))}")
        else:
            self.read_row_values(self.parsed.rhs if self.section == RHS else self.parsed.ranges)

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
            place += byte & 0xC0 != 0x80  # the further bytes of a character take no place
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
        for field in range(first, self.count):
            if self.scanner.text[self.start[field]] == ord("$") and self.find(names, field) < 0:
                self.count = field
                return

    def read_header(self) -> None:
        header = self.word(0).upper()
        if self.section == OBJSENSE and self.parsed.maximize is None:
            self.read_sense(0)
            return
        if self.section == OBJNAME and not self.objective_names:
            if header in SECTIONS:
                raise self.error(f"OBJNAME must be followed by the name of a row, not by {header}")
            self.read_objective_name(0)
            return
        if header in NOT_LINEAR:
            raise self.error(f"section {header} is not supported: only linear models are")
        if header not in SECTIONS:
            raise self.error(f"unknown section {quoted(self.word(0))}; data lines are indented")
        self.section, self.header_line = SECTIONS.index(header), self.scanner.line
        has_more: Flag = self.count > 1 and self.scanner.text[self.start[1]] not in b"*$"
        self.seen.add(self.section)
        if self.section == NAME and ROWS not in self.seen:
            name = self.scanner.word(self.end[0], self.scanner.line_end(self.end[0]))
            self.parsed.name = name.strip().removesuffix(" FREE").rstrip()
        elif self.section == OBJSENSE and self.count > 1:
            self.read_sense(1)
        elif self.section == OBJNAME and has_more:
            self.read_objective_name(1)
        elif has_more and not (self.section == LAZYCONS and self.word(1) in LAZINESS):
            raise self.error(f"{quoted(self.word(1))} follows {header}; data lines are indented")
        if self.section > ROWS and ROWS not in self.seen:
            raise self.error(f"section ROWS must come before {header}")
        if self.section > COLUMNS and COLUMNS not in self.seen:
            raise self.error(f"section COLUMNS must come before {header}")

    def read_sense(self, field: Index) -> None:
        self.drop_comment(field + 1, self.parsed.rows)
        if not SENSE.fullmatch(self.word(field)):
            raise self.error(f"OBJSENSE must be MAX or MIN, not {quoted(self.word(field))}")
        maximize = self.word(field).upper().startswith("MAX")
        contradicts = self.parsed.maximize is not None and bool(self.parsed.maximize) != maximize
        if self.count > field + 1 or contradicts:
            raise self.error(f"OBJSENSE has a second value, {quoted(self.word(self.count - 1))}")
        self.parsed.maximize = maximize

    def read_objective_name(self, field: Index) -> None:
        """Keep the name for later, since its row is yet to be declared."""
        self.drop_comment(field + 1, self.parsed.rows)
        name = self.start[field], self.end[self.count - 1], self.scanner.line
        self.objective_names.append(name)

    def choose_objective(self) -> None:
        """Make the row that OBJNAME names the objective, in place of the first N row."""
        for k, (start, end, line) in enumerate(self.objective_names):
            row: Index = self.parsed.rows.find(start, end)
            name = quoted(self.scanner.word(start, end))
            if row < 0 or not self.is_free[row]:
                raise LineError(line, f"OBJNAME names {name}, which is not an N row of ROWS")
            if k and row != self.parsed.objective:
                raise LineError(line, f"OBJNAME has a second value, {name}")
            self.parsed.objective = row

    def read_row(self) -> None:
        self.drop_comment(2, self.parsed.rows)
        kind = self.scanner.text[self.start[0]]
        if self.end[0] - self.start[0] > 1 or kind not in b"NLGEnlge":
            raise self.error(f"unknown row type {quoted(self.word(0))}")
        if self.count != 2:
            raise self.wrong_fields("a type and a name")
        if kind in b"Nn" and self.section != ROWS:
            raise self.error(f"a row of {SECTIONS[self.section]} has type L, G or E, not 'N'")
        if self.find(self.parsed.rows, 1) >= 0:
            raise self.error(f"row {quoted(self.word(1))} is declared twice")
        row: Index = self.parsed.rows.add(self.start[1], self.end[1])
        self.is_free.append(kind in b"Nn")
        if self.section == USERCUTS:
            self.parsed.user_cuts.add(row, -1, 1.0, self.header_line)
        if kind in b"GEge":
            self.parsed.row_lower.add(row, -1, 0.0, self.scanner.line)
        if kind in b"LEle":
            self.parsed.row_upper.add(row, -1, 0.0, self.scanner.line)
        if kind in b"Nn" and self.parsed.objective < 0:
            self.parsed.objective = row

    def read_entries(self) -> None:
        fields: Index = self.count
        self.drop_comment(1, self.parsed.rows)
        if self.count >= 3 and self.read_marker():
            return
        # A comment may stand in place of the first row: that declares a column with no entries.
        if self.count % 2 == 0 or self.count > 5 or fields == 1:
            self.count = fields
            raise self.wrong_fields("a column, then one or two pairs of a row and a value")
        self.select_column()
        for field in range(1, self.count, 2):
            row: Index = self.row_at(field)
            value: float = self.value_at(field + 1)
            if abs(value) == UNLIMITED:
                raise self.error(f"the coefficient {quoted(self.word(field + 1))} is infinite")
            self.parsed.entries.add(row, self.column, value, self.scanner.line)

    def read_marker(self) -> Flag:
        is_quoted: Flag = self.spells(1, b"'marker'")
        if not (is_quoted or self.spells(1, b"marker")) or self.find(self.parsed.rows, 1) >= 0:
            return False
        kind = self.word(2).strip("'").upper()
        if kind not in ("INTORG", "INTEND") or self.count > 3:
            found = quoted(self.word(self.count - 1))
            raise self.error(f"a marker must end with 'INTORG' or 'INTEND', not {found}")
        self.in_markers = kind == "INTORG"
        self.column = -1
        return True

    def select_column(self) -> None:
        if self.column >= 0 and self.parsed.columns.has_name(
            self.column, self.start[0], self.end[0]
        ):
            return
        self.column = self.find(self.parsed.columns, 0)
        if self.column < 0:
            self.column = self.parsed.columns.add(self.start[0], self.end[0])
        elif "scattered" not in self.parsed.warnings:
            cause = f"the lines of column {quoted(self.word(0))} are not adjacent; they are merged"
            self.parsed.warn("scattered", self.scanner.line, cause)
        if self.in_markers:
            self.parsed.marked.add(-1, self.column, 1.0, self.scanner.line)

    def read_row_values(self, records: Records) -> None:
        """Read a record of RHS or RANGES."""
        has_row: Flag = self.count > 1 and self.find(self.parsed.rows, 1) >= 0
        self.drop_comment(has_row, self.parsed.rows)  # the name of a set may start with $
        if self.count == 1 or self.count > 5:
            raise self.wrong_fields("a set, then one or two pairs of a row and a value")
        has_set: Flag = self.count % 2 == 1
        if self.count and not has_set and has_row and self.find(self.parsed.rows, 0) < 0:
            raise self.error(f"row {quoted(self.word(self.count - 1))} has no value")
        applies: Flag = not has_set or self.set_applies(0)
        for field in range(has_set, self.count, 2):
            row: Index = self.row_at(field)
            value: float = self.value_at(field + 1)
            if self.is_free[row] and self.section == RANGES:
                raise self.error(f"the N row {quoted(self.word(field))} cannot have a range")
            if applies:
                records.add(row, -1, value, self.scanner.line)

    def read_bound(self) -> None:
        self.drop_comment(2, self.parsed.columns)
        sets_both: Flag = self.spells(0, b"fx") or self.spells(0, b"fr")
        sets_upper: Flag = self.spells(0, b"up") or self.spells(0, b"ui") or self.spells(0, b"pl")
        sets_lower: Flag = self.spells(0, b"lo") or self.spells(0, b"li") or self.spells(0, b"mi")
        frees: Flag = self.spells(0, b"fr") or self.spells(0, b"mi") or self.spells(0, b"pl")
        is_binary: Flag = self.spells(0, b"bv")
        if self.spells(0, b"sc") or self.spells(0, b"si"):
            raise self.error(f"semi-continuous bounds ({self.word(0)}) are not supported")
        if not (sets_both or sets_upper or sets_lower or is_binary):
            raise self.error(f"unknown bound type {quoted(self.word(0))}")
        needs_value: Flag = not (frees or is_binary)
        field: Index = 1 + self.bound_has_set(needs_value)
        column: Index = self.find(self.parsed.columns, field)
        if column < 0:
            raise self.error(f"column {quoted(self.word(field))} is not declared in COLUMNS")
        value: float = self.value_at(field + 1) if field + 1 < self.count else 0.0
        if field == 2 and not self.set_applies(1):
            return
        line: Index = self.scanner.line
        if sets_lower or sets_both:
            self.parsed.lower.add(-1, column, -UNLIMITED if frees else value, line)
        if sets_upper or sets_both:
            self.parsed.upper.add(-1, column, UNLIMITED if frees else value, line)
        if is_binary:
            self.parsed.binary.add(-1, column, 1.0, line)
        elif self.spells(0, b"li") or self.spells(0, b"ui"):
            self.parsed.integer.add(-1, column, 1.0, line)

    def bound_has_set(self, needs_value: Flag) -> Flag:
        if not 2 + needs_value <= self.count <= 4:
            raise self.wrong_fields("a type, a set, a column and a value")
        if self.count != 3:
            return self.count == 4
        second_is_column: Flag = self.find(self.parsed.columns, 1) >= 0
        third_is_column: Flag = self.find(self.parsed.columns, 2) >= 0
        if needs_value and third_is_column and not second_is_column:
            raise self.error(f"the bound of {quoted(self.word(2))} has no value")
        # `BV set x` or `BV x 1`: a value that the type does not need is allowed.
        return not needs_value and (third_is_column or not second_is_column)

    def set_applies(self, field: Index) -> Flag:
        number: Index = self.find(self.sets, field)
        if number < 0:
            number = self.sets.add(self.start[field], self.end[field])
        if self.first_set[self.section] == NO_SET:
            self.first_set[self.section] = number
        if number == self.first_set[self.section]:
            return True
        header = SECTIONS[self.section]
        cause = f"{quoted(self.word(field))} is a second {header} set; only the first applies"
        self.parsed.warn(header, self.scanner.line, cause)
        return False

    def row_at(self, field: Index) -> Index:
        row: Index = self.find(self.parsed.rows, field)
        if row < 0:
            raise self.error(f"row {quoted(self.word(field))} is not declared in ROWS")
        return row

    def value_at(self, field: Index) -> float:
        sign = self.scanner.text[self.start[field]]
        start: Index = self.start[field] + (sign in b"+-")
        end: Index = self.end[field]
        if start < end and self.scanner.scan_number(start, True) == end:
            return -self.scanner.number if sign == ord("-") else self.scanner.number
        if self.scanner.is_infinity(start, end):
            return -UNLIMITED if sign == ord("-") else UNLIMITED
        raise not_a_number(self.scanner.line, self.word(field))

    def find(self, names: NameTable, field: Index) -> Index:
        return names.find(self.start[field], self.end[field])

    def spells(self, field: Index, lower_case: bytes) -> Flag:
        return self.scanner.spells(self.start[field], self.end[field], lower_case)

    def word(self, field: Index) -> str:
        return self.scanner.word(self.start[field], self.end[field])

    def wrong_fields(self, expected: str) -> LineError:
        found = " ".join([self.word(field) for field in range(self.count)])
        return self.error(f"expected {expected}, not {quoted(found)}")

    def error(self, cause: str) -> LineError:
        return LineError(self.scanner.line, cause)
