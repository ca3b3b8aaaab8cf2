"""Print what `solving` or `development` needs, as pyproject.toml has it, but for torch."""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
project = settings["project"]
extras = project["optional-dependencies"]
NEEDS = {
    "solving": settings["build-system"]["requires"] + project["dependencies"],
    "development": project["dependencies"] + extras["dev"] + extras["benchmarks"],
}
print(*(each for each in NEEDS[sys.argv[1]] if not each.startswith("torch")), sep="\n")
