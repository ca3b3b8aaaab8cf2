"""How names and numbers are spelt in a written file, so that every solver reads them alike."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from lpmodel.files.formats.lp import keywords
from lpmodel.files.formats.mps import reader

FIXED_NUMBER_WIDTH = 12
RESERVED = "lpm_"  # begins the names of what a writer adds


@dataclass(frozen=True)
class NameRule:
    pattern: re.Pattern[str]
    forbidden: re.Pattern[str]  # one character that no name may hold
    keywords: frozenset[str]

    def allows(self, name: str) -> bool:
        return (
            self.pattern.fullmatch(name) is not None
            and name.lower() not in self.keywords
            and not name.startswith(RESERVED)
        )


# Beside our own keywords, the words to which HiGHS, CBC or GLPK gives a meaning.
PEERS_MPS_WORDS = (
    "marker max min maximize minimize sets gencons pwlobj pwlnam pwlcon delayedrows modelcuts + -"
)
PEERS_LP_WORDS = "free inf infinity nan int s.t subject such"
MPS_KEYWORDS = frozenset(
    [*map(str.lower, reader.SECTIONS + reader.NOT_LINEAR), *PEERS_MPS_WORDS.split()]
)
LP_KEYWORDS = frozenset([*keywords.KEYWORDS, *PEERS_LP_WORDS.split()])
FREE_MPS_NAMES = NameRule(re.compile(r"(?![$*'])[!-~]{1,100}"), re.compile("[^!-~]"), MPS_KEYWORDS)
FIXED_MPS_NAMES = NameRule(re.compile(r"(?![$*'])[!-~]{1,8}"), re.compile("[^!-~]"), MPS_KEYWORDS)
LP_NAMES = NameRule(
    re.compile(r"[A-Za-z_][\w.,()#]{0,99}", re.ASCII), re.compile(r"(?a)[^\w.,()#]"), LP_KEYWORDS
)


class Namer:
    """Gives out names that obey a rule and differ from one another."""

    def __init__(self, rule: NameRule, prefix: str, taken: Iterable[str]) -> None:
        self._rule = rule
        self._taken = set(taken)
        self._numbered = (f"{prefix}{number}" for number in count(1))

    def like(self, name: str) -> str:
        """Return a new name, as near to this one as the rule allows."""
        if self._rule is LP_NAMES:
            name = name.replace("[", "(").replace("]", ")")
        near = self._rule.forbidden.sub("_", name)
        for candidate in (near, "_" + near):
            if candidate not in self._taken and self._rule.allows(candidate):
                self._taken.add(candidate)
                return candidate
        fresh = next(name for name in self._numbered if name not in self._taken)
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
