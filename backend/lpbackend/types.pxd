ctypedef Py_ssize_t Index
ctypedef bint Flag
ctypedef unsigned long long Word
ctypedef double[::1] Reals
ctypedef double[:, ::1] Table
ctypedef int[::1] Indices
ctypedef signed char[::1] Codes
ctypedef unsigned long long[::1] Words
