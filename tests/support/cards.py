"""Make the simulated cards worth using, or make them fail."""

import torch

from lpbackend.calibration.cost_model import CostModel
from lpbackend.calibration.default_models import PUBLISHED_GPU
from lpbackend.lp import placement

# What torch raises, and the advice that should follow.
FAULTS = {
    "old card": (
        lambda: RuntimeError(
            "CUDA error: no kernel image is available for execution on the device"
        ),
        "install one that is",
    ),
    "full card": (lambda: torch.cuda.OutOfMemoryError("CUDA out of memory."), "free some"),
    "fork": (lambda: RuntimeError("Cannot re-initialize CUDA in forked subprocess."), "spawn"),
    "other": (lambda: RuntimeError("an illegal memory access was encountered"), "its driver"),
}


def make_cards_attractive(monkeypatch):
    """Let device="auto" take the card to be free to start, and a million times as fast."""
    weights = {name: [1e-6 * w for w in own] for name, own in PUBLISHED_GPU.weights.items()}
    monkeypatch.setattr(placement, "PUBLISHED_GPU", CostModel(weights))
    monkeypatch.setattr("lpbackend.core.thresholds.CUDA_START_SECONDS", 0.0)
    for size in ("LP", "BATCH", "LEAST"):
        monkeypatch.setattr(f"lpbackend.core.thresholds.CPU_GPU_{size}_THRESHOLD", 0)
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_HANDOVER_PIVOTS", 3)


def break_card(gpu, monkeypatch, fault, after=0):
    """Make every kernel fail after so many more. After a fork, even questions about a card do."""
    gpu.fault, gpu.fault_after = FAULTS[fault][0](), gpu.launches + after

    def refuse(*_):
        raise FAULTS[fault][0]()

    if fault == "fork":
        for question in ("current_device", "get_device_name", "mem_get_info", "synchronize"):
            monkeypatch.setattr(torch.cuda, question, refuse)


def break_capture(monkeypatch, how):
    """Make a simulated graph fail at its "begin", "end" or "replay", or replay "wrong"."""
    graph = type(torch.cuda.CUDAGraph())
    end = graph.capture_end

    def refuse(self, *_, **__):
        end(self)
        raise RuntimeError("CUDA error: operation failed due to a previous error during capture")

    def lose_a_kernel(self):
        end(self)
        self.kernels.pop()

    method = {"begin": "capture_begin", "replay": "replay"}.get(how, "capture_end")
    monkeypatch.setattr(graph, method, lose_a_kernel if how == "wrong" else refuse)
