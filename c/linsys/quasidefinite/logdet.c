#include "linsys/quasidefinite/logdet.h"

#include <math.h>

#include "linsys/quasidefinite/suitesparse.h"

/* The rows of a from their diagonal on, with the unknown order[k] in place k. */
static peas_compressed triangle(peas_context *context, const peas_compressed *a, const int *order,
                                int *places) {
    int n = a->rows, count = 0, most = (a->starts[n] + n) / 2;
    peas_compressed lower = {n, n, peas_integers(context, (size_t)n + 1),
                             peas_integers(context, most), peas_doubles(context, most)};
    for (int k = 0; k < n; k++)
        places[order[k]] = k;
    for (int k = 0; k < n; k++) {
        PEAS_EACH_ENTRY(at, a, order[k]) {
            if (places[a->indices[at]] <= k) {
                lower.indices[count] = places[a->indices[at]];
                lower.values[count++] = a->values[at];
            }
        }
        lower.starts[k + 1] = count;
    }
    peas_compressed upper = peas_transposed(context, &lower);
    peas_release_compressed(context, &lower);
    return upper;
}

static peas_code add_pivots(peas_cholmod *cholmod, double *logdet) {
    if (!cholmod || !peas_cholmod_factorize(cholmod))
        return PEAS_UNSUPPORTED;
    peas_compressed l = peas_cholmod_factor(cholmod);
    *logdet = 0;
    for (int j = 0; j < l.rows; j++)
        *logdet += log(l.values[l.starts[j]]);
    return isfinite(*logdet) ? PEAS_OK : PEAS_NOT_POSITIVE;
}

peas_code peas_sparse_logdet(peas_context *context, const peas_compressed *a, double most_work,
                             double *logdet) {
    if (PEAS_ORDERING_WORK * (double)a->starts[a->rows] > most_work)
        return PEAS_UNSUPPORTED;
    int *order = peas_integers(context, 2 * (size_t)a->rows);
    double nonzeros, multiplications;
    peas_code code = PEAS_UNSUPPORTED;
    if (peas_minimum_degree(a, order, &nonzeros, &multiplications) && multiplications < most_work &&
        context->admits(context, 60 * nonzeros)) {
        peas_compressed upper = triangle(context, a, order, order + a->rows);
        peas_cholmod *cholmod = peas_cholmod_new(context, &upper, false);
        code = add_pivots(cholmod, logdet);
        context->release(context, cholmod);
        peas_release_compressed(context, &upper);
    }
    context->release(context, order);
    return code;
}
