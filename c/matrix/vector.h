/* Passes over arrays of doubles. An output may be one of the inputs. */
#ifndef PEAS_VECTOR_H
#define PEAS_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h> /* defines __GLIBC__ */

/* Marks a function whose loops are vectorised, for the instruction set found at run time. What it
 * calls is inlined, which the change of options would otherwise prevent. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define PEAS_VECTORIZED                                                                            \
    __attribute__((flatten, target_clones("avx512f", "avx2", "default"),                           \
                   optimize("O3", "no-trapping-math", "fp-contract=off")))
#else
#define PEAS_VECTORIZED
#endif

/* A violation of symmetry or of a bound counts as rounding up to this share of the scale. */
#define PEAS_ROUNDING 1e-12

/* Unlike fmin and fmax, these compile to one instruction. They keep a NaN in `a`. */
static inline double peas_min(double a, double b) {
    return b < a ? b : a;
}
static inline double peas_max(double a, double b) {
    return b > a ? b : a;
}
static inline double peas_clamp(double a, double lower, double upper) {
    return peas_min(peas_max(a, lower), upper);
}

/* A number for each entry. */
typedef struct {
    const double *entries; /* or NULL: */
    double all;            /* the same for all */
} peas_coefficient;

static inline double peas_entry(peas_coefficient a, size_t i) {
    return a.entries ? a.entries[i] : a.all;
}

void peas_fill(size_t n, double value, double *out);
void peas_copy(size_t n, const double *x, double *out);
/* out = a x */
void peas_scale(size_t n, double a, const double *x, double *out);
/* out = a x + b y */
void peas_combine(size_t n, double a, const double *x, double b, const double *y, double *out);
/* out[i] = x[i] y[i] */
void peas_multiply(size_t n, const double *x, const double *y, double *out);

double peas_sum(size_t n, const double *x);
double peas_dot(size_t n, const double *x, const double *y);
/* Σ |x[i]| */
double peas_absolute_sum(size_t n, const double *x);
/* Σ |x[i] y[i]| */
double peas_absolute_dot(size_t n, const double *x, const double *y);
/* How many |x[i]| exceed the level. */
double peas_count_above(size_t n, const double *x, double level);
/* max |x[i]|, passing over NaN */
double peas_largest(size_t n, const double *x);
/* ‖x‖ and ‖x − y‖, without overflow or underflow in between. */
double peas_norm(size_t n, const double *x);
double peas_distance(size_t n, const double *x, const double *y);
bool peas_all_finite(size_t n, const double *x);

#endif
