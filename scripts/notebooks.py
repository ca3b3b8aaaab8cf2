"""Execute the notebooks in place: all of them, or those named."""

import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
LONGEST_CELL = 600  # seconds


def execute(path: Path) -> nbformat.NotebookNode:
    """Return the notebook with fresh outputs. It sees no calibration, and leaves none."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, timeout=LONGEST_CELL, record_timing=False, coalesce_streams=True
    )
    with tempfile.TemporaryDirectory() as cache:
        return client.execute(cwd=str(FOLDER), env=os.environ | {"XDG_CACHE_HOME": cache})


def main(names: list[str]) -> None:
    named = [FOLDER / f"{Path(name).stem}.ipynb" for name in names]
    for path in named or sorted(FOLDER.glob("*.ipynb")):
        started = time.perf_counter()
        nbformat.write(execute(path), path)
        print(f"{path.name}: {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
