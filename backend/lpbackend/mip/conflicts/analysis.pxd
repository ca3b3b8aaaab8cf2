cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.conflicts.pool cimport ConflictPool
from lpbackend.mip.domain cimport NO_REASON, Domain, antecedent_of, row_of, sign_of
from lpbackend.mip.indexing cimport bound_index, column_of, is_upper_bound
from lpbackend.mip.pseudocosts cimport Pseudocosts

@cython.final
cdef class ConflictAnalysis:
    cdef Domain domain
    cdef Pseudocosts pseudocosts
    cdef readonly ConflictPool pool
    cdef Codes is_marked
    cdef Indices terms, position, bounds
    cdef Reals rate, worth, values
    cdef Index term_count, longest, position_found
    cdef readonly Index failures, analyses

    cdef Flag propagate(self) except -1 nogil
    cdef Flag is_due(self) noexcept nogil
    cdef Void learn_from_proof(self, Reals rates, double surplus) except -1 nogil
    cdef Void begin(self) except -1 nogil
    cdef double bound_before(self, Index bound, Index time) noexcept nogil
    cdef double add_term(self, Index j, double entry, Index time) noexcept nogil
    cdef void mark_needed_terms(self, double surplus) noexcept nogil
    cdef void explain(self, Index reason, Index time) noexcept nogil
    cdef void explain_by_row(self, Index side, Index time) noexcept nogil
    cdef void explain_by_conflict(self, Index conflict, Index time) noexcept nogil
    cdef Flag is_unique_implication_point(self, Index position) noexcept nogil
    cdef Void resolve(self) except -1 nogil
