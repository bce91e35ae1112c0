#define _GNU_SOURCE
#include "linsys/quasidefinite/suitesparse.h"

#ifdef PEAS_SUITESPARSE

#include <amd.h>
#include <cholmod.h>
#include <dlfcn.h>
#include <math.h>

#include "matrix/vector.h"

#define TEXT(number) #number
#define VERSION(major, minor) "CHOLMOD " TEXT(major) "." TEXT(minor)

const char *peas_sparse_library(void) {
    return VERSION(CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION);
}

/* AMD leaves a row of more than 10 √n entries unordered at the end. In a matrix of large cliques
 * that would be most rows, so it must also be this many times as long as their mean. */
enum { DENSE_ROW = 4 };

bool peas_minimum_degree(const peas_compressed *pattern, int *order, double *nonzeros,
                         double *multiplications) {
    double info[AMD_INFO], control[AMD_CONTROL], n = peas_max(pattern->rows, 1);
    amd_defaults(control);
    control[AMD_DENSE] = peas_max(control[AMD_DENSE],
                                  DENSE_ROW * 2.0 * pattern->starts[pattern->rows] / n / sqrt(n));
    int status = amd_order(pattern->rows, pattern->starts, pattern->indices, order, control, info);
    *nonzeros = info[AMD_LNZ];
    *multiplications = info[AMD_NMULTSUBS_LDL];
    return status >= AMD_OK;
}

struct peas_cholmod {
    const peas_compressed *matrix;
    peas_compressed turned; /* the other triangle, which a simplicial factor reads without a copy */
    int *mirrors;           /* where each of its entries is in the matrix */
    cholmod_sparse input;
    int (*get_levels)(void);
    void (*set_levels)(int);
    /* CHOLMOD's own memory. */
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2];
};

static void finalize(void *block) {
    peas_cholmod *self = block;
    cholmod_free_factor(&self->factor, &self->common);
    cholmod_free_dense(&self->solution, &self->common);
    cholmod_free_dense(&self->work[0], &self->common);
    cholmod_free_dense(&self->work[1], &self->common);
    cholmod_finish(&self->common);
}

peas_cholmod *peas_cholmod_new(peas_context *context, const peas_compressed *matrix,
                               bool supernodal) {
    peas_cholmod *self = context->allocate_finalized(context, sizeof *self, finalize);
    cholmod_common *common = &self->common;
    cholmod_start(common);
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_NATURAL;
    common->postorder = false;
    common->grow2 = 0;
    common->supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    common->quick_return_if_not_posdef = true;
    int count = matrix->starts[matrix->rows];
    self->matrix = matrix;
    if (supernodal) {
        self->get_levels = dlsym(RTLD_DEFAULT, "omp_get_max_active_levels");
        self->set_levels = dlsym(RTLD_DEFAULT, "omp_set_max_active_levels");
    } else {
        peas_compressed numbered = *matrix;
        numbered.values = peas_doubles(context, count);
        for (int at = 0; at < count; at++)
            numbered.values[at] = at;
        self->turned = peas_transposed(context, &numbered);
        context->release(context, numbered.values);
        self->mirrors = peas_integers(context, count);
        for (int at = 0; at < count; at++)
            self->mirrors[at] = (int)self->turned.values[at];
        matrix = &self->turned;
    }
    self->input = (cholmod_sparse){.nrow = matrix->rows,
                                   .ncol = matrix->rows,
                                   .nzmax = count,
                                   .p = matrix->starts,
                                   .i = matrix->indices,
                                   .x = matrix->values,
                                   .stype = supernodal ? -1 : 1,
                                   .itype = CHOLMOD_INT,
                                   .xtype = CHOLMOD_REAL,
                                   .dtype = CHOLMOD_DOUBLE,
                                   .sorted = true,
                                   .packed = true};
    self->factor = cholmod_analyze(&self->input, common);
    return self->factor ? self : NULL;
}

void peas_cholmod_bound_pivots(peas_cholmod *self, double least) {
    self->common.dbound = least;
}

/* CHOLMOD starts four threads of OpenMP for short loops, which only hinder those of OpenBLAS. */
bool peas_cholmod_factorize(peas_cholmod *self) {
    for (size_t at = 0; self->mirrors && at < self->input.nzmax; at++)
        self->turned.values[at] = self->matrix->values[self->mirrors[at]];
    int levels = self->get_levels && self->set_levels ? self->get_levels() : -1;
    if (levels >= 0)
        self->set_levels(0);
    bool done = cholmod_factorize(&self->input, self->factor, &self->common);
    if (levels >= 0)
        self->set_levels(levels);
    return done && self->common.status >= CHOLMOD_OK && self->factor->minor == self->factor->n;
}

peas_compressed peas_cholmod_factor(const peas_cholmod *self) {
    const cholmod_factor *l = self->factor;
    return (peas_compressed){(int)l->n, (int)l->n, l->p, l->i, l->x};
}

void peas_cholmod_solve(peas_cholmod *self, double *x) {
    size_t n = self->input.nrow;
    cholmod_dense right = {.nrow = n,
                           .ncol = 1,
                           .nzmax = n,
                           .d = n,
                           .x = x,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    if (cholmod_solve2(CHOLMOD_LDLt, self->factor, &right, NULL, &self->solution, NULL,
                       &self->work[0], &self->work[1], &self->common))
        peas_copy(n, self->solution->x, x);
    else
        peas_fill(n, NAN, x);
}

#else

#pragma GCC diagnostic ignored "-Wunused-parameter"

const char *peas_sparse_library(void) {
    return NULL;
}

bool peas_minimum_degree(const peas_compressed *pattern, int *order, double *nonzeros,
                         double *multiplications) {
    return false;
}

peas_cholmod *peas_cholmod_new(peas_context *context, const peas_compressed *matrix,
                               bool supernodal) {
    return NULL;
}

void peas_cholmod_bound_pivots(peas_cholmod *self, double least) {}

bool peas_cholmod_factorize(peas_cholmod *self) {
    return false;
}

peas_compressed peas_cholmod_factor(const peas_cholmod *self) {
    return (peas_compressed){0};
}

void peas_cholmod_solve(peas_cholmod *self, double *x) {}

#endif
