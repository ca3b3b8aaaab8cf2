"""The lock of the tree."""

import cython
from cython.cimports.cpython.pythread import (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)

SPINS = cython.declare(cython.Py_ssize_t, 5000)


class SpinLock:
    """A lock that is held for a microsecond, so that going to sleep would cost more than waiting.

    Never wait for it while holding the GIL: its holder may need that, to grow an array.
    """

    def __cinit__(self) -> None:
        self.lock = PyThread_allocate_lock()
        if not self.lock:
            raise MemoryError

    def __dealloc__(self) -> None:
        if self.lock:
            PyThread_free_lock(self.lock)

    def acquire(self) -> None:
        for _ in range(SPINS):
            if PyThread_acquire_lock(self.lock, NOWAIT_LOCK):
                return
        PyThread_acquire_lock(self.lock, WAIT_LOCK)

    def release(self) -> None:
        PyThread_release_lock(self.lock)
