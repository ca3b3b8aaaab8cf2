"""A dive: round down the column with the smallest fraction."""

from lpbackend.mip.diving import Dive
from lpbackend.mip.heuristics.base import Timing


class DownwardDiving(Dive):
    timings = (Timing.FIRST_LP, Timing.NODE)
    order = 0

    def score(self, diver, j, fraction):
        diver.goes_up = False
        return fraction


RULE = DownwardDiving
