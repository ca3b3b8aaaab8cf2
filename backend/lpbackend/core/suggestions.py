"""What to offer for a word that is not known."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable

# One slip in a word of four letters leaves this share of them in place.
LEAST_SIMILARITY = 0.75


def suggest(word: object, valid: Iterable[str]) -> str:
    """Return a blank and a sentence that offers a valid word, or nothing if none is near."""
    near = nearest(str(word), valid)
    return "" if near is None else f" Did you mean {near!r}?"


def nearest(word: str, valid: Iterable[str]) -> str | None:
    """Return the valid word of which this one is a misspelling, or the only one that it begins."""
    spelt = {plain(choice): choice for choice in sorted(valid, reverse=True)}
    word = plain(word)
    if word in spelt:
        return spelt[word]
    longer = [choice for choice in spelt if len(word) >= 3 and choice.startswith(word)]
    if len(longer) == 1:
        return spelt[longer[0]]
    for choice in difflib.get_close_matches(word, spelt, cutoff=LEAST_SIMILARITY):
        if _slips(word, choice) <= (1 if len(choice) < 6 else 2):
            return spelt[choice]
    return None


def plain(word: str) -> str:
    """Return a word without case and separators, in which TimeLimit and time_limit are one."""
    return re.sub(r"[-_ ]", "", word.lower())


def _slips(word: str, choice: str) -> int:
    """Count the letters that the longer word does not share: a long shared part is not enough."""
    blocks = difflib.SequenceMatcher(None, word, choice).get_matching_blocks()
    return max(len(word), len(choice)) - sum(block.size for block in blocks)
