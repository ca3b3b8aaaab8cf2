"""The arguments that subcommands share: limits of the reader, and the options of a solve."""

from __future__ import annotations

import argparse
from typing import Any

from lpbackend.core import option_checks as checks
from lpbackend.core.options import OPTIONS, choices, parse_options
from lpmodel import Model
from lpmodel.api.read import read
from lpmodel.files.formats.base import either, formats
from lpmodel.files.source import MAX_BYTES

# No word on a command line can stand for the values of these kinds.
NOT_WORDS = (checks.basis_object, checks.function, checks.point)
FLAGS = {name: option for name, option in OPTIONS.items() if option.check not in NOT_WORDS}
# The help lists these first, in this order.
COMMON_FLAGS = ("time_limit", "mip_gap", "verbose", "threads", "relax", "method")
# The other flags go under these headings. One that is not named here goes under TUNING.
TUNING = "tuning the solver"
SECTIONS = {
    "limits and tolerances": "iteration_limit node_limit solution_limit mip_absolute_gap cutoff "
    "feasibility_tolerance optimality_tolerance",
    "integer problems": "cuts branching node_selection workers",
    TUNING: "",
    "GPU": "device devices pricing_on ratio_test_on pricing_threshold ratio_test_threshold",
}
_SECTION_OF = {name: title for title, names in SECTIONS.items() for name in names.split()}

Section = argparse._ActionsContainer


def add_model_file(
    parser: argparse.ArgumentParser,
    name: str = "file",
    section: Section | None = None,
    **count: Any,
) -> None:
    """Add the argument that names a model to read, and the reader's options to a `section`."""
    titles = either(each.title for each in formats().values())
    parser.add_argument(
        name, metavar="FILE", help=f"a model in {titles}, compressed or not", **count
    )
    text = "refuse more text than this, after decompression (default: 4 GiB)"
    add = (section or parser).add_argument
    add("--max-bytes", default=MAX_BYTES, type=number, metavar="N", help=text)


def read_model(path: str, arguments: argparse.Namespace) -> Model:
    return read(path, max_bytes=arguments.max_bytes)


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of a solve. `solve_options` gives those that were used."""
    for name in COMMON_FLAGS:
        _add_flag(parser, name)
    sections = {title: parser.add_argument_group(title) for title in SECTIONS}
    for name in FLAGS:
        if name not in COMMON_FLAGS:
            _add_flag(sections[_SECTION_OF.get(name, TUNING)], name)


def _add_flag(section: Section, name: str) -> None:
    default, check, text = FLAGS[name]
    if isinstance(check, checks.Subset):
        text += f": all, none, or some of {','.join(choices(name))}"
    elif isinstance(check, checks.Choice):
        text += f": {', '.join(choices(name))}"
    if isinstance(default, str | float | int):
        text += f" (default: {('off', 'on')[default] if type(default) is bool else default})"
    flags = ["--" + name.replace("_", "-"), *["-v"] * (name == "verbose")]
    section.add_argument(*flags, help=text, default=argparse.SUPPRESS, **_kind_of_flag(check))


def solve_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options given, checked now so that a mistake need not wait for a large file."""
    options = {name: value for name, value in vars(arguments).items() if name in FLAGS}
    parse_options(options)
    return options


def _kind_of_flag(check: object) -> dict[str, Any]:
    if check is checks.switch:
        return {"action": argparse.BooleanOptionalAction}
    if isinstance(check, checks.Count | checks.Number):
        return {"type": number, "metavar": "N"}
    if isinstance(check, checks.Subset) or check is checks.device_list:
        return {"type": word_list, "metavar": "LIST"}
    return {"metavar": "WORD"}


# argparse shows the names of these two in its messages.
def number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text)


def word_list(text: str) -> list[str] | bool:
    return text == "all" if text in ("all", "none") else text.split(",")
