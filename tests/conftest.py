import os
import signal
import sys
from importlib.machinery import ModuleSpec
from importlib.util import find_spec

import pytest


class SkipForTorch:
    """Stands in for a missing torch, and skips the test or the file that asks for it."""

    def find_spec(self, name, path, target=None):
        return ModuleSpec(name, self) if name == "torch" else None

    def create_module(self, spec):
        pytest.skip("torch is not installed", allow_module_level=True)

    def exec_module(self, module):
        """The import system asks for this method, but never gets to call it."""


# A shell starts a background job with Ctrl-C ignored, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

if find_spec("torch") is None:
    sys.meta_path.append(SkipForTorch())


def pytest_runtest_setup(item):
    for marker, variable in (
        ("instances", "LPMODEL_INSTANCES"),
        ("release", "LPMODEL_RELEASE_CHECKS"),
    ):
        if item.get_closest_marker(marker) and not os.environ.get(variable):
            pytest.skip(f"{variable} is not set")


def pytest_itemcollected(item):
    if {"gpu", "simulated_gpu"} & set(item.fixturenames):
        item.add_marker("device")


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """Keep the user's own calibration out of the tests, and the tests' out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def simulated_gpu():
    """Two simulated cards, which count launches, waits and bytes."""
    import torch

    if torch.cuda.is_available():
        pytest.skip("the simulated device needs a build of torch without a real one")
    from lpbackend.gpu import devices
    from tests.support.simgpu import SimulatedGpu

    devices._started.clear()  # these cards are new
    with SimulatedGpu(devices=2) as simulation:
        yield simulation


@pytest.fixture
def gpu(request):
    """Make device="cuda" work: on the real card when there is one, else on the simulated one."""
    import torch

    if not torch.cuda.is_available():
        request.getfixturevalue("simulated_gpu")
