"""How names and numbers are spelt in a written file, so that every solver reads them alike."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count

FIXED_NUMBER_WIDTH = 12
NO_BOUND = 1e30  # This is written where a format wants a number for an infinite bound.
RESERVED = "lpm_"  # The names of what a writer adds begin with this.


@dataclass(frozen=True)
class NameRule:
    """The names that every solver reads alike in one format.

    Attributes:
        pattern: Matches such a name.
        forbidden: Matches one character that no name may hold.
        keywords: The words, in lower case, to which we, HiGHS, CBC or GLPK give a meaning.
        brackets: What is written for square brackets.
    """

    pattern: re.Pattern[str]
    forbidden: re.Pattern[str]
    keywords: frozenset[str]
    brackets: str = "[]"

    def allows(self, name: str) -> bool:
        is_reserved = name.lower() in self.keywords or name.startswith(RESERVED)
        return not is_reserved and self.pattern.fullmatch(name) is not None


class Namer:
    """Gives out names that obey a rule and differ from one another."""

    def __init__(self, rule: NameRule, prefix: str, taken: Iterable[str]) -> None:
        self._rule = rule
        self._taken = set(taken)
        self._numbered = (f"{prefix}{number}" for number in count(1))

    def like(self, name: str) -> str:
        """Return a new name, as near to this one as the rule allows."""
        name = name.translate(str.maketrans("[]", self._rule.brackets))
        near = self._rule.forbidden.sub("_", name)
        candidates = chain(filter(self._rule.allows, (near, "_" + near)), self._numbered)
        fresh = next(name for name in candidates if name not in self._taken)
        self._taken.add(fresh)
        return fresh


@lru_cache(maxsize=4096)
def number_text(value: float) -> str:
    """Return the fewest digits that read back as exactly this number."""
    digits, _, exponent = repr(value + 0.0).partition("e")
    return f"{digits}E{int(exponent)}" if exponent else digits.removesuffix(".0")


@lru_cache(maxsize=4096)
def fixed_number_text(value: float) -> str:
    """Return the nearest number that fits a field of fixed MPS."""
    text, places = number_text(value), FIXED_NUMBER_WIDTH - 1
    while len(text) > FIXED_NUMBER_WIDTH:
        rounded = f"{value:.{places}e}"
        mantissa, _, exponent = rounded.partition("e")
        mantissa = mantissa.rstrip("0").rstrip(".")
        integral, _, fraction = mantissa.partition(".")
        text = min(
            re.sub(r"^(-?)0\.", r"\1.", number_text(float(rounded))),
            f"{mantissa}E{int(exponent)}",
            f"{integral}{fraction}E{int(exponent) - len(fraction)}",
            key=len,
        )
        places -= 1
    return text
