cimport cython
from lpbackend.algebra.sparse_cholesky.gram cimport OrderedGram
from lpbackend.algebra.sparse_cholesky.panel cimport (
    IndexPointer, Pointer, factorize_panel, solve_backwards, solve_forwards, subtract_lower_product,
    subtract_product, weigh_row,
)
from lpbackend.algebra.sparse_cholesky.supernodes cimport Panels, Supernodes
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class Cholesky:
    cdef readonly OrderedGram matrix
    cdef readonly Panels panels
    cdef Reals entries, pivot, size, x, below

    cdef void forwards(self) noexcept nogil
    cdef void backwards(self) noexcept nogil

@cython.final
cdef class Eliminator:
    cdef Cholesky factor
    cdef Panels panels
    cdef Monitor monitor
    cdef Indices position, relative, task_of
    cdef Reals weighted, product
    cdef Codes is_done
    cdef object wait_for

    cdef Flag compute(self, Index p) except -1 nogil
    cdef void assemble(self, Index p) noexcept nogil
    cdef void update(self, Index p, Index source, Index top) noexcept nogil
    cdef void update_by_blocks(self, Pointer target, Index target_height, Pointer left, Index height, Index rows, Index columns, Index depth) noexcept nogil

cdef void _subtract_scattered(Pointer target, IndexPointer position, Pointer left, Index height, Pointer weighted, Index depth, Index rows) noexcept nogil
