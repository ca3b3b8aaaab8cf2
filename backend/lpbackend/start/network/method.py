"""The network simplex as a start method: its phases, and its answer in the terms of the LP.

The first phase is the big-M method, with artificial flow dearer than any path of real arcs. If some
remains, or if the cost falls without limit, a phase with no other costs decides whether the LP is
feasible; if it is not, its potentials are a Farkas vector. The last phase closes the artificial
arcs, which rids the potentials of M and of its round-off.
"""

from __future__ import annotations

import numpy as np

from lpbackend.core import tolerances
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.types import Reals
from lpbackend.simplex.outcome import Outcome
from lpbackend.start.base import Estimate, Hint, Start, StartMethod
from lpbackend.start.network.graph import Graph, RowSigns
from lpbackend.start.network.shortest_paths import BOTH_WAYS, ShortestPaths
from lpbackend.start.network.simplex import NetworkSimplex, resting_values
from lpbackend.verify.grade import set_point

LEAST_RUN = 1000  # Potentials are recomputed after so many pivots, and one more for each node.
MOST_PIVOTS_PER_ARC = 100  # Beyond this, round-off is making pivots, and the simplex takes over.


class NetworkMethod(StartMethod):
    runs_before_presolve = takes_basis = True
    timer = "network"

    def refusal(self, program: Program) -> str | None:
        matrix = program.matrix.to_sparse()
        j = RowSigns(matrix).misfit
        if j < 0:
            return None
        entries = np.asarray(matrix.value)[matrix.start[j] : matrix.start[j + 1]]
        if len(entries) > 2:
            fault = f"has {len(entries)} entries, and an arc has at most two"
        elif abs(entries[0]) != abs(entries[1]):
            fault = f"has the entries {entries[0]} and {entries[1]}, which differ in size"
        else:
            fault = "closes a cycle in which no signs of the rows give each column a + and a -"
        return f"its matrix is no network, since column {j} {fault}"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | Estimate | Result | None:
        matrix = program.matrix.to_sparse()
        signs = RowSigns(matrix)
        if signs.misfit >= 0:  # The presolve or the cuts of an integer problem have changed it.
            return None
        return _Solve(program, Graph(program, matrix, signs.sign), options, monitor).result()


def is_network(matrix: Matrix) -> bool:
    if matrix.nonzero_count > 2 * matrix.column_count:
        return False
    return RowSigns(matrix.to_sparse()).misfit < 0


def has_whole_vertices(program: Program) -> bool:
    """A network with entries of ±1 is totally unimodular, so whole bounds make whole vertices."""
    if not is_network(program.matrix) or (np.abs(program.matrix.to_sparse().value) != 1.0).any():
        return False
    return all((bounds == np.floor(bounds)).all() for bounds in program.bounds())


class _Solve:
    """One solve, from the basis in the options if there is one."""

    def __init__(self, program: Program, graph: Graph, options: Options, monitor: Monitor) -> None:
        self.program, self.graph, self.options, self.monitor = program, graph, options, monitor
        self.column_count = len(program.cost)
        basis, shape = options.basis, (self.column_count, graph.root)
        if basis is not None and (len(basis.columns), len(basis.rows)) == shape:
            self.is_warm = True
            self._start_from_basis(basis)
        else:  # The root of an integer problem may have been presolved to another shape.
            self.is_warm = False
            self._start_from_shortest_paths()

    def _start_from_shortest_paths(self) -> None:
        """Send each supply to the nearest demand. The graph is turned to make demands the fewer."""
        graph = self.graph
        self.simplex = NetworkSimplex(graph, self.monitor, None)
        excess = self.simplex.resting_excess()
        if np.sign(excess).sum() < 0.0:
            graph.reverse()
            excess = -excess
        is_target = excess < 0.0
        is_target[graph.root] = excess[graph.root] <= 0.0
        targets = np.flatnonzero(is_target).astype(np.int32)
        paths = ShortestPaths(graph, self.simplex.direction, targets)
        self._set_tolerance(excess)
        # Paths to one demand are often optimal. Cutting their full arcs would throw that away.
        slack = self.flow_round_off if np.count_nonzero(is_target[:-1]) == 1 else 0.0
        self.simplex.load_forest(paths.order, paths.arc, excess, slack)

    def _start_from_basis(self, basis: Basis) -> None:
        graph, status = self.graph, np.concatenate([basis.columns, basis.rows])
        is_at_upper = status == BasisStatus.AT_UPPER
        self.simplex = NetworkSimplex(graph, self.monitor, is_at_upper.view(np.int8))
        directions = np.int8(BOTH_WAYS) * (status == BasisStatus.BASIC)
        paths = ShortestPaths(graph, directions, np.array([graph.root], dtype=np.int32))
        excess = self.simplex.resting_excess()
        self._set_tolerance(excess)
        self.simplex.load_forest(paths.order, paths.arc, excess, self.flow_round_off)

    def _set_tolerance(self, excess: Reals) -> None:
        self.flow_round_off = tolerances.NETWORK_ROUND_OFF * float(abs(excess).sum())
        self.flow_tolerance = max(self.options.feasibility_tolerance, self.flow_round_off)

    def result(self) -> Start | Estimate | Result:
        simplex, cost = self.simplex, self.graph.cost
        self.monitor.log(f"Network simplex on {self.graph.root} nodes, {self.column_count} arcs.")
        largest_cost = float(max(np.max(cost, initial=0.0), -np.min(cost, initial=0.0))) or 1.0
        ray, outcome = None, Outcome.OPTIMAL
        if not self.is_warm or simplex.artificial_flow() > self.flow_round_off:
            big_m = largest_cost * self.graph.node_count
            outcome = self._optimize(cost, big_m, tolerances.NETWORK_ROUND_OFF * big_m)
        if outcome == Outcome.UNBOUNDED:
            ray, outcome = self._ray(), Outcome.OPTIMAL
        if outcome == Outcome.OPTIMAL and simplex.artificial_flow() > self.flow_tolerance:
            outcome = self._optimize(np.zeros(self.graph.arc_count), 1.0, 0.0)
            if outcome == Outcome.OPTIMAL and simplex.artificial_flow() > self.flow_tolerance:
                return Result(Status.INFEASIBLE, farkas=self._row_duals(), basis=self._basis())
        if outcome == Outcome.OPTIMAL and ray is None:
            simplex.close_artificial_arcs()
            finest = tolerances.POLISH * self.options.optimality_tolerance
            tolerance = min(tolerances.NETWORK_ROUND_OFF * largest_cost, finest)
            outcome = self._optimize(cost, 0.0, tolerance)
            ray = self._ray() if outcome == Outcome.UNBOUNDED else None
        if outcome == Outcome.STOPPED:
            return Estimate(self._point(), self._row_duals())
        if outcome == Outcome.FAILED:
            return Start(self._basis(), Hint.PRIMAL_FEASIBLE)
        if ray is not None:
            return Result(Status.UNBOUNDED, x=self._point(), ray=ray, basis=self._basis())
        return self._optimum()

    def _optimize(self, cost: Reals, penalty: float, tolerance: float) -> Outcome:
        monitor, program = self.monitor, self.program
        self.simplex.set_costs(cost, penalty, tolerance)
        last_iteration = monitor.iterations + MOST_PIVOTS_PER_ARC * self.graph.arc_count
        while monitor.iterations <= last_iteration:
            if monitor.verbose or monitor.callback is not None:
                monitor.objective = float(program.cost @ self._point()) + program.offset
            outcome = Outcome(self.simplex.run(LEAST_RUN + self.graph.node_count))
            if outcome != Outcome.CONTINUE:
                return outcome
        return Outcome.FAILED

    def _point(self) -> Reals:
        x: Reals = resting_values(self.simplex.direction, self.program.lower, self.program.upper)
        self._write_flows(
            x, self._basic_variables(), self.simplex.tree_flows(self.simplex.resting_excess())
        )
        return x

    def _ray(self) -> Reals:
        """Return the cycle that the last arc to enter has closed."""
        graph, arc = self.graph, self.simplex.entering
        ray, excess, flow = (
            np.zeros(self.column_count),
            np.zeros(graph.node_count),
            self.simplex.direction[arc],
        )
        excess[graph.head[arc]] += flow
        excess[graph.tail[arc]] -= flow
        flows = np.append(self.simplex.tree_flows(excess), flow)
        self._write_flows(ray, np.append(self._basic_variables(), arc), flows)
        return ray / (abs(ray).max(initial=0.0) or 1.0)

    def _write_flows(self, x: Reals, arcs: np.ndarray, flows: Reals) -> None:
        is_column = arcs < self.column_count
        columns = arcs[is_column].astype(np.int32)
        x[columns] = flows[is_column] / self.graph.entry_sizes(columns)

    def _basic_variables(self) -> np.ndarray:
        """Return the tree's arcs, with its row's logical for each artificial one."""
        arcs = np.asarray(self.simplex.tree.arc)[:-1]
        return np.where(arcs < 0, self.column_count + np.arange(len(arcs)), arcs)

    def _row_duals(self) -> Reals:
        duals: Reals = np.multiply(self.simplex.potential[:-1], self.graph.row_sign) + 0.0
        return duals

    def _basis(self, has_negative_cost: np.ndarray | bool = False) -> Basis:
        """A fixed variable counts as being at the bound that its reduced cost makes binding."""
        direction = np.asarray(self.simplex.direction)
        status = np.full(len(direction), BasisStatus.AT_LOWER, dtype=np.int8)
        status[direction < has_negative_cost] = BasisStatus.AT_UPPER
        status[np.asarray(self.simplex.free_arcs)] = BasisStatus.AT_ZERO
        status[self._basic_variables()] = BasisStatus.BASIC
        return Basis(status[: self.column_count], status[self.column_count :])

    def _optimum(self) -> Result:
        program, y, basic = self.program, self._row_duals(), self._basic_variables()
        reduced = program.matrix.transposed_times(y)
        np.subtract(program.cost, reduced, out=reduced)
        reduced[basic[basic < self.column_count]] = 0.0
        basis = self._basis(np.append(reduced < 0.0, y < 0.0))
        result = Result(Status.OPTIMAL, row_duals=y, reduced_costs=reduced, basis=basis)
        set_point(program, result, self._point())
        return result
