from lpbackend.core.types cimport Index
from lpbackend.mip.diving cimport Dive, Diver

cdef class CoefficientDiving(Dive):
    cdef double compiled_score(self, Diver diver, Index j, double fraction) except? -1 nogil
