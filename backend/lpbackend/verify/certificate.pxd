from lpbackend.core.types cimport Flag, Reals

cdef double SUM_ROUND_OFF

cdef double largest_size(Reals values) noexcept
cdef Flag is_below(Reals error, Reals size, double share, double floor) noexcept
