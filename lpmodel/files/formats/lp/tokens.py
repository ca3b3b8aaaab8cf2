"""The tokens of a CPLEX LP file."""

from __future__ import annotations

import re

import cython

from lpmodel.files.errors import LineError, not_a_number, quoted
from lpmodel.files.formats.lp.keywords import KEYWORDS

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.files.scanner import Scanner

# The kinds up to INFINITE can begin a term.
NAME, NUMBER, INFINITE, SIGN, RELATION, LABEL, KEYWORD, ARROW, END_OF_FILE = range(9)
AT_MOST, EQUAL, AT_LEAST = -1, 0, 1
PHRASE_STARTS = {"subject", "such", "semi", "general", "lazy", "user"}
PHRASE = re.compile(rb"(?i)(semi-continuous|[a-z]+[ \t]+[a-z]+)(?=[\s\\+-])")
NUMBER_LIKE = re.compile(rb"[\w.,]*")


class Tokens:
    """Shows one token at a time: its `kind`, its span `start:end` and its `line`.

    A number or a sign has a `value`, a relation a `relation`, and a keyword a `section`.
    """

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.kind = END_OF_FILE
        self.start = self.end = self.line = self.previous_start = self.previous_line = 0
        self.value = 0.0
        self.relation = EQUAL
        self.section = ""

    def advance(self) -> None:
        self.previous_start, self.previous_line = self.start, self.line
        self.start = self.end = self.next_start()
        self.line = self.scanner.line
        if self.start == self.scanner.size:
            self.kind = END_OF_FILE
            self.line -= 1
        elif self.scanner.text[self.start] == ord("-") and self.scanner.text[self.end + 1] == ord(
            ">"
        ):
            self.kind = ARROW
            self.end += 2
        elif self.scanner.text[self.start] in b"+-":
            self.kind = SIGN
            self.value = 1.0 if self.scanner.text[self.start] == ord("+") else -1.0
            self.end += 1
        elif self.scanner.text[self.start] in b"<=>":
            self.read_relation()
        else:
            self.read_word()
        self.scanner.position = self.end
        if self.kind == LABEL:  # its span leaves out the colon
            self.scanner.position = self.scanner.skip_blanks(self.end) + 1

    def next_start(self) -> Index:
        position: Index = self.scanner.position
        while position < self.scanner.size:
            if self.scanner.text[position] == ord("\\"):
                position = self.scanner.line_end(position)
            elif self.scanner.text[position] > ord(" "):
                break
            self.scanner.line += self.scanner.text[position] == ord("\n")
            position += 1
        return position

    def read_relation(self) -> None:
        first = self.scanner.text[self.start]
        second = self.scanner.text[self.start + 1]
        is_pair: Flag = second == ord("=") or (first == ord("=") and second in b"<>")
        decisive = second if is_pair and first == ord("=") else first
        self.kind = RELATION
        self.relation = (decisive == ord(">")) - (decisive == ord("<"))
        self.end += 1 + is_pair

    def read_word(self) -> None:
        first = self.scanner.text[self.start]
        if first in b"0123456789.":
            if self.starts_line() and self.take_label(self.word_end(self.start)):
                return
            self.kind = NUMBER
            self.end = self.scanner.scan_number(self.start, False)
            self.value = self.scanner.number
            if self.end == self.start or self.scanner.text[self.end] in b".,":
                word = NUMBER_LIKE.match(self.scanner.data, self.end)
                end = word.end() if word else self.end
                raise not_a_number(self.line, self.scanner.word(self.start, end))
            return
        if first in b"[]*^:/,;":
            raise self.stray_character()
        self.end = self.word_end(self.start)
        if self.take_label(self.end):
            return
        self.kind = NAME
        if first in b"bBeEgGiIlLmMsSuU" and self.starts_line() and self.take_keyword():
            self.kind = KEYWORD
        elif first in b"iI" and self.scanner.is_infinity(self.start, self.end):
            self.kind = INFINITE
            self.value = float("inf")
        elif first in b"nN" and self.spells(b"nan"):
            raise LineError(self.line, f"{quoted(self.text())} is neither a number nor a name")
        elif first == ord("(") and self.text().count("(") != self.text().count(")"):
            raise LineError(self.line, f"{quoted(self.text())}: parentheses do not group terms")

    def word_end(self, start: Index) -> Index:
        position: Index = start
        while True:
            byte = self.scanner.text[position]
            if byte <= ord(" ") or byte in b"+-*^<=>:\\":
                return position
            position = self.bracket_end(position) if byte == ord("[") else position + 1

    def bracket_end(self, start: Index) -> Index:
        """Skip an index such as [a-b,-1], in which a sign is part of the name."""
        position: Index = start + 1
        while (
            self.scanner.text[position] > ord(" ")
            and self.scanner.text[position] not in b"[]^*<=>\\"
        ):
            position += 1
        return position + 1 if self.scanner.text[position] == ord("]") else start + 1

    def take_label(self, end: Index) -> Flag:
        if self.scanner.text[self.scanner.skip_blanks(end)] != ord(":"):
            return False
        self.kind = LABEL
        self.end = end
        return True

    def take_second_colon(self) -> bool:
        """After a label, pass over a further colon, as in S1::, and say whether there was one."""
        position: Index = self.scanner.skip_blanks(self.scanner.position)
        if self.kind != LABEL or self.scanner.text[position] != ord(":"):
            return False
        self.scanner.position = position + 1
        return True

    def take_keyword(self) -> Flag:
        word = self.text().lower() if self.end - self.start <= len("binaries") else ""
        phrase = PHRASE.match(self.scanner.data, self.start) if word in PHRASE_STARTS else None
        if phrase and (words := " ".join(phrase[0].decode().lower().split())) in KEYWORDS:
            word = words
            self.end = phrase.end()
        self.section = KEYWORDS.get(word, "")
        return self.section != ""

    def take_name(self) -> None:
        """Show a keyword, or the first word of a phrase, as the name that it turned out to be."""
        self.kind = NAME
        self.end = self.scanner.position = self.word_end(self.start)

    def starts_line(self) -> Flag:
        return self.line != self.previous_line

    def spells(self, lower_case: bytes) -> Flag:
        return self.scanner.spells(self.start, self.end, lower_case)

    def fork(self) -> Tokens:
        """Return tokens that show the same kind and go on from here, for looking ahead."""
        ahead: Tokens = Tokens(Scanner(self.scanner.data))
        ahead.scanner.position = self.scanner.position
        ahead.scanner.line = self.scanner.line
        ahead.kind, ahead.line, ahead.relation = self.kind, self.line, self.relation
        return ahead

    def text(self) -> str:
        return self.scanner.word(self.start, self.end)

    def stray_character(self) -> LineError:
        character = self.scanner.word(self.start, self.start + 1)
        causes = {
            "[": "'[' begins quadratic terms, which are not supported",
            "^": "'^' makes a power; only linear terms are supported",
            "*": "'*' makes a product; write a linear term as 3 x",
            ",": "unexpected comma ','; decimals take a point, and lists only blanks",
        }
        return LineError(self.line, causes.get(character, f"unexpected {quoted(character)}"))
