"""Transfers and products of a batch's tensors, for the GPU solver and for the gradients."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor

from lpbackend.batch.data import Arrays

SomeArrays = TypeVar("SomeArrays", bound=Arrays)


def to_device(arrays: SomeArrays, device: str) -> SomeArrays:
    def upload(array: Any) -> Any:
        if isinstance(array, np.ndarray):
            # torch refuses negative strides, and warns of an array that is read-only.
            is_plain = array.flags.carray and min(array.strides) >= 0
            array = torch.from_numpy(array if is_plain else array.copy())
        return array.to(device)

    return arrays.map(upload)


def to_host(arrays: SomeArrays) -> SomeArrays:
    return arrays.map(lambda a: a if isinstance(a, np.ndarray) else a.contiguous().cpu().numpy())


def times(matrices: Tensor, vectors: Tensor) -> Tensor:
    """Multiply each vector by its matrix. A shared matrix makes it one product, with no copies."""
    if len(matrices) == 1:
        return vectors @ matrices[0].mT
    return (matrices @ vectors[:, :, None])[:, :, 0]
