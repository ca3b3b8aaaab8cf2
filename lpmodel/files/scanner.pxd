cimport cython
from lpbackend.core.types cimport Flag, Index, Reals, Word

cdef Index EXACT_POWER, EXACT_DIGITS
cdef Word EXACT_INTEGER
cdef Reals POWERS_OF_TEN

@cython.final
cdef class Scanner:
    cdef public bytearray data
    cdef unsigned char[::1] text
    cdef public Index size, position, line
    cdef double number

    cdef str word(self, Index start, Index end)
    cdef Flag spells(self, Index start, Index end, bytes lower_case) noexcept
    cdef Index skip_blanks(self, Index position) noexcept
    cdef Index line_end(self, Index position) noexcept
    cdef Index scan_number(self, Index start, Flag fortran) except -1
    cdef Index exponent_end(self, Index position, Flag fortran) noexcept
    cdef Index exponent(self, Index start, Index end) noexcept
    cdef Flag is_infinity(self, Index start, Index end) noexcept
