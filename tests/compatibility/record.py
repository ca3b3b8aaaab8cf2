"""Record what a release promises, in `releases/NAME` beside this file.

    python -m tests.compatibility.record NAME CHECKOUT

Run it once, with the release installed and its sources in `CHECKOUT`. Never edit a record.
"""

import json
import os
import pickle
import re
import shutil
import sys
import tempfile
from pathlib import Path

import lpmodel as lp
from lpbackend.core.options import DEFAULTS, choices
from tests.compatibility import interface, samples

RELEASES = Path(__file__).with_name("releases")
MODEL_FILES = {
    "transport.mps": {},
    "transport_objsense.mps": {"objsense": True},
    "transport.lp": {},
    "knapsack.mps": {},
    "knapsack_fixed.mps": {"fixed": True},
    "knapsack.lp": {},
}


def classes_of(objects):
    """Return the package's classes among the objects, and among the parts of their steps."""
    step = objects["steps"][0]
    found = map(type, [*objects.values(), step, step.tableau])
    return {cls for cls in found if cls.__module__.startswith("lp")}


def save(path, data):
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(data.items())]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record_pickles(folder, objects):
    folder.mkdir()
    for name, item in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(item))
    save(folder / "expected.json", {name: samples.describe(item) for name, item in objects.items()})


def record_files(folder):
    folder.mkdir()
    models = {"transport": samples.transport()[0], "knapsack": samples.knapsack()}
    for name, options in MODEL_FILES.items():
        models[re.split("[_.]", name)[0]].write(folder / name, **options)
    for name, model in models.items():
        solution = model.optimize()
        solution.write(folder / f"{name}_solution.json")
        solution.write(folder / f"{name}_solution.csv")
    save(folder / "expected.json", {n: samples.describe(lp.read(folder / n)) for n in MODEL_FILES})
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:
        shutil.copy(lp.calibrate(seconds=0).path, folder / "calibration.json")
        estimates = lp.estimate(lp.generate.dense_family("packing", 30, 40))
    save(folder / "estimates.json", {" ".join(key): value for key, value in estimates.items()})


def record_programs(folder, checkout):
    folder.mkdir()
    for page in (checkout / "README.md", *checkout.glob("docs/*.md")):
        if page.name == "extending.md":  # It shows the inside of the solver, which may change.
            continue
        text = page.read_text("utf-8")
        if blocks := re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            (folder / f"manual_{page.stem.lower()}.txt").write_text("\n".join(blocks), "utf-8")
    for example in checkout.glob("examples/*.py"):
        shutil.copy(example, folder / f"example_{example.stem}.txt")


def record(folder, checkout):
    folder.mkdir(parents=True)
    objects = samples.objects()
    save(folder / "names.json", interface.names(classes_of(objects)))
    save(folder / "flags.json", interface.flags())
    values = {name: choices(name) or [default] for name, default in DEFAULTS.items()}
    save(folder / "options.json", values)
    record_pickles(folder / "pickles", objects)
    record_files(folder / "files")
    record_programs(folder / "programs", checkout)


if __name__ == "__main__":
    record(RELEASES / sys.argv[1], Path(sys.argv[2]))
