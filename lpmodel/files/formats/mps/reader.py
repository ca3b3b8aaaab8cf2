"""The sections and records of MPS, free and fixed."""

from __future__ import annotations

import re

import cython

from lpmodel.files.errors import LineError, quoted

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.files.formats.mps.fields import UNLIMITED, Fields
    from lpmodel.files.parsed_model import NameTable, ParsedModel, Records
    from lpmodel.files.scanner import Scanner

SECTIONS = (
    *("NAME", "OBJSENSE", "OBJNAME", "ROWS", "USERCUTS", "LAZYCONS"),
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "INDICATORS", "ENDATA"),
)
NAME, OBJSENSE, OBJNAME, ROWS, USERCUTS, LAZYCONS, COLUMNS, RHS, RANGES, BOUNDS = range(10)
SOS, INDICATORS, ENDATA = range(10, 13)
LAZINESS = ("1", "2", "3")  # Gurobi's levels, of which one may follow LAZYCONS
NOT_LINEAR = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION")
# After ENDATA some files go on with remarks, which are harmless, and some with more model.
MORE_MODEL = re.compile(f"(?im)^({'|'.join(SECTIONS[OBJNAME:ENDATA] + NOT_LINEAR)})\\b".encode())
SENSE_COMMENT = re.compile(rb"(?i)\s*\*\s*SENSE\s*:\s*Max")
SENSE = re.compile(r"(?i)(MAX|MIN)(IMI[SZ]E|IMUM)?")
WEIGHT = re.compile(r"[-+]?[\d.]+([eEdD][-+]?\d+)?")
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
        misfit = error.line if isinstance(error, LayoutError) else reader.fields.next_misfit()
        if not misfit:
            raise
        hint = f"names may hold spaces only in the fixed layout, which line {misfit} does not fit"
        raise LineError(free_error.line, f"{free_error.cause} ({hint})") from None


class MpsReader:
    """Goes through the sections, and records what the fields of each line state."""

    def __init__(self, text: bytearray, fixed: Flag) -> None:
        self.scanner = Scanner(text)
        self.parsed = ParsedModel(self.scanner)
        self.parsed.warns_of_repeats = True
        self.fixed = fixed
        self.fields = Fields(self.scanner)
        self.section = NAME
        self.header_line = 0
        self.seen: set[int] = set()
        self.sets = NameTable(self.scanner)
        self.first_set = [NO_SET] * 13  # by section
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
            self.fields.split_on_blanks()
        elif not self.fields.split_by_column():
            raise LayoutError(self.scanner.line, "the line does not fit the fixed layout")
        if self.fields.count == 0 or self.spells(0, b"$"):
            return
        if first > ord(" "):
            self.read_header()
        elif self.section == COLUMNS:
            self.read_entries()
        elif ROWS <= self.section <= LAZYCONS:
            self.read_row()
        elif self.section == BOUNDS:
            self.read_bound()
        elif self.section == SOS:
            self.read_set_record()
        elif self.section == INDICATORS:
            self.read_indicator()
        elif self.section == OBJSENSE:
            self.read_sense(0)
        elif self.section == OBJNAME:
            self.read_objective_name(0)
        elif self.section == NAME:
            raise self.error(f"expected a section header in column 1, not {self.quoted(0)}")
        else:
            self.read_row_values(self.parsed.rhs if self.section == RHS else self.parsed.ranges)

    def read_header(self) -> None:
        header = self.fields.word(0).upper()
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
            raise self.error(f"unknown section {self.quoted(0)}; data lines are indented")
        self.section, self.header_line = SECTIONS.index(header), self.scanner.line
        has_more: Flag = (
            self.fields.count > 1 and self.scanner.text[self.fields.start[1]] not in b"*$"
        )
        self.seen.add(self.section)
        if self.section == NAME and ROWS not in self.seen:
            name = self.scanner.word(self.fields.end[0], self.scanner.line_end(self.fields.end[0]))
            self.parsed.name = name.strip().removesuffix(" FREE").rstrip()
        elif self.section == OBJSENSE and self.fields.count > 1:
            self.read_sense(1)
        elif self.section == OBJNAME and has_more:
            self.read_objective_name(1)
        elif has_more and not (self.section == LAZYCONS and self.fields.word(1) in LAZINESS):
            raise self.error(f"{self.quoted(1)} follows {header}; data lines are indented")
        if self.section > ROWS and ROWS not in self.seen:
            raise self.error(f"section ROWS must come before {header}")
        if self.section > COLUMNS and COLUMNS not in self.seen:
            raise self.error(f"section COLUMNS must come before {header}")

    def read_sense(self, field: Index) -> None:
        self.fields.drop_comment(field + 1, self.parsed.rows)
        if not SENSE.fullmatch(self.fields.word(field)):
            raise self.error(f"OBJSENSE must be MAX or MIN, not {self.quoted(field)}")
        maximize = self.fields.word(field).upper().startswith("MAX")
        contradicts = self.parsed.maximize is not None and bool(self.parsed.maximize) != maximize
        if self.fields.count > field + 1 or contradicts:
            raise self.error(f"OBJSENSE has a second value, {self.quoted(self.fields.count - 1)}")
        self.parsed.maximize = maximize

    def read_objective_name(self, field: Index) -> None:
        """Keep the name for later, since its row is yet to be declared."""
        self.fields.drop_comment(field + 1, self.parsed.rows)
        name = self.fields.start[field], self.fields.end[self.fields.count - 1], self.scanner.line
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
        self.fields.drop_comment(2, self.parsed.rows)
        kind = self.scanner.text[self.fields.start[0]]
        if self.fields.end[0] - self.fields.start[0] > 1 or kind not in b"NLGEnlge":
            raise self.error(f"unknown row type {self.quoted(0)}")
        if self.fields.count != 2:
            raise self.fields.unexpected("a type and a name")
        if kind in b"Nn" and self.section != ROWS:
            raise self.error(f"a row of {SECTIONS[self.section]} has type L, G or E, not 'N'")
        if self.find(self.parsed.rows, 1) >= 0:
            raise self.error(f"row {self.quoted(1)} is declared twice")
        row: Index = self.parsed.rows.add(self.fields.start[1], self.fields.end[1])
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
        with_comment: Index = self.fields.count
        self.fields.drop_comment(1, self.parsed.rows)
        if self.fields.count >= 3 and self.read_marker():
            return
        # A comment may stand in place of the first row: that declares a column with no entries.
        if self.fields.count % 2 == 0 or self.fields.count > 5 or with_comment == 1:
            self.fields.count = with_comment
            raise self.fields.unexpected("a column, then one or two pairs of a row and a value")
        self.select_column()
        for field in range(1, self.fields.count, 2):
            row: Index = self.row_at(field)
            value: float = self.fields.value_at(field + 1)
            if abs(value) == UNLIMITED:
                raise self.error(f"the coefficient {self.quoted(field + 1)} is infinite")
            self.parsed.entries.add(row, self.column, value, self.scanner.line)

    def read_marker(self) -> Flag:
        is_quoted: Flag = self.spells(1, b"'marker'")
        if not (is_quoted or self.spells(1, b"marker")) or self.find(self.parsed.rows, 1) >= 0:
            return False
        kind = self.fields.word(2).strip("'").upper()
        if kind not in ("INTORG", "INTEND") or self.fields.count > 3:
            found = self.quoted(self.fields.count - 1)
            raise self.error(f"a marker must end with 'INTORG' or 'INTEND', not {found}")
        self.in_markers = kind == "INTORG"
        self.column = -1
        return True

    def select_column(self) -> None:
        start, end = self.fields.start[0], self.fields.end[0]
        if self.column >= 0 and self.parsed.columns.has_name(self.column, start, end):
            return
        self.column = self.find(self.parsed.columns, 0)
        if self.column < 0:
            self.column = self.parsed.columns.add(start, end)
        elif "scattered" not in self.parsed.warnings:
            cause = f"the lines of column {self.quoted(0)} are not adjacent; they are merged"
            self.parsed.warn("scattered", self.scanner.line, cause)
        if self.in_markers:
            self.parsed.marked.add(-1, self.column, 1.0, self.scanner.line)

    def read_row_values(self, records: Records) -> None:
        """Read a record of RHS or RANGES."""
        has_row: Flag = self.fields.count > 1 and self.find(self.parsed.rows, 1) >= 0
        self.fields.drop_comment(has_row, self.parsed.rows)  # A set's name may start with $.
        if self.fields.count == 1 or self.fields.count > 5:
            raise self.fields.unexpected("a set, then one or two pairs of a row and a value")
        has_set: Flag = self.fields.count % 2 == 1
        if self.fields.count and not has_set and has_row and self.find(self.parsed.rows, 0) < 0:
            raise self.error(f"row {self.quoted(self.fields.count - 1)} has no value")
        applies: Flag = not has_set or self.set_applies(0)
        for field in range(has_set, self.fields.count, 2):
            row: Index = self.row_at(field)
            value: float = self.fields.value_at(field + 1)
            if self.is_free[row] and self.section == RANGES:
                raise self.error(f"the N row {self.quoted(field)} cannot have a range")
            if applies:
                records.add(row, -1, value, self.scanner.line)

    def read_bound(self) -> None:
        self.fields.drop_comment(2, self.parsed.columns)
        sets_both: Flag = self.spells(0, b"fx") or self.spells(0, b"fr")
        sets_upper: Flag = self.spells(0, b"up") or self.spells(0, b"ui") or self.spells(0, b"pl")
        sets_lower: Flag = self.spells(0, b"lo") or self.spells(0, b"li") or self.spells(0, b"mi")
        frees: Flag = self.spells(0, b"fr") or self.spells(0, b"mi") or self.spells(0, b"pl")
        is_binary: Flag = self.spells(0, b"bv")
        is_semi: Flag = self.spells(0, b"sc") or self.spells(0, b"si")
        if not (sets_both or sets_upper or sets_lower or is_binary or is_semi):
            raise self.error(f"unknown bound type {self.quoted(0)}")
        needs_value: Flag = not (frees or is_binary or is_semi)
        field: Index = 1 + self.bound_has_set(needs_value)
        column: Index = self.column_at(field)
        value: float = self.fields.value_at(field + 1) if field + 1 < self.fields.count else 0.0
        if field == 2 and not self.set_applies(1):
            return
        line: Index = self.scanner.line
        if is_semi:
            self.parsed.semicontinuous.add(-1, column, 1.0, line)
            sets_upper = field + 1 < self.fields.count
        if sets_lower or sets_both:
            self.parsed.lower.add(-1, column, -UNLIMITED if frees else value, line)
        if sets_upper or sets_both:
            self.parsed.upper.add(-1, column, UNLIMITED if frees else value, line)
        if is_binary:
            self.parsed.binary.add(-1, column, 1.0, line)
        elif self.spells(0, b"li") or self.spells(0, b"ui") or self.spells(0, b"si"):
            self.parsed.integer.add(-1, column, 1.0, line)

    def read_set_record(self) -> None:
        """Read the head of a special ordered set, `S1 [SOS] [name] [priority]`, or a member.

        A member is `[set] column weight`, with or without a colon before the weight.
        """
        self.fields.drop_comment(1, self.parsed.columns)
        words = [self.fields.word(field) for field in range(self.fields.count)]
        sets, is_column = self.parsed.sets, self.find(self.parsed.columns, 0) >= 0
        current = sets[len(sets) - 1][1] if sets else ""
        is_member = bool(sets) and (
            (is_column and len(words) == 2 and WEIGHT.fullmatch(words[1]) is not None)
            or (words[0] == current and len(words) == 3 and self.find(self.parsed.columns, 1) >= 0)
        )
        if words[0].upper() in ("S1", "S2") and not is_member:
            rest = words[2:] if len(words) > 2 and words[1].upper() == "SOS" else words[1:]
            if len(rest) > 2 or (len(rest) == 2 and not WEIGHT.fullmatch(rest[1])):
                raise self.fields.unexpected("S1 or S2, a name and perhaps a priority")
            sets.append((int(words[0][1]), rest[0] if rest else ""))
            return
        last: Index = self.fields.count - 1
        colon: Index = self.scanner.data.rfind(b":", self.fields.start[last], self.fields.end[last])
        if self.fields.start[last] < colon < self.fields.end[last] - 1 and last < 2:
            self.fields.start[last + 1], self.fields.end[last + 1] = (
                colon + 1,
                self.fields.end[last],
            )
            self.fields.end[last] = colon
            last += 1
        if not sets or not 1 <= last <= 2 or (last == 2 and words[0] != current):
            raise self.fields.unexpected("S1 or S2 and a name, or then a column and its weight")
        column, weight = self.column_at(last - 1), self.fields.value_at(last)
        self.parsed.members.add(len(sets) - 1, column, weight, self.scanner.line)

    def read_indicator(self) -> None:
        self.fields.drop_comment(4, self.parsed.rows)
        if self.fields.count != 4 or not self.spells(0, b"if"):
            raise self.fields.unexpected("IF, a row, a binary column and 0 or 1")
        row: Index = self.row_at(1)
        if self.is_free[row]:
            raise self.error(f"the N row {self.quoted(1)} cannot be an indicator constraint")
        self.parsed.conditions.add(
            row, self.column_at(2), self.fields.value_at(3), self.scanner.line
        )

    def bound_has_set(self, needs_value: Flag) -> Flag:
        if not 2 + needs_value <= self.fields.count <= 4:
            raise self.fields.unexpected("a type, a set, a column and a value")
        if self.fields.count != 3:
            return self.fields.count == 4
        second_is_column: Flag = self.find(self.parsed.columns, 1) >= 0
        third_is_column: Flag = self.find(self.parsed.columns, 2) >= 0
        if needs_value and third_is_column and not second_is_column:
            raise self.error(f"the bound of {self.quoted(2)} has no value")
        # `BV set x` or `BV x 1`: a value that the type does not need is allowed.
        return not needs_value and (third_is_column or not second_is_column)

    def set_applies(self, field: Index) -> Flag:
        number: Index = self.find(self.sets, field)
        if number < 0:
            number = self.sets.add(self.fields.start[field], self.fields.end[field])
        if self.first_set[self.section] == NO_SET:
            self.first_set[self.section] = number
        if number == self.first_set[self.section]:
            return True
        header = SECTIONS[self.section]
        cause = f"{self.quoted(field)} is a second {header} set; only the first applies"
        self.parsed.warn(header, self.scanner.line, cause)
        return False

    def row_at(self, field: Index) -> Index:
        row: Index = self.find(self.parsed.rows, field)
        if row < 0:
            raise self.error(f"row {self.quoted(field)} is not declared in ROWS")
        return row

    def column_at(self, field: Index) -> Index:
        column: Index = self.find(self.parsed.columns, field)
        if column < 0:
            raise self.error(f"column {self.quoted(field)} is not declared in COLUMNS")
        return column

    def find(self, names: NameTable, field: Index) -> Index:
        return names.find(self.fields.start[field], self.fields.end[field])

    def spells(self, field: Index, lower_case: bytes) -> Flag:
        return self.scanner.spells(self.fields.start[field], self.fields.end[field], lower_case)

    def quoted(self, field: Index) -> str:
        return quoted(self.fields.word(field))

    def error(self, cause: str) -> LineError:
        return LineError(self.scanner.line, cause)
