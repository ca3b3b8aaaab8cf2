"""Full strong branching: reliability branching that trusts no pseudocost and tries every candidate.

Achterberg, Koch and Martin, Branching rules revisited (2005).
"""

from functools import partial
from math import inf

from lpbackend.mip.branching.reliability import ReliabilityBranching

RULE = partial(ReliabilityBranching, reliability=inf, lookahead=inf, pivot_share=inf)
