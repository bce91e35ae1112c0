/* The lasso of one column of the graphical lasso, by coordinate descent on a working set:
 *
 *   minimise ½ βᵀ W β − sᵀβ + Σ αᵢ |βᵢ|,  with βⱼ = 0. */
#ifndef PEAS_LASSO_H
#define PEAS_LASSO_H

#include <stdint.h>

#include "matrix/matrix.h"

/* Columns start on a cache line and are padded to whole ones, so that their loops have no tail. */
enum { PEAS_LINE = 8 };

static inline int peas_padded(int n) {
    return (n + PEAS_LINE - 1) / PEAS_LINE * PEAS_LINE;
}

static inline double *peas_aligned_doubles(peas_context *context, size_t count) {
    double *block = peas_doubles(context, count + PEAS_LINE);
    return block + (PEAS_LINE - (uintptr_t)block / sizeof(double) % PEAS_LINE);
}

typedef struct peas_lasso peas_lasso;
struct peas_lasso {
    peas_context *context;
    int n, stride;
    double *w;      /* n columns, `stride` apart */
    double *gram;   /* room of that size, for W on the working set */
    int first, end; /* these columns of W have changed, and not yet been copied to their rows */

    double *beta;    /* the start, and then the answer */
    double *image;   /* W β */
    int *set, count; /* ascending: the support of β, and during a solve the working set */

    double *residual, *weights, *penalties, *inverses; /* on the working set */
    int *order;                                        /* of a pass */
    uint64_t seed;
};

void peas_lasso_init(peas_lasso *self, peas_context *context, int n, double *w, double *gram);

/* Solves until no coordinate would move by more than tol, or for a bounded number of passes.
 * Returns the largest move of the last pass. */
double peas_lasso_solve(peas_lasso *self, int j, const double *s, const double *alpha, double tol);

/* Notes that column j of W has changed, for j in ascending order. Rows are costly to write one at a
 * time, so they follow in panels, or when `peas_lasso_flush` is called. */
void peas_lasso_changed(peas_lasso *self, int j);
void peas_lasso_flush(peas_lasso *self);
/* Brings column k alone up to date. */
static inline void peas_lasso_update_rows(const peas_lasso *self, int k) {
    for (int i = self->first; i < self->end; i++)
        self->w[peas_index(self->stride, i, k)] = self->w[peas_index(self->stride, k, i)];
}

#endif
