/* Loops over rows too short to repay a call to BLAS.

   Where the loader can choose, each is compiled for several widths of vector. The order of the
   additions is fixed by LANES, not by that width, so every CPU gives the same bits. */
#ifndef LPBACKEND_BATCH_KERNELS_H
#define LPBACKEND_BATCH_KERNELS_H

#include <stddef.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"), unused)) static
#else
#define KERNEL static inline
#endif

#define LANES 8
#define copy_values(target, source, count) memcpy(target, source, (count) * sizeof(double))

/* table += column * row', and norms = the squared norms of the new columns.
   The width is a multiple of LANES. */
KERNEL void add_outer_product(double *__restrict table, ptrdiff_t height, ptrdiff_t width,
                              const double *__restrict column, const double *__restrict row,
                              double *__restrict norms) {
    width &= -LANES; /* This tells the compiler that there is no remainder. */
    for (ptrdiff_t j = 0; j < width; j++) norms[j] = 0;
    for (ptrdiff_t i = 0; i < height; i++, table += width)
        for (ptrdiff_t j = 0; j < width; j++) {
            table[j] += column[i] * row[j];
            norms[j] += table[j] * table[j];
        }
}

KERNEL void add_squares(double *__restrict total, const double *__restrict row, ptrdiff_t count) {
    for (ptrdiff_t j = 0; j < count; j++) total[j] += row[j] * row[j];
}

KERNEL void add_multiple(double *__restrict total, double factor, const double *__restrict row,
                         ptrdiff_t count) {
    for (ptrdiff_t j = 0; j < count; j++) total[j] += factor * row[j];
}

KERNEL double dot(const double *left, const double *right, ptrdiff_t count) {
    double sums[LANES] = {0}, rest = 0;
    ptrdiff_t j = 0;
    for (; j + LANES <= count; j += LANES)
        for (int k = 0; k < LANES; k++) sums[k] += left[j + k] * right[j + k];
    for (; j < count; j++) rest += left[j] * right[j];
    return rest + (((sums[0] + sums[4]) + (sums[2] + sums[6]))
                   + ((sums[1] + sums[5]) + (sums[3] + sums[7])));
}

#endif
