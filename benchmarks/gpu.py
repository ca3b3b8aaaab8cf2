"""The acceptance run for a CUDA card: each GPU feature against the CPU, in one report.

A check that fails is recorded, and the run goes on. The report is rewritten after every line, so
even a crash leaves one.
"""

import argparse
import itertools
import os
import platform
import subprocess
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import scipy.sparse
import torch

import lpmodel as lp
from benchmarks.batch import packing_batch
from benchmarks.pdhg import covering, grid_flow
from lpbackend.batch.gpu.replayed import release_graphs
from lpbackend.calibration.calibration_file import hardware
from lpbackend.gpu.graphs import Replayed
from lpmodel.generate import DENSE_FAMILIES, dense_family, planted

ROOT = Path(__file__).resolve().parent.parent
REPORT = Path("gpu-report.md")
AGREEMENT = 2e-5  # It is twice the gap that a certificate allows.
COLUMNS = ("check", "result", "CPU s", "GPU s", "GPU s again", "graphs", "what ran")

Work = Callable[[str], tuple[Any, str]]  # From a device to numbers to compare, and a description.


def solving(make: Callable[[], lp.Problem], **options: Any) -> Callable[[], Work]:
    def work(problem: lp.Problem, device: str) -> tuple[Any, str]:
        # The CPU's side runs its own compiled steps.
        own = {k: v for k, v in options.items() if device != "cpu" or not k.endswith("_on")}
        s = lp.solve(problem, device=device, **own)
        stats, is_optimal = s.stats, s.status == "optimal"
        assert s.status in ("optimal", "infeasible", "unbounded"), f"{s.status} on {device}"
        assert "cpu_fallback" not in stats.recoveries, "the CPU had to finish"
        ran = f"{stats.method}, {stats.engine} on {stats.device}, {s.iterations} iterations"
        numbers = [s.objective if is_optimal else 0.0, is_optimal, s.status == "infeasible"]
        return numbers, ", ".join([ran, *stats.recoveries])

    return lambda: partial(work, make())


def batching(count: int, rows: int, columns: int, shared: bool = False) -> Work:
    batch = packing_batch(count, rows, columns, shared)
    return lambda device: (lp.solve_batch(**batch, device=device).objective, f"{count} problems")


def differentiating(count: int) -> Work:
    batch = packing_batch(count, 10, 20)

    def work(device: str) -> tuple[Any, str]:
        place, names = "cuda" if device == "auto" else device, ("c", "A", "row_upper")
        data = {name: torch.tensor(batch[name], device=place, requires_grad=True) for name in names}
        solution = lp.solve_batch(**batch | data, device=device)
        (solution.objective.sum() + solution.x.square().sum()).backward()
        return torch.cat([each.grad.ravel() for each in data.values()]).cpu().numpy(), "backward()"

    return work


def under(setting: Callable[[], Any], prepare: Callable[[], Work]) -> Callable[[], Work]:
    def work(inner: Work, device: str) -> tuple[Any, str]:
        with setting():
            return inner(device)

    return lambda: partial(work, prepare())


@contextmanager
def tf32() -> Iterator[None]:
    before = torch.get_float32_matmul_precision()
    torch.set_float32_matmul_precision("high")
    try:
        yield
    finally:
        torch.set_float32_matmul_precision(before)


@contextmanager
def no_graphs() -> Iterator[None]:
    release_graphs()
    with mock.patch.object(Replayed, "_checked_graph", return_value=None):
        yield
    release_graphs()


def as_csr(problem: lp.Problem) -> lp.Problem:
    bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    A = scipy.sparse.csr_array(problem.A)
    return lp.Problem(problem.c, A, *bounds, maximize=problem.maximize)


def checks(scale: float) -> Iterator[tuple[str, str, Callable[[], Work]]]:
    """Yield the title, the device and the maker of each check, with sizes times `scale`."""

    def size(full: int) -> int:
        return max(round(scale * full), 4)

    def family(name: str, rows: int, columns: int) -> Callable[[], lp.Problem]:
        return partial(dense_family, name, size(rows), size(columns))

    medium, large = family("packing", 1000, 1000), family("packing", 6000, 6000)
    sparse = partial(covering, size(3000), size(9000), 4)
    shapes = ((2000, 2000), (1000, 1000), (400, 4000), (300, 50_000), (50_000, 200))
    for name, shape in zip(DENSE_FAMILIES, shapes, strict=True):
        for method in ("auto", "interior"):
            yield f"{name}, method={method}", "cuda", solving(family(name, *shape), method=method)
    yield "large packing", "cuda", solving(large)
    for method, *places in itertools.product(("dual", "primal"), *[("host", "device")] * 2):
        steps = dict(zip(("pricing_on", "ratio_test_on"), places, strict=True))
        yield f"{method}, {' / '.join(places)}", "cuda", solving(medium, method=method, **steps)
    for place in ("host", "device"):
        wide = solving(family("quantile", 100, 100_000), method="dual", ratio_test_on=place)
        yield f"long rows, ratio test on the {place}", "cuda", wide
    yield "tableau", "cuda", solving(medium, method="dual", engine="tableau")
    yield "CSR, dual", "cuda", solving(lambda: as_csr(medium()), method="dual", engine="dense")
    point = {"method": "pdhg", "crossover": False}
    fixed = {
        "PDHG, full": solving(family("game", 600, 600), **point),
        "PDHG, CSR": solving(sparse, **point),
        "scans": solving(medium, method="dual", pricing_on="device", ratio_test_on="device"),
        "small batch": partial(batching, size(500), 10, 20),
    }
    for title, prepare in fixed.items():
        yield title, "cuda", prepare
        yield f"{title}, without graphs", "cuda", under(no_graphs, prepare)
    yield "large sparse LP", "cuda", solving(partial(grid_flow, size(300)))
    for kind, method in itertools.product(("infeasible", "unbounded"), ("pdhg", "interior")):
        hopeless = planted(size(200), size(300), kind=kind).problem
        yield f"{kind}, {method}", "cuda", solving(lambda p=hopeless: p, method=method)
    yield "TF32 allowed", "cuda", under(tf32, solving(family("pursuit", 400, 4000)))
    yield "large batch", "cuda", partial(batching, size(200_000), 10, 20)
    yield "batch with one A", "cuda", partial(batching, size(5000), 20, 40, shared=True)
    yield "auto, large packing", "auto", solving(large)
    yield "auto, dual", "auto", solving(family("quantile", 300, 100_000), method="dual")
    yield "auto, interior", "auto", solving(family("packing", 3000, 3000), method="interior")
    yield "auto, large batch", "auto", partial(batching, size(200_000), 10, 20)
    for device in ("cuda", "auto"):
        yield f"autograd, device={device}", device, partial(differentiating, size(300))


class Report:
    def __init__(self, path: Path) -> None:
        self.path, self.lines, self.details, self.failures = path, [], [], 0

    def add(self, *lines: str) -> None:
        print(*lines, sep="\n", flush=True)
        self.lines += lines
        text = "\n".join([*self.lines, *self.details, ""])
        self.path.write_text(text.replace(str(Path.home()), "~"), encoding="utf-8")

    def add_row(self, *cells: str) -> None:
        self.add(f"| {' | '.join(cells)} |")

    def attach(self, title: str, text: str, has_failed: bool) -> None:
        self.details += ["", f"## {title}", "", "```text", text.strip(), "```"]
        self.failures += has_failed

    def check(self, title: str, device: str, prepare: Callable[[], Work]) -> None:
        """The card works twice, since the first run loads kernels and captures graphs."""
        try:
            work, seconds, answers = prepare(), [], []
            with _counting_graphs() as graphs, warnings.catch_warnings():
                warnings.filterwarnings("error", ".*on the CPU")
                for place in ("cpu", device, device):
                    started = time.perf_counter()
                    numbers, ran = work(place)
                    seconds.append(f"{time.perf_counter() - started:.3g}")
                    answers.append(np.array(numbers, dtype=float))
            for answer in answers[1:]:
                np.testing.assert_allclose(answer, answers[0], AGREEMENT, AGREEMENT)
        except Exception:
            self.attach(title, traceback.format_exc(), has_failed=True)
            self.add_row(title, "FAILED", *[""] * 5)
        else:
            counts = f"{graphs[True]} of {graphs.total()}" if graphs else ""
            self.add_row(title, "agrees", *seconds, counts, ran)


@contextmanager
def _counting_graphs() -> Iterator[Counter[bool]]:
    counts, checked_graph = Counter(), Replayed._checked_graph

    def counted(*arguments: Any) -> Any:
        graph = checked_graph(*arguments)
        counts[graph is not None] += 1
        return graph

    with mock.patch.object(Replayed, "_checked_graph", counted):
        yield counts


def accept(report: Report, scale: float, runs_tests: bool) -> None:
    card = torch.cuda.get_device_properties(0)
    report.add(
        "# lpmodel on a GPU\n",
        f"- {card.name}, {card.total_memory / 2**30:.0f} GiB, capability {card.major}.{card.minor}",
        f"- {hardware()}, {platform.system()}",
        f"- lpmodel {lp.__version__}, Python {platform.python_version()}, NumPy {np.__version__}",
        f"- torch {torch.__version__}, CUDA {torch.version.cuda}, ROCm {torch.version.hip}",
        f"- Sizes at {scale:g} of the full run. `graphs`: captures that passed their trial.\n",
    )
    report.add_row(*COLUMNS)
    report.add_row(*["---"] * len(COLUMNS))
    for title, device, prepare in checks(scale):
        report.check(title, device, prepare)
    if runs_tests:
        command = [sys.executable, "-m", "pytest", "-m", "device", "-q", "--tb=short"]
        tests = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        report.attach(
            "Device tests", (tests.stdout + tests.stderr)[-20_000:], tests.returncode != 0
        )
        report.add_row("device tests", "FAILED" if tests.returncode else "pass", *[""] * 5)
    try:
        calibration = lp.calibrate(seconds=40 * scale, save=False)
        weights = [f"{place}: {model.weights}" for place, model in calibration.models.items()]
        report.attach("Calibration", "\n".join([str(calibration), *weights]), has_failed=False)
    except Exception:
        report.attach("Calibration", traceback.format_exc(), has_failed=True)
    report.add(f"\nFailures: {report.failures}.")


def run() -> dict[str, float]:
    """As a study it leaves the tests out."""
    if not torch.cuda.is_available():
        print("There is no CUDA card here, so nothing was measured.")
        return {}
    report = Report(REPORT)
    accept(report, 1.0, runs_tests=False)
    return {"failures": report.failures}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/gpu", description=__doc__)
    parser.add_argument("--report", type=Path, default=REPORT, metavar="FILE")
    parser.add_argument("--quick", action="store_true", help="a fifth of each size, and no tests")
    arguments = parser.parse_args()
    if not torch.cuda.is_available():
        sys.exit(f"torch {torch.__version__} finds no CUDA card. LPMODEL_TORCH names another.")
    report = Report(arguments.report)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache  # "auto" is to decide by its defaults.
        accept(report, 0.2 if arguments.quick else 1.0, not arguments.quick)
    print(f"The report is {arguments.report}.")
    sys.exit(report.failures > 0)


if __name__ == "__main__":
    main()
