"""How many Netlib optima `Solution.exact` proves within a minute each, and how soon."""

import statistics
import time

import lpmodel as lp
from benchmarks.instances import instances
from benchmarks.measure import print_header, print_row, require_same

TIME_LIMIT = 60.0


def run() -> dict[str, float]:
    print_header("problem", "rows", "exact pivots", "CPU seconds")
    times = []
    for instance in instances("netlib"):
        solution = lp.read(instance.path).optimize()
        started = time.process_time()
        try:
            exact = solution.exact(time_limit=TIME_LIMIT)
        except lp.NoSolutionError as error:
            print_row(instance.name, instance.rows, "", error)
            continue
        times.append(time.process_time() - started)
        assert instance.objective is not None
        require_same(instance.name, float(exact.objective), instance.objective)
        print_row(instance.name, instance.rows, exact.iterations, times[-1])
    return {"problems proved": len(times), "median seconds": statistics.median(times)}
