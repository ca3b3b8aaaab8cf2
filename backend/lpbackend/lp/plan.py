"""From the options and the shape of a problem to a plan: the engine, device and method.

The thresholds of each choice are in `core.thresholds`. `hedge` may change the method on the way.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from lpbackend.algebra.dense_inverse import build as dense
from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.algebra.tableau import build as tableau
from lpbackend.core import thresholds
from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.options import METHOD, Options
from lpbackend.core.program import Program
from lpbackend.core.registry import START_METHODS
from lpbackend.gpu.devices import CPU, free_bytes, resolve_device, start_device, waiter
from lpbackend.lp.placement import default_threshold
from lpbackend.simplex.host_steps import find_rule
from lpbackend.simplex.timing import Stopwatch
from lpbackend.start._crash import needs_no_phase_one
from lpbackend.start._outline import outline_of
from lpbackend.start.base import StartMethod
from lpbackend.start.network.method import NetworkMethod, is_network
from lpbackend.start.pdhg.method import Pdhg, PdhgStart
from lpbackend.start.pdhg.suitability import guess_may_pay_on_gpu, pdhg_may_pay, work_before_pdhg

SCANS_BASIC_VALUES = ("dual_pricing", "primal_ratio_test")  # The other two scan all variables.


class StartChoice(NamedTuple):
    """The start method of a cold solve, and why it was chosen."""

    name: str
    method: StartMethod
    reason: str

    @property
    def reported_name(self) -> str | None:
        """It is for `stats.method`. The dense engine's PDHG start counts as part of the simplex."""
        return None if self.name == GUESS else self.name


GUESS = "PDHG"
SPARSE_GPU_START = StartChoice("pdhg", Pdhg(), "a GPU was asked for, and the matrix is sparse")
DENSE_START = StartChoice(GUESS, PdhgStart(), "the matrix is large and its factors are full")
NETWORK_START = StartChoice("network", NetworkMethod(), "the matrix is that of a network")


@dataclass(slots=True)
class Plan:
    """The choices for one solve. `method` and `start` are those of a cold start.

    The simplex runs on `device`, and a start method where `starts_on` says.
    """

    options: Options
    engine: str
    device: str
    method: str
    reason: str
    row_count: int
    column_count: int
    starts_on: str = CPU
    start: StartChoice | None = None
    stopwatch: Stopwatch | None = None
    work_before_pdhg: float = 0.0  # If positive, the PDHG start waits for the simplex to do this.

    @property
    def estimates_weights(self) -> bool:
        """The sparse engine computes a row cheaply, so it corrects each edge weight when used."""
        return self.engine != "sparse"

    def placement(self, role: str) -> str:
        """Return where a step such as "dual_pricing" runs."""
        method, step = role.split("_", 1)
        wanted: str = getattr(self.options, f"{step}_on")
        if wanted == "host" or (wanted == "auto" and self.device == CPU):
            return "host"
        name = getattr(self.options, step)
        if not find_rule(role, name).has_gpu_version(method):
            if wanted == "device":
                raise ModelError(f"{step}={name!r} has no GPU version. Use {step}_on='host'.")
            return "host"
        if wanted == "device":
            return wanted
        threshold = getattr(self.options, f"{step}_threshold")
        if threshold is None:
            threshold = default_threshold(step, self.device)
        length = self.row_count + self.column_count * (role not in SCANS_BASIC_VALUES)
        return "device" if length >= threshold else "host"

    def tensors_on(self) -> str | None:
        """Return the device of a dense algebra's tensors, or None if it works on NumPy arrays."""
        if self.engine == "sparse":
            return None
        return self.device if self.device != CPU or _asks_for_tensors(self.options) else None

    def after_presolve(self, reduced: Program) -> Plan:
        size = reduced.matrix.row_count * reduced.matrix.column_count
        has_shrunk = size < thresholds.STRUCTURED_SHARE * self.row_count * self.column_count
        is_structured = has_shrunk and _density(reduced.matrix) < thresholds.FULL_DENSITY
        return make_plan(reduced, self.options, is_structured)


def make_plan(program: Program, options: Options, is_structured: bool = False) -> Plan:
    """Decide each `auto`. A structured problem needs few pivots, so PDHG is not worth its time."""
    matrix = program.matrix
    engine, reason = _choose_engine(program, options)
    is_on_gpu = engine != "sparse" and may_start_on_gpu(options.device, options)
    device = start_device(options.device) if is_on_gpu else CPU
    if device != CPU and options.device == "auto":
        require_room(matrix, options, engine, device)
    shape = matrix.row_count, matrix.column_count
    plan = Plan(options, engine, device, options.method, reason, *shape, starts_on=device)
    if engine == "sparse" and _names_a_gpu(options) and _starts_on_gpu(matrix, options):
        plan.starts_on = start_device(options.device)
    plan.start = _choose_start(program, plan, is_structured)
    if plan.start is not None:
        plan.method = "dual" if plan.start is DENSE_START else plan.start.name
    elif options.method == "auto":
        is_cold_and_sparse = engine == "sparse" and options.basis is None
        plan.method = "primal" if is_cold_and_sparse and _suits_primal(program) else "dual"
        plan.reason += ", and the start is feasible" if plan.method == "primal" else ""
    if options.time_steps:
        plan.stopwatch = Stopwatch(waiter(device))
    return plan


def _suits_primal(program: Program) -> bool:
    """From a feasible start the primal needs fewer pivots, unless it has many columns to move."""
    rows, columns = program.matrix.row_count, program.matrix.column_count
    is_narrow = columns <= thresholds.MOST_PRIMAL_WIDTH * rows
    return rows >= thresholds.LEAST_PRIMAL_ROWS and is_narrow and needs_no_phase_one(program)


def _choose_engine(program: Program, options: Options) -> tuple[str, str]:
    names_a_gpu = _names_a_gpu(options)
    needs_a_gpu = (names_a_gpu and options.method != "pdhg") or _asks_for_a_device_step(options)
    if options.engine == "sparse" and needs_a_gpu:
        raise ModelError(
            'engine="sparse" runs on the CPU alone. For a GPU use engine="dense", which keeps '
            'a sparse matrix sparse there, or method="pdhg".'
        )
    if options.engine != "auto":
        return options.engine, "it was asked for"
    if names_a_gpu and _leaves_pivots_to_the_cpu(program, options):
        return "sparse", "a dense inverse on the GPU would not fit, or would not pay"
    if names_a_gpu or _asks_for_tensors(options):
        return "dense", "only this engine runs on tensors"
    return _engine_on_the_cpu(program.matrix)


def _engine_on_the_cpu(matrix: Matrix) -> tuple[str, str]:
    if matrix.nonzero_count < thresholds.LEAST_DENSE_ENTRIES:
        return "sparse", "the problem is small"
    reason = f"{_density(matrix):.2%} of the matrix is nonzero"
    if not _has_full_factors(matrix):
        return "sparse", reason
    if _density(matrix) <= thresholds.MOST_FRAMED_DENSITY and outline_of(matrix).is_framed:
        return "sparse", "most columns are slack-like"
    return "dense", reason


def _names_a_gpu(options: Options) -> bool:
    return options.device != "auto" and resolve_device(options.device) != CPU


def _leaves_pivots_to_the_cpu(program: Program, options: Options) -> bool:
    """Say so of a large sparse LP on a named GPU, unless the user asks for pivots on that GPU."""
    matrix, is_steered = program.matrix, options.method in ("primal", "dual")
    if is_steered or options.pricing != "auto" or _asks_for_tensors(options):
        return False
    if program.integer is not None or _engine_on_the_cpu(matrix)[0] != "sparse":
        return False
    if min(matrix.row_count, matrix.column_count) >= thresholds.LEAST_UNPAID_INVERSE:
        return True
    is_large = matrix.nonzero_count >= thresholds.LEAST_START_ENTRIES
    return is_large and dense.most_bytes(matrix, True) > free_bytes(start_device(options.device))


def _starts_on_gpu(matrix: Matrix, options: Options) -> bool:
    """Beside the sparse engine, a GPU runs PDHG, or the interior point on a dense core."""
    if options.method == "interior":
        return outline_of(matrix).has_dense_core
    return options.method == "pdhg" or (options.method == "auto" and options.basis is None)


def may_start_on_gpu(device: str, options: Options) -> bool:
    """device="auto" starts on the CPU, and may move later (see `handover`), unless a step asks."""
    if device == "auto":
        return options.arrays != "numpy" and _asks_for_a_device_step(options)
    return device != CPU


def arrays_on(tensor_device: str | None) -> Arrays:
    """Return where a dense algebra works: on tensors of a device, or else on NumPy arrays."""
    if tensor_device is None:
        return Arrays()
    from lpbackend.gpu.arrays import TensorArrays

    return TensorArrays(tensor_device)


def require_room(matrix: Matrix, options: Options, engine: str, gpu: str) -> None:
    """Raise `DeviceError` unless the GPU has the memory for the largest possible basis."""
    needed = dense.most_bytes(matrix, True)
    if engine == "tableau":
        needed = tableau.most_bytes(matrix, options.tableau == "full", True)
    arrays_on(gpu).require(matrix, needed, f"{engine} engine")


def _asks_for_a_device_step(options: Options) -> bool:
    return options.pricing_on == "device" or options.ratio_test_on == "device"


def _asks_for_tensors(options: Options) -> bool:
    return options.arrays == "torch" or _asks_for_a_device_step(options)


def _has_full_factors(matrix: Matrix) -> bool:
    length = matrix.nonzero_count / max(matrix.row_count, matrix.column_count, 1)
    if length >= thresholds.LEAST_FILLING_LENGTH:
        return _density(matrix) >= thresholds.LEAST_FILLING_DENSITY
    return _density(matrix) >= thresholds.FULL_DENSITY


def _density(matrix: Matrix) -> float:
    return matrix.nonzero_count / max(matrix.row_count * matrix.column_count, 1)


def stored_matrix(matrix: Matrix, plan: Plan) -> Matrix:
    """Return the matrix in the form in which the dense engine should hold it."""
    if _density(matrix) < thresholds.FULL_DENSITY:
        return matrix.to_sparse()
    keeps_its_form = plan.device != CPU and plan.options.engine != "auto"
    if keeps_its_form or isinstance(matrix, DenseMatrix):
        return matrix
    Arrays().require(matrix, 8 * matrix.row_count * matrix.column_count)
    return matrix.to_dense()


def _choose_start(program: Program, plan: Plan, is_structured: bool) -> StartChoice | None:
    """Return the method that was named, or else the lowest bidder, or else PDHG where it pays."""
    options, matrix = plan.options, program.matrix
    if names_a_start_method(options):
        return StartChoice(options.method, START_METHODS[options.method], "it was asked for")
    if plan.engine == "sparse" and plan.starts_on != CPU and options.iteration_limit != 0:
        if outline_of(matrix).has_dense_core:
            return StartChoice("interior", START_METHODS["interior"], "the core is dense")
        return SPARSE_GPU_START
    if _suits_network_simplex(program, plan):
        return NETWORK_START
    if not _is_free_to_choose(program, options):
        return None
    if bidder := _lowest_bidder(program, plan):
        return bidder
    if plan.engine != "dense" or is_structured:
        return None
    if plan.device != CPU:
        may_pay = _has_full_factors(matrix) and guess_may_pay_on_gpu(program, plan.device)
        return DENSE_START if may_pay else None
    if plan.tensors_on() is not None:
        return None
    if not (_has_full_factors(matrix) and pdhg_may_pay(matrix, outline_of(matrix))):
        return None
    plan.work_before_pdhg = work_before_pdhg(program)
    return None if plan.work_before_pdhg else DENSE_START


def _suits_network_simplex(program: Program, plan: Plan) -> bool:
    """It wins on far smaller problems than the other methods do, and also from a given basis."""
    options, entries = plan.options, program.matrix.nonzero_count
    is_cold = options.basis is None
    if entries < (
        thresholds.LEAST_NETWORK_ENTRIES if is_cold else thresholds.LEAST_WARM_NETWORK_ENTRIES
    ):
        return False
    if not options.method == options.pricing == options.ratio_test == "auto" or options.time_steps:
        return False
    if options.engine not in ("auto", "sparse") or plan.tensors_on() is not None:
        return False
    return options.iteration_limit != 0 and is_network(program.matrix)


def _is_free_to_choose(program: Program, options: Options) -> bool:
    """Say whether the solve is cold and large enough, and the user is not steering the pivots.

    A limit steers nothing, but one of zero iterations is reached before any work begins.
    """
    if program.matrix.nonzero_count < thresholds.LEAST_START_ENTRIES or options.basis is not None:
        return False
    return options.method == options.pricing == "auto" and options.iteration_limit != 0


def may_hedge(program: Program, plan: Plan) -> bool:
    """Whoever asks for a tableau, CPU tensors or the times of steps wants to see pivots."""
    if not _is_free_to_choose(program, plan.options) or plan.options.time_steps:
        return False
    is_network_start = plan.start is NETWORK_START
    return not is_network_start and plan.engine != "tableau" and plan.tensors_on() != CPU


def _lowest_bidder(program: Program, plan: Plan) -> StartChoice | None:
    lowest, choice = 1.0, None
    for name in START_METHODS.names():
        bid = START_METHODS[name].bid(program, plan.options, plan.device)
        if bid is not None and bid.share < lowest:
            lowest, choice = bid.share, StartChoice(name, START_METHODS[name], bid.reason)
    return choice


def names_a_start_method(options: Options) -> bool:
    return options.method not in METHOD.words


def is_worth_presolving(program: Program, plan: Plan) -> bool:
    if not plan.options.presolve or (plan.start and plan.start.method.runs_before_presolve):
        return False
    if plan.row_count < thresholds.LEAST_PRESOLVED_ROWS:
        return False
    is_before_pdhg = plan.start is DENSE_START or plan.work_before_pdhg > 0.0
    most_density = thresholds.FULL_DENSITY if is_before_pdhg else thresholds.MOST_PRESOLVED_DENSITY
    if program.matrix.nonzero_count > most_density * plan.row_count * plan.column_count:
        return False
    if program.matrix.nonzero_count < thresholds.LEAST_CORE_ENTRIES:
        return True
    outline = outline_of(program.matrix)
    return not outline.has_dense_core or outline.core_density <= thresholds.MOST_PRESOLVED_DENSITY
