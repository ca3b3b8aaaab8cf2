cimport cython
from cpython.pythread cimport PyThread_type_lock

@cython.final
cdef class SpinLock:
    cdef PyThread_type_lock lock

    cdef void acquire(self) noexcept nogil
    cdef void release(self) noexcept nogil
