"""The keywords of an LP file, and how to tell one from a column of the same name.

Writers such as PuLP list a column `gen` on a line of its own, where it looks like a header. The
grammar decides where it can. Where it allows both readings, the file's own habits decide: how it
indents and spells its headers, and that it opens no section twice or for nothing. If they are
silent or disagree, the file is refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from lpmodel.files.errors import LineError, quoted

KEYWORDS = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "minimize"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "maximize"),
    **dict.fromkeys(("subject to", "such that", "st", "s.t.", "st."), "constraints"),
    "lazy constraints": "lazy constraints",
    "user cuts": "user cuts",
    **dict.fromkeys(("bound", "bounds"), "bounds"),
    **dict.fromkeys(("gen", "general", "generals", "integer", "integers"), "generals"),
    **dict.fromkeys(("bin", "binary", "binaries"), "binaries"),
    **dict.fromkeys(("semi", "semis", "semi-continuous"), "semis"),
    "sos": "sos",
    "general constraints": "unsupported",
    "end": "end",
}
OBJECTIVES = ("minimize", "maximize")
ROW_SECTIONS = ("constraints", "lazy constraints", "user cuts")
LISTS = ("generals", "binaries", "semis")
WORD = re.compile(rb"[^\s-]+")
# Blanks and comments, then a phrase, a word or one other character.
NEXT_TOKEN = re.compile(
    rb"(?i)(?:\s|\\.*)*+((?:subject[ \t]+to|such[ \t]+that)\b|[^\s\\<=>+-]+|.?)"
)
LEFT_BOUND = re.compile(rb"(?i)[\s+-]*(?:[\d.]+(?:e[+-]?\d+)?|inf|infinity)\s*[<=>]")
RELATIONS, SIGNS = ("<", "=", ">"), ("+", "-")


class Lexeme(NamedTuple):
    """A word or phrase of the file, with its span."""

    text: str
    start: int
    end: int

    @property
    def section(self) -> str:
        """The section that the word would open, or nothing."""
        return KEYWORDS.get(" ".join(self.text.lower().split()), "")

    @property
    def casing(self) -> tuple[bool, bool]:
        return self.text.islower(), self.text.isupper()


class Headers:
    """The headers read so far, by which the next word that looks like one is judged.

    Args:
        data: The text of the file.
        is_column: Says whether a span of it names a column that has been seen.
        warn: Takes the kind, the line and the text of a warning.
    """

    def __init__(
        self,
        data: bytearray,
        is_column: Callable[[int, int], bool],
        warn: Callable[[str, int, str], None],
    ) -> None:
        self._data, self._is_column, self._warn = data, is_column, warn
        self._last = Lexeme("", 0, 0)
        self._sections: set[str] = set()
        self._casings: set[tuple[bool, bool]] = set()

    def open(self, start: int, end: int) -> None:
        """Take note of a header."""
        self._last = self._word(start, end)
        self._sections.add(self._last.section)
        self._casings.add(self._last.casing)

    def is_name(self, start: int, end: int, line: int, previous: int, is_due: bool) -> bool:
        """Say whether a word spelt like a keyword is a column, where a column may stand.

        `previous` is the start of the token before it, and `is_due` says that the statement under
        way cannot end here.
        """
        word, current = self._word(start, end), self._last.section
        is_name: bool | None
        if is_due:
            is_name = self._is_known(word)
        elif current in OBJECTIVES + ROW_SECTIONS:
            is_name = self._is_term(word)
        elif not self._is_known(word):
            is_name = False
        elif current in LISTS:
            is_name = self._is_listed(word, self._word(previous, previous), line)
        else:
            is_name = self._is_bounded(word)
        if is_name is None:
            cause = "may be a column or a keyword; rename the column, or start no line with it"
            raise LineError(line, f"{quoted(word.text)} {cause}")
        if is_name:
            self._warn("column", line, f"{quoted(word.text)} is read as a column, not a keyword")
        return is_name

    def _is_term(self, word: Lexeme) -> bool | None:
        """Judge a word in the objective, or at the start of a row. None means undecided."""
        after, is_known = self._after(word), self._is_known(word)
        in_objective = self._last.section in OBJECTIVES
        if not is_known and (word.section == "end" or not WORD.fullmatch(word.text.encode())):
            return False
        if after.text not in SIGNS + RELATIONS:
            # Only the end of the objective lets a term stand alone.
            return in_objective and after.section == "constraints" and not self._is_known(after)
        is_alone = b"\n" in self._data[word.end : after.start]
        if word.section == "bounds":
            may_be_header = LEFT_BOUND.match(self._data, word.end) is not None
        else:
            may_be_header = word.section in ROW_SECTIONS
            if may_be_header and word.section == self._last.section and not is_alone:
                return is_known or None
        if may_be_header:
            return None if is_known and not is_alone else False
        return True

    def _is_bounded(self, word: Lexeme) -> bool | None:
        """Judge a known column's name at the start of a bound."""
        after = self._after(word)
        if after.text.lower() == "free" and word.section in LISTS and self._is_known(after):
            return None
        is_alone = b"\n" in self._data[word.end : after.start]
        return after.text in RELATIONS or (after.text.lower() == "free" and not is_alone)

    def _is_listed(self, word: Lexeme, previous: Lexeme, line: int) -> bool | None:
        """Judge a known column's name in a list of integer, binary or semi-continuous columns."""
        after = self._after(word)
        if word.section == "end":
            return after.text != ""
        if word.section in OBJECTIVES:
            return True
        if word.section not in (*LISTS, "unsupported") and after.text:
            # What follows tells a list from rows and bounds.
            return after.section != "" or self._is_bare(after)
        if after.text == word.text:  # a list names no column twice
            return False
        is_first = previous.start == self._last.start
        is_last = not after.text or (after.section != "" and not self._is_known(after))
        margin = self._indent(self._last)
        neighbours = [previous] * (not is_first) + [after] * (not is_last)
        has_casing = word.casing in self._casings
        if self._indent(word) > margin:
            return True
        if any(self._indent(neighbour) > margin for neighbour in neighbours):
            if not has_casing:
                return None
            cause = "is read as a keyword, not the column, since it is not indented as they are"
            self._warn("keyword", line, f"{quoted(word.text)} {cause}")
            return False
        return is_first or is_last or word.section in self._sections or not has_casing or None

    def _is_bare(self, word: Lexeme) -> bool:
        """Say whether a word is a name with no number, sign, relation or colon about it."""
        after = self._after(word).text
        is_name = not (word.text[0] in "0123456789.+-<=>" or ":" in word.text)
        return is_name and after[:1] not in (*SIGNS, *RELATIONS, ":") and after.lower() != "free"

    def _is_known(self, word: Lexeme) -> bool:
        """Say whether the word, or each word of a phrase, names a column."""
        parts = WORD.finditer(self._data, word.start, word.end)
        return all(self._is_column(*part.span()) for part in parts)

    def _after(self, word: Lexeme) -> Lexeme:
        found = NEXT_TOKEN.match(self._data, word.end)
        assert found is not None
        return self._word(*found.span(1))

    def _indent(self, word: Lexeme) -> int:
        line = self._data[self._data.rfind(b"\n", 0, word.start) + 1 : word.start]
        return len(line) - len(line.lstrip())

    def _word(self, start: int, end: int) -> Lexeme:
        return Lexeme(self._data[start:end].decode("utf-8", "replace"), start, end)
