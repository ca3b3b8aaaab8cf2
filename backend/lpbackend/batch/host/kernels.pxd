from lpbackend.core.types cimport Index, Reals

ctypedef double *Pointer
ctypedef const double *ReadPointer

cdef extern from "kernels.h" nogil:
    enum: LANES
    void add_outer_product(Pointer, Index, Index, ReadPointer, ReadPointer, Pointer)
    void add_squares(Pointer total, ReadPointer row, Index count)
    void add_multiple(Pointer total, double factor, ReadPointer row, Index count)
    void copy_values(Pointer target, ReadPointer source, Index count)
    double dot(ReadPointer left, ReadPointer right, Index count)

cdef inline Pointer pointer_to(Reals vector) noexcept nogil:
    return &vector[0]
