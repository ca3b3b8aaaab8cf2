"""The registry `PRESOLVE_RULES`. `base.Rule` is the interface.

A file binds `RULE` to its rule. Every compiled file adds seconds to the build, so closely related
rules share one, and it binds a tuple of them.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from lpbackend.core.registry import PRESOLVE_RULES
from lpbackend.presolve.rules.base import Rule


def all_rules() -> dict[str, type[Rule]]:
    """Return the rules in their order, by name: the class `DualFixing` is "dual_fixing"."""
    return _by_name(*[PRESOLVE_RULES[file] for file in PRESOLVE_RULES.names()])


@cache
def _by_name(*files: Any) -> dict[str, type[Rule]]:
    rules = [rule for bound in files for rule in (bound if isinstance(bound, tuple) else [bound])]
    rules.sort(key=lambda rule: rule.order)
    named = {re.sub(r"\B(?=[A-Z])", "_", rule.__name__).lower(): rule for rule in rules}
    if len(named) < len(rules):
        raise ValueError(f"Two of these presolve rules have the same name: {rules}.")
    return named
