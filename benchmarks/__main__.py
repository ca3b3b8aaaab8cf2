"""Run benchmarks beside their peers, and print a table for each and a summary."""

import argparse
import os
from importlib import import_module

# Each is a module here whose run() prints its table and returns its figures by name.
BENCHMARKS = (
    "dense",
    "structured",
    "network",
    "pdhg",
    "netlib",
    "large",
    "modern-lp",
    "read",
    "build",
    "resolve",
    "report",
    "tiny",
    "integer",
    "textbook",
    "batch",
    "plugins",
)
STUDIES = (
    "modern-mip",
    "modern-mip-long",
    "techniques",
    "growth",
    "engines",
    "tableau",
    "prediction",
    "workers",
    "logical",
    "hard",
    "exact",
    "modern-lp-long",
    "gpu",
)
NEED_INSTANCES = (
    "modern-lp",
    "modern-lp-long",
    "modern-mip",
    "modern-mip-long",
    "report",
    "netlib",
    "large",
    "read",
    "resolve",
    "integer",
    "workers",
    "hard",
    "exact",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"any of {', '.join(BENCHMARKS)} (the default), or {', '.join(STUDIES)}",
    )
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - {*BENCHMARKS, *STUDIES}:
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    summary = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        if name in NEED_INSTANCES and not os.environ.get("LPMODEL_INSTANCES"):
            print("Skipped: LPMODEL_INSTANCES does not name the folder of public instances.")
            continue
        figures = import_module(f"benchmarks.{name.replace('-', '_')}").run()
        summary += [f"| {name} | {title} | {value:.3g} |" for title, value in figures.items()]
    print("\n## Summary\n", "| benchmark | figure | value |", "| --- | --- | --- |", sep="\n")
    print(*summary, sep="\n")


if __name__ == "__main__":
    main()
