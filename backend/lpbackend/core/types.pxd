ctypedef Py_ssize_t Index
ctypedef bint Flag
# A method without a result is `Void ... except -1`, since checking a `void` call would take the GIL.
ctypedef int Void
ctypedef unsigned long long Word
ctypedef double[::1] Reals
ctypedef double[:, ::1] Table
ctypedef int[::1] Indices
ctypedef signed char[::1] Codes
ctypedef unsigned long long[::1] Words

cdef extern from *:
    """
    #include <stdlib.h>
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define Vectorised __attribute__((target_clones("avx512f", "avx2", "default"))) void
    #else
    #define Vectorised void
    #endif

    #if defined(_MSC_VER)
    #include <intrin.h>
    static __inline int lowest_bit(unsigned long long word) {
        unsigned long bit; _BitScanForward64(&bit, word); return (int) bit;
    }
    static __inline int highest_bit(unsigned long long word) {
        unsigned long bit; _BitScanReverse64(&bit, word); return (int) bit;
    }
    #else
    #define lowest_bit(word) __builtin_ctzll(word)
    #define highest_bit(word) (63 - __builtin_clzll(word))
    #endif
    """
    ctypedef void Vectorised
    Index lowest_bit(Word word) noexcept nogil
    Index highest_bit(Word word) noexcept nogil
