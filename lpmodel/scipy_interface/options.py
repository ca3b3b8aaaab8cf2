"""SciPy's methods and options in lpmodel's terms."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

from lpbackend.core.errors import ModelError
from lpbackend.core.options import DEFAULTS, Options, parse_options, suggest_option
from lpbackend.core.suggestions import suggest
from lpbackend.core.tolerances import TOLERANCE_RANGE

METHODS = {
    "highs": "auto",
    "highs-ds": "dual",
    "highs-ipm": "auto",
    "interior-point": "auto",
    "revised simplex": "primal",
    "simplex": "primal",
    "auto": "auto",
    "primal": "primal",
    "dual": "dual",
}
RENAMED = {
    "disp": "verbose",
    "maxiter": "iteration_limit",
    "primal_feasibility_tolerance": "feasibility_tolerance",
    "dual_feasibility_tolerance": "optimality_tolerance",
    "simplex_dual_edge_weight_strategy": "pricing",
    "mip_rel_gap": "mip_gap",
    "mip_max_nodes": "node_limit",
}
PRICING = {"steepest": "steepest_edge", "steepest-devex": "auto"}
# These tune the insides of SciPy's own methods, and mean nothing here.
WITHOUT_EFFECT = (
    *("alpha0", "autoscale", "beta", "cholesky", "ip", "ipm_optimality_tolerance", "lstsq"),
    *("mast", "maxupdate", "pc", "permc_spec", "pivot", "rr", "rr_method", "sparse", "sym_pos"),
    "tol",
)


def read_method(method: object) -> str:
    name = str(method).lower()
    if name not in METHODS:
        advice = suggest(method, METHODS) or f" The choices are {', '.join(METHODS)}."
        raise ModelError(f"Unknown solver {method!r}.{advice}")
    return name


def read_options(method: str, given: Mapping[str, Any] | None) -> Options:
    if given is None:
        return Options(method=METHODS[method])
    if not isinstance(given, Mapping):
        raise ModelError(f"options must be a dict, not {type(given).__name__}.")
    chosen: dict[str, Any] = {"method": METHODS[method]}
    for key, value in given.items():
        name = RENAMED.get(key, key)
        if name == "bland":
            chosen.update({"pricing": "bland"} if value else {})
        elif name in DEFAULTS:
            chosen.update({} if value is None else {name: _translated(name, value)})
        elif name not in WITHOUT_EFFECT:
            hint = suggest_option(key, [*RENAMED, *DEFAULTS])
            warnings.warn(f"Unknown option {key!r} is ignored.{hint}", stacklevel=3)
    return parse_options(chosen)


def _translated(name: str, value: Any) -> Any:
    if type(DEFAULTS[name]) is bool and isinstance(value, int):
        return bool(value)
    if name == "pricing" and isinstance(value, str):
        return PRICING.get(value.lower(), value.lower())
    if name.endswith("_tolerance") and isinstance(value, Real) and float(value) > 0:
        tightest, loosest = TOLERANCE_RANGE
        return min(max(float(value), tightest), loosest)
    return value
