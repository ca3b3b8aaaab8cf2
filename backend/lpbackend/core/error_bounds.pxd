from libc.math cimport INFINITY, fabs

cdef extern from "<float.h>":
    const double UNIT_ROUND_OFF "(0.5 * DBL_EPSILON)"
    const double TERM_ERROR "(1.5 * DBL_EPSILON)"
    const double LARGEST_EXACT "(1.0 / DBL_EPSILON)"

cdef inline double sum_error(double first, double second) noexcept nogil:
    cdef double total = first + second
    cdef double added = total - first
    return (first - (total - added)) + (second - added)

cdef inline double sum_up(double total, double term) noexcept nogil:
    if term == 0.0:
        return total
    total += term
    return total + (TERM_ERROR * fabs(term) + 2.0 * UNIT_ROUND_OFF * fabs(total))

cdef inline bint is_whole(double number) noexcept nogil:
    return fabs(number) >= LARGEST_EXACT or number == <long long> number

cdef inline double term_error(double entry, double level) noexcept nogil:
    cdef double size = fabs(entry * level)
    if size == INFINITY or (size < LARGEST_EXACT and is_whole(entry) and is_whole(level)):
        return 0.0
    return TERM_ERROR * size
