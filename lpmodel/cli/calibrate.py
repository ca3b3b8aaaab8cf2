"""Measure this machine, to place each step on the CPU or the GPU."""

from __future__ import annotations

import argparse
import sys

import lpmodel as lp


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seconds", type=float, default=30.0, metavar="N", help="the budget (default: 30)")
    add("--no-save", action="store_true", help="only print the result")


def run(arguments: argparse.Namespace) -> int:
    if sys.stderr.isatty():
        print(f"Measuring, for up to about {arguments.seconds:g} s ...", file=sys.stderr)
    print(lp.calibrate(seconds=arguments.seconds, save=not arguments.no_save))
    return 0
