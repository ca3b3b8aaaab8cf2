"""The simulated device, with a count of the memory in use."""

import weakref

import torch
from torch.utils._pytree import tree_leaves

from tests.support.simgpu import INDEXING_OPS, DeviceTensor, SimulatedGpu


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
