"""The whole sensitivity report, beside the solve that it explains and HiGHS's ranging."""

import lpmodel as lp
from benchmarks.highs import load_highs
from benchmarks.instances import instances
from benchmarks.measure import one_thread, print_header, print_row, require_same, timed

LEAST_ROWS, MOST_ROWS = 5_000, 20_000


def report_lines(solution: lp.Solution) -> int:
    report = solution.report()
    return len(report.variables) + len(report.constraints)


def measure(name: str, problem: lp.Problem) -> tuple[float, float]:
    """Print a line, and return the printed report's time over the solve's and over HiGHS's."""
    solve_seconds, solution = timed(lambda: lp.solve(problem))

    def fresh() -> lp.Solution:
        """A solution keeps its ranges, so each run needs a new one."""
        return lp.solve(problem, basis=solution.basis)

    line_seconds, _ = timed(report_lines, fresh)
    text_seconds, _ = timed(lambda s: str(s.report()), fresh)

    def solved_highs() -> object:
        highs = load_highs(problem, solver="simplex")
        highs.run()
        require_same(name, solution.objective, highs.getObjectiveValue())
        return highs

    peer_seconds, _ = timed(lambda highs: highs.getRanging(), solved_highs)
    print_row(name, len(problem.row_lower), solve_seconds, line_seconds, text_seconds, peer_seconds)
    return text_seconds / solve_seconds, text_seconds / peer_seconds


def run() -> dict[str, float]:
    chosen = [i for i in instances("kennington") if LEAST_ROWS <= i.rows <= MOST_ROWS]
    with one_thread():
        print_header("problem", "rows", "solve", "lines", "text", "HiGHS ranging")
        ratios = [measure(i.name, lp.read(i.path).compile()) for i in chosen]
    to_solve, to_peer = zip(*ratios, strict=True)
    return {
        "printed report over the solve, at worst": max(to_solve),
        "printed report over HiGHS's ranging, at worst": max(to_peer),
    }
