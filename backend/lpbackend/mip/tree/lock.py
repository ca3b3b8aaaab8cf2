"""The lock of the tree."""

import cython
from cython.cimports.cpython import pythread

SPINS = cython.declare(cython.Py_ssize_t, 5000)


class SpinLock:
    """A lock that is held for a microsecond, so that going to sleep would cost more than waiting.

    Never wait for it while holding the GIL: its holder may need that, to grow an array.
    """

    def __cinit__(self) -> None:
        self.lock = pythread.PyThread_allocate_lock()
        if not self.lock:
            raise MemoryError

    def __dealloc__(self) -> None:
        if self.lock:
            pythread.PyThread_free_lock(self.lock)

    def acquire(self) -> None:
        for _ in range(SPINS):
            if pythread.PyThread_acquire_lock(self.lock, pythread.NOWAIT_LOCK):
                return
        pythread.PyThread_acquire_lock(self.lock, pythread.WAIT_LOCK)

    def release(self) -> None:
        pythread.PyThread_release_lock(self.lock)
