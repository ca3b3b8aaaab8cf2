"""The options of a solve, and the check of what the user passed."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.registry import Registry
from lpbackend.core.result import Basis, Progress
from lpbackend.core.suggestions import nearest, plain, suggest
from lpbackend.core.tolerances import DEFAULT_TOLERANCE
from lpbackend.core.types import Reals

CUT_FAMILIES = ("gomory", "mir", "cover", "flow_cover")
# The words that an option takes, beside the names of its registry's rules. `choices` has both.
CHOICES: dict[str, tuple[str, ...]] = {
    "engine": ("auto", "dense", "sparse", "tableau"),
    "tableau": ("condensed", "full"),
    "method": ("auto", "primal", "dual"),
    "arrays": ("auto", "numpy", "torch"),
    "pricing": ("auto", "steepest_edge", "devex", "dantzig", "bland"),
    "ratio_test": ("auto", "harris", "expand", "textbook"),
    "pricing_on": ("auto", "host", "device"),
    "ratio_test_on": ("auto", "host", "device"),
    "branching": ("reliability", "pseudocost", "strong", "smallest_index"),
    "node_selection": ("best_estimate", "best_first", "depth_first"),
}
REGISTRIES: dict[str, Registry] = {}
SWITCHES = ("presolve", "scale", "verbose", "relax", "time_steps")
LEAST_COUNT = {
    "iteration_limit": 0,
    "node_limit": 0,
    "pricing_threshold": 0,
    "ratio_test_threshold": 0,
    "threads": 1,
    "workers": 1,
}
NUMBER_RANGE = {
    "time_limit": (0.0, math.inf),
    "mip_gap": (0.0, math.inf),
    "feasibility_tolerance": (1e-12, 1e-2),
    "optimality_tolerance": (1e-12, 1e-2),
}
LARGEST_COUNT = 2**62
# What Gurobi, CPLEX, HiGHS, CBC, GLPK, SciPy, PuLP, Pyomo, CVXPY and Python-MIP call our options,
# without case and separators.
FOREIGN_NAMES = {
    "time_limit": "timelim tilim tmlim maxtime maxseconds maxtimeinseconds seconds sec timeout",
    "iteration_limit": "maxiter maxiters maxit maxiterations itlim iterlimit simplexiterationlimit",
    "node_limit": "maxnodes mipmaxnodes nodelim",
    "mip_gap": "gap gaprel relgap miprelgap ratiogap fracgap maxmipgap relativegap",
    "verbose": "msg disp tee outputflag logtoconsole loglevel logoutput msglev verbosity",
    "feasibility_tolerance": "feasibilitytol feastol primalfeasibilitytolerance primaltolerance",
    "optimality_tolerance": "optimalitytol opttol dualfeasibilitytolerance dualtolerance",
    "threads": "numthreads nthreads",
    "workers": "numworkers numsearchworkers",
    "start": "warmstart mipstart x0",
    "scale": "scaleflag scaling",
    "method": "lpmethod algorithm",
}


@dataclass(slots=True)
class Options:
    """Checked options. None means no limit, or a choice left to the solver."""

    engine: str = "auto"
    tableau: str = "condensed"
    method: str = "auto"
    device: str = "auto"
    arrays: str = "auto"
    pricing: str = "auto"
    ratio_test: str = "auto"
    pricing_on: str = "auto"
    ratio_test_on: str = "auto"
    pricing_threshold: int | None = None
    ratio_test_threshold: int | None = None
    presolve: bool = True
    scale: bool = True
    basis: Basis | None = None
    time_limit: float | None = None
    iteration_limit: int | None = None
    feasibility_tolerance: float = DEFAULT_TOLERANCE
    optimality_tolerance: float = DEFAULT_TOLERANCE
    threads: int | None = None
    verbose: bool = False
    callback: Callable[[Progress], object] | None = None
    time_steps: bool = False
    mip_gap: float = 1e-4
    node_limit: int | None = None
    relax: bool = False
    branching: str = "reliability"
    node_selection: str = "best_estimate"
    cuts: tuple[str, ...] = CUT_FAMILIES
    start: Reals | None = None  # one value for each column; NaN where the user gave none
    workers: int = 1
    devices: tuple[str, ...] | None = None


DEFAULTS = {option.name: option.default for option in fields(Options)}
_OUR_NAME = {word: ours for ours, words in FOREIGN_NAMES.items() for word in words.split()}
_COMPOUND_NAMES = {plain(name): name for name in DEFAULTS if "_" in name}


def choices(option: str) -> tuple[str, ...]:
    """Return every word that an option takes."""
    return CHOICES[option] + (REGISTRIES[option].names() if option in REGISTRIES else ())


def parse_options(given: Mapping[str, Any]) -> Options:
    """Return the options that a user's keywords stand for, or raise `ModelError`."""
    for name in given:
        if name not in DEFAULTS:
            raise ModelError(f"Unknown option {name!r}.{suggest_option(name, DEFAULTS)}")
    return Options(**{name: _checked(name, value) for name, value in given.items()})


def suggest_option(name: object, valid: Collection[str]) -> str:
    """Like `suggest`, but it knows other solvers' names, and lists the options if none is near."""
    ours = _OUR_NAME.get(plain(str(name)), "")
    near = nearest(ours, valid) or nearest(str(name), valid)
    return f" Did you mean {near!r}?" if near else f" The options are {', '.join(sorted(valid))}."


def option_spelt(name: str) -> str | None:
    """Return the option that a name plainly is: `threads` or `TimeLimit`, but not `Threads`."""
    if name.startswith("_"):
        return None
    return name if name in DEFAULTS else _COMPOUND_NAMES.get(plain(name))


def _checked(name: str, value: Any) -> Any:
    if value is None and DEFAULTS[name] is None:
        return None
    if name in CHOICES:
        return _choice(name, value, choices(name))
    if name in SWITCHES:
        _require(
            isinstance(value, Integral | np.bool_) and value in (0, 1), name, value, "True or False"
        )
        return bool(value)
    if name in LEAST_COUNT:
        least = LEAST_COUNT[name]
        is_whole = _is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
        is_count = (is_whole or (_is_number(value) and value == math.inf)) and value >= least
        _require(is_count, name, value, f"a whole number of at least {least}")
        return int(min(value, LARGEST_COUNT))
    if name in NUMBER_RANGE:
        low, high = NUMBER_RANGE[name]
        wanted = f"a number from {low:g} to {high:g}"
        _require(_is_number(value) and low <= value <= high, name, value, wanted)
        return float(value)
    return _OTHER_CHECKS[name](value)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _require(holds: bool, name: str, value: object, wanted: str) -> None:
    if not holds:
        raise ModelError(f"Option {name} must be {wanted}, not {value!r}.")


def _choice(name: str, value: object, valid: tuple[str, ...]) -> str:
    if isinstance(value, str) and value in valid:
        return value
    raise ModelError(
        f"Unknown value {value!r} for option {name}.{suggest(value, valid)} "
        f"The choices are {', '.join(valid)}."
    )


def _device(value: object) -> str:
    text = str(value)  # a torch.device prints as its name
    if re.fullmatch(r"cuda:[0-9]+|mps(:0)?", text):  # the device layer says why MPS is unfit
        return text
    if text.lower().startswith("gpu"):  # spelt more like "cpu" than like what is meant
        raise ModelError(f"Unknown value {value!r} for option device. Did you mean 'cuda'?")
    return _choice("device", text, ("auto", "cpu", "cuda", "cuda:0"))


def _devices(value: Any) -> tuple[str, ...]:
    is_list = isinstance(value, list | tuple) and len(value) > 0
    _require(is_list, "devices", value, 'a list such as ["cuda:0", "cuda:1"]')
    return tuple(map(_device, value))


def _cuts(value: Any) -> tuple[str, ...]:
    if isinstance(value, bool | np.bool_):
        return CUT_FAMILIES if value else ()
    if isinstance(value, str):
        value = [value]
    is_list = isinstance(value, list | tuple | set | frozenset)
    _require(is_list, "cuts", value, 'True, False or a list such as ["gomory", "mir"]')
    chosen = {_choice("cuts", family, CUT_FAMILIES) for family in value}
    return tuple(family for family in CUT_FAMILIES if family in chosen)


def _basis(value: Any) -> Any:
    _require(isinstance(value, Basis), "basis", value, "a Basis, such as solution.basis")
    return value


def _callback(value: Any) -> Any:
    _require(callable(value), "callback", value, "a function of one argument")
    return value


def _start(value: Any) -> Reals:
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise ModelError("Option start must hold one number for each column.") from None


_OTHER_CHECKS: dict[str, Callable[[Any], Any]] = {
    "device": _device,
    "devices": _devices,
    "cuts": _cuts,
    "basis": _basis,
    "callback": _callback,
    "start": _start,
}
