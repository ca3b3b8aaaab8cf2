"""The Netlib LPs with default options, presolve included."""

from benchmarks.measure import geometric_mean
from benchmarks.sparse_sets import time_collection

SHIFT = 0.010


def run() -> dict[str, float]:
    seconds = time_collection("netlib")
    ours = seconds.pop("lpmodel")
    mean = geometric_mean(ours, SHIFT)
    figures = {"lpmodel, shifted mean in ms": 1e3 * mean, "lpmodel, total in s": sum(ours)}
    for peer, theirs in seconds.items():
        figures[f"speed-up over {peer}, shifted mean"] = geometric_mean(theirs, SHIFT) / mean
        figures[f"speed-up over {peer}, total"] = sum(theirs) / sum(ours)
    return figures
