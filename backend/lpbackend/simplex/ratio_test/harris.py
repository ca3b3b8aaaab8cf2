"""Harris's two-pass ratio test, which spends the feasibility tolerance on a larger pivot.

Pass 1 finds the longest step that leaves no slack below -δ. Pass 2 takes the largest pivot among
the candidates that block within that step. Both passes are in `bound_flipping.py`, because a long
step repeats them for each group of breakpoints.

Harris, Pivot selection methods of the Devex LP code (1973).
"""

from lpbackend.core.tolerances import HARRIS_SHARE
from lpbackend.simplex.ratio_test.base import RatioTestRule

RULE = RatioTestRule(HARRIS_SHARE, passes_breakpoints=True)
