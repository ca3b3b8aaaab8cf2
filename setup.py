"""Compile every module that has a .pxd file beside it.

LPMODEL_BOUNDS_CHECKS=1 builds with every array index checked.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

CHECKED = os.environ.get("LPMODEL_BOUNDS_CHECKS") == "1"
BUILD = "build/checked" if CHECKED else "build/fast"
JOBS = os.cpu_count() or 1
# One copy of Cython's memoryview code for all modules, which halves the build and the wheel.
SHARED_UTILITIES = "lpbackend._cython_utilities"
DECLARATIONS_ONLY = (
    "lpbackend.core.error_bounds",
    "lpbackend.core.types",
    "lpbackend.mip.indexing",
    "lpbackend.simplex.outcome",
)
# Without contraction a * b + c rounds alike on every CPU. No flag here ties a wheel to one CPU.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-wrapv", "-ffp-contract=off"]
if FLAGS:  # lets comparisons of floats become vector instructions; no result changes
    FLAGS += ["-fno-trapping-math", "-fno-math-errno"]


def compiled_modules() -> list[Extension]:
    modules = [
        Extension(SHARED_UTILITIES, [f"{BUILD}/_cython_utilities.c"], extra_compile_args=FLAGS)
    ]
    for root, package in (("backend", "lpbackend"), (".", "lpmodel")):
        for declarations in sorted(Path(root, package).rglob("*.pxd")):
            name = ".".join(declarations.relative_to(root).with_suffix("").parts)
            source = declarations.with_suffix(".py").as_posix()
            if name not in DECLARATIONS_ONLY and Path(source).exists():
                modules.append(Extension(name, [source], extra_compile_args=FLAGS))
    return modules


if __name__ == "__main__":
    Path(BUILD).mkdir(parents=True, exist_ok=True)
    setup(
        packages=find_packages(include=["lpmodel*"]) + find_packages("backend"),
        package_dir={"lpmodel": "lpmodel", "lpbackend": "backend/lpbackend"},
        package_data={"": ["py.typed", "*.html", "*.css", "*.js"]},
        include_package_data=False,
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
        ext_modules=cythonize(
            compiled_modules(),
            include_path=["backend", "."],
            build_dir=BUILD,
            nthreads=JOBS,
            cache=os.environ.get("CYTHON_CACHE_DIR", False),
            shared_utility_qualified_name=SHARED_UTILITIES,
            compiler_directives={
                "language_level": 3,
                "infer_types": True,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
            },
        ),
    )
