from lpbackend.core.types cimport Flag, Index

cdef void acquire()
cdef void release() noexcept
cdef Index begin(object identity) except -1
cdef void log_undo(tuple call)
cdef void commit()
cdef void roll_back(Index savepoint)
