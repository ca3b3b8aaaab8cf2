cimport cython
from lpbackend.simplex.step cimport Pivot, Step
from lpbackend.core.types cimport Flag, Index

@cython.final
cdef class DeviceStep(Step):
    cdef readonly object rule

@cython.final
cdef class LatePricing(Step):
    cdef Step pricing
    cdef Pivot pivot
    cdef object transfer
