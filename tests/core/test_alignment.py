import numpy as np
import pytest

from lpbackend.core.alignment import CACHE_LINE, aligned_zeros


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_tables_start_on_a_cache_line(dtype):
    for width in range(1, 40):
        table = aligned_zeros(3, width, dtype)
        assert (table.shape, table.dtype, table.any()) == ((3, width), dtype, False)
        assert table.ctypes.data % CACHE_LINE == 0
