"""The public instances, found in the folder that LPMODEL_INSTANCES names."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    rows: int
    objective: float | None  # None when infeasible
    group: str | None

    def __str__(self) -> str:
        return self.name


def instances(collection: str) -> list[Instance]:
    """List netlib, infeasible, kennington or miplib3; empty when the variable is not set."""
    root = os.environ.get("LPMODEL_INSTANCES")
    if not root:
        return []
    folder = Path(root, collection).resolve()
    with (folder / "expected.csv").open() as file:
        return [
            Instance(
                line["name"],
                folder / f"{line['name']}.mps.gz",
                int(line["rows"]),
                float(line["objective"]) if line["objective"] else None,
                line.get("group"),
            )
            for line in csv.DictReader(file)
        ]
