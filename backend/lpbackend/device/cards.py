"""Find a CUDA card, without paying for the import of torch where there can be none."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from lpbackend.errors import DeviceError

CPU = "cpu"
DRIVER_FILES = (
    "/proc/driver/nvidia/version",
    "/dev/nvidiactl",
    "/usr/lib/wsl/lib/libcuda.so.1",
    os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "nvcuda.dll"),
)


def resolve_device(name: str) -> str:
    """Return "cpu" or "cuda:N" for a device's name, or raise `DeviceError`."""
    if name == CPU:
        return CPU
    if name == "auto":
        may_have_card = "torch" in sys.modules or _has_nvidia_driver()
        return _current_card() if may_have_card and card_count() else CPU
    kind, _, number = name.partition(":")
    if kind == "mps":
        raise DeviceError(
            'Apple\'s MPS has no float64, which the simplex method needs. Use device="cpu".'
        )
    if kind != "cuda" or (number and not number.isdecimal()):
        raise DeviceError(f'Unknown device {name!r}. Use "auto", "cpu", "cuda" or "cuda:N".')
    count = card_count()
    if count == 0:
        raise DeviceError(
            f'device="{name}" was asked for, but torch finds no CUDA GPU. Check the driver and '
            'that torch is a CUDA build, or use device="auto".'
        )
    if number and int(number) >= count:
        present = ", ".join(f"cuda:{card}" for card in range(count))
        raise DeviceError(f'device="{name}" was asked for, but the GPUs here are {present}.')
    return f"cuda:{int(number)}" if number else _current_card()


def card_count() -> int:
    import torch

    return torch.cuda.device_count() if torch.cuda.is_available() else 0


def free_bytes(device: str) -> int:
    """Return how much memory a resolved device can still give to this process."""
    if device == CPU:
        return min(_free_host_bytes(), _free_address_space())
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


def _current_card() -> str:
    import torch

    return f"cuda:{torch.cuda.current_device()}"


@cache
def _has_nvidia_driver() -> bool:
    return any(map(os.path.exists, DRIVER_FILES))


def _free_host_bytes() -> int:
    try:
        for line in Path("/proc/meminfo").read_text().splitlines():
            if line.startswith("MemAvailable:"):
                return int(line.split()[1]) * 1024
    except OSError:
        pass
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        return sys.maxsize


def _free_address_space() -> int:
    """Return what `ulimit -v` still allows."""
    if sys.platform != "linux":
        return sys.maxsize
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    mapped_pages = int(Path("/proc/self/statm").read_text().split()[0])
    return max(limit - mapped_pages * resource.getpagesize(), 0)
