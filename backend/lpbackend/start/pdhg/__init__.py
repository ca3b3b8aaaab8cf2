"""Restarted Halpern PDHG, for full and for sparse matrices, on the CPU or a GPU.

The LP is a saddle point problem, min over u and max over w of f(u) - wᵀ B u - g(w), where u and w
are x and the row duals y. One step T of the primal-dual hybrid gradient method is

    u⁺ = prox(t f)(u + t Bᵀ w),    w⁺ = prox(s g)(w - s B (2 u⁺ - u)),    with t s ‖B‖² < 1.

Halpern's iteration reflects that step and averages it with an anchor z₀:

    z_k = k / (k + 1) (2 T(z_{k-1}) - z_{k-1}) + z₀ / (k + 1).

A restart ends each cycle. It makes the last point the anchor, and adjusts the primal weight, which
sets the ratio s / t (`restarts`). `saddle` and `dense_saddle` precondition B, and `operators` and
`tensors` make the steps. There are two ways to stop: at a nearly optimal point or a ray
(`convergence`), or much sooner, once the active rows and columns of a full matrix stand out
(`guess`). That basis proves nothing, but leaves the simplex few pivots to make.

Chambolle and Pock, A first-order primal-dual algorithm for convex problems with applications to
imaging (2011). Applegate and others, Practical large-scale linear programming using primal-dual
hybrid gradient (2021). Lu and Yang, Restarted Halpern PDHG for linear programming (2024).
"""

from lpbackend.start.pdhg.method import Pdhg

RULE = Pdhg()
