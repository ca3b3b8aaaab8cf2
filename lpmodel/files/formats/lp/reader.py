"""The grammar of a CPLEX LP file."""

from __future__ import annotations

import re
from functools import partial

import cython

from lpmodel.files.errors import LineError, quoted
from lpmodel.files.formats.lp.keywords import OBJECTIVES, ROW_SECTIONS, Headers

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.files.formats.lp.tokens import (
        ARROW,
        AT_LEAST,
        AT_MOST,
        END_OF_FILE,
        EQUAL,
        INFINITE,
        KEYWORD,
        LABEL,
        NAME,
        NUMBER,
        RELATION,
        SIGN,
        Tokens,
    )
    from lpmodel.files.parsed_model import ParsedModel, Records
    from lpmodel.files.scanner import Scanner

UNLIMITED = float("inf")
# After `end`, remarks are harmless. More model means that a variable was taken for the keyword.
MORE_MODEL = re.compile(
    rb"(?im)^[^\\\n<=>]*+[<=>]+[ \t]*[-+\w.]"
    rb"|^[ \t]*(?:end|bounds?|generals?|integers?|binar\w+)[ \t]*$"
)
BAD_CONDITION = "before '->' must stand one binary variable and its value, as in b = 1 -> x <= 5"
LAZINESS = re.compile(rb"[123][ \t]*[\n\\]")  # Gurobi's level, alone after `Lazy Constraints`


def read_lp(text: bytearray) -> ParsedModel:
    return LpReader(text).read()


def _is_column(parsed: ParsedModel, start: Index, end: Index) -> bool:
    return parsed.columns.find(start, end) >= 0


class LpReader:
    """Each `read_` method starts at its first token, and stops at the one after its last."""

    def __init__(self, text: bytearray) -> None:
        self.token = Tokens(Scanner(text))
        self.parsed = ParsedModel(self.token.scanner)
        self.headers = Headers(text, partial(_is_column, self.parsed), self.parsed.warn)

    def read(self) -> ParsedModel:
        self.token.advance()
        if self.token.kind != KEYWORD or self.token.section not in OBJECTIVES:
            raise self.unexpected("Minimize or Maximize")
        self.read_objective()
        while self.token.kind == KEYWORD and self.token.section != "end":
            self.read_section()
        if self.token.kind == END_OF_FILE:
            cause = "the file ends before End, so part of the model may be missing"
            raise LineError(self.token.line, cause)
        self.check_end()
        return self.parsed

    def read_objective(self) -> None:
        self.parsed.maximize = self.token.section == "maximize"
        self.headers.open(self.token.start, self.token.end)
        self.token.advance()
        self.parsed.objective = self.read_label()
        self.parsed.offset = self.read_sum(self.parsed.objective)
        if self.in_section():
            raise self.unexpected("+, - or Subject To")

    def read_section(self) -> None:
        section, header, line = self.token.section, self.token.text(), self.token.line
        if section in OBJECTIVES:
            raise LineError(line, f"{quoted(header)} begins a second objective")
        self.headers.open(self.token.start, self.token.end)
        refusal = LineError(line, f"section {quoted(header)} is not supported")
        try:
            self.token.advance()
        except LineError as error:
            raise (refusal if section == "unsupported" else error) from None
        if section == "unsupported" and self.in_section():
            raise refusal
        if section in ROW_SECTIONS:
            self.read_rows(section, line)
        elif section == "bounds":
            while self.has_statement():
                self.read_bound()
        elif section == "sos":
            self.read_sets()
        elif section == "semis":
            self.read_columns(self.parsed.semicontinuous)
        elif section != "unsupported":
            self.read_columns(self.parsed.binary if section == "binaries" else self.parsed.integer)

    def read_rows(self, section: str, line: Index) -> None:
        is_on_header: Flag = section == "lazy constraints" and not self.token.starts_line()
        if is_on_header and LAZINESS.match(self.token.scanner.data, self.token.start):
            self.token.advance()
        while self.has_statement():
            if section == "user cuts":
                self.parsed.user_cuts.add(self.parsed.rows.count, -1, 1.0, line)
            self.read_constraint(self.read_label(), False)

    def has_statement(self) -> Flag:
        self.resolve_keyword(False)
        return self.in_section()

    def resolve_keyword(self, is_due: Flag) -> None:
        """Where a column may stand, or is due, turn a keyword that is one into a name."""
        if self.token.kind == KEYWORD and self.headers.is_name(
            self.token.start, self.token.end, self.token.line, self.token.previous_start, is_due
        ):
            self.token.take_name()

    def in_section(self) -> Flag:
        return self.token.kind != KEYWORD and self.token.kind != END_OF_FILE

    def check_end(self) -> None:
        scanner: Scanner = self.token.scanner
        after: Index = scanner.skip_blanks(self.token.end)
        if scanner.text[after] not in b"\n\\" or MORE_MODEL.search(scanner.data, after):
            cause = "ends the file, but more of the model follows; no name may be a keyword"
            raise LineError(self.token.line, f"{quoted(self.token.text())} {cause}")

    def read_constraint(self, row: Index, is_conditional: Flag) -> None:
        line: Index = self.token.line
        entries: Index = self.parsed.entries.count
        has_left_side: Flag = self.token.kind != RELATION
        constant: float = self.read_sum(row)
        relation: Index = self.read_relation()
        is_number: Flag = has_left_side and self.parsed.entries.count == entries
        if is_number and self.is_two_sided(relation, line):
            first_side: float = constant
            constant = self.read_sum(row)
            self.limit_row(row, -relation, first_side - constant, line)
            self.read_relation()
        if abs(constant) == UNLIMITED:
            raise LineError(line, "'inf' is a number, and cannot be a variable or a term")
        side: float = self.read_number() - constant
        if self.token.kind == ARROW:
            if is_conditional or relation != EQUAL or self.parsed.entries.count != entries + 1:
                raise LineError(self.token.line, BAD_CONDITION)
            self.read_condition(row, side)
            return
        self.limit_row(row, relation, side, self.token.previous_line)
        if not self.token.starts_line() and self.token.kind != LABEL and self.in_section():
            cause = f"the right-hand side must be one number, but {self.found()} follows it"
            if self.token.scanner.data.startswith(b"<-", self.token.start):
                cause = "'<-' and '<->' are not supported: an indicator constraint takes '->'"
            raise LineError(self.token.line, cause)

    def read_condition(self, row: Index, value: float) -> None:
        """Take back the one term before an arrow, which is the binary, and read the row itself."""
        last: Index = self.parsed.entries.count - 1
        if self.parsed.entries.value_at(last) != 1.0:
            raise LineError(self.token.line, BAD_CONDITION)
        self.parsed.conditions.add(row, self.parsed.entries.column_at(last), value, self.token.line)
        self.parsed.entries.count = last
        self.token.advance()
        self.read_constraint(row, True)

    def read_sets(self) -> None:
        """Read special ordered sets, each of the form `[name:] S1:: column:weight ...`."""
        first = len(self.parsed.sets)
        while self.in_section():
            if self.token.kind != LABEL:
                raise self.unexpected("a set such as 's: S1:: x:1 y:2'")
            name, start, end, line = "", self.token.start, self.token.end, self.token.line
            kind = self.token.text()
            if not self.token.take_second_colon():
                self.token.advance()
                if self.token.kind != LABEL and len(self.parsed.sets) > first:
                    column: Index = self.parsed.columns.find(start, end)
                    column = self.parsed.columns.add(start, end) if column < 0 else column
                    self.parsed.members.add(
                        len(self.parsed.sets) - 1, column, self.read_number(), line
                    )
                    continue
                if not self.token.take_second_colon():
                    raise self.unexpected("S1:: or S2::")
                name, kind = kind, self.token.text()
            if kind.upper() not in ("S1", "S2"):
                raise LineError(self.token.line, f"a set has type S1 or S2, not {quoted(kind)}")
            self.parsed.sets.append((int(kind[1]), name))
            self.token.advance()

    def is_two_sided(self, relation: Index, first_line: Index) -> Flag:
        """After a number and a relation, tell whether terms and the same relation follow."""
        ahead: Tokens = self.token.fork()
        has_name: Flag = False
        may_have_ended: Flag = False
        while ahead.kind == NAME or ahead.kind == NUMBER or ahead.kind == SIGN:
            has_name = has_name or ahead.kind == NAME
            ends_a_row: Flag = ahead.kind == NUMBER and not has_name and ahead.line == first_line
            ahead.advance()
            may_have_ended = may_have_ended or (ends_a_row and ahead.starts_line())
        if not (has_name and ahead.kind == RELATION and ahead.relation == relation != EQUAL):
            return False
        if may_have_ended:
            cause = "this line and the next may be one row or two; join them, or label the next"
            raise LineError(first_line, cause)
        return True

    def limit_row(self, row: Index, relation: Index, value: float, line: Index) -> None:
        if relation != AT_MOST:
            self.parsed.row_lower.add(row, -1, value, line)
        if relation != AT_LEAST:
            self.parsed.row_upper.add(row, -1, value, line)

    def read_bound(self) -> None:
        line: Index = self.token.line
        relation: Index = EQUAL
        has_left_side: Flag = self.token.kind != NAME
        if has_left_side:
            value: float = self.read_number()
            relation = self.read_relation()
        column: Index = self.read_column()
        if has_left_side:
            self.limit_column(column, -relation, value, line)
            if self.token.kind != RELATION:
                return
            if relation == EQUAL or self.token.relation != relation:
                raise self.unexpected("two relations that point the same way")
        elif self.token.kind == NAME and self.token.spells(b"free"):
            self.limit_column(column, AT_LEAST, -UNLIMITED, line)
            self.limit_column(column, AT_MOST, UNLIMITED, line)
            self.token.advance()
            return
        relation = self.read_relation()
        self.limit_column(column, relation, self.read_number(), line)

    def limit_column(self, column: Index, relation: Index, value: float, line: Index) -> None:
        if relation != AT_MOST:
            self.parsed.lower.add(-1, column, value, line)
        if relation != AT_LEAST:
            self.parsed.upper.add(-1, column, value, line)

    def read_columns(self, records: Records) -> None:
        while self.has_statement():
            line: Index = self.token.line
            records.add(-1, self.read_column(), 1.0, line)

    def read_label(self) -> Index:
        """Return a new row, named by the label if there is one."""
        if self.token.kind != LABEL:
            return self.parsed.rows.add(0, 0)
        if self.parsed.rows.find(self.token.start, self.token.end) >= 0:
            raise LineError(self.token.line, f"the label {quoted(self.token.text())} is used twice")
        row: Index = self.parsed.rows.add(self.token.start, self.token.end)
        self.token.advance()
        return row

    def read_sum(self, row: Index) -> float:
        """Record the terms of a sum, which may be empty, and return its constant."""
        constant: float = 0.0
        is_first: Flag = True
        self.resolve_keyword(row != self.parsed.objective)
        while self.token.kind == SIGN or (is_first and self.token.kind <= INFINITE):
            value: float = self.read_signs()
            if self.token.kind == INFINITE and is_first and row != self.parsed.objective:
                return value * self.read_lone_infinity()
            is_first = False
            if self.token.kind == NUMBER:
                value *= self.token.value
                if abs(value) == UNLIMITED:
                    raise LineError(self.token.line, f"the number {self.found()} is infinite")
                self.token.advance()
                self.resolve_keyword(row != self.parsed.objective)
                if self.token.kind != NAME and self.token.kind != INFINITE:
                    constant += value
                    continue
            line: Index = self.token.line
            self.parsed.entries.add(row, self.read_column(), value, line)
        if self.token.kind <= INFINITE:
            raise self.unexpected("+ or - between two terms")
        if abs(constant) == UNLIMITED:
            raise LineError(self.token.previous_line, "the sum of the constants is infinite")
        return constant

    def read_lone_infinity(self) -> float:
        """Read the start of a row such as -inf <= x + y <= 5."""
        misuse = self.unexpected("a variable")
        self.token.advance()
        if self.token.kind != RELATION:
            raise misuse
        return UNLIMITED

    def read_signs(self) -> float:
        sign: float = 1.0
        while self.token.kind == SIGN:
            sign *= self.token.value
            self.token.advance()
        return sign

    def read_number(self) -> float:
        value: float = self.read_signs()
        if self.token.kind != NUMBER and self.token.kind != INFINITE:
            raise self.unexpected("a number")
        value *= self.token.value
        self.token.advance()
        return value

    def read_relation(self) -> Index:
        if self.token.kind != RELATION:
            raise self.unexpected("<=, >= or =")
        relation: Index = self.token.relation
        self.token.advance()
        return relation

    def read_column(self) -> Index:
        self.resolve_keyword(True)
        if self.token.kind != NAME:
            raise self.unexpected("a variable")
        column: Index = self.parsed.columns.find(self.token.start, self.token.end)
        if column < 0:
            column = self.parsed.columns.add(self.token.start, self.token.end)
        self.token.advance()
        return column

    def found(self) -> str:
        if self.token.kind == END_OF_FILE:
            return "the end of the file"
        kinds = {LABEL: "the label ", KEYWORD: "the keyword ", INFINITE: "the number "}
        return kinds.get(self.token.kind, "") + quoted(self.token.text())

    def unexpected(self, expected: str) -> LineError:
        line, cause = self.token.line, f"expected {expected}, not {self.found()}"
        if self.token.kind in (LABEL, KEYWORD) and self.token.previous_line not in (0, line):
            cause += f"; line {self.token.previous_line} may be incomplete"
        return LineError(line, cause)
