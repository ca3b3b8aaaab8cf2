"""Rewrite a model in the format that the new file's extension names."""

from __future__ import annotations

import argparse

from lpmodel.cli._arguments import add_model_file
from lpmodel.files import read_named, write_model
from lpmodel.files.formats.base import either, file_names, formats, writer_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_model_file(parser)
    add("target", metavar="NEW_FILE", help=f"the file to write or replace: {file_names()}")
    add("--format", metavar="WORD", help=f"{either(formats())}, whatever the extension")
    for name, text in writer_options().items():
        add("--" + name.replace("_", "-"), action="store_true", help=text)


def run(arguments: argparse.Namespace) -> int:
    named = read_named(arguments.file, max_bytes=arguments.max_bytes)
    switches = {name: vars(arguments)[name] for name in writer_options()}
    write_model(named, arguments.target, format=arguments.format, **switches)
    return 0
