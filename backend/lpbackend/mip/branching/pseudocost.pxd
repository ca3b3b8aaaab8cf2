from lpbackend.core.types cimport Index
from lpbackend.mip.branching.base cimport BranchingRule

cdef class PseudocostBranching(BranchingRule):
    cdef double compiled_score(self, Index j, double value) except? -1 nogil
