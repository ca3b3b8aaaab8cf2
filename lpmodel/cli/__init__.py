"""Solve, convert and explain linear and integer programs.

Each module here whose name has no leading underscore is a subcommand. It has a docstring,
`add_arguments(parser)` and `run(arguments)`, which returns the exit code. Only the one that is
asked for is imported.
"""

from __future__ import annotations

import argparse
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Container, Sequence
from importlib import import_module
from typing import NoReturn

from lpbackend.core.errors import LpError
from lpbackend.core.options import suggest_option
from lpbackend.core.suggestions import suggest
from lpmodel import __version__
from lpmodel.cli._output import BAD_INPUT, print_error

# What a shell reports for a program that SIGINT or SIGPIPE has ended.
INTERRUPTED, BROKEN_PIPE = 130, 141
SETTINGS = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's code
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print_error(f"warning: {message}")
            arguments = _parse(list(sys.argv[1:] if argv is None else argv))
            code: int = arguments.run(arguments)
        print(end="", flush=True)
        return code
    except LpError as error:
        print_error(error)
    except MemoryError:
        print_error("lpmodel: out of memory")
    except KeyboardInterrupt:
        print_error("lpmodel: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return BROKEN_PIPE
    except OSError as error:
        print_error(f"{error.filename or 'lpmodel'}: {error.strerror or error}")
        _discard_output()
    return BAD_INPUT


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_error(f"{self.prog}: {message.rstrip('.')} (see {self.prog} --help)")
        sys.exit(BAD_INPUT)


def _parse(words: list[str]) -> argparse.Namespace:
    names = [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
    if not words or words[0] not in names:
        _show_overview(words, names)
    module = import_module(f"{__name__}.{words[0]}")
    parser = _Parser(prog=f"lpmodel {words[0]}", description=module.__doc__, allow_abbrev=False)
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
    known = parser._option_string_actions.keys() - {"-h"}
    arguments, unknown = parser.parse_known_intermixed_args(_plain_switches(words[1:], known))
    if flags := [word for word in unknown if word.startswith("-")]:
        nearest = suggest_option(flags[0].partition("=")[0], known)
        parser.error(f"unknown option {flags[0]}.{nearest}")
    if unknown:
        parser.error(f"unexpected argument {unknown[0]!r}")
    return arguments


def _plain_switches(words: list[str], known: Container[str]) -> list[str]:
    """Turn `--presolve off` and `--presolve=off` into `--no-presolve`, and so for each switch."""
    plain: list[str] = []
    for word in words:
        flag, _, setting = word.partition("=")
        if plain and word.lower() in SETTINGS and _negation(plain[-1]) in known:
            flag, setting = plain.pop(), word
        if setting.lower() in SETTINGS and _negation(flag) in known:
            word = flag if SETTINGS[setting.lower()] else _negation(flag)
        plain.append(word)
    return plain


def _negation(flag: str) -> str:
    return flag.replace("--", "--no-", 1) if flag.startswith("--") else ""


def _show_overview(words: list[str], names: list[str]) -> NoReturn:
    """Answer a command line that names no subcommand."""
    parser = _Parser(prog="lpmodel", description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--version", action="version", version=f"lpmodel {__version__}")
    if words and not words[0].startswith("-"):
        nearest = f" Did you mean 'solve {words[0]}'?" if "." in words[0] else ""
        advice = nearest or suggest(words[0], names) or f" The commands are {', '.join(names)}."
        parser.error(f"unknown command {words[0]!r}.{advice}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in names if words != ["--version"] else []:
        summary = (import_module(f"{__name__}.{name}").__doc__ or "").partition("\n")[0]
        commands.add_parser(name, help=summary.replace("%", "%%"))
    parser.parse_args(words)
    parser.print_help(sys.stderr)
    sys.exit(BAD_INPUT)


def _discard_output() -> None:
    """Keep Python from failing again when it flushes standard output on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
