"""Reading the Kennington problems, unpacked, beside HiGHS's `readModel`."""

import gzip
import tempfile
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse

import lpmodel as lp
from benchmarks.instances import instances
from benchmarks.measure import print_header, print_row, timed


def run() -> dict[str, float]:
    print_header("problem", "MB", "MPS (s)", "HiGHS (s)", "LP (s)", "HiGHS (s)")
    totals = np.zeros(4)
    with tempfile.TemporaryDirectory() as folder:
        as_mps, as_lp = Path(folder, "model.mps"), Path(folder, "model.lp")
        for instance in instances("kennington"):
            as_mps.write_bytes(gzip.decompress(instance.path.read_bytes()))
            lp.read(as_mps).write(as_lp)
            seconds = [*_time_both(instance.name, as_mps), *_time_both(instance.name, as_lp)]
            print_row(instance.name, as_mps.stat().st_size / 1e6, *seconds)
            totals += seconds
    print_row("total", "", *totals)
    return {
        "MPS: speed-up over HiGHS, total": totals[1] / totals[0],
        "LP: speed-up over HiGHS, total": totals[3] / totals[2],
    }


def _time_both(name: str, path: Path) -> tuple[float, float]:
    def read_with_highs(highs: highspy.Highs) -> highspy.Highs:
        highs.readModel(str(path))
        return highs

    ours, problem = timed(lambda: lp.read(path).compile())
    theirs, highs = timed(read_with_highs, _silent_highs)
    if not _is_same(problem, highs.getLp()):
        raise SystemExit(f"{name}: HiGHS reads another model from the {path.suffix} file")
    return ours, theirs


def _silent_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _is_same(problem: lp.Problem, peer: highspy.HighsLp) -> bool:
    matrix, shape = peer.a_matrix_, (peer.num_row_, peer.num_col_)
    A = scipy.sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape)
    ours = (problem.c, problem.lower, problem.upper, problem.row_lower, problem.row_upper)
    theirs = (peer.col_cost_, peer.col_lower_, peer.col_upper_, peer.row_lower_, peer.row_upper_)
    return all(map(np.array_equal, ours, theirs)) and (A - problem.A).count_nonzero() == 0
