"""Branch-and-cut from start to end: presolve, the root, the tree, and restarts."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.integer import neighbourhoods
from lpbackend.integer.branching import Pseudocosts
from lpbackend.integer.crew import Crew
from lpbackend.integer.incumbent import Incumbent
from lpbackend.integer.root import Root
from lpbackend.integer.structure import Structure
from lpbackend.integer.tree import Tree
from lpbackend.integer.watch import Standing, Watch
from lpbackend.options import Options
from lpbackend.presolve import Presolved
from lpbackend.presolve.kinds import Finding
from lpbackend.presolve.presolved import presolve_or_finding
from lpbackend.program import Program
from lpbackend.simplex.outcome import Outcome
from lpbackend.tolerances import Tolerances
from lpbackend.types import Reals

RESTART_SHARE = 0.2  # of the integers: once so many are fixed, presolve is worth running again
MOST_RESTARTS = 10
RESTART_NODES = 1000  # a larger tree is thrown away only if twice that share is fixed
CUT_ROUNDS = 50
SUB_CUT_ROUNDS = 5
SUB_NODES = 300
SUB_SHARE = 0.15  # of the pivots may go to sub-problems, and more while they succeed
SUB_SETUP_PIVOTS = 500  # what setting one up is counted as
DIVES = 2


class Search:
    """Looks for points better than the incumbent's in `program`, which has the same columns."""

    def __init__(
        self, program: Program, incumbent: Incumbent, options: Options, is_heuristic: bool = False
    ) -> None:
        self.program = program  # what is left to search, after `presolves`
        self.incumbent = incumbent
        self.watch: Watch = incumbent.watch
        self.options = options
        self.is_heuristic = is_heuristic
        self.tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        self.presolves: list[Presolved] = []
        self.columns = np.arange(program.matrix.column_count)  # the first program's that are left
        self.pseudocosts = Pseudocosts(program.matrix.column_count)
        self.tree: Tree | None = None
        self.is_exhausted = False  # no node is open
        self.may_be_unbounded = False
        self.bound = -math.inf
        self.given_up = math.inf  # the least bound of what earlier trees dropped within the gap
        self.nodes = 0  # of earlier trees
        self.sub_pivots = self.sub_count = self.sub_successes = 0

    def standing(self) -> Standing:
        objective, nodes, open_nodes, tree = self.incumbent.objective, self.nodes, 0, self.tree
        bound = math.inf if self.is_exhausted else -math.inf
        if tree is not None:
            bound = tree.proved_bound(math.inf if self.is_exhausted else tree.open_bound())
            nodes, open_nodes = nodes + tree.node_count, tree.open_count()
        self.bound = min(max(self.bound, min(bound, self.given_up)), objective)
        return Standing(objective, self.bound, nodes, open_nodes)

    def run(self) -> None:
        for restarts in range(MOST_RESTARTS + 1):
            may_restart = self.options.presolve and restarts < MOST_RESTARTS
            if not self.presolve():
                return
            root = self.solve_root(RESTART_SHARE if may_restart else math.inf)
            if not root.is_open:
                self.may_be_unbounded = root.outcome == Outcome.UNBOUNDED
                self.is_exhausted = root.outcome == Outcome.CUT_OFF
                return
            is_due = may_restart and root.fixed_share() >= RESTART_SHARE
            if not (is_due or self.search_tree(root, may_restart)):
                return
            self.restart(root)

    def presolve(self) -> bool:
        """Shrink the program; return False if there is no more to do."""
        if not self.options.presolve:
            return True
        presolved = presolve_or_finding(self.program, self.tolerances, self.watch)
        if isinstance(presolved, Finding):
            self.is_exhausted = presolved == Finding.INFEASIBLE
            self.may_be_unbounded = presolved == Finding.IMPROVING_RAY
            return presolved == Finding.NOTHING
        self.presolves.append(presolved)
        self.program = presolved.program
        self.columns = self.columns[presolved.columns]
        earlier, self.pseudocosts = self.pseudocosts, Pseudocosts(len(self.columns))
        self.pseudocosts.inherit(earlier, presolved.columns)
        self.log(
            f"After presolve: {self.program.matrix.row_count} rows, {len(self.columns)} columns."
        )
        return True

    def solve_root(self, restart_share: float) -> Root:
        structure = Structure(self.program, self.tolerances)
        judge = partial(self.incumbent.judge, structure, tuple(self.presolves))
        self.tree = tree = Tree(structure, self.options.mip_gap, judge)
        if self.options.node_limit is not None:
            tree.node_limit = self.options.node_limit - self.nodes
        tree.set_best(self.incumbent.objective)
        if self.incumbent.x is not None:
            tree.set_guide(self.incumbent.x[self.columns])
        root = Root(tree, self.options, self.watch)
        root.solve()
        root.round(self.pseudocosts)
        if root.is_open:
            self.log(f"The root LP gives {self.program.sense * root.bound:.9g}.")
            root.cut(SUB_CUT_ROUNDS if self.is_heuristic else CUT_ROUNDS, restart_share)
            self.log(
                f"With {len(root.cut_ages)} cuts it gives {self.program.sense * root.bound:.9g}."
            )
        root.round(self.pseudocosts)
        if root.fixed_share() < restart_share:
            root.dive(self.pseudocosts, DIVES)
        if (
            root.is_open
            and root.fixed_share() < restart_share
            and not self.is_heuristic
            and self.sub_count == 0
        ):
            vertex = np.array(root.relaxation.value[: structure.column_count])
            self.search_near(tree, neighbourhoods.around_vertex(tree, vertex))
            root.resolve()
        return root

    def search_tree(self, root: Root, may_restart: bool) -> bool:
        """Branch until no node is open or a limit is met; return True if a restart is due."""
        tree, best = root.tree, root.tree.best
        with Crew(root, self.pseudocosts) as crew:
            while crew.has_work():
                crew.take_turn()
                if self.wants_sub_problem():
                    vertex = np.array(crew.explorers[0].relaxation.value[: len(self.columns)])
                    near = neighbourhoods.around_vertex
                    if tree.has_guide and self.sub_count % 4:
                        near = neighbourhoods.between_vertex_and_best
                    self.search_near(tree, near(tree, vertex))
                if tree.best < best:
                    best = tree.best
                    self.log(self.watch.progress_line())
                    if not root.tighten_bounds():
                        self.is_exhausted = True
                        return False
                    share = RESTART_SHARE * (1 if tree.node_count < RESTART_NODES else 2)
                    if may_restart and root.fixed_share() >= share and crew.has_work():
                        return True
        self.is_exhausted = tree.open_bound() > tree.good_enough or tree.open_bound() == math.inf
        tree.give_up(tree.open_bound())
        return False

    def restart(self, root: Root) -> None:
        """Make the root's LP, with its cuts and its bounds, the program to search."""
        self.log(f"Restarting with {root.fixed_share():.0%} of the integers fixed.")
        self.nodes = self.standing().nodes
        if root.tree.given_up <= root.tree.cutoff:
            self.given_up = min(self.given_up, root.tree.proved_bound(math.inf))
        self.tree = None
        self.program = replace(root.program, integer=self.program.integer)

    def wants_sub_problem(self) -> bool:
        luck = (1 + 3 * self.sub_successes) / (1 + self.sub_count) + 0.3
        allowance = SUB_SHARE * luck * (self.watch.iterations - self.sub_pivots)
        return not self.is_heuristic and self.sub_pivots < allowance and not self.watch.is_stopped

    def search_near(self, tree: Tree, program: Program | None) -> None:
        """Search a sub-problem for a few nodes, and offer the tree the best point found."""
        before = self.watch.iterations
        self.sub_count += 1
        if program is not None:
            nodes = SUB_NODES + tree.node_count // 20
            x = search_briefly(program, tree.structure, tree.best, self.options, self.watch, nodes)
            if x is not None:
                tree.offer(x)
                self.sub_successes += 1
        self.sub_pivots += self.watch.iterations - before + SUB_SETUP_PIVOTS

    def log(self, message: str) -> None:
        if not self.is_heuristic:
            self.watch.log(message)


def search_briefly(
    program: Program, structure: Structure, best: float, options: Options, watch: Watch, nodes: int
) -> Reals | None:
    """Return a point of `structure` better than `best`, sought within the bounds of `program`."""
    incumbent = Incumbent(structure, watch, best)
    brief = Options(
        device="cpu",
        feasibility_tolerance=options.feasibility_tolerance,
        optimality_tolerance=options.optimality_tolerance,
        mip_gap=options.mip_gap,
        node_limit=nodes,
        cuts=options.cuts,
    )
    Search(program, incumbent, brief, is_heuristic=True).run()
    return incumbent.x
