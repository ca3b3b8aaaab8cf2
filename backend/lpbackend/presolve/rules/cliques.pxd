cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.rules.integers cimport undo_changed_entry
from lpbackend.presolve.rules.rows cimport drop_row
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport WorkingProblem

@cython.final
cdef class CliqueTable:
    cdef WorkingProblem problem
    cdef Index count, most_entries, stamp, work
    cdef Indices start, literals, row, first_clique, cliques, binaries, clique_stamp, literal_stamp
    cdef Reals weight

    cdef Index extract(self, Index i, double side) except -1
    cdef Flag conflict(self, Index first, Index second, double room) noexcept
    cdef Void add(self, Index size, Index extra, Index i) except -1
    cdef Index size(self, Index clique) noexcept
    cdef Index degree(self, Index literal) noexcept
    cdef Index list_common_neighbours(self, Index clique, Indices found) noexcept
    cdef Index keep_neighbours(self, Index literal, Indices found, Index first, Index last) noexcept

cdef class CliqueMerging(Rule):
    cdef CliqueTable table
    cdef Indices found, hits
    cdef Index spare_entries

    cdef Index merge(self, Index clique) except -1
    cdef Void extend_row(self, Index i, Index literal) except -1
    cdef void drop_contained_rows(self, Index clique, Index added) noexcept
