"""EXPAND: Harris's ratio test with a tolerance that grows a little at each pivot.

The growth leaves room for a step of positive length even at a degenerate vertex, which guards
against cycling. The tolerance rises from half to 0.99 of the feasibility tolerance in 10,000
pivots, and then starts again.

Gill, Murray, Saunders and Wright, A practical anti-cycling procedure for linearly constrained
optimization (1989).
"""

from lpbackend.simplex.ratio_test.base import RatioTestRule

RULE = RatioTestRule(0.5, growth=0.49 / 10_000, passes_breakpoints=True)
