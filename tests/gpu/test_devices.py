import subprocess
import sys

import pytest

from lpbackend.core.errors import DeviceError
from lpbackend.gpu.devices import free_bytes, resolve_device


def test_names_resolve_to_a_numbered_gpu(simulated_gpu):
    names = ["auto", "cpu", "cuda", "cuda:1"]
    assert [resolve_device(name) for name in names] == ["cuda:0", "cpu", "cuda:0", "cuda:1"]
    assert free_bytes("cuda:1") == 16 << 30


def test_a_gpu_past_the_last_is_refused_with_those_present(simulated_gpu):
    with pytest.raises(DeviceError, match="cuda:0, cuda:1"):
        resolve_device("cuda:2")


def test_without_a_gpu_auto_is_the_cpu_and_cuda_is_an_error(monkeypatch):
    monkeypatch.setattr("torch.cuda.is_available", lambda: False)
    assert resolve_device("auto") == "cpu"
    with pytest.raises(DeviceError, match="no CUDA GPU"):
        resolve_device("cuda")


@pytest.mark.parametrize(("name", "cause"), [("mps", "float64"), ("cuda:x", "Unknown device")])
def test_unfit_devices_are_refused(name, cause):
    with pytest.raises(DeviceError, match=cause):
        resolve_device(name)


def test_auto_does_not_import_torch_without_a_driver():
    program = (
        "import sys; from lpbackend.gpu import devices; devices.DRIVER_FILES = ();"
        "print(devices.resolve_device('auto'), 'torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "cpu False\n"
