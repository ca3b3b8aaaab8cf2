"""The arguments that subcommands share: limits of the reader, and the options of a solve."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from lpbackend.core.options import (
    CHOICES,
    CUT_FAMILIES,
    DEFAULTS,
    LEAST_COUNT,
    NUMBER_RANGE,
    SWITCHES,
    choices,
    parse_options,
)

if TYPE_CHECKING:
    from lpmodel.modelling import Model

NOT_PLAIN = ("basis", "callback", "start")  # no word on a command line can stand for these
HELP = {
    "engine": "how the basis is kept",
    "tableau": "the form of the tableau engine",
    "method": "the simplex method",
    "device": "where the products run: auto, cpu, cuda or cuda:N",
    "arrays": "who does the dense products on the CPU",
    "pricing": "the rule that chooses a pivot",
    "ratio_test": "the rule that limits a step",
    "pricing_on": "where pricing runs on a GPU solve",
    "ratio_test_on": "where the ratio test runs on a GPU solve",
    "pricing_threshold": "the length from which auto prices on the device",
    "ratio_test_threshold": "the length from which auto tests ratios on the device",
    "presolve": "simplify the problem first",
    "scale": "scale rows and columns",
    "time_limit": "stop after this many seconds",
    "iteration_limit": "stop after this many pivots",
    "feasibility_tolerance": "how far a bound may be missed",
    "optimality_tolerance": "how far a reduced cost may have the wrong sign",
    "threads": "the most threads to use",
    "verbose": "log progress to standard error",
    "time_steps": "time each step of the pivots",
    "mip_gap": "stop an integer solve at this relative gap",
    "node_limit": "stop after this many nodes",
    "relax": "ignore integrality",
    "branching": "the rule that chooses a variable to branch on",
    "node_selection": "the rule that chooses the next node",
    "cuts": f"all, none, or some of {','.join(CUT_FAMILIES)}",
    "workers": "how many workers search the tree",
    "devices": "the devices of the workers, such as cuda:0,cuda:1",
}


def add_reader_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-bytes",
        type=number,
        metavar="N",
        help="refuse more text than this, after decompression (default: 4 GiB)",
    )


def reader_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {} if arguments.max_bytes is None else {"max_bytes": arguments.max_bytes}


def read_model(path: str, arguments: argparse.Namespace) -> Model:
    from lpmodel.files import read

    return read(path, **reader_options(arguments))


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of a solve. `solve_options` gives those that were used."""
    group = parser.add_argument_group("solve options")
    for name, default in DEFAULTS.items():
        if name in NOT_PLAIN:
            continue
        text = HELP.get(name, "") + (f": {', '.join(choices(name))}" if name in CHOICES else "")
        if isinstance(default, str | float | int):
            text += f" (default: {('off', 'on')[bool(default)] if name in SWITCHES else default})"
        flags = ["--" + name.replace("_", "-"), *["-v"] * (name == "verbose")]
        group.add_argument(*flags, help=text, default=argparse.SUPPRESS, **_kind_of_flag(name))


def solve_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options given, checked now so that a mistake need not wait for a large file."""
    given = vars(arguments)
    options = {name: given[name] for name in DEFAULTS if name in given and name not in NOT_PLAIN}
    parse_options(options)
    return options


def _kind_of_flag(name: str) -> dict[str, Any]:
    if name in SWITCHES:
        return {"action": argparse.BooleanOptionalAction}
    if name in LEAST_COUNT or name in NUMBER_RANGE:
        return {"type": number, "metavar": "N"}
    if name in ("cuts", "devices"):
        return {"type": word_list, "metavar": "LIST"}
    return {"metavar": "WORD"}


# argparse shows the names of these two in its messages.
def number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text)


def word_list(text: str) -> list[str] | bool:
    return text == "all" if text in ("all", "none") else text.split(",")
