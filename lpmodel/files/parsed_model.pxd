cimport cython
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Word, Words
from lpmodel.files.scanner cimport Scanner

cdef Word SCRAMBLE

@cython.final
cdef class Records:
    cdef public Index count
    cdef Index capacity
    cdef Indices _row, _column
    cdef Reals _value
    cdef long long[::1] _line

    cdef void add(self, Index row, Index column, double value, Index line)
    cdef Index column_at(self, Index k) noexcept
    cdef double value_at(self, Index k) noexcept

@cython.final
cdef class NameTable:
    cdef Scanner scanner
    cdef public Index count
    cdef Index longest, bits
    cdef long long[::1] start, end
    cdef Words key
    cdef Indices number

    cdef Index find(self, Index start, Index end) noexcept
    cdef Index add(self, Index start, Index end) except -1
    cdef Word key_of(self, Index start, Index end) noexcept
    cdef Index slot_of(self, Word key, Index start, Index end) noexcept
    cdef Flag has_name(self, Index number, Index start, Index end) noexcept
    cdef void enter(self, Index number) noexcept
    cdef void allocate(self, Index bits)
    cpdef str name(self, Index number)

@cython.final
cdef class ParsedModel:
    cdef public str name
    cdef public object maximize
    cdef public double offset
    cdef public Index objective
    cdef public Flag warns_of_repeats
    cdef public NameTable rows, columns
    cdef public Records entries, row_lower, row_upper, rhs, ranges, user_cuts
    cdef public Records lower, upper, integer, binary, marked
    cdef public Records semicontinuous, conditions, members
    cdef public list sets
    cdef public dict warnings
