"""Turn whatever torch raises for a GPU into a `DeviceError` that says what to do."""

from __future__ import annotations

import re
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from lpbackend.core.errors import DeviceError

USE_THE_CPU = 'Try device="cpu".'
ADVICE = {  # by a pattern in torch's error
    "no kernel image": "This build of torch is not made for the card: install one that is.",
    "forked subprocess": 'CUDA does not survive a fork: start workers by the "spawn" method.',
    "out ?of ?memory|alloc_failed": "The card is full: free some of its memory.",
}
GENERAL_ADVICE = "Check the card and its driver; CUDA may not work again in this process."


def is_gpu_failure(error: Exception) -> bool:
    """Say whether an error from work on a GPU is to be blamed on the GPU.

    torch reports every failure of CUDA and its libraries as a `RuntimeError`, in no fixed words.
    One that comes out of the user's callback is the user's own.
    """
    frames = traceback.walk_tb(error.__traceback__)
    is_users = any(frame.f_code.co_name.endswith("call_back") for frame, _ in frames)
    return isinstance(error, RuntimeError | DeviceError) and not is_users


def device_error(gpu: str, error: Exception) -> DeviceError:
    if isinstance(error, DeviceError):
        return error
    # The lines after the first only give hints on debugging CUDA code.
    cause = f"{type(error).__name__}: {error}".strip().splitlines()[0].rstrip(".: ")
    advice = next((ADVICE[key] for key in ADVICE if re.search(key, cause.lower())), GENERAL_ADVICE)
    return DeviceError(f"The GPU ({gpu}) failed with {cause}. {advice} {USE_THE_CPU}")


@contextmanager
def blaming(gpu: str) -> Iterator[None]:
    """Raise a failure of the GPU as a `DeviceError`."""
    try:
        yield
    except RuntimeError as error:
        if not is_gpu_failure(error):
            raise
        raise device_error(gpu, error) from error


def warn_of(error: DeviceError, consequence: str = "Solving on the CPU instead.") -> None:
    warnings.warn(f"{str(error).removesuffix(USE_THE_CPU).rstrip()} {consequence}", stacklevel=2)
