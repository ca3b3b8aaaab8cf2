"""Compile every module that has a .pxd file beside it.

LPMODEL_BOUNDS_CHECKS=1 builds with every array index checked.
"""

import gc
import os
import re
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

# Most of the C that Cython writes is glue, which passes Python objects around and gains nothing
# from -O3. GCC can optimise single functions less; to other compilers the marks mean nothing.
GLUE_MARKS = """\
#if defined(__GNUC__) && !defined(__clang__)
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#define GLUE __attribute__((optimize("O1")))
#else
#define GLUE
#endif
"""
C_FUNCTION = re.compile(
    r"^static (?!CYTHON_)[^\n;(=]*?\b(?P<name>__[Pp]yx_\w+)\([^;{]*\) \{\n(?P<body>.*?)^\}\n",
    re.DOTALL | re.MULTILINE,
)
# These are Cython's wrappers, the slots of a type and the properties of its fields.
GLUE_PREFIXES = ("__pyx_pw_", "__pyx_tp_", "__pyx_getprop_", "__pyx_setprop_", "__pyx_memview_")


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


def marked_if_glue(function: re.Match[str]) -> str:
    """Of our own functions only a `def` is glue, and only if it has no `range` or `while` loop."""
    name, body = function["name"], function["body"]
    has_loop = "for (__pyx_" in body or "while (1)" in body
    is_glue = name.startswith(GLUE_PREFIXES) or (name.startswith("__pyx_pf_") and not has_loop)
    return f"GLUE {function[0]}" if is_glue else function[0]


def with_cheap_glue(module: Extension) -> Extension:
    """Point a module at a marked copy of its C. Code that runs once, at import, gets -O0."""
    source = Path(module.sources[0])
    code = source.read_text("utf-8")
    # In the front end's operators and in the shared utilities, glue is the inner loop.
    if module.name.startswith("lpbackend.") and module.name != SHARED_UTILITIES:
        code = C_FUNCTION.sub(marked_if_glue, code)
    copy, code = source.with_suffix(".marked.c"), GLUE_MARKS + code
    if not copy.exists() or copy.read_text("utf-8") != code:  # A new date would recompile it.
        copy.write_text(code, "utf-8")
    module.sources = [copy.as_posix()]
    return module


if __name__ == "__main__":
    gc.set_threshold(200_000)  # Cython would spend a third of its time collecting garbage.
    Path(BUILD).mkdir(parents=True, exist_ok=True)
    modules = cythonize(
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
    )
    setup(
        packages=find_packages(include=["lpmodel*"]) + find_packages("backend"),
        package_dir={"lpmodel": "lpmodel", "lpbackend": "backend/lpbackend"},
        package_data={"": ["py.typed", "*.html", "*.css", "*.js"]},
        include_package_data=False,
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
        ext_modules=[with_cheap_glue(module) for module in modules],
    )
