"""Every threshold by which an `auto` option decides, with its reason.

`lp.plan` and `lp.hedge` apply those of the CPU, and `lp.placement` and `lp.handover` the GPU's. All
are sizes and counts, never times on a clock, so that a solve repeats. None can change an answer.
"""

# ---- The engine: sparse LU factors or a dense inverse. `python -m benchmarks engines` tests these.

# With fewer nonzeros, a problem is solved before the dense engine is set up.
LEAST_DENSE_ENTRIES = 1000
# From this share of nonzeros on, a full array is faster than lists of entries.
FULL_DENSITY = 0.2
# LU factors fill up from this density on already, if both rows and columns average so many entries.
LEAST_FILLING_DENSITY = 0.02
LEAST_FILLING_LENGTH = 9.5
# Slack-like columns make a matrix sparse around a dense core. A core with fewer entries is ignored.
LEAST_CORE_ENTRIES = 20_000
# In a fuller matrix they are too few to fill a basis, and from the second on too few to look for.
MOST_FRAMED_DENSITY = 0.5
ALL_CORE_DENSITY = 0.9

# ---- The method: from a feasible start the primal simplex needs fewer pivots than the dual.

# With fewer rows, looking at the start costs more than the choice gains.
LEAST_PRIMAL_ROWS = 100
# With more columns for each row, the primal has too many of them to move.
MOST_PRIMAL_WIDTH = 3

# ---- Presolve

# Fewer rows are solved in less time than presolve takes to set up.
LEAST_PRESOLVED_ROWS = 20
# A fuller matrix or core has next to nothing to remove. Before PDHG, FULL_DENSITY is the limit.
MOST_PRESOLVED_DENSITY = 0.5

# ---- Start methods, and the PDHG start of the dense engine

# With fewer nonzeros the simplex alone is too quick to beat, so no start method is asked.
LEAST_START_ENTRIES = 4500
# The network simplex repays its set-up from here on.
LEAST_NETWORK_ENTRIES = 200
# After a small edit of a smaller network the general simplex wins, since it keeps its factors.
LEAST_WARM_NETWORK_ENTRIES = 50_000
# If presolve leaves under this share of a sparse A's cells, A has structure and needs few pivots.
STRUCTURED_SHARE = 0.7
# A cold simplex that is predicted to take fewer nanoseconds ends before PDHG's first cycles do.
LEAST_PDHG_COLD_TIME = 4e6
# PDHG makes a full copy of A. Beyond so many cells, it may have only so many for each nonzero.
SMALL_PDHG_COPY = 25e6
MOST_PDHG_EXPANSION = 5
# Beyond this coherence, an effective rank of about 150, PDHG is slow and the simplex goes first.
MOST_PDHG_COHERENCE = 0.007
# Below that coherence, PDHG takes about so many nanoseconds for each cell of A.
QUICK_PDHG_WORK = 15.0
# Above it, the simplex may first take so many for each cell and unit of coherence.
WORK_PER_COHERENCE = 2000.0

# ---- The hedge: the simplex runs until it has used up an allowance of counted work

# The first checkpoint comes after so many pivots, and no two are closer.
FIRST_HEDGE_PIVOTS = 32
# No method takes over before so many nanoseconds, which its set-up and crossover would cost.
LEAST_HEDGE_ALLOWANCE = 10e6
# The simplex goes on if so many pivots for each infeasibility would take under one more allowance,
HEDGE_PIVOTS_PER_INFEASIBILITY = 10
# until it has used so many allowances.
MOST_HEDGE_OVERRUN = 2.0
# On a dense core the allowance is this share of the interior point's forecast.
DENSE_HEDGE_SHARE = 0.5
# On a sparse matrix it is this share, and the second after as many pivots as the shorter side.
SPARSE_HEDGE_SHARE = 0.5
SLOW_SPARSE_HEDGE_SHARE = 0.07
# Before so many pivots, the work that the simplex has left must be so many times the forecast.
SPARSE_HEDGE_MARGIN = 2.0
# With so many times the forecast left, the second share holds from the start.
HOPELESS_SHARE = 7.0
# Where infeasibilities do not dwindle, each is taken to need more pivots: from the first figure if
# they are few, up to the second if they are half as many as the shorter side is long.
PIVOTS_PER_INFEASIBILITY_RANGE = (8.0, 40.0)
# That estimate is made anew before the simplex's work has grown by this factor.
SPARSE_HEDGE_GROWTH = 1.3
# A simplex that seems likely to finish first is paused all the same at this share of the forecast.
MOST_SPARSE_HEDGE_SHARE = 2.0
# The interior point goes first if the pivots that cannot be avoided would cost this share of it.
INTERIOR_FIRST_SHARE = 0.7
# Mirrored rows or columns seldom divide a core by more. They are looked for only once that matters.
MOST_MIRROR_SAVING = 4.0

# ---- The CPU/GPU thresholds, until a calibration replaces them with the machine's own figures

# A step moves to the GPU at the length whose scan and copy on the host, at 4 and 8 ns an entry,
# last as long as what the move adds. For dual pricing that is 13 launches and a graph of 11
# kernels, and for the ratio test 7 launches and 25 to 70 kernels, at an assumed 7.5 and 2 µs each.
CPU_GPU_PRICING_THRESHOLD = 30_000
CPU_GPU_RATIO_TEST_THRESHOLD = 18_000
# The default cost models are rough, so an LP or a batch with fewer entries stays on the CPU.
CPU_GPU_LP_THRESHOLD = 25_000_000
CPU_GPU_BATCH_THRESHOLD = 20_000_000
# No GPU wins on fewer entries, so a smaller solve does not even open the calibration file.
CPU_GPU_LEAST_THRESHOLD = 100_000

# A start method that the default model gives so many seconds may go to a GPU with fewer entries.
CPU_GPU_METHOD_THRESHOLD = 10.0
# From this order on, passing over an inverse costs a GPU more than a pivot's launches, which alone
# outlast a sparse pivot on the CPU. A GPU then runs only the start method of a sparse LP.
LEAST_UNPAID_INVERSE = 2500

# ---- Start methods on a GPU

# The guess works as much as so many steps on the whole of A. Converging takes the second or more.
LIKELY_GUESS_STEPS = 300
LIKELY_PDHG_STEPS = 5000
# Assumed: the seconds of a method's set-up, captures and restarts there.
GPU_METHOD_SECONDS = 0.1

# ---- The handover of a running LP to a GPU

# A GPU must repay these: importing torch, and (assumed) the first call of each CUDA library.
TORCH_IMPORT_SECONDS = 3.0
CUDA_START_SECONDS = 1.5
# A good start often needs fewer pivots than the first; a GPU unpaid by the second never pays.
LEAST_HANDOVER_PIVOTS = 50
MOST_HANDOVER_PIVOTS = 10**7
# This rule of thumb for the pivots that remain is on the low side, which favours the CPU.
PIVOTS_PER_INFEASIBILITY = 2
