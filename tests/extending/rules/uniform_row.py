"""A presolve rule: divide a row whose entries all equal c by c, which leaves a plain sum."""

from lpbackend.core.result import BasisStatus
from lpbackend.presolve.rules.base import Rule, Stage

OPPOSITE = {BasisStatus.AT_LOWER: BasisStatus.AT_UPPER, BasisStatus.AT_UPPER: BasisStatus.AT_LOWER}


class UniformRow(Rule):
    stages = (Stage.ROW,)
    for_integers = False  # There it would have to divide the error bounds of the sides too.

    def apply(self, i):
        problem = self.problem
        places = range(problem.rows.start[i], problem.rows.end[i])
        entries = {problem.rows.value[place] for place in places}
        if len(entries) != 1 or entries == {1.0}:
            return
        (c,) = entries
        for place in places:
            problem.set_entry(i, place, 1.0)
        problem.set_row_bounds(i, *sorted([problem.row_lower[i] / c, problem.row_upper[i] / c]))

        def undo(point):
            point.activity[i] *= c
            point.dual[i] /= c
            if c < 0:  # The sides changed places.
                point.row_status[i] = OPPOSITE.get(point.row_status[i], point.row_status[i])

        problem.on_postsolve(undo)
        self.uses += 1


RULE = UniformRow
