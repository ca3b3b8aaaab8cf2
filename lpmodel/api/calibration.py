"""Measure this machine, and predict the time of a pivot from the result."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

from lpbackend.calibration import calibration_file
from lpbackend.calibration.cost_model import (
    NEVER,
    NUMPY,
    STEPS,
    TORCH,
    CostModel,
    Sample,
    fit,
    threshold,
)
from lpbackend.calibration.default_models import PUBLISHED_GPU, TYPICAL_CORE
from lpbackend.core.errors import DeviceError, FormatError, ModelError
from lpbackend.core.options import parse_options
from lpbackend.core.result import Basis
from lpbackend.gpu.devices import CPU, may_have_gpu, start_device, visible_gpu_count
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.placement import card_pivot_seconds, pivot_size
from lpbackend.reformulation.reformulation import Reformulation
from lpmodel.api.model import Model, snapshot_of
from lpmodel.core.problem import Problem, to_program
from lpmodel.files.sink import check_writable, write_lines


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` found. Print it for a summary.

    `samples` and `models` go by place: "numpy" and "torch" on the CPU, and "cuda:N".
    `path` is the saved file, if any.
    """

    hardware: str
    path: Path | None
    samples: list[Sample] = field(repr=False)
    models: dict[str, CostModel] = field(repr=False)

    def thresholds(self, place: str) -> dict[str, int | None]:
        """Return the length from which each step is faster as tensors there; None if never."""
        if place not in self.models:
            raise ModelError(
                f"{place!r} was not measured. The places are {', '.join(self.models)}."
            )
        found = {step: threshold(self.models[NUMPY], self.models[place], step) for step in STEPS}
        return {step: None if length == NEVER else length for step, length in found.items()}

    def __str__(self) -> str:
        lines = [self.hardware]
        for place, model in self.models.items():
            own = [sample for sample in self.samples if sample.place == place]
            errors = [abs(model.seconds(s.operation, s.size) / s.seconds - 1) for s in own]
            error = statistics.median(errors)
            lines.append(f"{place}: {len(own)} measurements, fitted within {error:.0%} (median)")
            if place not in (NUMPY, TORCH):
                for step, length in self.thresholds(place).items():
                    move = (
                        "stays on the host" if length is None else f"moves from {length:,} entries"
                    )
                    lines.append(f"  {step.replace('_', ' ')} {move}")
        if set(self.models) <= {NUMPY, TORCH}:
            lines.append("No working GPU was found, so every step stays on the CPU.")
        return "\n".join([*lines, f"Saved as {self.path}" if self.path else "Not saved."])


def calibrate(*, seconds: float = 30.0, save: bool = True) -> Calibration:
    """Time the solver's operations on the CPU and on each GPU, and fit a cost model.

    The measurements stop after about `seconds`; the smallest sizes are timed in any case. Once
    saved in the user's cache folder, the model sets the thresholds of pricing and the ratio test,
    the choice of `device="auto"`, and the answers of `estimate`. Run it on an idle machine.
    """
    from lpbackend.survey.samples import survey

    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds >= 0:
        raise ModelError(f"seconds must be a number of at least 0, not {seconds!r}.")
    path = _writable_location() if save else None  # fail before the work, not after it
    cards = _working_cards(visible_gpu_count())
    first_of_kind = {name: device for device, name in reversed(cards.items())}
    samples = survey([NUMPY, TORCH, *sorted(first_of_kind.values())], seconds)
    models = fit(samples)
    if path is not None:
        named = {cards.get(place, place): model for place, model in models.items()}
        write_lines(str(path), [calibration_file.encode(named)])
    return Calibration(calibration_file.hardware(), path, samples, models)


def estimate(
    problem: Problem | Model, *, tableau: str = "condensed", basis: Basis | None = None
) -> dict[tuple[str, str], float]:
    """Predict the seconds per pivot, by `(engine, device)`, without solving.

    The prediction uses the saved calibration. For a device that has none it uses rough defaults:
    a typical core, or the published figures of one card. The time of the dense and the sparse
    engine grows with the number of basic columns, which is guessed unless a `basis` is given.
    """
    program = snapshot_of(problem).program if isinstance(problem, Model) else to_program(problem)
    if program.specials is not None:
        program, basis = Reformulation(program).program, None
    options = parse_options({"tableau": tableau, "basis": basis})
    sizes = {e: pivot_size(program, options, e) for e in ("sparse", "dense", "tableau")}
    models = calibration_file.load()
    host = models.get(NUMPY, TYPICAL_CORE)
    found = {(engine, CPU): host.seconds(engine, size) for engine, size in sizes.items()}
    count = visible_gpu_count() if may_have_gpu() else 0
    cards = {f"cuda:{number}": PUBLISHED_GPU for number in range(count)}
    if calibration_file.gpus_of(models):  # only then is it worth starting CUDA, to learn names
        cards = {d: models.get(name, PUBLISHED_GPU) for d, name in _working_cards(count).items()}
    for device, card in cards.items():
        for engine in ("dense", "tableau"):
            found[engine, device] = card_pivot_seconds(host, card, engine, sizes[engine])
    return found


def _working_cards(count: int) -> dict[str, str]:
    """Return each card's name in the file, by device. One that fails gets a warning instead."""
    names = {}
    for device in (f"cuda:{number}" for number in range(count)):
        try:
            with blaming(device):
                names[device] = calibration_file.gpu_place(start_device(device))
        except DeviceError as error:
            warn_of(error, "It is left out.")
    return names


def _writable_location() -> Path:
    path = calibration_file.location()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FormatError(
            f"{path}: cannot be written: {error.strerror}. XDG_CACHE_HOME can name another folder."
        ) from error
    check_writable(str(path))
    return path
