"""SciPy's methods and options in lpmodel's terms, with the warnings that SciPy gives."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

from lpbackend.core.errors import ModelError
from lpbackend.core.option_checks import Number
from lpbackend.core.options import (
    DEFAULTS,
    OPTIONS,
    Options,
    choices,
    parse_options,
    suggest_option,
)
from lpbackend.core.suggestions import suggest
from lpbackend.core.tolerances import TOLERANCE_RANGE

SCIPY_METHODS = {
    "highs": "auto",
    "highs-ds": "dual",
    "highs-ipm": "interior",
    "interior-point": "interior",
    "revised simplex": "primal",
    "simplex": "primal",
}
DEPRECATED_METHODS = ("interior-point", "revised simplex", "simplex")
# A bad value of one of these is a warning, as in SciPy. One of lpmodel's own options is an error.
SCIPY_OPTIONS = {
    "disp": "verbose",
    "maxiter": "iteration_limit",
    "time_limit": "time_limit",
    "presolve": "presolve",
    "primal_feasibility_tolerance": "feasibility_tolerance",
    "dual_feasibility_tolerance": "optimality_tolerance",
    "simplex_dual_edge_weight_strategy": "pricing",
    "mip_rel_gap": "mip_gap",
    "mip_abs_gap": "mip_absolute_gap",
    "mip_max_nodes": "node_limit",
    "node_limit": "node_limit",
    "random_seed": "seed",
}
PRICING = {"steepest": "steepest_edge", "steepest-devex": "auto"}
# These tune the insides of SciPy's deprecated methods, and mean nothing here.
WITHOUT_EFFECT = (
    *("alpha0", "autoscale", "beta", "cholesky", "ip", "lstsq", "mast", "maxupdate", "pc"),
    *("permc_spec", "pivot", "rr", "rr_method", "sparse", "sym_pos", "tol"),
)


def warn(message: str, category: type[Warning] | None = None) -> None:
    """Warn at the caller's line. The default category is SciPy's `OptimizeWarning`."""
    if category is None:
        from scipy.optimize import OptimizeWarning  # It is slow to load, so only a warning does.

        category = OptimizeWarning
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def read_method(method: object) -> str:
    name = str(method).lower()
    if name not in SCIPY_METHODS and name not in choices("method"):
        names = [*SCIPY_METHODS, *choices("method")]
        advice = suggest(method, names) or f" The choices are {', '.join(names)}."
        raise ModelError(f"Unknown solver {method!r}.{advice}")
    if name in DEPRECATED_METHODS:
        advice = "It keeps working in lpmodel, but method='highs' works in both."
        warn(f"`method={name!r}` is deprecated in SciPy. {advice}", DeprecationWarning)
    return name


def read_options(
    method: str, given: Mapping[str, Any] | None, if_unknown: type[Warning] | None = None
) -> Options:
    """Return the options of a solve. An unknown name gives a warning of class `if_unknown`."""
    our_method = SCIPY_METHODS.get(method, method)
    if given is None:
        return Options(method=our_method)
    if not isinstance(given, Mapping):
        raise ModelError(f"options must be a dict, not {type(given).__name__}.")
    without_effect: Collection[str] = () if method.startswith("highs") else WITHOUT_EFFECT
    chosen: dict[str, Any] = {"method": our_method}
    unknown = {}
    for key, value in given.items():
        if key == "bland":
            chosen.update({"pricing": "bland"} if value else {})
        elif key in SCIPY_OPTIONS or key == "ipm_optimality_tolerance":
            chosen.update({} if value is None else _if_valid(key, value))
        elif key in DEFAULTS:
            chosen.update({} if value is None else {key: _translated(key, value)})
        elif key not in without_effect:
            unknown[key] = value
    if unknown:
        # Programs filter this warning by SciPy's opening words.
        warn(f"Unrecognized options detected: {unknown}.{_advice(unknown)}", if_unknown)
    return parse_options(chosen)


def _if_valid(key: str, value: Any) -> dict[str, Any]:
    """Return what one of SciPy's options sets, after a warning if its value is bad."""
    try:
        if key == "ipm_optimality_tolerance":  # Crossover makes the answer exact in any case.
            Number()(key, value)
            return {}
        name = SCIPY_OPTIONS[key]
        if type(DEFAULTS[name]) is bool and isinstance(value, Integral) and value not in (0, 1):
            warn(f"Option {key} must be True or False, not {value!r}. It is read as True.")
        return {name: OPTIONS[name].check(key, _translated(name, value))}
    except ModelError as error:
        warn(f"{error} The default is used.")
        return {}


def _translated(name: str, value: Any) -> Any:
    if type(DEFAULTS[name]) is bool and isinstance(value, Integral):
        return bool(value)
    if name == "pricing" and isinstance(value, str):
        return PRICING.get(value.lower(), value.lower())
    if name.endswith("_tolerance") and isinstance(value, Real) and float(value) > 0:
        tightest, loosest = TOLERANCE_RANGE
        return min(max(float(value), tightest), loosest)
    return value


def _advice(unknown: Collection[str]) -> str:
    valid = {*SCIPY_OPTIONS, *DEFAULTS}
    sentences = [
        f" Option {key!r} belongs to SciPy's deprecated methods, and is ignored."
        if key in WITHOUT_EFFECT
        else f" Unknown option {key!r} is ignored.{suggest_option(key, valid)}"
        for key in unknown
    ]
    return "".join(sentences)
