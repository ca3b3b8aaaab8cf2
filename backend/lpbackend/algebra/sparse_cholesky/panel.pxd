from lpbackend.core.types cimport Index, Vectorised

ctypedef double *Pointer
ctypedef int *IndexPointer

cdef void subtract_product(Pointer target, int target_height, Pointer left, int height, Pointer right, int rows, int columns, int depth) noexcept nogil
cdef void subtract_lower_product(Pointer target, int target_height, Pointer left, int height, Pointer right, int rows, int columns, int depth) noexcept nogil
cdef double weigh_row(Pointer row, Index height, Index width, Pointer pivot, Pointer weighted) noexcept nogil
cdef void factorize_panel(Pointer block, Index height, Index rows, Index width, Pointer pivot, Pointer size, Pointer weighted) noexcept nogil
cdef Vectorised _factorize_strip(Pointer block, Index height, Index rows, Index width, Pointer pivot, Pointer size) noexcept nogil
cdef double _safe_pivot(double computed, double least, double size) noexcept nogil
cdef void solve_forwards(Pointer block, int height, int width, Pointer x, Pointer below) noexcept nogil
cdef void solve_backwards(Pointer block, int height, int width, Pointer x, Pointer below) noexcept nogil
