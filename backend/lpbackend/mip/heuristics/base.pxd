cdef class Heuristic:
    cdef readonly str name
