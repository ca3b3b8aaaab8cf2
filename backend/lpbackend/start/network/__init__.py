"""The network simplex method, for flows, transport, assignment and shortest paths.

If the rows of A can be signed so that each column has at most one entry +s and one entry -s, then
[A, -I] z = 0 says that flow is conserved at the nodes of a graph (`graph`). A basis is a spanning
tree of it (`tree`), so a pivot needs no factors: it sends flow round one cycle (`simplex`). The
first tree is one of shortest paths (`shortest_paths`), and `method` runs the phases.

Ahuja, Magnanti and Orlin, Network Flows (1993), chapter 11.
"""

from lpbackend.start.network.method import NetworkMethod

RULE = NetworkMethod()
