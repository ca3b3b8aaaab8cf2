"""Branch-and-cut from start to end: presolve, the root, the tree, and restarts.

Achterberg, Constraint Integer Programming (2007).
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.thresholds import LEAST_START_ENTRIES
from lpbackend.mip.big_m import with_big_m_rows
from lpbackend.mip.components import with_components_fixed
from lpbackend.mip.cuts.loop import CutLoop, Effort
from lpbackend.mip.data import MipData
from lpbackend.mip.debug_solution import DebugSolution, PresolveCheck
from lpbackend.mip.heuristics.base import Timing
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.lazy_rows import with_lazy_rows
from lpbackend.mip.monitor import MipMonitor, SearchProgress
from lpbackend.mip.objective import absolute_gap
from lpbackend.mip.primal_presolve import carry_over, primal_rules
from lpbackend.mip.pseudocosts import Pseudocosts
from lpbackend.mip.root import Root
from lpbackend.mip.scheduler import Scheduler
from lpbackend.mip.sub_mip import SubMip, SubMipResult, SubMipSolver, lp_size
from lpbackend.mip.symmetry.detection import Generator, find_generators, symmetric_bounds
from lpbackend.mip.tree.tree import Tree
from lpbackend.mip.tree.workers import PIVOTS_PER_TURN, WorkerPool
from lpbackend.presolve import Presolved, PresolveStatus, presolve_or_status
from lpbackend.simplex.outcome import Outcome
from lpbackend.start.network.method import has_whole_vertices

RESTART_SHARE = 0.2  # Once this share of the integers is fixed, presolve is worth running again.
RESTART_NODES = 1000  # A larger tree is thrown away only if twice that share is fixed.
MOST_RESTARTS = 10
FIRST_CUTS = Effort(50)
LATER_CUTS = Effort(10)  # This holds once a cut loop has ended without a restart.
SUB_MIP_CUTS = Effort(5)
# The root is cut with more patience once its tree has taken this share of all earlier pivots, and
# so many. The tree starts anew if that raises the bound by a share of what the tree did.
PATIENT_CUTS = Effort(
    100,
    stalled_rounds=10,
    stall_share=0.002,
    bound_share=0.3,
    stalled_pivots=5000,
    uses_all_families=True,
)
TREE_SHARE, TREE_PIVOTS, GAIN_SHARE = 0.5, 15_000, 0.3
LEAST_SYMMETRIC_SHARE = 0.05  # Symmetries that move fewer of the integers are ignored.
ROOT_TURNS = 2  # The heuristics of the tree take their first turns at the root.


class BranchAndCut:
    """Looks for better points of the incumbent's program, and proves a bound on them.

    The search of a sub-MIP is silent, cuts little, and has no sub-MIPs of its own. `relaxed` is
    searched in place of the incumbent's program, whose points it must all have.

    `program` is what the `presolves` have left, `columns` lists its columns in the first program,
    and `debug` is in those columns. `bound` is the best that was proved, and `first_bound` that of
    the first LP, which `method` solved. `nodes`, `pruned_bound` and `had_failed_lp` tell of the
    trees before the last restart. The search `is_exhausted` when no node is open.
    """

    pivots_per_turn = PIVOTS_PER_TURN

    def __init__(
        self,
        incumbent: Incumbent,
        options: Options,
        is_sub_mip: bool = False,
        debug: DebugSolution | None = None,
        relaxed: Program | None = None,
        monitor: MipMonitor | None = None,
    ) -> None:
        self.program: Program = relaxed or incumbent.data.program
        self.incumbent = incumbent
        self.monitor = monitor or incumbent.monitor
        self.options = options
        self.is_sub_mip = is_sub_mip
        self.debug = debug
        self.presolves: list[Presolved] = []
        self.columns = np.arange(self.program.matrix.column_count)
        self.pseudocosts = Pseudocosts(len(self.columns))
        sub_mips = SubMipSolver(partial(solve_sub_mip, options, self.monitor))
        self.heuristics = Scheduler(sub_mips, is_sub_mip, options.seed)
        self.last_pivot = math.inf
        self.symmetries: list[Generator] = []
        self.may_be_symmetric = not is_sub_mip
        self.effort = SUB_MIP_CUTS if is_sub_mip else FIRST_CUTS
        self.cut_loop: CutLoop | None = None
        self.may_cut_again = False
        self.tree: Tree | None = None
        self.is_exhausted = False
        self.may_be_unbounded = False
        self.first_bound = math.inf
        self.bound = -math.inf
        self.pruned_bound = math.inf
        self.nodes = 0
        self.method: str | None = None
        self.had_failed_lp = False

    def search_progress(self) -> SearchProgress:
        objective, nodes, open_nodes, tree = self.incumbent.objective, self.nodes, 0, self.tree
        bound = math.inf if self.is_exhausted else -math.inf
        if tree is not None:
            bound = tree.proved_bound(math.inf if self.is_exhausted else tree.open_bound())
            nodes, open_nodes = nodes + tree.node_count, tree.open_count()
        self.bound = min(max(self.bound, min(bound, self.pruned_bound)), objective)
        return SearchProgress(objective, self.bound, nodes, open_nodes)

    def has_failed_lp(self) -> bool:
        return self.had_failed_lp or (self.tree is not None and bool(self.tree.has_failed_lp))

    def run(self) -> None:
        for restarts in range(MOST_RESTARTS + 1):
            may_restart = self.options.presolve and restarts < MOST_RESTARTS
            restart_share = RESTART_SHARE if may_restart else math.inf
            if not self.add_rows() or (self.options.presolve and not self.presolve()):
                return
            root = Root(self.build_tree(), self.pseudocosts, self.options, self.monitor)
            self.solve_root(root, restart_share)
            if not root.is_open:
                self.may_be_unbounded = root.outcome == Outcome.UNBOUNDED
                self.is_exhausted = root.outcome == Outcome.CUT_OFF
                return
            self.find_symmetries(root)
            is_due = root.fixed_share() >= restart_share
            is_due = is_due or (may_restart and self.solve_components(root))
            if not (is_due or self.search_tree(root, restart_share)):
                return
            self.restart(root)

    def add_rows(self) -> bool:
        """Add the known lazy rows, and big-M rows; return False if no point is left."""
        program = with_big_m_rows(
            with_lazy_rows(self.program),
            self.incumbent.data.tolerances,
            uses_dominance=self.uses_dominance,
            probes=not self.is_sub_mip,
        )
        if program is None:
            self.is_exhausted = True
            return False
        if self.debug is not None and self.program.indicators is not None:
            self.debug.check_program(program, "big-M rows")
        self.program = program
        return True

    @property
    def uses_dominance(self) -> bool:
        return self.program.lazy is None and self.debug is None

    @property
    def may_drop_optima(self) -> bool:
        """Whether it is enough that one optimum is left."""
        return self.program.allows_dual_reductions and (self.debug is None or self.debug.is_unique)

    def find_symmetries(self, root: Root) -> None:
        """Keep the program's symmetries if they move many integers. If not, never look again."""
        self.symmetries = []
        if self.may_be_symmetric and self.may_drop_optima and root.is_fractional:
            generators = find_generators(self.program, self.monitor)
            moved = np.concatenate([root.data.integers[:0], *(each.moved for each in generators)])
            share = np.isin(root.data.integers, moved).mean()
            self.may_be_symmetric = share >= LEAST_SYMMETRIC_SHARE
            if self.may_be_symmetric:
                self.symmetries = generators
                self.log(f"{len(generators)} symmetries move {share:.0%} of the integers.")

    def solve_components(self, root: Root) -> bool:
        """Fix the integers of independent components at their optima, and say whether any were."""
        # An LP that needs safe bounds, or has had trouble, may end on a vertex that is not optimal.
        is_safe = self.may_drop_optima and not root.relaxation.is_verified
        if self.is_sub_mip or not (is_safe and root.is_fractional):
            return False
        exact = replace(self.options, mip_gap=0.0, mip_absolute_gap=None)
        program = replace(root.program, integer=self.program.integer)
        solve = partial(solve_sub_mip, exact, self.monitor)
        fixed = with_components_fixed(program, root.vertex(), solve, root.tree.node_limit)
        if fixed is not None:
            # A symmetry may map these optima to others, so their bounds must not spread by orbits.
            root.program, self.symmetries = replace(fixed, integer=None), []
        return fixed is not None

    def presolve(self) -> bool:
        """Shrink the program; return False if there is no more to do."""
        is_large = self.program.matrix.nonzero_count >= LEAST_START_ENTRIES
        if is_large and self.program.indicators is None and has_whole_vertices(self.program):
            return True  # The first LP solves it, in less time than presolve would take.
        tolerances = self.incumbent.data.tolerances
        check = None if self.debug is None else PresolveCheck(self.debug, self.program)
        rules = None if self.debug is None else self.debug.presolve_rules
        is_primal = not self.program.allows_dual_reductions
        rules = primal_rules(self.program) if is_primal else rules
        presolved = presolve_or_status(self.program, tolerances, self.monitor, rules, check)
        if is_primal and isinstance(presolved, Presolved):
            presolved = carry_over(self.program, presolved)
        if isinstance(presolved, PresolveStatus):
            self.is_exhausted = presolved == PresolveStatus.INFEASIBLE
            self.may_be_unbounded = presolved == PresolveStatus.IMPROVING_RAY
            return presolved == PresolveStatus.NOTHING
        self.presolves.append(presolved)
        self.debug = None if check is None else check.mapped(presolved)
        self.program = presolved.program
        self.columns = self.columns[presolved.columns]
        earlier, self.pseudocosts = self.pseudocosts, Pseudocosts(len(self.columns))
        self.pseudocosts.inherit(earlier, presolved.columns)
        if is_primal and self.program.allows_dual_reductions:  # No indicator is left.
            return self.presolve()
        self.log(f"After presolve: {len(presolved.rows)} rows, {len(self.columns)} columns.")
        return True

    def build_tree(self) -> Tree:
        data = MipData(self.program, self.incumbent.data.tolerances)
        check_candidate = partial(self.incumbent.check_candidate, data, list(self.presolves))
        tree = Tree(data, self.options.mip_gap, check_candidate, self.debug)
        if self.options.node_limit is not None:
            tree.node_limit = self.options.node_limit - self.nodes
        tree.set_goal(self.incumbent.worst_wanted, self.options.mip_absolute_gap or 0.0)
        tree.set_best(self.incumbent.objective)
        if self.debug is not None:
            self.debug.check_cutoff(tree.gap_cutoff)
        if self.incumbent.x is not None:
            tree.set_incumbent_values(self.incumbent.x[self.columns])
        self.tree = tree
        return tree

    def solve_root(self, root: Root, restart_share: float) -> None:
        """Solve, cut and look for points, but leave off as soon as a restart is due."""
        heuristics = self.heuristics
        heuristics.run_at_root(Timing.BEFORE_LP, root)
        with self.monitor.muted(self.is_sub_mip or self.method is not None):
            root.solve()
        root.take_lazy_rows()
        self.method = self.method or root.method
        is_stopped = root.outcome == Outcome.STOPPED
        heuristics.run_at_root(Timing.STOPPED_LP if is_stopped else Timing.FIRST_LP, root)
        uncut = root.bound
        self.first_bound = min(self.first_bound, uncut)
        run_heuristics = partial(heuristics.run_at_root, Timing.CUT_LOOP, root)
        cuts, self.cut_loop = 0, None
        if root.is_fractional and self.options.cuts:
            self.cut_loop = CutLoop(root)
            cuts = self.cut_loop.run(self.effort, restart_share, self.first_bound, run_heuristics)
        if uncut > -math.inf:
            reached = root.tree.best if root.outcome == Outcome.CUT_OFF else root.bound
            before, after = self.program.sense * uncut, self.program.sense * reached
            self.log(f"Root LP {before:.9g}, and with {cuts} cuts {after:.9g}.")
        run_heuristics()
        root.take_lazy_rows()
        if root.fixed_share() >= restart_share:
            return
        self.effort = min(self.effort, LATER_CUTS)
        heuristics.run_at_root(Timing.ROOT, root)
        while heuristics.records and heuristics.turn_count < ROOT_TURNS:
            if not root.is_fractional or root.fixed_share() >= restart_share:
                return
            heuristics.take_turn(root, root.vertex())
            heuristics.improve_incumbent(root)
            root.resolve()
            root.take_lazy_rows()

    def search_tree(self, root: Root, restart_share: float) -> bool:
        """Branch until no node is open or a limit is met; return True if a restart is due."""
        self.may_cut_again = not self.is_sub_mip and self.program.lazy is None
        while root.is_open and self.grow_tree(root, restart_share):
            if root.is_open and root.fixed_share() >= restart_share:
                return True
        self.is_exhausted = root.outcome == Outcome.CUT_OFF
        self.is_exhausted |= root.tree.prunes(root.tree.open_bound())
        return False

    def grow_tree(self, root: Root, restart_share: float) -> bool:
        """Branch from the root; return True if that has changed enough to abandon the tree."""
        tree, best, pivots = root.tree, root.tree.best, self.monitor.iterations
        next_cuts = pivots + max(TREE_SHARE * pivots, TREE_PIVOTS)
        dives = self.heuristics.timed(Timing.NODE)
        cut_loop = None if self.is_sub_mip else self.cut_loop
        with WorkerPool(root, self.monitor, dives, self.symmetries, cut_loop) as pool:
            while pool.has_work() and self.monitor.iterations < self.last_pivot:
                pool.take_turn(self.pivots_per_turn)
                while self.heuristics.is_turn_due(root) and pool.has_work():
                    self.heuristics.take_turn(root, pool.vertex())
                self.heuristics.improve_incumbent(root)
                if self.may_cut_again and self.monitor.iterations > next_cuts and pool.has_work():
                    self.may_cut_again = self.cut_patiently(root)
                    if self.may_cut_again:
                        return True
                if tree.best < best:
                    best = tree.best
                    if not root.tighten_bounds():
                        return True
                    share = restart_share * (1 if tree.node_count < RESTART_NODES else 2)
                    if root.fixed_share() >= share and pool.has_work():
                        return True
        return False

    def cut_patiently(self, root: Root) -> bool:
        """Cut the root further, and say whether that closed it or beats going on with the tree."""
        if self.cut_loop is None:
            return False
        before, tree_gain = root.bound, root.tree.open_bound() - root.bound
        root.resolve()
        if root.is_fractional:
            self.cut_loop.run(PATIENT_CUTS, math.inf, before, lambda: None)
        root.tree.working_bound[0] = math.inf  # The first worker holds no node meanwhile.
        if not root.is_open:
            return root.outcome == Outcome.CUT_OFF
        self.log(f"More cuts raise the root's bound to {self.program.sense * root.bound:.9g}.")
        least = PATIENT_CUTS.stalled_rounds * self.cut_loop.least_gain(PATIENT_CUTS, before)
        return root.bound - before > max(least, GAIN_SHARE * tree_gain)

    def restart(self, root: Root) -> None:
        """Make the root's LP, with its cuts and its bounds, the program to search."""
        self.log(f"Restarting with {root.fixed_share():.0%} of the integers fixed.")
        self.nodes = self.search_progress().nodes
        self.pruned_bound = min(self.pruned_bound, root.tree.proved_bound(math.inf))
        self.had_failed_lp, self.tree = self.has_failed_lp(), None
        self.program = replace(root.program, integer=self.program.integer)
        if self.symmetries:
            self.program = symmetric_bounds(self.program, self.symmetries)
        if self.debug is not None:
            self.debug.check_program(self.program, "a restart")

    def log(self, message: str) -> None:
        if not self.is_sub_mip:
            self.monitor.log(message)


def solve_sub_mip(options: Options, monitor: MipMonitor, task: SubMip) -> SubMipResult:
    own = Options(
        device="cpu",
        feasibility_tolerance=options.feasibility_tolerance,
        optimality_tolerance=options.optimality_tolerance,
        seed=options.seed,
        mip_gap=options.mip_gap,
        mip_absolute_gap=options.mip_absolute_gap,
        node_limit=task.nodes,
        cuts=options.cuts,
        branching="reliability" if task.pseudocosts is None else "pseudocost",
    )
    incumbent = Incumbent(task.program, own, monitor, task.best)
    search = BranchAndCut(incumbent, own, is_sub_mip=True)
    search.last_pivot = monitor.iterations + task.pivots
    if task.pseudocosts is not None:
        search.pseudocosts.inherit(task.pseudocosts, search.columns)
    search.run()
    bound, objective = search.search_progress().bound, incumbent.objective
    allowed = max(options.mip_gap * abs(objective), absolute_gap(task.program))
    is_solved = bound == objective or objective - bound <= allowed < math.inf
    return SubMipResult(incumbent.x, is_solved, lp_size(search.program))
