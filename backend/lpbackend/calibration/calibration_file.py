"""Where a calibration is kept, and its format. One that cannot be used counts as absent."""

from __future__ import annotations

import json
import os
import platform
import zlib
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from lpbackend.calibration.cost_model import METHODS, NUMPY, TERMS, TORCH, CostModel, Size
from lpbackend.calibration.default_models import PUBLISHED_GPU, TYPICAL_CORE

VERSION = 1  # raise it when the terms of an operation change
LONGEST_FILE = 1 << 20
LARGEST_WEIGHT = 1e3  # seconds


@cache
def hardware() -> str:
    """Describe the host. Each GPU has its own entry in the file, under its name."""
    name = ""
    with suppress(OSError), open("/proc/cpuinfo", errors="replace") as lines:
        name = next((line.partition(":")[2] for line in lines if line.startswith("model name")), "")
    return f"{name.strip() or platform.processor()}, {platform.machine()}, {os.cpu_count()} CPUs"


def gpu_place(device: str) -> str:
    import torch

    return f"cuda {torch.cuda.get_device_name(device)}"


def gpus_of(models: dict[str, CostModel]) -> dict[str, CostModel]:
    return {place: model for place, model in models.items() if place not in (NUMPY, TORCH)}


def location() -> Path:
    folder = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(folder):  # the XDG specification says to ignore any other
        folder = os.path.expanduser("~/.cache")
    return Path(folder, "lpmodel", f"calibration-{zlib.crc32(hardware().encode()):08x}.json")


def encode(models: dict[str, CostModel]) -> str:
    weights = {place: model.weights for place, model in models.items()}
    return json.dumps({"version": VERSION, "hardware": hardware(), "models": weights}, indent=1)


def load() -> dict[str, CostModel]:
    """Return the saved model of each place; none if the file is missing, stale or damaged."""
    try:
        path = location()
        status = path.stat()
        if not 0 < status.st_size <= LONGEST_FILE:
            return {}
        return _read(path, status.st_ino, status.st_mtime_ns, status.st_size)
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return {}


@lru_cache(maxsize=1)
def _read(path: Path, *_stamp: int) -> dict[str, CostModel]:
    record = json.loads(path.read_bytes())
    if (record["version"], record["hardware"]) != (VERSION, hardware()):
        return {}
    models = {place: CostModel(weights) for place, weights in record["models"].items()}
    for place, model in models.items():  # An older file has no times for the start methods.
        default = TYPICAL_CORE if place in (NUMPY, TORCH) else PUBLISHED_GPU
        for operation in METHODS:
            model.weights.setdefault(operation, list(default.weights[operation]))
    is_whole = NUMPY in models and all(
        _is_sound(model.weights[operation], len(terms(Size(1))))
        for place, model in models.items()
        for operation, terms in TERMS.items()
        if operation != "sparse" or place == NUMPY
    )
    return models if is_whole else {}


def _is_sound(weights: Any, count: int) -> bool:
    is_list = isinstance(weights, list) and len(weights) == count
    return is_list and all(0 <= weight <= LARGEST_WEIGHT for weight in weights)
