cimport cython
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Flag

@cython.final
cdef class DeviceStep(SimplexStep):
    cdef readonly object rule

@cython.final
cdef class LatePricing(SimplexStep):
    cdef SimplexStep pricing
    cdef Pivot pivot
    cdef object transfer
