"""`method="interior"`: a primal-dual interior-point method, which crossover takes to a vertex.

`iteration` has the predictor-corrector step, written once over the interfaces in `kkt`.
`convergence` decides when to stop, and with what. `method` chooses the linear algebra.
"""

from lpbackend.start.interior.method import InteriorPoint

RULE = InteriorPoint()
