cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void, Word, Words, lowest_bit
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.rounding cimport MixedIntegerRounding
from lpbackend.mip.cuts.separation_point cimport OFF_BOUND, SeparationPoint
from lpbackend.mip.cuts.separators.base cimport Separator
from lpbackend.mip.cuts.sparse_sum cimport SparseSum

cdef Flag is_odd(double number) noexcept

@cython.final
cdef class ZeroHalfSeparator(Separator):
    cdef SeparationPoint point
    cdef MixedIntegerRounding rounding
    cdef SparseSum combination
    cdef Reals nearest, distance
    cdef Indices rows, variables
    cdef Words bits
    cdef Codes has_odd_side
    cdef Index variable_words, width

    cdef Flag has_odd_variable(self, Index i) noexcept
    cdef void set_bit(self, Index line, Index bit) noexcept
    cdef Void eliminate(self) except -1
    cdef void pivot(self, Index line, Index word, Index bit) noexcept
    cdef double weight(self, Index line) noexcept
    cdef Void cut(self, Index line) except -1
