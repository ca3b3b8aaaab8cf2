"""Find and start a CUDA GPU, without paying for the import of torch where there can be none."""

from __future__ import annotations

import importlib.util
import os
import runpy
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from lpbackend.core.errors import DeviceError
from lpbackend.core.memory import free_host_bytes
from lpbackend.gpu.failures import blaming, device_error, is_gpu_failure, warn_of

CPU = "cpu"
DRIVER_FILES = (
    "/proc/driver/nvidia/version",
    "/dev/nvidiactl",
    "/dev/kfd",  # AMD's, whose GPUs a ROCm build of torch also calls "cuda"
    "/usr/lib/wsl/lib/libcuda.so.1",
    os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "nvcuda.dll"),
)

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_callers_gpu: ContextVar[str | None] = ContextVar("callers_gpu", default=None)
_started: set[str] = set()
_starting = threading.Lock()


def resolve_device(name: str) -> str:
    """Return "cpu" or "cuda:N" for a device's name, or raise `DeviceError`."""
    if name == CPU:
        return CPU
    if name == "auto":
        return _current_gpu() if may_have_gpu() and gpu_count() else CPU
    kind, _, number = name.partition(":")
    if kind == "mps":
        raise DeviceError(
            'Apple\'s MPS has no float64, which the simplex method needs. Use device="cpu".'
        )
    if kind != "cuda" or (number and not number.isdecimal()):
        raise DeviceError(f'Unknown device {name!r}. Use "auto", "cpu", "cuda" or "cuda:N".')
    count = gpu_count()
    if count == 0:
        raise DeviceError(
            f'device="{name}" was asked for, but torch finds no CUDA GPU. Check the driver and '
            'that torch is a CUDA build, or use device="auto".'
        )
    if number and int(number) >= count:
        present = ", ".join(f"cuda:{gpu}" for gpu in range(count))
        raise DeviceError(f'device="{name}" was asked for, but the GPUs here are {present}.')
    return f"cuda:{int(number)}" if number else _current_gpu()


def start_device(name: str) -> str:
    """Resolve a device's name, and make sure that a GPU can run CUDA code; or raise `DeviceError`.

    torch calls a GPU available even if it has no code for it, so the first use is a trial. It
    is an inverse, under a lock, because torch loads its linear algebra at the first such call, and
    fails if two threads make that call together (pytorch issue 90613).
    """
    device = resolve_device(name)
    if device == CPU or device in _started:
        return device
    import torch

    with _starting:
        if device not in _started:
            try:
                torch.linalg.inv_ex(torch.eye(2, dtype=torch.float64, device=device))
            except Exception as error:  # starting CUDA raises errors of several kinds
                raise device_error(device, error) from error
            _started.add(device)
    return device


def run_on(
    name: str,
    work: Callable[[str], Value],
    may_fall_back: bool,
    warn: Callable[[DeviceError], None] = warn_of,
) -> Value:
    """Return `work(device)`. If a GPU fails, raise `DeviceError`, or warn and use the CPU."""
    try:
        if (device := start_device(name)) != CPU:
            with blaming(device):
                return work(device)
    except DeviceError as error:
        if not (may_fall_back and is_gpu_failure(error)):
            raise
        warn(error)
    return work(CPU)  # outside the handler, whose traceback would hold on to the GPU's memory


def on_callers_gpu(work: Callable[Arguments, Value], name: str) -> Callable[Arguments, Value]:
    """Return `work` for another thread, where "cuda" and "auto" will mean this thread's GPU.

    torch's current device belongs to a thread, and is GPU 0 in every new one.
    """
    gpu = None
    # Until CUDA has started, no thread can have changed its GPU.
    if name == "cuda" or (name == "auto" and has_cuda_started()):
        with suppress(DeviceError):  # the work itself meets it again, and reports it
            gpu = _current_gpu()

    def inheriting(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        token = _callers_gpu.set(gpu)
        try:
            return work(*args, **kwargs)
        finally:
            _callers_gpu.reset(token)

    return inheriting


def may_have_gpu() -> bool:
    """Say whether there can be a usable GPU, without importing torch or starting CUDA."""
    if "torch" in sys.modules:
        return visible_gpu_count() > 0
    is_hidden = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
    return not is_hidden and _has_driver() and _is_torch_built_for_gpus()


def has_cuda_started() -> bool:
    # Another thread may be half way through the import of torch.
    cuda = getattr(sys.modules.get("torch"), "cuda", None)
    return bool(_started) or (cuda is not None and bool(cuda.is_initialized()))


def visible_gpu_count() -> int:
    """Count the GPUs in a way that, unlike `gpu_count`, leaves the process free to fork."""
    try:
        import torch

        return torch.cuda.device_count()
    except (ImportError, OSError, RuntimeError):  # `gpu_count` gives the cause, where it matters
        return 0


def gpu_count() -> int:
    try:
        import torch

        return torch.cuda.device_count() if torch.cuda.is_available() else 0
    except (ImportError, OSError, RuntimeError) as error:
        raise device_error("cuda", error) from error


def free_bytes(device: str) -> int:
    """Return how much memory a resolved device can still give to this process."""
    if device == CPU:
        return free_host_bytes()
    import torch

    # torch keeps the blocks of freed tensors, and the driver counts those as taken.
    cached = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
    return torch.cuda.mem_get_info(device)[0] + cached


def waiter(device: str) -> Callable[[], None] | None:
    """Return a function that waits until a resolved device is idle, if it can lag behind."""
    if device == CPU:
        return None
    import torch

    return partial(torch.cuda.synchronize, device)


def _current_gpu() -> str:
    try:
        import torch

        return _callers_gpu.get() or f"cuda:{torch.cuda.current_device()}"
    except Exception as error:  # this starts CUDA
        raise device_error("cuda", error) from error


def _forget_gpus() -> None:
    """A forked child has no use of its parent's CUDA, and may have inherited the lock as held."""
    global _starting
    _starting = threading.Lock()
    _started.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_gpus)


@cache
def _has_driver() -> bool:
    return any(map(os.path.exists, DRIVER_FILES))


@cache
def _is_torch_built_for_gpus() -> bool:
    """Read torch's record of its build, in place of the seconds that importing it takes."""
    spec = importlib.util.find_spec("torch")
    if spec is None or spec.origin is None:
        return False
    try:
        build = runpy.run_path(str(Path(spec.origin).with_name("version.py")))
    except (OSError, ImportError):
        return True
    return bool(build.get("cuda") or build.get("hip"))
