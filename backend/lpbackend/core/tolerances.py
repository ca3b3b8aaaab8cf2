"""Every threshold that decides when a floating-point number is close enough, with its reason.

Compiled modules copy what they need into C variables of the same names when they are imported.
"""

# ---- The user's options, and the fields of `Tolerances`. They are absolute, on the scaled problem.

# This is the default of both `feasibility_tolerance` and `optimality_tolerance`.
DEFAULT_TOLERANCE = 1e-7
# A tighter one cannot be met in double precision, and a looser one would prove nothing.
TOLERANCE_RANGE = (1e-12, 1e-2)
# This is the default of `mip_gap`, as in other solvers.
DEFAULT_MIP_GAP = 1e-4
# A division by a smaller entry of the tableau would magnify round-off past the tolerances.
LEAST_PIVOT = 1e-9
# A pivot from FTRAN and from BTRAN may differ by this share before the factors are renewed.
PIVOT_ERROR = 1e-7
# A factorisation takes a smaller pivot for zero.
SINGULAR_PIVOT = 1e-10
# A smaller result of FTRAN or BTRAN is round-off, and dropping it keeps the vector sparse.
DROP_TOLERANCE = 1e-14
# A smaller multiplier of a proof may meet an infinite bound.
NEGLIGIBLE_MULTIPLIER = 1e-9
# A number this near to an integer counts as that integer.
INTEGRALITY = 1e-6

# ---- Linear algebra

# An entry this far below the largest of its row or column must not steer their scaling.
SCALING_NOISE = 1e-10
# If scaling leaves an entry under the first, it is tried again with the second as that share.
TINY_SCALED_ENTRY = 1e-6
ROBUST_SCALING_NOISE = 1e-2
# A sum that cancels is stored as this, so that a sparse vector does not list its index twice.
STORED_ZERO = 1e-100
# An LU pivot is at least this share of the largest entry of its column. Less would give less
# fill-in, and more error. It doubles, up to the second value, when fresh factors prove inaccurate.
MARKOWITZ_THRESHOLD = 0.1
STRICTEST_MARKOWITZ_THRESHOLD = 0.5
# If a test solve with a GPU's inverse errs by more, the host looks for dependent columns.
LARGEST_INVERSE_RESIDUAL = 1e-6
# A smaller pivot is checked before it is used, at the price of one more wait for the GPU.
UNCHECKED_GPU_PIVOT = 1e-3
# The replay of a CUDA graph may differ from plain execution by this share of a tensor's largest.
GRAPH_REPLAY_ERROR = 1e-11

# ---- The simplex method

# Harris's ratio test spends this share of the feasibility tolerance, and leaves some to round-off.
HARRIS_SHARE = 0.9
# A long step goes back to an earlier breakpoint rather than pivot on less of the largest entry.
GOOD_PIVOT_SHARE = 0.1
# A ratio test avoids a pivot under this share of the largest one that it could take.
POOR_PIVOT_SHARE = 1e-3
# A step is stretched by this factor, so that round-off cannot exclude the candidate that set it.
RATIO_ROUNDED_UP = 1.0 + 1e-12
# Updates can cancel a steepest-edge weight to zero or below, so weights have a floor.
LEAST_DUAL_WEIGHT = 1e-4
LEAST_PRIMAL_WEIGHT = 1e-6
# A steepest-edge weight under this share of the true one overrated its candidate: choose again.
TRUSTED_WEIGHT_SHARE = 0.25
# Devex starts a new reference framework when a weight errs by this factor.
DEVEX_DRIFT = 9.0
# If the pivots from FTRAN and BTRAN differ by this share on new factors, even the sign is in doubt.
WRONG_PIVOT_ERROR = 0.5
# A violation of up to so many tolerances may be round-off, if its row proves nothing.
EXCUSED_VIOLATION = 100.0
# The primal method widens bounds by about so many tolerances.
BOUND_PERTURBATION = 5.0
# Costs move by about this share: well above the dual tolerance, yet cheap to clean up.
COST_PERTURBATION = 2e-6
# A smaller relative gain of the objective is round-off, and does not end a stall.
STALL_PROGRESS = 1e-13
# An artificial's row is redundant if no entry reaches this share of its row of the inverse.
REDUNDANT_ROW_ENTRY = 1e-7
# The drive-out is optional, so it makes no pivot under this share, which would harm the basis.
LEAST_DRIVE_OUT_PIVOT = 1e-4
# The last pivots of a solve multiply the tolerances by the first, down to the second.
POLISH = 0.01
FINEST_POLISH = 1e-11
# The remedy `tight_tolerances` multiplies the tolerances by the first, down to the second.
TIGHTENING = 1e-2
TIGHTEST_TOLERANCE = 1e-12
# A violation under this share of the largest value may be that value's round-off.
VALUE_ROUND_OFF = 1e-13
# A smaller bound may be round-off in the data, so it does not set the unit of the variables.
NEGLIGIBLE_BOUND = 1e-14

# ---- PDHG

# A point of this relative error, at the default tolerances, leaves crossover few pivots to make.
PDHG_OPTIMAL = 1e-6
# A run that stalls is soon given up under the first error, and is of no use over the second.
PDHG_NEAR = 1e-4
PDHG_USABLE = 1e-3
# Single precision reaches no smaller relative error in the conditions of optimality.
PDHG_CONVERGED = 1e-4
# A smaller relative perturbation would be lost in the round-off.
PDHG_PERTURBATION = 1e-3
# This share of the mean eigenvalue is added, so that whitening does not magnify round-off.
PDHG_RIDGE = 1e-6

# ---- The interior point. Errors are relative, on a problem whose typical cost and bound are 1.

# It stops at these residuals and this gap.
INTERIOR_OPTIMAL = 1e-8
# From here on a few idle iterations end it, since crossover makes up the rest.
INTERIOR_NEAR = 1e-6
# Crossover from a worse point is no faster than a cold simplex.
INTERIOR_USABLE = 1e-2
# δ starts at the first and grows up to the second while the factorisation fails; ρ grows alike.
INTERIOR_REGULARISATION = 1e-10
MOST_INTERIOR_REGULARISATION = 1e-3
# The diagonal of the normal equations grows by this share, which outweighs their round-off.
CHOLESKY_SHIFT = 1e-14
# It also grows by this much in the sparse form, for the sake of an equality without entries.
LEAST_SHIFT = 1e-30
# This stands for the Θ of a fixed column, where its inverse is needed.
FIXED_THETA = 1e-100
# Rows or columns whose random projections agree to this share are compared entry by entry.
SAME_PROJECTION = 1e-11

# ---- Crossover, on the scaled problem

# A smaller distance from a bound, or a smaller reduced cost, is not worth a push.
CROSSOVER_ZERO = 1e-9
# A variable with a smaller reduced cost may be basic at the optimum, though it looks nonbasic.
CROSSOVER_DOUBTFUL_COST = 1e-4
# A smaller entry would be a poor pivot, so it does not match its column to its row.
CROSSOVER_MATCHED_ENTRY = 1e-3
# The starting basis drops a column with no larger pivot, since pushes need accurate solves.
CROSSOVER_SINGULAR_PIVOT = 1e-4
# Weights are clipped to this range, so that the round-off in a heavy column outweighs no other.
CROSSOVER_WEIGHT_RANGE = (1e-5, 1e3)
# A smaller entry of the tableau does not block a push. The simplex mends what that leaves.
CROSSOVER_PIVOT = 1e-6
# A push may overstep by this share of a tolerance, for a larger pivot. The errors add up.
CROSSOVER_HARRIS_SHARE = 0.1

# ---- The network simplex

# Potentials and flows are sums along paths, and may be off by this share of their terms.
NETWORK_ROUND_OFF = 1e-14

# ---- Certificates. Each of the first five is half of what the manual promises, to leave room for a
# user's own check.

# A violation may be this, times 1 + the size of the value or of the row.
CERTIFICATE_PRIMAL = 5e-7
# A dual that points at an infinite bound may be this, times 1 + the largest cost.
CERTIFICATE_DUAL = 5e-7
# The dual bound may miss the objective by this share.
CERTIFICATE_GAP = 5e-6
# With the largest of y at 1, smaller entries of y, and of Aᵀ y, may point at an infinite bound.
FARKAS_MULTIPLIER = 5e-10
FARKAS_COMBINATION = 5e-8
# A strict proof has this share of the first three: the default tolerances, on unscaled data.
STRICT_CERTIFICATE = 0.2
# A sum may lose this share of the size of its terms.
SUM_ROUND_OFF = 1e-15
# In a strict proof, a violation or a wrong sign is under this share of its row's or column's terms.
STRICT_ERROR = 2e-7
# So is what a ray or a Farkas vector leaves uncancelled, under this share.
STRICT_RAY_ERROR = 1e-9
# The simplex's Farkas vector must rule out every point up to so many times the size of its last.
FARKAS_REACH = 2.0
# A direction of diverging iterates must rule out every point up to so many times the usual size.
IMPLAUSIBLE_SIZE = 1e6
# Entries under one of these shares of a vector's largest may be zeroed, if that mends a proof.
NOISE_LEVELS = (0.0, 1e-15, 1e-13, 1e-11)
# No larger cost or bound is taken for round-off in the data.
DATA_ROUND_OFF = 2e-13
# A dual over this share of the largest cost may hide a ray if it points at an infinite bound.
DUAL_NOISE = 1e-12
# An exact proof overturns a verdict only by this share of its terms, since the data are rounded.
DECISIVE_MARGIN = 1e-11

# ---- Presolve

# A few operations in a row err by this share.
PRESOLVE_ROUND_OFF = 2e-15
# A sum this small beside its terms stands for zero.
PRESOLVE_CANCELLATION = 1e-12
# No larger remainder of a division is taken for round-off.
LARGEST_NOISY_REMAINDER = 1e-9
# Euclid's algorithm on floats ends at a remainder under this share.
EUCLID_REMAINDER = 1e-9
# Propagation makes no smaller step, which ends a chain of ever smaller ones.
LEAST_BOUND_TIGHTENING = 1e-3
# Nor does it make a step under this share of a wide range, in presolve or in the search.
LEAST_TIGHTENING_SHARE = 0.05
# A larger implied bound would swamp the other terms of its rows. Presolve's bounds stay in the
# problem and move into its sides, so it is ten times as strict as the search.
LARGEST_IMPLIED_BOUND = 1e8
LARGEST_PRESOLVED_BOUND = LARGEST_IMPLIED_BOUND / 10
# An LP's implied bound is relaxed by this share of the implied range.
IMPLIED_BOUND_SHARE = 0.01
# An implied bound is relaxed by this much more, so that it cannot be active at an optimum.
IMPLIED_BOUND_GAP = 1e-3
# A smaller relative change of a coefficient is noise, or not worth a reduction.
LEAST_COEFFICIENT_TIGHTENING = 1e-4
# Round-off in a big-M row may leave this much on an integer that postsolve restores.
POSTSOLVE_INTEGRALITY = 1e-4
# A row proves infeasibility only if it is missed by this many times what presolve overlooks.
BEYOND_DOUBT = 200.0
# A column is not fixed at a larger bound by choice, since it would swamp the sides of its rows.
LARGEST_FIXED_VALUE = 1e8
# A substitution in an integer problem errs by about 1e-16 times the terms that it creates.
LARGEST_MOVED_TERM = 1e7
LARGEST_MOVED_COST = 1e9
# An error in the objective counts this much beside one in a row.
COST_ERROR_WEIGHT = 0.01
# A substitution is stable if its pivot is this share of the largest entry of its row or column.
SUBSTITUTION_PIVOT_SHARE = 0.01
# Combining two rows or columns magnifies errors by their ratio, so it may be no wider.
WIDEST_PARALLEL_RATIO = 1e6
# A dependent row inherits the others' errors, so its multiplier must be this share of the largest.
LEAST_DEPENDENT_MULTIPLIER = 0.1

# ---- Branch-and-cut: points and bounds

# A point may miss a row by these shares of its integer terms and of 1 + its continuous terms.
ACCEPTED_INTEGER_SHARE = 1e-15
ACCEPTED_CONTINUOUS_SHARE = 1e-6
# The second is only this while an LP could still improve the continuous values.
UNSOLVED_CONTINUOUS_SHARE = 1e-11
# Objectives this close are equal. It shrinks with the costs, if those are under 1.
ABSOLUTE_GAP = 1e-6
# A scaled cost is an integer if it errs by no larger share.
INTEGRAL_COST_ERROR = 1e-13
# Beyond its own rounding it may err by no more than this, or huge costs would all pass.
NEGLIGIBLE_COST = 1e-9
# Where objectives come in steps, the cutoff leaves this share of a step for errors in a bound.
OBJECTIVE_STEP_MARGIN = 1e-3
# The costs' own errors must add up to less than this share of a step, well within that margin.
OBJECTIVE_STEP_DRIFT = 1e-4
# The objective of a node's LP errs by the first share, or by the second if it was verified.
LP_OBJECTIVE_ERROR = 1e-10
VERIFIED_LP_OBJECTIVE_ERROR = 2e-15
# So does the objective of a point, by these shares.
POINT_OBJECTIVE_ERROR = 1e-9
VERIFIED_POINT_OBJECTIVE_ERROR = 1e-14
# A polished point may be worse by this share: the other gained that by missing its rows a little.
POLISHING_LOSS = 1e-7
# With a larger `mip_gap`, the relative error of an LP's objective does not matter.
GAP_THAT_NEEDS_VERIFYING = 1e-8
# A reduced cost under this share of the absolute gap is not worth a pivot.
NEGLIGIBLE_REDUCED_COST = 1e-3
# A node whose verified bound falls short of its LP's is solved again with this dual tolerance.
FINE_DUAL_TOLERANCE = 1e-10
# A double-double sum errs by this share of its terms.
DOUBLE_DOUBLE_ERROR = 1e-29
# A reduced cost under this share of its terms stands for zero.
CANCELLED_REDUCED_COST = 1e-15
# An entry of a Farkas row under this share of its largest basic entry stands for zero.
FARKAS_RESIDUAL_SHARE = 1e-6
# A Farkas proof must exceed this share of each side, since the sides are rounded data.
FARKAS_ROW_MARGIN = 4e-15
# Iterative refinement of a vertex ends at a smaller step.
REFINEMENT_STEP = 1e-9
# The simplex overlooks a smaller error in a side anyway.
LEAST_SIDE_ERROR = 1e-9
# A bound change that moves no row and no objective by more than this changes nothing.
NEGLIGIBLE_PROPAGATION = 1e-9
# A continuous bound moves by no less, unless that fixes it, so that propagation ends.
LEAST_CONTINUOUS_TIGHTENING = LEAST_BOUND_TIGHTENING
# The debug solution may miss a row by these shares of 1 + its continuous, and its integer, terms.
DEBUG_TOLERANCE = 1e-6
DEBUG_ROUND_OFF = 4e-15

# ---- Branch-and-cut: indicators and lazy rows

# An indicator's slack of this size counts as zero. A point that is kept has it exactly zero.
ZERO_SLACK = DEFAULT_TOLERANCE
# From this M on, the tolerance on a binary would let a big-M row be missed by a whole unit.
LARGEST_BIG_M = 1e6
# A propagated bound carries a margin for round-off of less than this share.
IMPLIED_BOUND_NOISE = 1e-12
# An entry of a ray under this share of its largest stands for zero.
RAY_NOISE = 1e-12
# Terms of a lazy row on one column cancel if their sum is under this share of their sizes.
CANCELLED_ENTRY = 1e-15
# A point violates a lazy row that it misses by this, plus the share below of its continuous terms.
LAZY_ROW_VIOLATION = 1e-7
LAZY_ROW_SHARE = 1e-11

# ---- Branch-and-cut: branching and cuts

# In the product score a gain counts as at least this share of the mean, so a zero hides nothing.
LEAST_BRANCHING_GAIN = 1e-6
# Cutoffs and inferences weigh so little in the score that they only break ties.
BRANCHING_TIE_WEIGHT = 1e-4
# A vertex this near to integers is taken as their optimum without a check of the rows.
WHOLE_VERTEX = 1e-12
# A smaller scaled reduced cost counts as zero in the measure of a node's degeneracy.
DEGENERATE_REDUCED_COST = 1e-6
# An inequality that explains a conflict stays violated by this share of the size of its terms.
EXPLANATION_ROUND_OFF = 1e-9
# This is added to each distance from an integer, so that weights still rank integral columns.
LEAST_FRACTIONALITY = 1e-20
# A round of cuts that raises the bound by a smaller share has made no progress.
ROOT_BOUND_ROUND_OFF = 1e-7
# A separator takes a value that is nearer than this to a bound for the bound.
OFF_BOUND = 1e-6
# Two bounds whose distances from a value differ by less are equally near.
BOUND_DISTANCE_TIE = 1e-9
# A cut must lie this far from the LP solution, or the simplex would hardly move.
LEAST_EFFICACY = 1e-5
# Another divisor must raise the efficacy by this factor, so that round-off decides no tie.
EFFICACY_GAIN = 1.0 + 1e-6
# A clique or an implied bound that is violated by less is not worth a row.
LEAST_CLIQUE_VIOLATION = 1e-3
# A cover must exceed the capacity by this share, or a feasible point could be cut off.
COVER_EXCESS = 1e-6
# A term under this share of a cut's largest is relaxed away, to keep the LP well conditioned.
SMALL_CUT_TERM = 1e-5
# A cut whose largest coefficient is smaller, as derived, consists of round-off.
LEAST_CUT_SIZE = 1e-6
# The right side of each cut is relaxed by this share.
CUT_SAFETY = 1e-11
# A scaled coefficient this near to an integer is rounded, and the side pays for the change.
INTEGRAL_CUT_COEFFICIENT = 1e-9
# A cut's squared norm starts from this, so that no efficacy divides by zero.
LEAST_CUT_NORM = 1e-12
# A multiplier that adds less than this to any entry of a tableau row is left out.
GOMORY_NEGLIGIBLE = 1e-10
# An unbounded column cannot pay for a dropped entry, so it may lose only this share.
GOMORY_ROUND_OFF = 1e-13
# Any smaller entry of an aggregated row stands for zero, as `STORED_ZERO` does.
SMALLEST_CUT_ENTRY = 1e-50
# An entry this small beside its last term is dropped, and the side pays for it.
CUT_CANCELLATION = 1e-14
# Round-off on an unbounded column is weighed as if it could reach this multiple of its size so far.
UNBOUNDED_REACH = 1e3
# Shifting a knapsack to its bounds by more than this multiple of its largest entry drowns digits.
LARGEST_KNAPSACK_SHIFT = 1e7
# Rounding a right side that is nearer to an integer gives a weak or a badly scaled cut.
LEAST_CUT_FRACTION = 0.005
# The fractional part of a larger quotient is unreliable.
LARGEST_MIR_QUOTIENT = 1e6
# A tableau row whose scaled multipliers differ by a larger factor gives a badly scaled cut.
GOMORY_SPAN = 1e6

# ---- The sparse factorisation of the interior point

# A pivot under this share of its terms is round-off, and is replaced by the second share of them.
LOST_PIVOT = 1e-15
REPLACED_PIVOT = 1e-10

# ---- Reformulations of special constraints.

# A larger bound on a slack is left out: it would say little, and its sum has lost digits.
LARGEST_SLACK_BOUND = 1e9
# A row ties a member of a special ordered set to its binaries only if its bound is this small.
LARGEST_SET_LINK = 1e4
# Neighbouring slopes that differ by a smaller share differ by round-off, and make no kink.
SLOPE_ROUND_OFF = 1e-13

# ---- Batches. These are tighter than the main solver's, which takes over any problem that misses
# them.

# A sum under this share of its terms is zero.
BATCH_ROUND_OFF = 1e-13
# These three match the primal, dual and pivot tolerances, on a tableau whose largest cost is 1.
BATCH_PRIMAL = 1e-9
BATCH_DUAL = 1e-11
BATCH_PIVOT = 1e-9
# A smaller entry of a certificate is round-off.
BATCH_NOISE = 1e-11
# Costs move by this much, which breaks the ties of the dual ratio test.
BATCH_PERTURBATION = 1e-6
# A proof may miss a row, or the objective, by this share of its terms.
BATCH_PROOF = 1e-8
# A sum under this share of its terms may point at an infinite bound, up to the second number.
BATCH_CANCELLATION = 1e-9
BATCH_LARGEST_CANCELLATION = 1e-7
# A narrower proof that there is no optimum is left to the main solver.
BATCH_MARGIN = 1e-6

# What is shown to the user, and the analysis of an optimum.
SHOWN_ROUND_OFF = 1e-12  # Next to the terms that it is the sum of, a smaller result is shown as 0.
SHOWN_NOISE = 1e-11  # Next to the largest of its vector, a smaller entry may be round-off...
SHOWN_SHARE = 1e-9  # ... unless it makes up this share of some row, or of some reduced cost.
TABLEAU_ROUND_OFF = 1e-10  # A smaller entry of the tableau, in natural units, limits no range.
PARAMETRIC_TIE = 1e-10  # A step of the parameter that is a smaller share of it is no step.
ON_TANGENT = 1e-9  # An objective this near a line, next to its terms, lies on it.
SAME_SLOPE = 1e-9  # Two pieces of a curve whose slopes agree this well have no kink between them.
# An optimum is met only within the tolerances, so a row that holds it exactly may be infeasible.
LEXICOGRAPHIC_ALLOWANCES = (0.0, 1e-9, 1e-6)
