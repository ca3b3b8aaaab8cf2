cdef double UNIT_ROUND_OFF, TERM_ERROR

cdef double sum_error(double first, double second) noexcept nogil
cdef double sum_up(double total, double term) noexcept nogil
cdef double term_error(double entry, double level) noexcept nogil
