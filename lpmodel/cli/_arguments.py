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


def add_model_file(parser: argparse.ArgumentParser, name: str = "file", **count: Any) -> None:
    """Add the argument that names a model to read, and the reader's options."""
    titles = either(each.title for each in formats().values())
    add = parser.add_argument
    add(name, metavar="FILE", help=f"a model in {titles}, compressed or not", **count)
    text = "refuse more text than this, after decompression (default: 4 GiB)"
    add("--max-bytes", default=MAX_BYTES, type=number, metavar="N", help=text)


def read_model(path: str, arguments: argparse.Namespace) -> Model:
    return read(path, max_bytes=arguments.max_bytes)


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of a solve. `solve_options` gives those that were used."""
    group = parser.add_argument_group("solve options")
    for name, (default, check, text) in FLAGS.items():
        if isinstance(check, checks.Subset):
            text += f": all, none, or some of {','.join(choices(name))}"
        elif isinstance(check, checks.Choice):
            text += f": {', '.join(choices(name))}"
        if isinstance(default, str | float | int):
            text += f" (default: {('off', 'on')[default] if type(default) is bool else default})"
        flags = ["--" + name.replace("_", "-"), *["-v"] * (name == "verbose")]
        group.add_argument(*flags, help=text, default=argparse.SUPPRESS, **_kind_of_flag(check))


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
