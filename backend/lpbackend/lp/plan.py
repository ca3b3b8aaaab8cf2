"""From the options and the shape of a problem to a plan: the engine, device and method."""

from __future__ import annotations

from dataclasses import dataclass

from lpbackend.algebra.dense_inverse import build as dense
from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.algebra.tableau import build as tableau
from lpbackend.calibration.cost_model import FULL_DENSITY
from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.gpu.devices import CPU, resolve_device, start_device, waiter
from lpbackend.lp.placement import default_threshold
from lpbackend.simplex.timing import Stopwatch
from lpbackend.start._crash import needs_no_phase_one
from lpbackend.start._pdhg.start import is_worth_guessing

LEAST_DENSE_ENTRIES = 1000  # a smaller problem is solved before the dense engine is set up
# Below FULL_DENSITY, LU factors still fill up when even the shorter lines of A have many entries.
LEAST_FILLING_DENSITY = 0.02
LEAST_FILLING_LINE = 9.5
LEAST_GUESSED_ENTRIES = 4500
STRUCTURED_SHARE = 0.7  # of the cells of A: presolve leaves more of a matrix without structure
LEAST_PRIMAL_ROWS = 100  # with fewer, looking at the start costs more than the choice gains
MOST_PRIMAL_WIDTH = 3  # columns for each row
SCANS_BASIC_VALUES = ("dual_pricing", "primal_ratio_test")  # the other two scan all variables


@dataclass(slots=True)
class Plan:
    """The choices for one solve. `method` is that of a cold start."""

    options: Options
    engine: str
    device: str
    method: str
    reason: str
    row_count: int
    column_count: int
    is_structured: bool = False  # then few pivots will do, and a guess is not worth its time
    stopwatch: Stopwatch | None = None

    def placement(self, role: str) -> str:
        """Return where a step such as "dual_pricing" runs."""
        step = role.partition("_")[2]
        wanted: str = getattr(self.options, f"{step}_on")
        if wanted != "auto":
            return wanted
        if self.device == CPU:
            return "host"
        threshold = getattr(self.options, f"{step}_threshold")
        if threshold is None:
            threshold = default_threshold(step, self.device)
        length = self.row_count + self.column_count * (role not in SCANS_BASIC_VALUES)
        return "device" if length >= threshold else "host"

    def tensors_on(self) -> str | None:
        """Return the device of a dense algebra's tensors, or None if it works on NumPy arrays."""
        return self.device if self.device != CPU or _asks_for_tensors(self.options) else None


def make_plan(program: Program, options: Options) -> Plan:
    matrix = program.matrix
    engine, reason = _choose_engine(matrix, options)
    is_on_card = engine != "sparse" and may_start_on_card(options.device, options)
    device = start_device(options.device) if is_on_card else CPU
    if device != CPU and options.device == "auto":
        require_room(matrix, options, engine, device)
    method = options.method
    if method == "auto":
        is_cold_and_sparse = engine == "sparse" and options.basis is None
        method = "primal" if is_cold_and_sparse and _suits_primal(program) else "dual"
        reason += ", and the start is feasible" if method == "primal" else ""
    plan = Plan(options, engine, device, method, reason, matrix.row_count, matrix.column_count)
    if options.time_steps:
        plan.stopwatch = Stopwatch(waiter(device))
    return plan


def plan_after_presolve(program: Program, plan: Plan) -> Plan:
    reduced = make_plan(program, plan.options)
    size = reduced.row_count * reduced.column_count
    has_shrunk = size < STRUCTURED_SHARE * plan.row_count * plan.column_count
    reduced.is_structured = has_shrunk and _density(program.matrix) < FULL_DENSITY
    return reduced


def _suits_primal(program: Program) -> bool:
    """From a feasible start the primal needs fewer pivots, unless it has many columns to move."""
    rows, columns = program.matrix.row_count, program.matrix.column_count
    has_the_shape = rows >= LEAST_PRIMAL_ROWS and columns <= MOST_PRIMAL_WIDTH * rows
    return has_the_shape and needs_no_phase_one(program)


def _choose_engine(matrix: Matrix, options: Options) -> tuple[str, str]:
    names_a_card = options.device != "auto" and resolve_device(options.device) != CPU
    if options.engine == "sparse" and (names_a_card or _asks_for_a_device_step(options)):
        raise ModelError(
            'engine="sparse" runs on the CPU alone. For a GPU use engine="dense", which keeps '
            "a sparse matrix sparse there."
        )
    if options.engine != "auto":
        return options.engine, "it was asked for"
    if names_a_card or _asks_for_tensors(options):
        return "dense", "only this engine runs on tensors"
    if matrix.nonzero_count < LEAST_DENSE_ENTRIES:
        return "sparse", "the problem is small"
    reason = f"{_density(matrix):.2%} of the matrix is nonzero"
    return "dense" if _has_full_factors(matrix) else "sparse", reason


def may_start_on_card(device: str, options: Options) -> bool:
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


def require_room(matrix: Matrix, options: Options, engine: str, card: str) -> None:
    """Raise `DeviceError` unless the card has the memory for the largest possible basis."""
    needed = dense.most_bytes(matrix, True)
    if engine == "tableau":
        needed = tableau.most_bytes(matrix, options.tableau == "full", True)
    arrays_on(card).require(matrix, needed, f"{engine} engine")


def _asks_for_a_device_step(options: Options) -> bool:
    return options.pricing_on == "device" or options.ratio_test_on == "device"


def _asks_for_tensors(options: Options) -> bool:
    return options.arrays == "torch" or _asks_for_a_device_step(options)


def _has_full_factors(matrix: Matrix) -> bool:
    line = matrix.nonzero_count / max(matrix.row_count, matrix.column_count, 1)
    has_long_lines = line >= LEAST_FILLING_LINE
    return _density(matrix) >= (LEAST_FILLING_DENSITY if has_long_lines else FULL_DENSITY)


def _density(matrix: Matrix) -> float:
    return matrix.nonzero_count / max(matrix.row_count * matrix.column_count, 1)


def stored_matrix(matrix: Matrix, plan: Plan) -> Matrix:
    """Return the matrix in the form in which the dense engine should hold it."""
    if _density(matrix) < FULL_DENSITY:
        return matrix.to_sparse()
    keeps_its_form = plan.device != CPU and plan.options.engine != "auto"
    if keeps_its_form or isinstance(matrix, DenseMatrix):
        return matrix
    Arrays().require(matrix, 8 * matrix.row_count * matrix.column_count)
    return matrix.to_dense()


def will_guess(program: Program, plan: Plan) -> bool:
    """Say whether a cold start guesses its basis: not if the user is steering the pivots.

    A limit steers nothing, but one of zero iterations is reached before any work begins.
    """
    options = plan.options
    is_steered = (options.method, options.pricing) != ("auto", "auto")
    names_a_card = plan.device != CPU and options.device != "auto"
    if plan.engine != "dense" or is_steered or options.iteration_limit == 0:
        return False
    if names_a_card or _asks_for_tensors(options) or plan.is_structured:
        return False
    matrix = program.matrix
    is_large = matrix.nonzero_count >= LEAST_GUESSED_ENTRIES
    return is_large and _has_full_factors(matrix) and is_worth_guessing(matrix)
