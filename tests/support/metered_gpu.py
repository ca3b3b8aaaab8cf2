"""The simulated device, with a count of the memory in use, or of the work that it is given."""

import weakref
from collections import Counter

import torch
from torch.utils._pytree import tree_leaves

from tests.support.simgpu import INDEXING_OPS, DeviceTensor, SimulatedGpu, _Graph


class MeteredGpu(SimulatedGpu):
    """Also records the `peak` of live bytes, with the temporaries that only CUDA makes."""

    def __init__(self):
        super().__init__()
        self.live, self.peak = {}, 0

    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        result = super().__torch_dispatch__(func, types, args, kwargs)
        for tensor in tree_leaves(result):
            if isinstance(tensor, DeviceTensor) and tensor.layout == torch.strided:
                storage = tensor.host.untyped_storage()
                if id(storage) not in self.live:
                    self.live[id(storage)] = storage.nbytes()
                    weakref.finalize(storage, self.live.pop, id(storage))
        name, passing = func.overloadpacket.__name__, 0
        if name in INDEXING_OPS:  # several indices are each spread to their common shape
            shapes = [index.shape for index in args[1] if index is not None]
            passing = 8 * len(shapes) * torch.broadcast_shapes(*shapes).numel() * (len(shapes) > 1)
        elif name == "linalg_inv_ex":  # the LU factors, and the identity that they are applied to
            passing = 2 * 8 * args[0].numel()
        self.peak = max(self.peak, sum(self.live.values()) + passing)
        return result


PICKING_OPS = {"index", "index_select", "gather", "scatter_", "scatter_add_", "index_add_"}


class WorkCountingGpu(SimulatedGpu):
    """Also counts the kernels that graphs replay, the bytes that all kernels touch, and flops."""

    def __init__(self):
        super().__init__()
        self.work = Counter()

    def __enter__(self):
        super().__enter__()
        torch.cuda.CUDAGraph = lambda: _CountedGraph(self)  # Leaving restores the real one.
        return self

    def counts(self):
        bus = self.bytes_up + self.bytes_down
        return {"launches": self.launches, "waits": self.waits, "bus bytes": bus} | {
            name: self.work[name] for name in ("graph kernels", "memory bytes", "flops")
        }

    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        launches = self.launches
        result = super().__torch_dispatch__(func, types, args, kwargs)
        if self.launches > launches:
            graph, work = self._open_graph(), _work_of(func.overloadpacket.__name__, args, result)
            if graph is None:
                self.work.update(work)
            else:
                graph.work.update(work | {"graph kernels": 1})
        return result


class _CountedGraph(_Graph):
    def __init__(self, gpu):
        super().__init__(gpu)
        self.work = Counter()

    def replay(self):
        super().replay()
        self.gpu.work.update(self.work)


def _work_of(name, args, result):
    """A kernel touches each of its tensors once, but only a part of one that it picks from."""
    tensors = [t.host for t in tree_leaves((args, result)) if isinstance(t, DeviceTensor)]
    if name in PICKING_OPS or name.startswith("new_") or name.endswith("_like"):
        tensors = [t for t in tensors if t is not getattr(args[0], "host", None)]
    sizes = [t.nbytes if t.layout == torch.strided else 16 * t._nnz() for t in tensors]
    flops = 0
    if name in ("mm", "addmm_") and args[-2].layout == torch.strided:
        flops = 2 * args[-2].numel() * args[-1].shape[1]
    elif name in ("linalg_cholesky_ex", "linalg_inv_ex"):
        flops = len(args[0]) ** 3 * (2 if name == "linalg_inv_ex" else 1 / 3)
    return {"memory bytes": sum(sizes), "flops": flops}
