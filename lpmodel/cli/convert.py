"""Rewrite a model in the format that the new file's extension names.

The extensions are .mps and .lp, followed by .gz, .bz2 or .xz to compress.
"""

from __future__ import annotations

import argparse

from lpmodel.cli._arguments import add_reader_options, reader_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="FILE", help="an MPS or LP file, compressed or not")
    add("target", metavar="NEW_FILE", help="the file to write; an existing one is replaced")
    add("--format", metavar="WORD", help="mps or lp, whatever the extension")
    add("--fixed", action="store_true", help="write fixed MPS, which may round numbers")
    add("--objsense", action="store_true", help="write a maximum in MPS with OBJSENSE, not negated")
    add_reader_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from lpmodel.files import read_named, write_model

    write_model(
        read_named(arguments.source, **reader_options(arguments)),
        arguments.target,
        format=arguments.format,
        fixed=arguments.fixed,
        objsense=arguments.objsense,
    )
    return 0
