"""All of Netlib with default options, presolve included."""

from benchmarks.measure import geometric_mean
from benchmarks.sparse_sets import time_collection

SHIFT = 0.010


def run() -> dict[str, float]:
    seconds = time_collection("netlib")
    ours = seconds.pop("lpmodel")
    mean = geometric_mean(ours, SHIFT)
    figures = {"lpmodel, shifted mean in ms": 1e3 * mean, "lpmodel, total in s": sum(ours)}
    for peer, theirs in seconds.items():
        figures[f"shifted mean, times {peer}'s"] = mean / geometric_mean(theirs, SHIFT)
        figures[f"total, times {peer}'s"] = sum(ours) / sum(theirs)
    return figures
