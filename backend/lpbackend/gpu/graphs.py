"""CUDA graphs: a fixed sequence of kernels, recorded once and then replayed for one launch.

A graph holds the addresses of tensors and the values of Python numbers as they were at its capture.
So the work must write its results into tensors that stay in place, take whatever changes between
calls from tensors, and never wait for the GPU or upload.

A graph only saves time. If its capture fails, or its first replay disagrees with plain execution,
the work goes on without one.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence

import torch
from torch import Tensor

from lpbackend.core.tolerances import GRAPH_REPLAY_ERROR

_capturing = threading.Lock()  # torch allows a process one capture at a time.


class Replayed:
    """Each call does `work` once: by a graph on a GPU, and plainly on the CPU.

    `state` lists every tensor that the work changes and that outlives it. Few and large ones make
    the first call cheapest, which does the work three times and waits once. Work that is a method
    of this object's owner makes a cycle, which delays the release of the GPU's memory.
    """

    def __init__(self, work: Callable[[], object], state: Sequence[Tensor]) -> None:
        self.work, self.state = work, state
        self.graph: torch.cuda.CUDAGraph | None = None
        self.awaits_capture = state[0].is_cuda

    def __call__(self) -> None:
        if self.graph is not None:
            self.graph.replay()
        elif self.awaits_capture:
            self.awaits_capture = False
            self._work_and_capture()
        else:
            self.work()

    def _work_and_capture(self) -> None:
        """Leave the result of plain execution in the state, whatever becomes of the graph."""
        device = self.state[0].device
        # The default stream cannot capture. The plain run also sets up the libraries on the other.
        main, side = torch.cuda.current_stream(device), torch.cuda.Stream(device)  # type: ignore[no-untyped-call]
        side.wait_stream(main)
        try:
            with torch.cuda.device(device), torch.cuda.stream(side):
                before = [tensor.clone() for tensor in self.state]
                self.work()
                expected = [tensor.clone() for tensor in self.state]
                try:
                    self._restore(before)
                    self.graph = self._checked_graph(expected)
                finally:
                    self._restore(expected)
        finally:
            main.wait_stream(side)

    def _checked_graph(self, expected: list[Tensor]) -> torch.cuda.CUDAGraph | None:
        try:
            graph = _capture(self.work)
            graph.replay()
        except RuntimeError:  # A fault of the GPU itself shows again in the next kernel.
            return None
        return graph if _agree(self.state, expected) else None

    def _restore(self, copies: list[Tensor]) -> None:
        for tensor, copy in zip(self.state, copies, strict=True):
            tensor.copy_(copy)


def _capture(work: Callable[[], object]) -> torch.cuda.CUDAGraph:
    """Record the work. `torch.cuda.graph` would first wait and empty the allocator's cache."""
    graph = torch.cuda.CUDAGraph()
    with _capturing:
        graph.capture_begin(capture_error_mode="thread_local")  # Other threads may use the GPU.
        try:
            work()
        finally:
            graph.capture_end()
    return graph


def _agree(found: Sequence[Tensor], expected: Sequence[Tensor]) -> bool:
    pairs = [pair for pair in zip(found, expected, strict=True) if pair[0].numel()]
    return bool(torch.stack([_is_close(*pair).all() for pair in pairs]).all())


def _is_close(found: Tensor, expected: Tensor) -> Tensor:
    """Floats may differ by round-off, since cuSPARSE's products do not repeat bit for bit."""
    if not found.is_floating_point():
        return found == expected
    allowed = GRAPH_REPLAY_ERROR * expected.nan_to_num(0.0, 0.0, 0.0).abs().max()
    return (found.nan_to_num() - expected.nan_to_num()).abs() <= allowed
