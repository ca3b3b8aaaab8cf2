from lpbackend.core.types cimport Index
from lpbackend.mip.diving cimport Dive, Diver
from lpbackend.mip.indexing cimport bound_index

cdef class PseudocostDiving(Dive):
    cdef double compiled_score(self, Diver diver, Index j, double fraction) except? -1 nogil
